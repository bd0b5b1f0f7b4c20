//! The Markov chain: a move is proposed, rerouted, and kept if the energy rises by little enough.

use rand::RngExt;

use super::failures::Failures;
use super::ladders::Ladders;
use super::moves::Moves;
use super::parcels::Parcels;
use super::rows::NOISE;
use super::state::State;
use crate::WorkingFlow;
use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::engine::search::Random;
use crate::engine::task::Task;

/// The temperature when hot and when cold, in the mean cost of a step between levels.
const TEMPERATURES: [f64; 2] = [0.4, 0.09];
/// The usual fine then, in such a step's cost for each unit.
const FINES: [f64; 2] = [2.7, 7.0];
/// A fine grows by this factor while its row stays broken, and otherwise fades to the usual one.
const GROWTH: f32 = 1.2;
const FADING: f32 = 0.97;
const HIGHEST_FINE: f32 = 100.0;
/// From here on, fines grow three times as fast and do not fade, so that the chain ends on a design.
const ENDING: f64 = 0.9;

/// How often a move that falls short gets a further change, unless it does by this many steps' cost.
const EXTENSIONS: usize = 3;
const HOPELESS: f64 = 10.0;
/// After so many accepted moves, some parcels take shorter routes, and the rows in reserve are looked at.
const RELAX_EVERY: u64 = 4;
const CALL_UP_EVERY: u64 = 10;
/// The work between two searches for new rows, as a multiple of one that finds none.
const PAUSE: u64 = 9;
/// In moves tried for each span: how often rows retire, and how long an unused one stays active.
const RETIRE_EVERY: u64 = 3;
const LIFE: u64 = 25;

/// Loads are exact in single precision up to here.
const MOST_UNITS: u64 = 1 << f32::MANTISSA_DIGITS;
/// A step between levels holds about this many parcels, unless that makes too many for each span.
const PARCELS_IN_STEP: f64 = 30.0;
const PARCELS_PER_SPAN: u64 = 30;

pub(super) struct Chain<'a> {
    state: State<'a>,
    moves: Moves,
    failures: Failures<'a>,
    deadline: Deadline,
    /// The mean cost and capacity of a step between levels, at the start.
    step: [f64; 2],
    accepted: u64,
    next_separation: u64,
    /// The least cost at which every failure could be restored.
    best: u64,
    /// The working flows and capacities of that state, until they are harvested.
    pending: Option<(Vec<WorkingFlow>, Vec<u64>)>,
}

impl<'a> Chain<'a> {
    /// Starts from valid flows, unless their loads are too high to anneal.
    pub fn new(task: &Task<'a>, start: &Flows, mut random: Random) -> Option<Self> {
        let (instance, spans) = (task.instance, task.instance.spans());
        let units =
            Some(instance.units.iter().sum::<u64>()).filter(|&units| units <= MOST_UNITS)?;
        let ladders = Ladders::new(task, &Vec::from_iter(start.loads(instance).totals()))?;
        let step = ladders.mean_step().filter(|_| units > 0)?;
        let size = (step[1] / PARCELS_IN_STEP) as u64;
        let size = size.clamp(units.div_ceil(PARCELS_PER_SPAN * spans as u64), units);
        let parcels = Parcels::new(&start.to_lists(instance).0, spans, size, &mut random);
        let fine = FINES[0] * step[0] / step[1];
        let state = State::new(
            instance,
            (ladders, parcels),
            [size as f32, fine as f32],
            random,
        );
        Some(Self {
            moves: Moves::new(&state, step[0]),
            best: state.ladders.cost(),
            state,
            failures: Failures::new(instance),
            deadline: task.deadline,
            step,
            accepted: 0,
            next_separation: 0,
            pending: None,
        })
    }

    /// About the nanoseconds spent.
    pub fn work(&self) -> u64 {
        self.state.work
    }

    /// Goes on for about this much work, at this share of the way from hot to cold.
    pub fn run(&mut self, cooled: f64, work: u64) {
        let now = |[hot, cold]: [f64; 2]| hot * (cold / hot).powf(cooled);
        let temperature = now(TEMPERATURES) * self.step[0];
        self.state.usual_fine = (now(FINES) * self.step[0] / self.step[1]) as f32;
        let end = self.state.work + work;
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
                self.accept();
            } else {
                self.state.undo();
            }
            self.keep_house(cooled > ENDING);
        }
    }

    /// Whether rerouting, and a few more changes of level, bring the energy down to `goal`.
    fn reaches(&mut self, goal: f64) -> bool {
        let (state, mut first) = (&mut self.state, 0);
        for left in (0..=EXTENSIONS).rev() {
            if !state.follow(first) {
                break;
            }
            if state.relieve(goal) {
                return true;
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

    fn accept(&mut self) {
        let state = &mut self.state;
        self.accepted += 1;
        if state.penalty > NOISE * state.usual_fine {
            state.relieve_once(0.0);
        }
        if self.accepted.is_multiple_of(RELAX_EVERY) {
            state.relax();
        }
        if self.accepted.is_multiple_of(CALL_UP_EVERY) {
            state.call_up();
        } else {
            state.commit();
        }
        let seems_best = state.broken.is_empty() && state.ladders.cost() < self.best;
        if seems_best || state.work >= self.next_separation {
            let before = state.work;
            let (found, fits) = state.separate(&mut self.failures, self.deadline);
            self.next_separation = state.work + PAUSE * (state.work - before) / (1 + found as u64);
            if fits && seems_best {
                self.best = state.ladders.cost();
                self.pending = Some(self.snapshot());
            }
        }
    }

    fn snapshot(&mut self) -> (Vec<WorkingFlow>, Vec<u64>) {
        let state = &mut self.state;
        state.work += 200 * state.parcels.len() as u64;
        let capacities = (0..state.instance.spans()).map(|span| state.ladders.level(span).capacity);
        (state.parcels.flows(), capacities.collect())
    }

    /// Revises the fines once for each span's worth of moves, and now and then retires rows.
    fn keep_house(&mut self, is_ending: bool) {
        let state = &mut self.state;
        let (usual, spans) = (state.usual_fine, state.instance.spans() as u64);
        if !state.tried.is_multiple_of(spans) {
            return;
        }
        for (fine, &slack) in state.rows.fines.iter_mut().zip(&state.rows.slacks) {
            let revised = match (slack < -NOISE, is_ending) {
                (true, false) => *fine * GROWTH,
                (true, true) => *fine * GROWTH * GROWTH * GROWTH,
                (false, false) => usual + (*fine - usual) * FADING,
                (false, true) => *fine,
            };
            *fine = revised.min(HIGHEST_FINE * usual);
        }
        if state.tried.is_multiple_of(RETIRE_EVERY * spans) {
            state.retire(state.tried.saturating_sub(LIFE * spans));
        } else {
            state.commit();
        }
    }

    /// Valid flows: those of the best state if it is new, and those of the present one, with
    /// whatever capacity that lacks.
    pub fn harvest(&mut self) -> Vec<Flows> {
        let states = [self.pending.take(), Some(self.snapshot())]
            .into_iter()
            .flatten();
        let restored = states.filter_map(|(working, capacities)| {
            let means = (&mut self.state.random, &mut self.state.work);
            self.failures.restore(&working, &capacities, means)
        });
        restored.collect()
    }
}
