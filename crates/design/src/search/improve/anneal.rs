//! Annealing over levels against the known cuts alone. Only a vector that meets them all and beats the best design
//! goes to the flow check, which either confirms it or adds a cut.

use std::collections::HashSet;
use std::sync::Arc;

use rand::RngExt;

use crate::Error;
use crate::covers::gcd;
use crate::search::check::{Checker, Verdict};
use crate::search::cut::Cut;
use crate::search::kernels::{self, Singles, WIDE};
use crate::search::ladder::Ladder;
use crate::search::{Random, Search, tune};

/// How many levels above and below the best design's a span may go.
const REACH: usize = 6;
/// Shortfalls below this many units are rounding noise.
const NOISE: f32 = 0.01;

pub(crate) struct Anneal<'a> {
    search: &'a Search<'a>,
    neighbours: Vec<Vec<usize>>,
    ladder: Ladder,
    /// Each span's column.
    state: Vec<usize>,
    cuts: Vec<Arc<Cut>>,
    seen: usize,
    /// For each span, its weight in each cut, the cut's largest being 1.
    weights: Vec<Vec<Singles>>,
    /// Each cut's need on that scale, and its shortfall at `state`.
    needs: Vec<Singles>,
    shortfalls: Vec<Singles>,
    /// The price of a unit of shortfall. It rises while cuts are broken, and falls while none is.
    penalty: f64,
    /// Vectors that meet the cuts, but in which no flows were found.
    refused: HashSet<Vec<u64>>,
    /// Whether the last vector was refuted, so that one near it is worth a look.
    following: bool,
}

