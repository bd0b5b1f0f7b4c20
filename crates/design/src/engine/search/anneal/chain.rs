//! The Markov chain: a move is proposed, rerouted, and kept if the energy rises by little enough.
//!
//! Before a move is kept, every failure is restored again. Rows are too many to know in advance, above
//! all under a limit on routes, and a chain would drift to the states that only its ignorance allows.

use rand::{RngExt, SeedableRng};

use super::exposed::Exposed;
use super::layout::{Layout, Patch};
use super::moves::Moves;
use super::region::Region;
use super::restorer::Restorer;
use super::row_pool::Learnt;
use super::rows::NOISE;
use super::state::State;
use crate::engine::search::Random;
use crate::engine::task::Task;

/// The temperature when hot and when cold, in the mean cost of a step between levels.
const TEMPERATURES: [f64; 2] = [0.4, 0.09];
/// The usual fine then, in such a step's cost for each unit.
const FINES: [f64; 2] = [1.8, 4.5];
/// A fine grows by this factor while its row stays broken, and otherwise fades to the usual one.
const GROWTH: f32 = 1.2;
const FADING: f32 = 0.97;
const HIGHEST_FINE: f32 = 100.0;
/// The usual fine for each span by which the count is missed, in the mean cost of a step.
const COUNT_FINE: f64 = 2.5;
/// From here on, fines grow three times as fast and do not fade, so that the chain ends on a design.
pub(super) const ENDING: f64 = 0.9;
/// By the end, that has also raised the usual fine and lowered the temperature by this factor.
const QUENCH: f64 = 2.5;

/// How often a move that falls short gets a further change, unless it does by this many steps' cost.
const EXTENSIONS: usize = 2;
const HOPELESS: f64 = 10.0;
/// In moves tried for each span: how often rows retire, and how long an unused one stays.
const RETIRE_EVERY: u64 = 3;
const LIFE: u64 = 25;

/// A figure that goes from hot to cold, at this share of the way.
fn between([hot, cold]: [f64; 2], cooled: f64) -> f64 {
    hot * (cold / hot).powf(cooled)
}

fn quench(cooled: f64) -> f64 {
    QUENCH.powf((cooled - ENDING).max(0.0) / (1.0 - ENDING))
}

fn usual_fine(step: [f64; 2], cooled: f64) -> f32 {
    (between(FINES, cooled) * quench(cooled) * step[0] / step[1]) as f32
}

pub(super) struct Chain<'a> {
    state: State<'a>,
    moves: Moves,
    restorer: Restorer<'a>,
    /// The failures that a change in the region can upset.
    exposed: Exposed,
    /// The mean cost and capacity of a step between levels.
    step: [f64; 2],
    /// The cost to beat, and the state of least cost at which every failure could be restored.
    best: u64,
    patch: Option<Patch>,
    /// The work that has been taken.
    counted: u64,
}

