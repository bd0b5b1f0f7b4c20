//! Raises the Lagrangian bound of one scope by a primal-dual method: the blocks and the point take
//! proximal steps in turn, and blocks come and go as the point calls for them.

use std::collections::HashSet;
use std::sync::Arc;

use super::block::Block;
use super::certificate::Certificate;
use super::condition::Condition;
use super::point::{Charges, Point, Strides};
use super::proximal::{Penalties, Scratch, Subproblem};
use super::scope::Scope;
use super::separate::{self, View};
use super::snapshot::Snapshot;
use crate::deadline::Deadline;
use crate::engine::search::Random;
use crate::engine::search::crossings::Counter;
use crate::engine::search::cut::Cut;

/// The share of the way to a step's prices that the multipliers go. At a half, the point sees them
/// carried on by one more such move, as in the primal-dual hybrid gradient method.
pub(super) const PACE: f32 = 0.5;

/// An item's penalty beside a level's, for each capacity unit.
const ITEM_PENALTY: f32 = 1.2;
/// That of a block's whole load, for the square of each capacity unit.
const LOAD_PENALTY: f32 = 0.2;
/// The point's shares of routes may take steps this much longer than its levels, since a route is
/// in only some of its demand's items.
const ROUTE_STRIDE: f32 = 3.0;
/// A block runs its dynamic program in one step of this many, and otherwise shifts weight among the
/// vertices that it has. Much less often, and the ascent diverges.
const SEARCH_EVERY: usize = 4;
/// The shifts of weight in one step.
const SHIFTS: usize = 3;
/// A block whose turnover is below this many cost units is dropped.
const LEAST_TURNOVER: f32 = 0.01;
/// A new block must have the point at least this far outside its hull.
const LEAST_DEPTH: f32 = 0.03;
/// The steps that may go to finding that out. Ten left a third of a percent of the bound unfound.
const TRIAL_STEPS: usize = 40;
/// They end early once the depth is known to be this share of the distance that is left.
const KNOWN_DEPTH: f32 = 0.5;
/// Sets that overlap mostly mend the same fault, so one round adds about this many on a span.
const OVERLAP: usize = 2;

/// How much work a node gets at one time.
pub(super) struct Round {
    /// The new sets that are looked at first, for each span.
    trials: f32,
    steps: usize,
    /// The greater, the faster the multipliers move, and the more slowly the point does.
    strength: f32,
}

impl Round {
    /// Half of all nodes are never taken up, so a new one gets only enough to rank it.
    pub const FIRST_LOOK: Self = Self {
        trials: 0.0,
        steps: 15,
        strength: 0.25,
    };
    pub const REVISIT: Self = Self {
        trials: 0.7,
        steps: 15,
        strength: 0.15,
    };

    pub fn separates(&self) -> bool {
        self.trials > 0.0
    }

    /// The multipliers start at zero and have far to go, so early visits are stronger.
    pub fn at_root(visits: u32) -> Self {
        Self {
            trials: if visits == 0 { 0.0 } else { 2.0 },
            steps: 30,
            strength: (0.6 * 0.95_f32.powi(visits.min(100) as i32)).max(0.2),
        }
    }
}

/// Memory that one ascent leaves for the next.
#[derive(Default)]
pub(super) struct Workspace {
    counter: Counter,
    scratch: Scratch,
    charges: Charges,
}

impl Workspace {
    /// About the nanoseconds spent since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.scratch.tables.work)
    }
}

pub(super) struct Ascent<'a> {
    pub scope: Scope<'a>,
    pub point: Point,
    pub subproblems: Vec<Subproblem>,
    space: &'a mut Workspace,
}

impl<'a> Ascent<'a> {
    pub fn new(scope: Scope<'a>, start: Option<&Snapshot>, space: &'a mut Workspace) -> Self {
        let (point, mut subproblems) = match start {
            Some(start) => (
                start.point(&scope),
                start.subproblems(&scope, &mut space.counter),
            ),
            None => (Point::new(&scope), first_blocks(&scope, &mut space.counter)),
        };
        for subproblem in &mut subproblems {
            space.scratch.tables.work += building_work(&subproblem.block);
            subproblem.seed(&point, &mut space.scratch);
        }
        Self {
            scope,
            point,
            subproblems,
            space,
        }
    }

    fn penalties(&self, strength: f32) -> Penalties {
        Penalties {
            level: strength,
            item: strength * ITEM_PENALTY / self.scope.model.capacity_unit,
            load: strength * LOAD_PENALTY / self.scope.model.capacity_unit.powi(2),
        }
    }

