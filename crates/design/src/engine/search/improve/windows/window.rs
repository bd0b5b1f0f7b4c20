//! A few spans of a design, with a choice of levels for them and the cuts that bear on it.
//!
//! Moves are measured only against the *active* cuts: those that the window's levels have been seen
//! to break. The others, ten times as many, wait in *reserve*, and are looked at now and then.

use std::ops::Range;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::cut_store::CutStore;
use super::shortfalls::Shortfalls;
use crate::engine::count::Count;
use crate::engine::kernels::VECTORS;
use crate::engine::search::domains::Domains;
use crate::engine::task::Task;

/// How many levels above and below the design's a span may go.
const REACH: usize = 6;
/// Shortfalls below this many units are rounding noise.
const NOISE: f64 = 0.01;
/// The most cuts that come out of reserve at one look. Meeting these meets most of the others.
const CALLED_AT_ONCE: usize = 4;

/// One level of one span.
#[derive(Clone, Copy)]
pub(super) struct Column {
    capacity: u64,
    is_eliminated: bool,
    /// Its capacity and its cost, each less that of the design's level.
    pub rise: f32,
    pub extra: i64,
    /// Stands for the change from the design's level to this one.
    hash: u64,
}

/// The mean step from one level to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub capacity: f64,
    pub cost: f64,
}

/// Spans are numbered by their position in the window.
#[derive(Default)]
pub(super) struct Window {
    spans: Vec<usize>,
    /// Each span's columns, in rising order.
    ranges: Vec<Range<usize>>,
    pub columns: Vec<Column>,
    /// Each span's chosen column.
    pub chosen: Vec<usize>,
    /// The chosen columns' extra costs and hashes together, and how many are below the design's.
    cost: i64,
    hash: u64,
    lowered: i32,
    /// The bounds on the count of eliminated spans, and that count with the chosen columns.
    count: Count,
    eliminated: usize,
    step: Step,
    pub active: Shortfalls,
    /// These are measured at `reserve_chosen`.
    reserve: Shortfalls,
    reserve_chosen: Vec<usize>,
    /// The number in the store of each cut in reserve.
    numbers: Vec<usize>,
    /// By number in the store: what the window's spans give a cut, and its place in the reserve.
    held: Vec<f32>,
    places: Vec<u32>,
    broken: Vec<usize>,
}

