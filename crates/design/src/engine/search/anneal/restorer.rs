//! Restoring each failure within given capacities: the rows that show where that falls short, and
//! the flows where it does not.

use spansweep_network::graph::Length;

use super::layout::Layout;
use super::rows::{Kind, NOISE, Point, Row};
use crate::RestorationLevel;
use crate::engine::failure_lp::FailureLp;
use crate::engine::flows::{Flows, Paths};
use crate::engine::instance::{Instance, Outage};

/// The routes that an outage keeps beyond those of its last restoration.
const SPARE_ROUTES: usize = 10;

/// The units that each outage must restore.
trait Need: Fn(&Outage) -> u64 + Copy {}
impl<F: Fn(&Outage) -> u64 + Copy> Need for F {}

pub(super) struct Restorer<'a> {
    instance: &'a Instance,
    program: FailureLp<'a>,
    /// Each outage's latest routes and their units. Mostly these restore it again.
    known: Vec<Paths>,
    /// The spans that each failure can borrow from, once they have been needed.
    lenders: Vec<Option<Vec<u32>>>,
    /// The units that one failure has taken on each span. They are zero between uses.
    taken: Vec<f64>,
}

impl<'a> Restorer<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            program: FailureLp::new(instance, NOISE.into()),
            known: vec![Vec::new(); instance.failures.outages.len()],
            lenders: vec![None; instance.failures.len()],
            taken: vec![0.0; instance.spans()],
        }
    }

    /// Those of these failures that were not restored, each with a broken row if fractional flows fall
    /// short too. Each is let off so many units. Unless it must be `sure`, it does not look hard for
    /// whole flows.
    pub fn separate(
        &mut self,
        failures: impl Iterator<Item = (usize, u64)>,
        point @ [capacities, loads]: Point,
        sure: bool,
        work: &mut u64,
    ) -> Vec<(usize, Option<Row>)> {
        let (instance, spare) = (self.instance, capacities.iter().zip(loads));
        let spare =
            Vec::from_iter(spare.map(|(capacity, load)| f64::from(capacity - load).max(0.0)));
        let mut unrestored = Vec::new();
        for (failure, excused) in failures {
            let need = |outage: &Outage| {
                outage
                    .level
                    .of(loads[outage.span] as u64)
                    .saturating_sub(excused)
            };
            let is_idle =
                (instance.failures.of(failure).iter()).all(|outage| loads[outage.span] == 0.0);
            if is_idle || self.restores_again(failure, need, &spare, work) {
                continue;
            }
            let row = match instance.is_maximum_flow(failure) {
                true => self.cutset(failure, need, &spare, work),
                false if let Some(row) = self.cutset_of_two(failure, need, &spare, work) => {
                    Some(row)
                }
                // With any route, two spans have fractional flows wherever no cutset is too narrow (Hu, 1963).
                false
                    if instance.unlimited.restoration
                        && instance.failures.of(failure).len() == 2 =>
                {
                    match sure {
                        true => None,
                        false => continue,
                    }
                }
                false => self.bottleneck(failure, need, (point, &spare), work),
            };
            if row.is_none() && sure && unrestored.is_empty() {
                self.restore_one(failure, need, &spare, work);
            }
            if row.is_some() || !self.restores_again(failure, need, &spare, work) {
                unrestored.push((failure, row));
            }
        }
        unrestored
    }

    /// Whether a failure cuts any of these spans, or its latest restoration borrows from one.
    pub fn touches(&self, failure: usize, is_among: impl Fn(u32) -> bool) -> bool {
        self.instance.failures.of(failure).iter().any(|outage| {
            let used = self.known[outage.number].iter().filter(|flow| flow.1 > 0);
            is_among(outage.span as u32)
                || used.flat_map(|flow| &flow.0).any(|&span| is_among(span))
        })
    }

    /// The row of a cutset that is too narrow for a span that fails alone. If there is none and any
    /// route will do, it learns the flows.
    fn cutset(
        &mut self,
        failed: usize,
        need: impl Need,
        spare: &[f64],
        work: &mut u64,
    ) -> Option<Row> {
        let (instance, need) = (self.instance, need(&self.instance.failures.outages[failed]));
        // After a linear program, the known flows are rounded and may not fit.
        let known = if instance.unlimited.restoration {
            &self.known[failed][..]
        } else {
            &[]
        };
        let mut flow = instance.detour_flow((failed, need as f64), known, spare, work);
        if flow.side.is_none() && instance.unlimited.restoration {
            let paths = (instance.graph).peel(&mut flow.net, instance.ends[failed], need);
            self.learn(failed, vec![paths]);
        }
        *work += 1500 + instance.spans() as u64 * if flow.side.is_some() { 10 } else { 1 };
        flow.side.map(|near| cutset_row(instance, failed, &near))
    }

    /// The row of a cutset that has both spans of a failure, and is too narrow for them.
    fn cutset_of_two(
        &self,
        failure: usize,
        need: impl Need,
        spare: &[f64],
        work: &mut u64,
    ) -> Option<Row> {
        let instance = self.instance;
        let [first, second] = instance.failures.of(failure) else {
            return None;
        };
        let ([a, b], [c, d]) = (instance.ends[first.span], instance.ends[second.span]);
        let room = |span: usize| {
            if span == first.span || span == second.span {
                0.0
            } else {
                spare[span]
            }
        };
        let sides = [([a, c], [b, d]), ([a, d], [b, c])].into_iter();
        let mut sides = sides.filter(|(near, far)| near.iter().all(|node| !far.contains(node)));
        let near = sides.find_map(|(near, far)| {
            let flow = (instance.graph).flow_between(
                &near,
                &far,
                (need(first) + need(second)) as f64,
                room,
            );
            *work += 400 + instance.spans() as u64 / 2 + 25 * flow.steps;
            flow.side
        })?;
        *work += 10 * instance.spans() as u64;
        Some(cutset_row(instance, failure, &near))
    }

    /// The same for any failure, under any limit on routes.
    ///
    /// The row has tolls on the open spans that run short, and on each closed one that would give a way
    /// around them. It leaves out the ways that need two spans to be opened, or else it would have most
    /// closed spans, and opening any would seem to mend it. So it holds only until such a way is open.
    fn bottleneck(
        &mut self,
        failure: usize,
        need: impl Need,
        ([capacities, loads], spare): (Point, &[f64]),
        work: &mut u64,
    ) -> Option<Row> {
        let (instance, outages) = (self.instance, self.instance.failures.of(failure));
        let all = self.lenders[failure].get_or_insert_with(|| instance.lenders(failure));
        let is_open = |span: &u32| capacities[*span as usize] > 0.0;
        let (open, closed): (Vec<u32>, Vec<u32>) = all.iter().partition(|span| is_open(span));
        let short = (failure, |outage: &Outage| need(outage) as f64);
        let hints = &self.known[instance.failures.range(failure)];
        let found = (self.program)
            .bottleneck_among(short, (open, spare), hints, work)
            .cloned();
        let mut flows = vec![Paths::new(); outages.len()];
        for (outage, route, units) in self.program.flows() {
            flows[outage].push((route.spans.to_vec(), (units + 0.1) as u64));
        }
        self.learn(failure, flows);
        let (found, rule) = (found?, instance.restoration_rule()?);
        let is_full = |span: usize| {
            (found.tolls.iter()).any(|&(own, toll)| own as usize == span && toll > 0.99)
        };
        let is_free = |span: usize| capacities[span] > 0.0 && !is_full(span);
        let helps = Vec::from_iter(
            outages
                .iter()
                .map(|outage| rule.corridor_over(outage.span, is_free)),
        );
        *work += 1500 + 150 * closed.len() as u64;
        let closed = closed
            .into_iter()
            .filter(|&span| helps.iter().any(|helps| helps(span)));
        let tolls = found.tolls.iter().map(|&(span, toll)| (span, toll as f32));
        let row = row_of(
            outages,
            &found.least,
            tolls.chain(closed.map(|span| (span, 1.0))),
        );
        // A cutset's row stands for all the failures in it, and always holds.
        let slack = |row: &Row| row.room(capacities) - row.sum(loads);
        let cutset = (failure < instance.spans()).then(|| self.cutset(failure, need, spare, work));
        Some(
            (cutset.flatten())
                .filter(|cutset| slack(cutset) < slack(&row) + 0.5)
                .unwrap_or(row),
        )
    }

    /// Looks hard for whole flows, unless the known ones will do.
    fn restore_one(&mut self, failure: usize, need: impl Need, spare: &[f64], work: &mut u64) {
        if !self.restores_again(failure, need, spare, work) {
            let flows = self.program.whole_flows(failure, need, spare, work);
            self.learn(failure, flows);
            self.restores_again(failure, need, spare, work);
        }
    }

    /// Makes these flows the latest of a failure's outages.
    fn learn(&mut self, failure: usize, flows: Vec<Paths>) {
        for (known, mut flows) in self.known[self.instance.failures.range(failure)]
            .iter_mut()
            .zip(flows)
        {
            let earlier = (known.drain(..)).filter(|old| flows.iter().all(|new| new.0 != old.0));
            let earlier = Vec::from_iter(earlier.take(SPARE_ROUTES).map(|(route, _)| (route, 0)));
            flows.extend(earlier);
            *known = flows;
        }
    }

    /// Fits a failure's known flows into the spare, fills them up, and says whether they meet its needs.
    fn restores_again(
        &mut self,
        failure: usize,
        need: impl Need,
        spare: &[f64],
        work: &mut u64,
    ) -> bool {
        let (outages, taken) = (self.instance.failures.of(failure), &mut self.taken);
        let mut is_restored = true;
        for outage in outages {
            let mut need = need(outage);
            for fills in [false, true] {
                for (route, units) in &mut self.known[outage.number] {
                    let wanted = if fills {
                        need
                    } else {
                        std::mem::take(units).min(need)
                    };
                    if wanted > 0 {
                        let spans = route.iter().map(|&span| span as usize);
                        let rooms = spans.clone().map(|span| (spare[span] - taken[span]) as u64);
                        let more = rooms.fold(wanted, u64::min);
                        spans.for_each(|span| taken[span] += more as f64);
                        (*units, need) = (*units + more, need - more);
                        *work += 10 + 5 * route.len() as u64;
                    }
                }
            }
            is_restored &= need == 0;
        }
        let known = outages.iter().flat_map(|outage| &self.known[outage.number]);
        (known.filter(|flow| flow.1 > 0).flat_map(|flow| &flow.0))
            .for_each(|&span| taken[span as usize] = 0.0);
        *work += 20;
        is_restored
    }

    /// Valid flows with the layout's working routes. They take more than its levels only where no
    /// restoration is found within them.
    pub fn restore(&mut self, layout: &Layout, work: &mut u64) -> Option<Flows> {
        let instance = self.instance;
        let mut flows = Flows::from_lists(instance, &layout.working(), &[])?;
        let loads = flows.working_loads(instance).into_iter().enumerate();
        let spare = loads.map(|(span, load)| layout.level(span).capacity.saturating_sub(load));
        flows.restore_by(instance, spare.collect(), |failure, need, spare| {
            self.restore_one(failure, need, spare, work);
            let in_use = |known: &Paths| known.iter().filter(|flow| flow.1 > 0).cloned().collect();
            self.known[instance.failures.range(failure)]
                .iter()
                .map(in_use)
                .collect()
        });
        Some(flows)
    }
}

