//! Annealing over levels against the known cuts alone. Only a vector that meets them all and beats
//! the best design goes to the flow check, which either confirms it or adds a cut.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use rand::RngExt;

use super::Heuristic;
use super::region::Region;
use crate::Error;
use crate::engine::log::Part;
use crate::engine::search::check::{Checker, Verdict};
use crate::engine::search::cut_table::CutTable;
use crate::engine::search::domains::Domains;
use crate::engine::search::kernels::{self, Singles};
use crate::engine::search::{Random, Search};

/// How many levels above and below the best design's a span may go.
const REACH: usize = 6;

/// The cuts that each move is measured against.
const MOST_CUTS: usize = 2000;
/// Temperatures, as shares of the mean cost of a step between levels. A run starts between the
/// first and a top that rises with each fruitless run, since a design of another shape lies beyond
/// a high ridge.
const COOLEST_START: f64 = 0.15;
const HOTTEST_START: std::ops::Range<f64> = 0.4..1.1;
const LAST_HEAT: f64 = 0.1;
/// On up to this many spans the proof soon ends the search. So every run is over the whole network,
/// and an undecided vector is left to the proof.
const PROVED_SOON: usize = 24;
/// How often an undecided vector is tried again.
const MOST_TRIES: u32 = 6;
const STAGES: usize = 100;
/// The moves for each span between two drops in temperature. A piece takes half as many.
const SWEEPS_PER_STAGE: usize = 32;
/// A run over a piece of the network starts this much hotter, since the rest holds it in place.
const PIECE_HEAT: f64 = 2.2;
/// One run in this many is over the whole of a large network.
const WHOLE_ONE_IN: u32 = 12;

/// Evenly likely values of an exponential variable: how far uphill a move may go, in temperatures.
static LEEWAY: std::sync::LazyLock<[f32; 256]> =
    std::sync::LazyLock::new(|| std::array::from_fn(|share| -((share as f32 + 0.5) / 256.0).ln()));

pub(crate) struct Anneal<'a> {
    search: &'a Search<'a>,
    neighbours: Vec<Vec<usize>>,
    domains: Domains,
    /// Each span's column.
    state: Vec<usize>,
    region: Region,
    /// The moves between two drops in temperature.
    stage: usize,
    cuts: CutTable,
    /// How many of the pool's cuts have been taken in.
    seen: usize,
    /// Each cut's shortfall at `state`.
    shortfalls: Vec<Singles>,
    /// The price of a unit of shortfall. It rises while cuts are broken, and falls while none is.
    penalty: f64,
    /// Vectors that meet the cuts, but in which no flows were found.
    refused: HashSet<Vec<u64>>,
    /// Those of them that were left undecided, each after the times that it was tried again and its
    /// cost.
    doubtful: BTreeSet<(u32, u64, Vec<u64>)>,
    temperature: f64,
    /// What each stage multiplies the temperature by.
    cooling: f64,
    /// The moves left in this run.
    moves_left: usize,
    /// The best cost when the last run started, and the highest heat that the next may start at.
    hottest: (u64, f64),
}

impl Heuristic for Anneal<'_> {
    fn name(&self) -> Part {
        "annealing"
    }

    fn step(&mut self, checker: &mut Checker) -> Result<(), Error> {
        self.anneal_and_check(checker)
    }
}