/// SplitMix64's finaliser.
fn mix(mut value: u64) -> u64 {
    value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

impl Window {
    /// Starts again on `spans`, at the levels of a design with these capacities.
    pub fn open(
        &mut self,
        task: &Task,
        spans: &[usize],
        capacities: &[u64],
        store: &mut CutStore,
        work: &mut u64,
    ) {
        spans.clone_into(&mut self.spans);
        self.list_columns(task, capacities);
        *work += 1500 * spans.len() as u64;
        (self.cost, self.hash, self.lowered) = (0, 0, 0);
        (self.count, self.eliminated) = (task.count, task.empty(capacities.iter().copied()).len());
        self.active.reset(spans.len(), 0);
        store.next_window(capacities, work);
        self.fill_reserve(capacities, store, work);
    }

    fn list_columns(&mut self, task: &Task, capacities: &[u64]) {
        let loads = self.spans.iter().map(|&span| (span, capacities[span]));
        let domains = Domains::around(task, loads, REACH);
        self.ranges.clear();
        self.columns.clear();
        self.chosen.clear();
        let (mut choices, mut steps) = (0_u32, Step::default());
        for (position, &span) in self.spans.iter().enumerate() {
            let column = domains.column_for(position, capacities[span]);
            let (own, levels) = (
                domains.levels[column],
                &domains.levels[domains.columns(position)],
            );
            let from = mix(mix(span as u64 + 1) ^ own.capacity);
            self.columns.extend(levels.iter().map(|level| Column {
                capacity: level.capacity,
                is_eliminated: level.capacity == 0 && task.is_eliminable(span),
                rise: (level.capacity as i64 - own.capacity as i64) as f32,
                extra: level.cost as i64 - own.cost as i64,
                hash: mix(from ^ level.capacity),
            }));
            self.ranges.push(domains.columns(position));
            self.chosen.push(column);
            if let [lowest, .., highest] = levels {
                let count = (levels.len() - 1) as f64;
                steps.capacity += (highest.capacity - lowest.capacity) as f64 / count;
                steps.cost += (highest.cost - lowest.cost) as f64 / count;
                choices += 1;
            }
        }
        let choices = f64::from(choices.max(1));
        self.step = Step {
            capacity: steps.capacity / choices,
            cost: steps.cost / choices,
        };
    }

    /// Puts in reserve the stored cuts that the window's spans could break.
    fn fill_reserve(&mut self, capacities: &[u64], store: &CutStore, work: &mut u64) {
        let shortfalls = store.shortfalls();
        self.held.resize(self.held.len().max(shortfalls.len()), 0.0);
        self.places.resize(self.held.len(), 0);
        self.numbers.clear();
        for &span in self.spans.iter().filter(|&&span| capacities[span] > 0) {
            let capacity = capacities[span] as f32;
            for &(number, weight) in store.on_span(span) {
                let held = &mut self.held[number as usize];
                if *held == 0.0 {
                    self.numbers.push(number as usize);
                }
                *held += (weight * capacity).max(f32::MIN_POSITIVE);
            }
        }
        self.numbers.retain(|&number| {
            shortfalls[number] + f64::from(std::mem::take(&mut self.held[number])) > NOISE
        });

        // Place 0 takes the weights of all other cuts, and is never broken.
        self.numbers.insert(0, usize::MAX);
        self.reserve.reset(self.spans.len(), self.numbers.len());
        self.reserve.set_shortfall(0, f32::NEG_INFINITY);
        for (place, &number) in self.numbers.iter().enumerate().skip(1) {
            self.places[number] = place as u32;
            self.reserve
                .set_shortfall(place, (shortfalls[number].min(0.0) - NOISE) as f32);
        }
        for (position, &span) in self.spans.iter().enumerate() {
            for &(number, weight) in store.on_span(span) {
                self.reserve
                    .set_weight(position, self.places[number as usize] as usize, weight);
            }
            *work += 7 * store.on_span(span).len() as u64;
        }
        self.numbers[1..]
            .iter()
            .for_each(|&number| self.places[number] = 0);
        *work += 25 * self.numbers.len() as u64;
        self.reserve_chosen.clone_from(&self.chosen);
    }

    /// Puts a cut in reserve that was stored after the window was opened.
    pub fn add_cut(&mut self, store: &CutStore, number: usize) {
        let terms = &store.get(number).terms;
        let weights = self.spans.iter().map(|&span| {
            let term = terms.iter().find(|&&(other, _)| other as usize == span);
            term.map_or(0.0, |&(_, weight)| weight)
        });
        let rises = self
            .reserve_chosen
            .iter()
            .map(|&column| self.columns[column].rise);
        let risen: f64 = weights
            .clone()
            .zip(rises)
            .map(|(weight, rise)| f64::from(weight) * f64::from(rise))
            .sum();
        self.reserve
            .add((store.shortfalls()[number] - risen - NOISE) as f32, weights);
        self.numbers.push(number);
    }

    /// Makes cuts active that the chosen levels break, and says whether there were any.
    pub fn call_up(&mut self, store: &mut CutStore, work: &mut u64) -> bool {
        let lines = self.reserve.lines() as u64;
        dispatch!(*VECTORS, simd => {
            for (span, (old, &new)) in self.reserve_chosen.iter_mut().zip(&self.chosen).enumerate() {
                if *old != new {
                    self.reserve.follow(simd, span, self.columns[new].rise - self.columns[*old].rise);
                    *old = new;
                    *work += 3 * lines;
                }
            }
            self.reserve.list_broken(simd, &mut self.broken);
        });
        *work += 100 + 2 * lines + 20 * self.broken.len() as u64;
        let reserve = &mut self.reserve;
        self.broken
            .sort_by(|&a, &b| reserve.shortfall(b).total_cmp(&reserve.shortfall(a)));
        for &cut in self.broken.iter().take(CALLED_AT_ONCE) {
            let weights = (0..self.spans.len()).map(|span| reserve.weight(span, cut));
            self.active.add(reserve.shortfall(cut), weights);
            reserve.set_shortfall(cut, f32::NEG_INFINITY);
            store.mark_used(self.numbers[cut]);
            *work += 10 * self.spans.len() as u64;
        }
        !self.broken.is_empty()
    }

    #[inline(always)]
    pub fn choose<S: Simd>(&mut self, simd: S, span: usize, column: usize) {
        let old = self.columns[std::mem::replace(&mut self.chosen[span], column)];
        let new = self.columns[column];
        self.cost += new.extra - old.extra;
        self.eliminated =
            self.eliminated + usize::from(new.is_eliminated) - usize::from(old.is_eliminated);
        self.hash ^= new.hash ^ old.hash;
        self.lowered += i32::from(new.extra < 0) - i32::from(old.extra < 0);
        self.active.follow(simd, span, new.rise - old.rise);
    }

    /// What a move between two columns of a span changes the cost by, unless the count forbids it. An exact
    /// count may be missed by one on the way to a swap. A move for nothing counts as a small one.
    #[inline(always)]
    pub fn price_of_move(&self, old: Column, new: Column) -> Option<f32> {
        let eliminated =
            self.eliminated + usize::from(new.is_eliminated) - usize::from(old.is_eliminated);
        (self.count.miss(eliminated) <= usize::from(self.count.max == Some(self.count.min))).then(
            || match new.extra.abs_diff(old.extra) {
                0 => 0.25 * self.step.cost.max(1.0) as f32,
                price => price as f32,
            },
        )
    }

    #[inline]
    pub fn range(&self, span: usize) -> Range<usize> {
        self.ranges[span].clone()
    }

    pub fn step(&self) -> Step {
        self.step
    }

    /// The chosen levels' cost, less the design's.
    pub fn cost(&self) -> i64 {
        self.cost
    }

    /// Tells one set of changes to a design from another.
    pub fn hash(&self) -> u64 {
        self.hash
    }

    pub fn meets_count(&self) -> bool {
        self.count.miss(self.eliminated) == 0
    }

    /// Whether any span is below the design's level. If none is, the flows need not change.
    pub fn lowers_any(&self) -> bool {
        self.lowered > 0
    }

    /// The network's spans whose chosen level is not the design's, with its capacity.
    pub fn changes(&self) -> impl Iterator<Item = (usize, u64)> {
        let chosen = self
            .spans
            .iter()
            .zip(self.chosen.iter().map(|&column| self.columns[column]));
        chosen
            .filter(|(_, column)| column.rise != 0.0)
            .map(|(&span, column)| (span, column.capacity))
    }
}
