//! Where to split a node: by trial solves at first, then by what such splits have gained before.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::Tree;
use super::relaxation::{Column, Relaxation};
use crate::engine::search::domains::Domains;
use crate::engine::tableau::Ended;
/// A split is tried by solving until each of its sides has been seen this often.
const RELIABLE: u32 = 4;
/// The most promising splits of a node that may be tried so.
const TRIALS: usize = 8;
const TRIAL_PIVOTS: u64 = 60;
/// A split's history is a mean over about this many of its last gains.
const MEMORY: u32 = 64;
/// The factor on the merit of a split that opens or closes a span, which goes on paying further down.
const OPENING: f64 = 8.0;

/// One child keeps a span's levels below `column`, and the other those from `column` up.
#[derive(Debug, Clone, Copy)]
pub(super) struct Split {
    pub column: usize,
    /// The share of the solution that the lower child, and the upper child, lose.
    pub moved: [f64; 2],
}

impl Split {
    /// What a child's gain in bound is taken to grow with: a little faster than the share that it
    /// loses.
    fn weight(&self, side: usize) -> f64 {
        self.moved[side] * self.moved[side].max(0.0).sqrt().sqrt()
    }
    /// The columns that the lower (0) or upper (1) child rules out.
    pub fn ruled_out(&self, domains: &Domains, side: usize) -> std::ops::Range<usize> {
        let own = domains.columns(domains.span_of(self.column));
        if side == 0 {
            self.column..own.end
        } else {
            own.start..self.column
        }
    }
}

/// What splitting at one column has gained on one side, for each share moved. All threads learn
/// into it; an update that is lost in a race costs nothing but a little guidance.
#[derive(Default)]
pub(super) struct History {
    gain_bits: AtomicU64,
    count: AtomicU32,
}

impl History {
    fn gain(&self) -> f64 {
        f64::from_bits(self.gain_bits.load(Relaxed))
    }

    fn count(&self) -> u32 {
        self.count.load(Relaxed)
    }

    fn add(&self, gain: f64) {
        let count = (self.count() + 1).min(MEMORY);
        self.count.store(count, Relaxed);
        self.gain_bits.store(
            (self.gain() + (gain - self.gain()) / f64::from(count)).to_bits(),
            Relaxed,
        );
    }
}

pub(super) struct Branching<'a> {
    history: &'a [[History; 2]],
    trial: Relaxation,
}

impl<'a> Branching<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self {
            history: &tree.history,
            trial: Relaxation::default(),
        }
    }

    pub fn learn(&self, split: &Split, side: usize, gain: f64) {
        if split.moved[side] > 1e-3 {
            self.history[split.column][side].add(gain.max(0.0) / split.weight(side));
        }
    }

    fn expected(&self, split: &Split, side: usize) -> f64 {
        self.history[split.column][side].gain() * split.weight(side)
    }

    /// The side whose child is likely to have the lower bound.
    pub fn milder_side(&self, split: &Split) -> usize {
        usize::from(self.expected(split, 1) < self.expected(split, 0))
    }

    /// The best split of a fractional point. `None` if the point is whole.
    pub fn choose(
        &mut self,
        node: &Relaxation,
        point: &[(usize, f32)],
        tree: &Tree,
        cutoff: f64,
        work: &mut u64,
    ) -> Option<Split> {
        let (domains, costs) = (&tree.levels.domains, &tree.costs);
        let room = (cutoff - node.estimate(costs)).max(0.0);
        let score = |gains: [f64; 2]| {
            gains
                .iter()
                .map(|gain| gain.min(room) + 1e-3 * room + 1e-9)
                .product::<f64>()
        };
        let unknown = |split: &Split| {
            self.history[split.column]
                .iter()
                .any(|history| history.count() == 0)
        };
        let mut ranked: Vec<_> = candidates(node, point, domains)
            .into_iter()
            .map(|split| {
                (
                    score([0, 1].map(|side| {
                        if unknown(&split) {
                            room * split.moved[side]
                        } else {
                            self.expected(&split, side)
                        }
                    })),
                    split,
                )
            })
            .collect();
        let weight = |split: &Split| match domains.levels[split.column - 1].capacity {
            0 => OPENING,
            _ => 1.0,
        };
        ranked.iter_mut().for_each(|own| own.0 *= weight(&own.1));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        *work += 100 * ranked.len() as u64;
        ranked.truncate(TRIALS);
        for (merit, split) in &mut ranked {
            if self.history[split.column]
                .iter()
                .any(|history| history.count() < RELIABLE)
            {
                let gains = [0, 1].map(|side| {
                    self.trial.copy_from(node);
                    self.trial.rule_out(split.ruled_out(domains, side));
                    let ended = self.trial.solve(costs, cutoff, TRIAL_PIVOTS, work);
                    let gain = if matches!(ended, Ended::Infeasible(_)) {
                        room
                    } else {
                        (self.trial.estimate(costs) - node.estimate(costs)).min(room)
                    };
                    self.learn(split, side, gain);
                    gain
                });
                *merit = score(gains) * weight(split);
            }
        }
        ranked
            .into_iter()
            .rev()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, split)| split)
    }
}

/// Between each two levels that a span mixes: the splits next to either, and the one nearest the
/// mix. Modules are settled before the loads within them.
fn candidates(node: &Relaxation, point: &[(usize, f32)], domains: &Domains) -> Vec<Split> {
    let is_possible = |column: usize| node.columns[column] != Column::Out;
    let adds_modules = |column: usize, lower: usize| {
        let before = || (lower..column).rfind(|&other| is_possible(other));
        is_possible(column)
            && before().is_some_and(|before| domains.rooms[before] < domains.rooms[column])
    };
    let splits = splits_at(point, domains, adds_modules);
    if splits.is_empty() {
        splits_at(point, domains, |column, _| is_possible(column))
    } else {
        splits
    }
}

/// `allows` is given a column, and the one of the point below it.
fn splits_at(
    point: &[(usize, f32)],
    domains: &Domains,
    allows: impl Fn(usize, usize) -> bool,
) -> Vec<Split> {
    let mut point = point.to_vec();
    point.sort_by_key(|&(column, _)| column);
    let mut splits = Vec::new();
    for mix in point.chunk_by(|a, b| domains.span_of(a.0) == domains.span_of(b.0)) {
        let mut below = 0.0;
        for pair in mix.windows(2) {
            below += f64::from(pair[0].1);
            let between: Vec<usize> = (pair[0].0 + 1..=pair[1].0)
                .filter(|&column| allows(column, pair[0].0))
                .collect();
            let every = between.len().div_ceil(4).max(1);
            splits.extend(
                between
                    .into_iter()
                    .rev()
                    .step_by(every)
                    .map(|column| Split {
                        column,
                        moved: [1.0 - below, below],
                    }),
            );
        }
    }
    splits
}

/// A split for a node whose solution gives no lead: beside `point` on the span with most levels
/// left. `None` if every span has one level left.
pub(super) fn any_split(node: &Relaxation, point: &[usize], domains: &Domains) -> Option<Split> {
    let possible = |span: usize| {
        domains
            .columns(span)
            .filter(|&column| node.columns[column] != Column::Out)
    };
    let span = (0..domains.spans()).max_by_key(|&span| possible(span).count())?;
    let columns: Vec<usize> = possible(span).skip(1).collect();
    let beside = point.get(span).and_then(|&own| {
        columns
            .iter()
            .find(|&&column| column > own)
            .or(columns.last())
    });
    beside
        .or(columns.get(columns.len() / 2))
        .map(|&column| Split {
            column,
            moved: [0.0; 2],
        })
}
