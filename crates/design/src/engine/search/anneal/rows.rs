//! Limits on the working loads that leave room to restore each failure, with a penalty for passing them.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::matrix::{Matrix, ROWS_IN_BLOCK};
use crate::engine::kernels::{VECTORS, WIDE};

/// A row that lacks less than this many units holds.
pub(super) const NOISE: f32 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq, Hash)]
pub(super) enum Kind {
    /// The intact network's limit on one span.
    Intact,
    /// A bottleneck of a failure. The first terms are its outages, whose capacities count for nothing.
    Bottleneck { failure: usize, outages: usize },
    /// A cutset with weights of 1, whose largest span fails, or whose two largest do.
    Cutset { by_pairs: bool },
}

/// `sum of weight * w <= room`, where the room is that sum over the capacities that the failure leaves.
#[derive(Clone)]
pub(super) struct Row {
    pub terms: Vec<(u32, f32)>,
    pub kind: Kind,
    /// The same for rows that are the same.
    pub key: u64,
    /// The least that any routing within the region makes of the left-hand side, once that is known.
    pub need: Option<f32>,
    /// When it last ruled a move out or was broken.
    pub used: u64,
}

impl Row {
    pub fn new(terms: Vec<(u32, f32)>, kind: Kind) -> Self {
        let mut hasher = DefaultHasher::new();
        kind.hash(&mut hasher);
        for &(span, weight) in &terms {
            (span, (weight * 64.0).round() as u32).hash(&mut hasher);
        }
        Self {
            key: hasher.finish(),
            terms,
            kind,
            need: None,
            used: 0,
        }
    }

    pub fn spans(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|&(span, _)| span as usize)
    }

    pub fn sum(&self, values: &[f32]) -> f32 {
        let terms = self.terms.iter();
        terms
            .map(|&(span, weight)| weight * values[span as usize])
            .sum()
    }

    pub fn room(&self, capacities: &[f32]) -> f32 {
        match self.kind {
            Kind::Intact => self.sum(capacities),
            Kind::Bottleneck { outages, .. } => {
                let others = self.terms[outages..].iter();
                others
                    .map(|&(span, weight)| weight * capacities[span as usize])
                    .sum()
            }
            Kind::Cutset { by_pairs } => {
                let (mut sum, mut largest, mut second) = (0.0, 0.0, 0.0);
                for capacity in self.spans().map(|span| capacities[span]) {
                    let lesser = if capacity > largest {
                        largest
                    } else {
                        capacity
                    };
                    second = if lesser > second { lesser } else { second };
                    largest += capacity - lesser;
                    sum += capacity;
                }
                // A route that crosses a cutset again must cross it twice, so an odd unit is of no use.
                let room = sum - largest - if by_pairs { second } else { 0.0 };
                room - (self.need.map_or(0, |need| (room - need) as i32) & 1) as f32
            }
        }
    }
}

/// The first rows are the intact network's, one for each span of the region. They stay active.
pub(super) struct Rows {
    lasting: usize,
    pub active: Vec<Row>,
    pub rooms: Vec<f32>,
    /// Each row's room less its left-hand side. These and the fines are filled up to whole blocks.
    pub slacks: Vec<f32>,
    shifted: Vec<f32>,
    matrix: Matrix,
    /// What a unit that a row lacks adds to the penalty.
    pub fines: Vec<f32>,
    /// For each span, its rows with its weight in each.
    pub on_span: Vec<Vec<(u32, f32)>>,
    /// The keys of the active rows.
    known: HashSet<u64>,
    /// The rooms and slacks at the last `commit`.
    saved: [Vec<f32>; 2],
}

/// The capacities and the working loads.
pub(super) type Point<'a> = [&'a [f32]; 2];

impl Rows {
    pub fn new(region: &[usize], matrix: Matrix, point: Point, fine: f32) -> Self {
        let spans = point[0].len();
        let mut rows = Self {
            lasting: region.len(),
            active: Vec::new(),
            rooms: Vec::new(),
            slacks: Vec::new(),
            shifted: Vec::new(),
            matrix,
            fines: Vec::new(),
            on_span: vec![Vec::new(); spans],
            known: HashSet::new(),
            saved: Default::default(),
        };
        for &span in region {
            rows.activate(
                Row::new(vec![(span as u32, 1.0)], Kind::Intact),
                point,
                fine,
            );
        }
        rows
    }

    /// The rows that failures have given, each with its fine.
    pub fn into_learnt(self) -> impl Iterator<Item = (Row, f32)> {
        self.active.into_iter().zip(self.fines).skip(self.lasting)
    }