/// Whether each route that the open spans give to a row's failure still pays its tolls.
pub(super) fn holds(instance: &Instance, row: &Row, capacities: &[f32], work: &mut u64) -> bool {
    const ONE: f32 = (1 << 20) as f32;
    let Kind::Bottleneck { failure, outages } = row.kind else {
        return true;
    };
    if instance.is_maximum_flow(failure) {
        return true;
    }
    let length = |&capacity: &f32| if capacity > 0.0 { 1 } else { u64::BARRED };
    let (mut lengths, oracle) = (
        Vec::from_iter(capacities.iter().map(length)),
        instance.restoration_oracle(),
    );
    for &(span, toll) in &row.terms[outages..] {
        lengths[span as usize] = lengths[span as usize].plus((toll * ONE) as u64);
    }
    (instance.failures.of(failure).iter().zip(&row.terms)).all(|(outage, &(_, weight))| {
        *work += oracle.work(outage.number) + lengths.len() as u64;
        (oracle.cheapest(outage.number, |span| lengths[span])).is_none_or(|route| {
            route.length as f32 * outage.level.share() as f32 >= 0.999 * weight * ONE
        })
    })
}

/// The row of a minimum cut across a failure's one or two spans, given the nodes on one side.
fn cutset_row(instance: &Instance, failure: usize, near: &[bool]) -> Row {
    let (graph, outages) = (&instance.graph, instance.failures.of(failure));
    // Pockets of one side that hold no end only weaken the row, so they go to the other.
    let parts =
        graph.components_among(|span| near[instance.ends[span][0]] == near[instance.ends[span][1]]);
    let ends = || outages.iter().flat_map(|outage| instance.ends[outage.span]);
    let is_far =
        |(part, &is_near): (&usize, &bool)| is_near != ends().any(|end| parts[end] == *part);
    let far = Vec::from_iter(parts.iter().zip(near).map(is_far));
    let spans = Vec::from_iter(graph.across(&far).filter(|&span| instance.for_sale[span]));
    let terms = spans.iter().map(|&span| (span as u32, 1.0));
    let is_full = |level: RestorationLevel| level == RestorationLevel::FULL;
    let is_full_in_pairs =
        |&span: &usize| is_full(instance.level_in_pairs(span, spans.iter().copied()));
    if spans.iter().all(is_full_in_pairs) {
        Row::new(terms.collect(), Kind::Cutset { by_pairs: true })
    } else if outages.len() == 1 && spans.iter().all(|&span| is_full(instance.levels[span])) {
        Row::new(terms.collect(), Kind::Cutset { by_pairs: false })
    } else {
        let others = terms.filter(|term| instance.lends(failure, term.0 as usize));
        row_of(outages, &[1.0; 2], others)
    }
}

/// The row of a failure, where the routes of each outage pay at least so much of these tolls.
fn row_of(outages: &[Outage], least: &[f64], tolls: impl Iterator<Item = (u32, f32)>) -> Row {
    let own = |(outage, least): (&Outage, &f64)| {
        (outage.span as u32, (least * outage.level.share()) as f32)
    };
    let mut terms = Vec::from_iter(outages.iter().zip(least).map(own).chain(tolls));
    terms[outages.len()..].sort_by_key(|term| term.0);
    Row::new(
        terms,
        Kind::Bottleneck {
            failure: outages[0].failure,
            outages: outages.len(),
        },
    )
}