impl<'a> Chain<'a> {
    /// Starts on a region of a layout, in search of a valid one that costs less than `best`.
    pub fn new(
        task: &Task<'a>,
        (layout, best, cooled): (&Layout, u64, f64),
        region: &Region,
        (rows, mut restorer): (Vec<Learnt>, Restorer<'a>),
        random: &mut Random,
    ) -> Self {
        let (instance, step) = (task.instance, layout.scales.step);
        let is_inner = |span: u32| region.has_span(instance, span);
        let rule = instance.working_rule().expect("a joint problem has one");
        let mut state = State::new(
            (instance, rule),
            (layout, region),
            rows,
            usual_fine(step, cooled),
            Random::from_rng(random),
        );
        state.ladders.fine = COUNT_FINE * step[0];
        let mut exposed = Vec::from_iter(0..instance.failures.len());
        let (_, unrestored) = state.separate(&mut restorer, &exposed, best > 0);
        state.commit();
        exposed.retain(|&failure| {
            restorer.touches(failure, is_inner) || unrestored.contains(&failure)
        });
        let cost = state.ladders.cost();
        let patch =
            (cost < best && unrestored.is_empty() && state.breaks_nothing()).then(|| state.patch());
        Self {
            moves: Moves::new(step[0]),
            state,
            restorer,
            exposed: Exposed::new(exposed, instance.spans()),
            step,

            best: if patch.is_some() { cost } else { best },
            patch,
            counted: 0,
        }
    }

    /// Whether its state would be the best, once it was valid.
    pub fn has_promise(&self) -> bool {
        self.state.ladders.cost() < self.best
    }

    /// Its cheapest valid state if it has kept one, and then its last if that is cheaper or the only one.
    pub fn end(mut self) -> (Vec<Patch>, Vec<Learnt>, Restorer<'a>) {
        let last = (self.has_promise() || self.patch.is_none()).then(|| self.state.patch());
        (
            self.patch.into_iter().chain(last).collect(),
            self.state.into_learnt(),
            self.restorer,
        )
    }

    /// About the nanoseconds spent.
    pub fn work(&self) -> u64 {
        self.state.work
    }

    /// Those since the last call.
    pub fn take_work(&mut self) -> u64 {
        self.state.work - std::mem::replace(&mut self.counted, self.state.work)
    }

    /// Goes on for about this much work, at this share of the way from hot to cold.
    pub fn run(&mut self, cooled: f64, work: u64) {
        let temperature = between(TEMPERATURES, cooled) / quench(cooled) * self.step[0];
        self.state.usual_fine = usual_fine(self.step, cooled);
        let end = self.state.work + work;
        if self.state.region.is_empty() {
            return self.state.work = end;
        }
        while self.state.work < end {
            // With the Metropolis threshold drawn first, a move can be given up early.
            let leeway = -temperature * (1.0 - self.state.random.random::<f64>()).ln();
            let goal = self.state.energy() + leeway;
            if !self.moves.propose(&mut self.state, goal) {
                self.state.withdraw();
                continue;
            }
            self.state.tried += 1;
            if self.reaches(goal) {
                self.state.commit();
                self.keep_if_best();
                self.settle();
            } else {
                self.state.undo();
            }
            self.keep_house(cooled >= ENDING);
        }
    }

    /// Whether rerouting, and a few more changes of level, bring the energy down to `goal`.
    fn reaches(&mut self, goal: f64) -> bool {
        let (state, mut first) = (&mut self.state, 0);
        for left in (0..=EXTENSIONS).rev() {
            if !state.follow(first) {
                break;
            }
            while state.relieve(goal) {
                if state
                    .separate(&mut self.restorer, self.exposed.next(), false)
                    .0
                    == 0
                    || state.energy() <= goal
                {
                    return true;
                }
            }
            let has_hope = left > 0 && state.energy() < goal + HOPELESS * self.step[0];
            let Some(change) = has_hope.then(|| self.moves.extend(state)).flatten() else {
                break;
            };
            first = state.changes.len();
            state.change(change);
        }
        false
    }

    /// Moves some parcels off broken rows, and others to shorter routes.
    fn settle(&mut self) {
        let state = &mut self.state;
        if !state.broken.is_empty() {
            state.relieve_once(0.0);
        }
        state.relax();
        state.commit();
    }

    /// Keeps the state if it is the cheapest yet, and every failure is restored in whole numbers.
    fn keep_if_best(&mut self) {
        if self.has_promise() && self.state.breaks_nothing() {
            let state = &mut self.state;
            if state
                .separate(&mut self.restorer, self.exposed.all(), true)
                .1
                .is_empty()
            {
                (self.best, self.patch) = (state.ladders.cost(), Some(state.patch()));
            }
            state.commit();
        }
    }

    /// Revises the fines once for each span's worth of moves, and now and then retires rows.
    fn keep_house(&mut self, is_ending: bool) {
        let state = &mut self.state;
        let (usual, spans) = (state.usual_fine, state.region.len() as u64);
        if !state.tried.is_multiple_of(spans) {
            return;
        }
        let revised = |fine: f32, usual: f32, is_broken: bool| {
            let revised = match (is_broken, is_ending) {
                (true, false) => fine * GROWTH,
                (true, true) => fine * GROWTH * GROWTH * GROWTH,
                (false, false) => usual + (fine - usual) * FADING,
                (false, true) => fine,
            };
            revised.min(HIGHEST_FINE * usual)
        };
        for (fine, &slack) in state.rows.fines.iter_mut().zip(&state.rows.slacks) {
            *fine = revised(*fine, usual, slack < -NOISE);
        }
        let (ladders, usual) = (&mut state.ladders, (COUNT_FINE * self.step[0]) as f32);
        ladders.fine = revised(ladders.fine as f32, usual, !ladders.meets_count()).into();
        if state.tried.is_multiple_of(RETIRE_EVERY * spans) {
            state.retire(state.tried.saturating_sub(LIFE * spans));
        } else {
            state.commit();
        }
        // Few moves are accepted once it is cold, and higher fines alone would mend no row.
        self.settle();
        self.keep_if_best();
    }
}