impl<'a> Anneal<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        let instance = search.task.instance;
        Self {
            search,
            neighbours: super::neighbours(instance),
            ladder: Ladder::around(&search.task, &[], 0),
            state: Vec::new(),
            cuts: Vec::new(),
            seen: 0,
            weights: vec![Vec::new(); instance.spans()],
            needs: Vec::new(),
            shortfalls: Vec::new(),
            penalty: search
                .task
                .covers
                .iter()
                .map(|covers| covers.unit_price())
                .fold(1e-9, f64::max),
            refused: HashSet::new(),
            following: false,
        }
    }

    /// One run of annealing, and one flow check if it finds a candidate.
    pub fn step(&mut self, checker: &mut Checker) -> Result<(), Error> {
        let t = crate::search::Timer::new("anneal");
        let (task, spans) = (&self.search.task, self.search.task.instance.spans());
        let (heat, sweeps) = if self.following {
            (tune("FOLLOW_T", 0.06), tune("FOLLOW_N", 150.0))
        } else {
            let loads: Vec<u64> = self
                .search
                .incumbent
                .flows()
                .loads(task.instance)
                .totals()
                .collect();
            self.ladder = Ladder::around(task, &loads, REACH);
            self.state = loads
                .iter()
                .enumerate()
                .map(|(span, &load)| self.ladder.column_for(span, load))
                .collect();
            (
                checker
                    .random
                    .random_range(tune("T0", 0.08)..tune("T1", 0.3)),
                tune("SWEEPS", 1500.0),
            )
        };
        self.take_new_cuts(&mut checker.work);
        let candidate = self.cool(
            heat,
            sweeps as usize * spans,
            &mut checker.random,
            &mut checker.work,
        );
        self.following = false;
        drop(t);
        let Some(candidate) = candidate else {
            return Ok(());
        };
        let capacities = self.ladder.capacities(&candidate);
        self.state = candidate;
        match checker.check(&capacities, 0)? {
            Verdict::Fits => return Ok(()),
            Verdict::Breaks(cuts) => {
                self.take_new_cuts(&mut checker.work);
                for cut in cuts {
                    if !self.cuts.contains(&cut) {
                        self.add(cut);
                    }
                }
            }
            Verdict::NeedsMore(_) | Verdict::Undecided => {}
        }
        self.refused.insert(capacities);
        self.following = true;
        Ok(())
    }

    fn take_new_cuts(&mut self, work: &mut u64) {
        let new = self.search.pool.after(self.seen);
        self.seen += new.len();
        new.into_iter().for_each(|cut| self.add(cut));
        let most = tune("ANNEAL_CUTS", 512.0) as usize;
        if self.cuts.len() > most {
            // Keep the cuts that are nearest to being broken here. The flow check brings back any that is missed.
            let capacities: Vec<f64> = self
                .ladder
                .capacities(&self.state)
                .into_iter()
                .map(|capacity| capacity as f64)
                .collect();
            let mut ranked: Vec<_> = self
                .cuts
                .drain(..)
                .map(|cut| {
                    (
                        cut.shortfall(&capacities) / (cut.terms.len() as f64).sqrt(),
                        cut,
                    )
                })
                .collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            *work += 500 * ranked.len() as u64;
            self.needs.clear();
            self.weights.iter_mut().for_each(Vec::clear);
            ranked
                .into_iter()
                .take(most * 3 / 4)
                .for_each(|(_, cut)| self.add(cut));
        }
    }

    fn add(&mut self, cut: Arc<Cut>) {
        let (line, lane) = (self.cuts.len() / WIDE, self.cuts.len() % WIDE);
        if lane == 0 {
            self.needs.push(Singles::default());
            self.weights
                .iter_mut()
                .for_each(|weights| weights.push(Singles::default()));
        }
        let largest = cut.largest_weight() as f64;
        let step = cut
            .terms
            .iter()
            .fold(0, |step, &(span, weight)| {
                gcd(step, weight * self.search.task.covers[span].unit())
            })
            .max(1);
        self.needs[line].0[lane] =
            (cut.need.next_multiple_of(step.into()) as f64 / largest) as f32 - NOISE;
        cut.terms.iter().for_each(|&(span, weight)| {
            self.weights[span][line].0[lane] = (weight as f64 / largest) as f32
        });
        self.cuts.push(cut);
    }

    /// Sets the shortfalls afresh, and returns the sum of the positive ones.
    fn measure(&mut self) -> f32 {
        self.shortfalls.clone_from(&self.needs);
        for (weights, &column) in self.weights.iter().zip(&self.state) {
            kernels::relieve(
                &mut self.shortfalls,
                self.ladder.levels[column].capacity as f32,
                weights,
            );
        }
        kernels::shortfall_after(&self.shortfalls, (0.0, &self.needs), (0.0, &self.needs))
    }

    /// Cools from `heat`, a share of the cost of a step between levels. Returns the best vector met that is worth a check.
    fn cool(
        &mut self,
        heat: f64,
        moves: usize,
        random: &mut Random,
        work: &mut u64,
    ) -> Option<Vec<usize>> {
        const STAGES: usize = 60;
        let spans = self.state.len();
        let step_cost = (0..spans)
            .map(|span| self.ladder.columns(span))
            .filter(|columns| columns.len() > 1)
            .map(|columns| {
                (self.ladder.levels[columns.end - 1].cost - self.ladder.levels[columns.start].cost)
                    as f64
                    / (columns.len() - 1) as f64
            });
        let mut temperature = 2.5 * heat * step_cost.sum::<f64>() / spans as f64;
        let cooling = (tune("T_END", 0.03) / heat).powf(1.0 / STAGES as f64);
        let mut cost = self.ladder.cost(&self.state) as i64;
        let (mut best, mut to_beat) = (None, self.search.incumbent.cost() as i64);
        for _ in 0..STAGES {
            let mut shortfall = self.measure();
            for count in 0..moves / STAGES {
                if count % 32 == 0 {
                    self.penalty = (self.penalty * if shortfall > 0.0 { tune_up() } else { 0.9 })
                        .clamp(1e-9, 1e15);
                }
                let Some(changes) = self.propose(random) else {
                    continue;
                };
                let levels = &self.ladder.levels;
                let extra: i64 = changes
                    .iter()
                    .map(|&(span, column)| {
                        levels[column].cost as i64 - levels[self.state[span]].cost as i64
                    })
                    .sum();
                let allowed = f64::from(shortfall) * self.penalty
                    - temperature * f64::from(random.random::<f32>().ln())
                    - extra as f64;
                if allowed < 0.0 {
                    continue;
                }
                let rises = changes.map(|(span, column)| {
                    (
                        (levels[column].capacity as i64 - levels[self.state[span]].capacity as i64)
                            as f32,
                        self.weights[span].as_slice(),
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
                if shortfall == 0.0
                    && cost < to_beat
                    && !self.refused.contains(&self.ladder.capacities(&self.state))
                {
                    (best, to_beat) = (Some(self.state.clone()), cost);
                }
            }
            temperature *= cooling;
            if self.search.task.deadline.passed() {
                break;
            }
        }
        *work += (moves * (30 + self.needs.len())) as u64;
        best
    }

    /// A new column for one span, and perhaps a step the other way for a neighbour.
    fn propose(&self, random: &mut Random) -> Option<[(usize, usize); 2]> {
        let bits: u64 = random.random();
        let pick =
            |shift: u32, count: usize| (((bits >> shift) & 0xff_ffff) as usize * count) >> 24;
        let span = pick(0, self.state.len());
        let direction: isize = if bits >> 48 & 1 == 0 { 1 } else { -1 };
        let stride = |shift: u32| [1, 1, 1, 1, 1, 2, 2, 3][(bits >> shift & 7) as usize];
        let moved = |span: usize, by: isize| {
            self.state[span]
                .checked_add_signed(by)
                .filter(|column| self.ladder.columns(span).contains(column))
        };
        let first = (span, moved(span, direction * stride(49))?);
        let others = &self.neighbours[span];
        let other = others
            .get(pick(24, others.len()))
            .filter(|_| bits >> 52 & 1 == 0);
        let second = other.and_then(|&other| Some((other, moved(other, -direction * stride(53))?)));
        Some([first, second.unwrap_or((span, self.state[span]))])
    }
}

fn tune_up() -> f64 {
    static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
    *V.get_or_init(|| tune("PEN_UP", 1.02))
}