impl<'a> Anneal<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        let instance = search.task.instance;
        Self {
            search,
            neighbours: super::neighbours(instance),
            domains: Domains::around(&search.task, &[], 0),
            state: Vec::new(),
            region: Region::default(),
            stage: 1,
            cuts: CutTable::new(&search.task),
            seen: 0,
            shortfalls: Vec::new(),
            penalty: search
                .task
                .covers
                .iter()
                .map(|covers| covers.unit_price())
                .fold(1e-9, f64::max),
            refused: HashSet::new(),
            doubtful: BTreeSet::new(),
            temperature: 0.0,
            cooling: 1.0,
            moves_left: 0,
            hottest: (u64::MAX, 0.0),
        }
    }

    /// Anneals until the run ends or a vector is worth a flow check, and makes that check.
    fn anneal_and_check(&mut self, checker: &mut Checker) -> Result<(), Error> {
        if self.moves_left == 0 {
            self.try_a_doubtful_vector(checker);
            self.start_run(&mut checker.random);
        }
        self.take_new_cuts(&mut checker.work);
        let Some(capacities) = self.cool(&mut checker.random, &mut checker.work) else {
            return Ok(());
        };
        match checker.check(&capacities, 0)? {
            Verdict::Breaks(cuts) => {
                self.take_new_cuts(&mut checker.work);
                for cut in cuts {
                    if !self
                        .cuts
                        .cuts()
                        .iter()
                        .any(|known| Arc::ptr_eq(known, &cut))
                    {
                        self.cuts.add(cut);
                    }
                }
            }
            Verdict::Undecided if capacities.len() > PROVED_SOON => {
                self.doubtful
                    .insert((0, self.domains.cost(&self.state), capacities.clone()));
            }
            Verdict::Fits | Verdict::NeedsMore(_) | Verdict::Undecided => {}
        }
        self.refused.insert(capacities);
        Ok(())
    }

    /// The best designs leave so little room that whole flows can take several searches to find.
    fn try_a_doubtful_vector(&mut self, checker: &mut Checker) {
        let best = self.search.incumbent.cost();
        self.doubtful
            .retain(|&(tries, cost, _)| tries < MOST_TRIES && cost < best);
        if let Some((tries, cost, capacities)) = self.doubtful.pop_first() {
            checker.try_again(&capacities);
            self.doubtful.insert((tries + 1, cost, capacities));
        }
    }

    /// Starts from the best design, at a random heat.
    fn start_run(&mut self, random: &mut Random) {
        let task = &self.search.task;
        let loads: Vec<u64> = self
            .search
            .incumbent
            .flows()
            .loads(task.instance)
            .totals()
            .collect();
        self.domains = Domains::around(task, &loads, REACH);
        self.state = loads
            .iter()
            .enumerate()
            .map(|(span, &load)| self.domains.column_for(span, load))
            .collect();
        let steps = (0..loads.len())
            .map(|span| self.domains.columns(span))
            .filter(|columns| columns.len() > 1);
        let step_costs = steps.map(|columns| {
            (self.domains.levels[columns.end - 1].cost - self.domains.levels[columns.start].cost)
                as f64
                / (columns.len() - 1) as f64
        });
        let best = self.search.incumbent.cost();
        let raised = (self.hottest.1 + 0.05).min(HOTTEST_START.end);
        self.hottest = (
            best,
            if best < self.hottest.0 {
                HOTTEST_START.start
            } else {
                raised.max(HOTTEST_START.start)
            },
        );
        let mut heat = random.random_range(COOLEST_START..self.hottest.1);
        if loads.len() <= PROVED_SOON || random.random_ratio(1, WHOLE_ONE_IN) {
            self.region = Region::whole(loads.len());
            self.stage = SWEEPS_PER_STAGE * loads.len();
        } else {
            self.region = Region::piece(&self.neighbours, random);
            self.stage = SWEEPS_PER_STAGE * self.region.spans.len().div_ceil(2);
            heat *= PIECE_HEAT;
        }
        self.temperature = heat * step_costs.sum::<f64>() / loads.len() as f64;
        self.cooling = (LAST_HEAT / heat).powf(1.0 / STAGES as f64);
        self.moves_left = STAGES * self.stage;
    }

    fn take_new_cuts(&mut self, work: &mut u64) {
        let new = self.search.pool.after(self.seen);
        self.seen += new.len();
        new.into_iter().for_each(|cut| self.cuts.add(cut));
        if self.cuts.cuts().len() > MOST_CUTS {
            // The flow check brings back any that is missed.
            self.cuts.keep_nearest(
                &self.domains.capacities(&self.state),
                MOST_CUTS * 3 / 4,
                work,
            );
        }
    }

    /// Sets the shortfalls afresh, and returns the sum of the positive ones.
    fn measure(&mut self, work: &mut u64) -> f32 {
        self.cuts.measure(
            &self.domains.capacities(&self.state),
            &mut self.shortfalls,
            work,
        );
        kernels::shortfall_after(
            &self.shortfalls,
            (0.0, &self.shortfalls),
            (0.0, &self.shortfalls),
        )
    }

    /// Goes on cooling, until a vector meets every cut and beats the best design.
    fn cool(&mut self, random: &mut Random, work: &mut u64) -> Option<Vec<u64>> {
        let mut cost = self.domains.cost(&self.state) as i64;
        let to_beat = self.search.incumbent.cost() as i64;
        let mut shortfall = self.measure(work);

        while self.moves_left > 0 {
            self.moves_left -= 1;
            if self.moves_left.is_multiple_of(32) {
                self.penalty =
                    (self.penalty * if shortfall > 0.0 { 1.02 } else { 0.9 }).clamp(1e-9, 1e15);
                *work += 32 * (20 + self.shortfalls.len() as u64);
                if self.moves_left.is_multiple_of(self.stage) {
                    self.temperature *= self.cooling;
                    shortfall = self.measure(work);
                    if self.search.task.deadline.passed() {
                        break;
                    }
                }
            }
            let Some(changes) = self.propose(random) else {
                continue;
            };
            let levels = &self.domains.levels;
            let extra: i64 = changes
                .iter()
                .map(|&(span, column)| {
                    levels[column].cost as i64 - levels[self.state[span]].cost as i64
                })
                .sum();
            let allowed = f64::from(shortfall) * self.penalty
                + self.temperature * f64::from(LEEWAY[usize::from(random.random::<u8>())])
                - extra as f64;
            if allowed < 0.0 {
                continue;
            }
            let rises = changes.map(|(span, column)| {
                (
                    (levels[column].capacity as i64 - levels[self.state[span]].capacity as i64)
                        as f32,
                    self.cuts.weights(span),
                )
            });
            let after = kernels::shortfall_after(&self.shortfalls, rises[0], rises[1]);
            if f64::from(after) * self.penalty > allowed {
                continue;
            }
            for ((span, column), (rise, weights)) in changes
                .into_iter()
                .zip(rises)
                .filter(|(_, (rise, _))| *rise != 0.0)
            {
                kernels::relieve(&mut self.shortfalls, rise, weights);
                self.state[span] = column;
            }
            (cost, shortfall) = (cost + extra, after);
            if shortfall == 0.0 && cost < to_beat {
                let capacities = self.domains.capacities(&self.state);
                if !self.refused.contains(&capacities) {
                    return Some(capacities);
                }
            }
        }
        None
    }

    /// A new column for one span, and perhaps a step the other way for a neighbour.
    fn propose(&self, random: &mut Random) -> Option<[(usize, usize); 2]> {
        let bits: u64 = random.random();
        let pick =
            |shift: u32, count: usize| (((bits >> shift) & 0xff_ffff) as usize * count) >> 24;
        let span = self.region.spans[pick(0, self.region.spans.len())];
        let direction: isize = if bits >> 48 & 1 == 0 { 1 } else { -1 };
        let stride = |shift: u32| [1, 1, 1, 1, 1, 2, 2, 3][(bits >> shift & 7) as usize];
        let moved = |span: usize, by: isize| {
            self.state[span]
                .checked_add_signed(by)
                .filter(|column| self.domains.columns(span).contains(column))
        };
        let first = (span, moved(span, direction * stride(49))?);
        let others = &self.neighbours[span];
        let other = others
            .get(pick(24, others.len()))
            .filter(|&&other| bits >> 52 & 1 == 0 && self.region.contains(other));
        let second = other.and_then(|&other| Some((other, moved(other, -direction * stride(53))?)));
        Some([first, second.unwrap_or((span, self.state[span]))])
    }
}