    pub fn is_active(&self, row: &Row) -> bool {
        self.known.contains(&row.key)
    }

    pub fn activate(&mut self, row: Row, [capacities, loads]: Point, fine: f32) {
        for &(span, weight) in &row.terms {
            self.on_span[span as usize].push((self.active.len() as u32, weight));
        }
        let room = row.room(capacities);
        self.rooms.push(room);
        let number = self.active.len();
        self.slacks
            .resize((number + 1).next_multiple_of(ROWS_IN_BLOCK), f32::MAX);
        self.fines.resize(self.slacks.len(), 0.0);
        (self.slacks[number], self.fines[number]) = (room - row.sum(loads), fine);
        self.matrix.add(number, &row.terms);
        self.known.insert(row.key);
        self.active.push(row);
    }

    /// Drops the rows that hold and have not been used since this time, and those that are no longer valid.
    pub fn retire(&mut self, point: Point, since: u64, mut is_valid: impl FnMut(&Row) -> bool) {
        let figures = self.fines.drain(..).zip(self.slacks.drain(..));
        let mut rows = Vec::from_iter(self.active.drain(..).zip(figures));
        rows.retain(|(row, (_, slack))| {
            row.kind == Kind::Intact || *slack < -NOISE || row.used >= since
        });
        rows[self.lasting..].sort_by_key(|(row, _)| Reverse(row.used));
        self.known.clear();
        self.rooms.clear();
        self.matrix.clear();
        self.on_span.iter_mut().for_each(Vec::clear);
        for (row, (fine, _)) in rows.into_iter().filter(|own| is_valid(&own.0)) {
            self.activate(row, point, fine);
        }
    }

    pub fn penalty(&self) -> f32 {
        let rows = self.slacks.iter().zip(&self.fines);
        rows.map(|(slack, fine)| -slack.min(0.0) * fine).sum()
    }

    /// Moves working units from some spans to others, if that adds at most so much to the penalty.
    /// Returns what it adds.
    pub fn shift(
        &mut self,
        shift: (impl Iterator<Item = u32>, impl Iterator<Item = u32>, f32),
        most: f32,
        work: &mut u64,
    ) -> Option<f32> {
        self.shifted.resize(self.slacks.len(), 0.0);
        let added =
            self.matrix
                .shifted(shift, [&self.slacks, &self.fines], &mut self.shifted, work);
        (added <= most).then(|| {
            std::mem::swap(&mut self.slacks, &mut self.shifted);
            added
        })
    }

    /// Follows a change of one span's capacity, and returns what that adds to the penalty.
    pub fn resize(&mut self, span: usize, capacities: &[f32]) -> f32 {
        let mut added = 0.0;
        for row in self.on_span[span].iter().map(|&(row, _)| row as usize) {
            let (room, before) = (self.active[row].room(capacities), self.slacks[row]);
            self.slacks[row] += room - std::mem::replace(&mut self.rooms[row], room);
            added += self.fines[row] * (before.min(0.0) - self.slacks[row].min(0.0));
        }
        added
    }

    /// Lists the rows with less slack than this.
    pub fn below(&self, limit: f32, rows: &mut Vec<usize>) {
        rows.clear();
        let lines = self.slacks.as_chunks::<WIDE>().0;
        dispatch!(*VECTORS, simd => {
            for (line, slacks) in lines.iter().enumerate() {
                let mut lanes = f32x16::load_array_ref(simd, slacks).simd_lt(limit).to_bitmask();
                while lanes != 0 {
                    rows.push(line * WIDE + lanes.trailing_zeros() as usize);
                    lanes &= lanes - 1;
                }
            }
        });
    }

    pub fn commit(&mut self) {
        self.saved[0].clone_from(&self.rooms);
        self.saved[1].clone_from(&self.slacks);
    }

    /// Goes back to the last `commit`, whose point this is. Says whether rows have come since. None may
    /// have gone.
    pub fn undo(&mut self, [capacities, loads]: Point) -> bool {
        let count = self.saved[0].len();
        self.rooms[..count].copy_from_slice(&self.saved[0]);
        self.slacks[..count].copy_from_slice(&self.saved[1][..count]);
        for (number, row) in self.active.iter().enumerate().skip(count) {
            self.rooms[number] = row.room(capacities);
            self.slacks[number] = self.rooms[number] - row.sum(loads);
        }
        self.active.len() > count
    }
}