    /// Adds the blocks of those cuts that the point lies well outside.
    pub fn add_cuts(&mut self, cuts: Vec<Arc<Cut>>) {
        for cut in cuts
            .into_iter()
            .filter(|cut| cut.terms.len() <= separate::WIDEST)
        {
            let condition = Condition::Cut(cut);
            if self
                .subproblems
                .iter()
                .all(|known| known.block.condition != condition)
            {
                let found = self.try_block(&condition);
                self.subproblems.extend(found.map(|(_, new)| new));
            }
        }
    }

    pub fn run(&mut self, round: &Round, pace: f32, random: &mut Random, deadline: Deadline) {
        if round.separates() {
            self.separate(
                (round.trials * self.scope.spans() as f32).ceil() as usize,
                random,
                deadline,
            );
        }
        self.iterate(round.steps, round.strength, pace, deadline);
    }

    fn iterate(&mut self, steps: usize, strength: f32, pace: f32, deadline: Deadline) {
        // A block that no levels meet has no mix, and the certificate will close the scope.
        if self
            .subproblems
            .iter()
            .any(|subproblem| subproblem.mix.weights.is_empty())
        {
            return;
        }
        let penalties = self.penalties(strength);
        let strides = self.strides(penalties);
        let crossings = self
            .scope
            .crossings
            .of_span
            .iter()
            .take(self.point.loads.len());
        let loading = 6 * crossings.map(Vec::len).sum::<usize>();
        let Workspace {
            scratch, charges, ..
        } = &mut *self.space;
        for step in (0..steps).take_while(|_| !deadline.passed()) {
            charges.clear(&self.scope);
            for (position, subproblem) in self.subproblems.iter_mut().enumerate() {
                subproblem.measure(&self.point, penalties, scratch);
                if (step + position) % SEARCH_EVERY == 0 {
                    subproblem.find_vertex(&self.point, penalties, scratch);
                }
                subproblem.improve_mix(penalties, SHIFTS, scratch);
                subproblem.commit(penalties.item, pace, scratch, charges);
            }
            (self.point).price_quotas(&self.scope, charges, &strides.of_levels);
            self.point.descend(&self.scope, charges, &strides);
            scratch.tables.work +=
                (3 * charges.rebates.len() + 35 * charges.tolls.len() + loading) as u64;
        }
    }

    /// The more blocks pull on a span or a demand, the shorter its steps must be.
    fn strides(&self, penalties: Penalties) -> Strides {
        let (crossings, loads) = (&self.scope.crossings, &self.point.loads);
        let mut on_levels = vec![0.0_f32; self.scope.spans()];
        let mut on_items = vec![0.0_f32; crossings.units.len()];
        // A row pulls by all that moves with a span: the other spans' loads, and their capacity by the unit.
        let (mut on_loads, mut on_bought) = (vec![0.0; loads.len()], vec![0.0_f32; loads.len()]);
        for Subproblem { block, .. } in &self.subproblems {
            for (&span, term) in block.spans.iter().zip(&block.terms) {
                on_levels[span as usize] += f32::from(term.len() > 1);
            }
            for entries in block.entries.chunk_by(|a, b| a.item == b.item) {
                let demand = crossings.owners[entries[0].word as usize] as usize;
                on_items[demand] += block.items[entries[0].item as usize].weight as f32;
            }
            let spans =
                (block.spans.iter().map(|&span| span as usize)).filter(|_| !block.rows.is_empty());
            let load: f32 = spans.clone().map(|span| 1.0 + loads[span]).sum();
            for span in spans {
                on_loads[span] += load;
                on_bought[span] += block.spans.len() as f32;
            }
        }
        let mut on_routes = vec![0.0; on_items.len()];
        for (words, pull) in crossings.of_span.iter().zip(on_loads) {
            for &(word, mask) in words {
                let share =
                    mask.count_ones() as f32 / crossings.routes[word as usize].count_ones() as f32;
                on_routes[crossings.owners[word as usize] as usize] += share * pull;
            }
        }
        let of_demand = |(items, routes): (f32, f32)| {
            1.0 / (penalties.item * (items / ROUTE_STRIDE).max(1.0)
                + penalties.load * routes / ROUTE_STRIDE)
        };
        Strides {
            of_levels: Vec::from_iter(
                on_levels
                    .iter()
                    .map(|pulls| 1.0 / (penalties.level * pulls.max(1.0))),
            ),
            of_bought: Vec::from_iter(
                on_bought
                    .iter()
                    .map(|pulls| 1.0 / (penalties.load * pulls.max(1.0))),
            ),
            of_demands: on_items.into_iter().zip(on_routes).map(of_demand).collect(),
        }
    }

