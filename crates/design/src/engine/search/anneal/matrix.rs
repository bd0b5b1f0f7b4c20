//! The active rows' weights, span by span. A new route changes many rows at once, so they are dense,
//! and are passed over in vectors.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use crate::engine::kernels::{Singles, VECTORS, WIDE};

/// The vectors of rows that one pass over the spans keeps in registers.
const BLOCK: usize = 4;
pub(super) const ROWS_IN_BLOCK: usize = BLOCK * WIDE;

pub(super) struct Matrix {
    /// The place of each span whose load can change.
    places: Vec<Option<u32>>,
    count: usize,
    /// For each block of rows, and in it for each place.
    blocks: Vec<[Singles; BLOCK]>,
    /// The places that a shift takes units off, and those that it puts them on.
    shift: [Vec<u32>; 2],
}

impl Matrix {
    pub fn new(can_change: impl Iterator<Item = bool>) -> Self {
        let mut count = 0;
        let place = |can: bool| {
            count += u32::from(can);
            can.then(|| count - 1)
        };
        Self {
            places: can_change.map(place).collect(),
            count: count.max(1) as usize,
            blocks: Vec::new(),
            shift: Default::default(),
        }
    }

    pub fn clear(&mut self) {
        self.blocks.clear();
    }

    /// Adds the next row, which has this number.
    pub fn add(&mut self, row: usize, terms: &[(u32, f32)]) {
        let first = row / ROWS_IN_BLOCK * self.count;
        self.blocks.resize(first + self.count, Default::default());
        for &(span, weight) in terms {
            if let Some(place) = self.places[span as usize] {
                self.blocks[first + place as usize][row / WIDE % BLOCK].0[row % WIDE] = weight;
            }
        }
    }

    /// Works out the slacks after `units` have left some spans and joined others, and returns what
    /// that adds to the penalty. The slices hold whole blocks.
    pub fn shifted(
        &mut self,
        (leaving, joining, units): (impl Iterator<Item = u32>, impl Iterator<Item = u32>, f32),
        [slacks, fines]: [&[f32]; 2],
        after: &mut [f32],
        work: &mut u64,
    ) -> f32 {
        let ([off, on], place) = (&mut self.shift, |span: u32| self.places[span as usize]);
        off.clear();
        on.clear();
        off.extend(leaving.filter_map(place));
        on.extend(joining.filter_map(place));
        *work += (100 + (off.len() + on.len() + 4) * slacks.len() / 16) as u64;
        let [slacks, fines] = [slacks, fines].map(|figures| figures.as_chunks::<ROWS_IN_BLOCK>().0);
        let after = after.as_chunks_mut::<ROWS_IN_BLOCK>().0;
        dispatch!(*VECTORS, simd => {
            let mut added = f32x16::splat(simd, 0.0);
            for (((block, slacks), fines), after) in self.blocks.chunks_exact(self.count).zip(slacks).zip(fines).zip(after) {
                let mut freed = [f32x16::splat(simd, 0.0); BLOCK];
                for &place in off.iter() {
                    for (freed, weights) in freed.iter_mut().zip(&block[place as usize]) {
                        *freed += f32x16::load_array_ref(simd, &weights.0);
                    }
                }
                for &place in on.iter() {
                    for (freed, weights) in freed.iter_mut().zip(&block[place as usize]) {
                        *freed -= f32x16::load_array_ref(simd, &weights.0);
                    }
                }
                let lines = slacks.as_chunks::<WIDE>().0.iter().zip(fines.as_chunks::<WIDE>().0);
                for (((slacks, fines), after), freed) in lines.zip(after.as_chunks_mut::<WIDE>().0).zip(freed) {
                    let before = f32x16::load_array_ref(simd, slacks);
                    let now = before + freed * units;
                    added += f32x16::load_array_ref(simd, fines) * (before.min(0.0) - now.min(0.0));
                    now.store_array(after);
                }
            }
            let (low, high) = added.split();
            let (low, high) = (low + high).split();
            (low + high).to_array().iter().sum()
        })
    }
}
