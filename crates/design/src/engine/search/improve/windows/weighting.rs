//! A local search with constraint weighting, for levels of a window that meet its cuts within a
//! budget.
//!
//! Over the budget, it lowers the span that is missed least for the money. Within it, it picks a
//! broken cut, and raises the span of that cut that mends most for the money. A cut's penalty grows
//! while it stays broken, which drives the search out of every local optimum. The scheme is that of
//! row weighting for set covering.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use rand::RngExt;

use super::window::Window;
use crate::engine::kernels::VECTORS;
use crate::engine::search::Random;

/// The most levels that one move goes up or down.
const STRIDE: usize = 3;
/// A move is not undone in the next step, nor at random in up to this many more.
const TABU: u32 = 2;
/// What breaking a cut at all counts for, in steps between levels: mending it takes a whole step,
/// however little it lacks.
const SURCHARGE: f64 = 1.0;
/// Added to every loss, so that of moves which break nothing the one that saves most is best.
const LEAST_LOSS: f32 = 0.01;
/// A span is not tried at a lower level still, once a move is this many times worse than the best.
const HOPELESS: f32 = 4.0;

pub(super) struct Weighting {
    steps: u32,
    /// For each span, the first step in which it may fall and in which it may rise.
    may_fall: Vec<u32>,
    may_rise: Vec<u32>,
    surcharge: f32,
    broken: Vec<usize>,
    measured: u64,
}

/// A span's new column, and the change in penalty for each unit of money.
struct Move {
    span: usize,
    column: usize,
    score: f32,
}

impl Move {
    const NONE: Self = Self {
        span: 0,
        column: 0,
        score: f32::INFINITY,
    };
}

impl Weighting {
    pub fn new(window: &Window) -> Self {
        Self {
            steps: 0,
            may_fall: vec![0; window.chosen.len()],
            may_rise: vec![0; window.chosen.len()],
            surcharge: (SURCHARGE * window.step().capacity) as f32,
            broken: Vec::new(),
            measured: 0,
        }
    }

    /// Takes steps from `steps`. Stops early, and says so, at levels that meet the active cuts,
    /// cost at most `most_cost` more than the design's, and are new by their hash.
    pub fn search(
        &mut self,
        window: &mut Window,
        steps: &mut usize,
        most_cost: i64,
        is_new: impl Fn(u64) -> bool,
        random: &mut Random,
        work: &mut u64,
    ) -> bool {
        let found = dispatch!(*VECTORS, simd => {
            window.active.list_broken(simd, &mut self.broken);
            loop {
                let (met, affordable) = (self.broken.is_empty(), window.cost() <= most_cost);
                let is_design = met && affordable && window.meets_count();
                if is_design && window.lowers_any() && is_new(window.hash()) {
                    break true;
                }
                if *steps == 0 {
                    break false;
                }
                *steps -= 1;
                self.step(simd, window, met || !affordable, random);
            }
        });
        *work += std::mem::take(&mut self.measured) * (12 + 5 * window.active.lines() as u64 / 2);
        found
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, window: &mut Window, lowers: bool, random: &mut Random) {
        self.steps += 1;
        self.measured += 6;
        // Ties go to the first span from a random one on.
        let first = random.random_range(0..window.chosen.len());
        let best = if lowers {
            self.best_fall(simd, window, first)
        } else {
            let cut = self.broken[random.random_range(0..self.broken.len())];
            self.best_rise(simd, window, first, cut)
        };
        if best.score.is_finite() {
            window.choose(simd, best.span, best.column);
            let reverse = if lowers {
                &mut self.may_rise
            } else {
                &mut self.may_fall
            };
            reverse[best.span] = self.steps + 2 + random.random_range(0..=TABU);
            window.active.list_broken(simd, &mut self.broken);
        }
        if !lowers {
            for &cut in &self.broken {
                window.active.raise_penalty(cut);
            }
        }
    }

    #[inline(always)]
    fn best_fall<S: Simd>(&mut self, simd: S, window: &Window, first: usize) -> Move {
        let now = window.active.penalty_after(simd, 0, 0.0, self.surcharge);
        let mut best = Move::NONE;
        for span in (first..window.chosen.len()).chain(0..first) {
            if self.may_fall[span] > self.steps {
                continue;
            }
            let own = window.chosen[span];
            for column in (window.range(span).start.max(own.saturating_sub(STRIDE))..own).rev() {
                let (old, new) = (window.columns[own], window.columns[column]);
                let Some(price) = window.price_of_move(old, new) else {
                    continue;
                };
                let after =
                    window
                        .active
                        .penalty_after(simd, span, new.rise - old.rise, self.surcharge);
                self.measured += 1;
                let score = (after - now + LEAST_LOSS) / price;
                if score < best.score {
                    best = Move {
                        span,
                        column,
                        score,
                    };
                } else if score > HOPELESS * best.score {
                    break;
                }
            }
        }
        best
    }

    #[inline(always)]
    fn best_rise<S: Simd>(&mut self, simd: S, window: &Window, first: usize, cut: usize) -> Move {
        let now = window.active.penalty_after(simd, 0, 0.0, self.surcharge);
        let mut best = Move::NONE;
        for span in (first..window.chosen.len()).chain(0..first) {
            if window.active.weight(span, cut) == 0.0 || self.may_rise[span] > self.steps {
                continue;
            }
            let own = window.chosen[span];
            for column in own + 1..window.range(span).end.min(own + 1 + STRIDE) {
                let (old, new) = (window.columns[own], window.columns[column]);
                let Some(price) = window.price_of_move(old, new) else {
                    continue;
                };
                let after =
                    window
                        .active
                        .penalty_after(simd, span, new.rise - old.rise, self.surcharge);
                self.measured += 1;
                let score = (after - now) / price;
                if score < best.score {
                    best = Move {
                        span,
                        column,
                        score,
                    };
                }
            }
        }
        best
    }
}