    /// Looks at up to `trials` of the sets that the separators propose, and adds the blocks that
    /// the point lies furthest outside.
    fn separate(&mut self, trials: usize, random: &mut Random, deadline: Deadline) {
        let conditions = self.subproblems.iter().map(|own| &own.block.condition);
        let sets = conditions.clone().filter_map(|condition| match condition {
            Condition::Set(spans, _) => Some(&spans[..]),
            Condition::Cut(_) => None,
        });
        let view = View {
            scope: &self.scope,
            usage: &self.point.usage(&self.scope),
            known: &Vec::from_iter(sets),
        };
        let known = HashSet::<&Condition>::from_iter(conditions);
        let proposals = separate::propose(&view, random, &mut self.space.scratch.tables.work);
        let conditions = proposals
            .iter()
            .flat_map(|spans| Condition::of_set(&self.scope, spans));
        let new = Vec::from_iter(conditions.filter(|own| !known.contains(own)).take(trials));
        let mut found: Vec<(f32, Subproblem)> = (new.iter())
            .take_while(|_| !deadline.passed())
            .filter_map(|condition| self.try_block(condition))
            .collect();
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut taken = vec![0; self.scope.spans()];
        for (_, subproblem) in found {
            let spans = subproblem.block.spans.iter().map(|&span| span as usize);
            if spans.len() == 1
                || spans.clone().map(|span| taken[span]).sum::<usize>() <= OVERLAP * spans.len()
            {
                spans.for_each(|span| taken[span] += 1);
                self.subproblems.push(subproblem);
            }
        }
    }

    /// The block of this condition, if the point lies well outside its hull, and how far at least.
    fn try_block(&mut self, condition: &Condition) -> Option<(f32, Subproblem)> {
        let (point, penalties) = (&self.point, self.penalties(1.0));
        let Workspace {
            counter, scratch, ..
        } = &mut *self.space;
        let mut subproblem = Subproblem::new(Block::new(&self.scope, condition, &[], counter)?);
        scratch.tables.work += building_work(&subproblem.block);
        if !subproblem.seed(point, scratch) {
            return Some((f32::INFINITY, subproblem));
        }
        let mut depth = 0.0_f32;
        for _ in 0..TRIAL_STEPS {
            subproblem.measure(point, penalties, scratch);
            let (distance, at_point) = subproblem.size_up(point, penalties, scratch);
            if distance < LEAST_DEPTH {
                return None;
            }
            depth = depth
                .max((subproblem.find_vertex(point, penalties, scratch) - at_point) / distance);
            subproblem.improve_mix(penalties, SHIFTS, scratch);
            if depth > KNOWN_DEPTH * distance {
                break;
            }
        }
        (depth > LEAST_DEPTH).then_some((depth, subproblem))
    }

    /// `None` if the scope holds no design.
    pub fn certify(&mut self) -> Option<Certificate> {
        Certificate::new(
            &self.scope,
            &self.subproblems,
            &mut self.space.scratch.tables.work,
        )
    }

    /// The state, less the blocks that play no part, and with the certificate's routes.
    pub fn snapshot(&mut self, certificate: &Certificate) -> Snapshot {
        let routes = self.scope.routes.take();
        let routes = routes.map(|routes| routes.with(&certificate.routes, &mut self.point.shares));
        self.subproblems
            .retain(|subproblem| subproblem.turnover() > LEAST_TURNOVER);
        Snapshot::new(&self.point, routes, &self.subproblems)
    }
}

/// The blocks of each span and each node. From nothing, the separators would propose the widest
/// sets, which are slow to solve and soon of no use.
fn first_blocks(scope: &Scope, counter: &mut Counter) -> Vec<Subproblem> {
    let singles = (0..scope.spans() as u32).map(|span| vec![span]);
    let mut sets: Vec<Vec<u32>> = singles.chain(scope.model.stars.iter().cloned()).collect();
    for spans in &mut sets {
        spans.retain(|&span| scope.can_open(span as usize));
    }
    sets.retain(|spans| !spans.is_empty());
    sets.sort_unstable();
    sets.dedup();
    let conditions = sets
        .into_iter()
        .flat_map(|spans| Condition::of_set(scope, &spans));
    Vec::from_iter(
        conditions.filter_map(|own| Some(Subproblem::new(Block::new(scope, &own, &[], counter)?))),
    )
}

fn building_work(block: &Block) -> u64 {
    (1000 + 45 * block.items.len() + 14 * block.entries.len() + 30 * block.choices.len()) as u64
}
