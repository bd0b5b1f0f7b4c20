//! The working units, in parcels that each keep to one route.

use rand::RngExt;
use spansweep_network::Route;

use crate::engine::search::Random;

const BITS: usize = u64::BITS as usize;

#[derive(Clone)]
pub(super) struct Parcel {
    pub demand: usize,
    pub units: u32,
    /// In a visit, only its leg.
    pub route: Route,
}

pub(super) struct Parcels {
    all: Vec<Parcel>,
    /// The working units on each span.
    pub loads: Vec<f32>,
    /// For each span, a set of `words` words: the parcels that cross it.
    crossing: Vec<u64>,
    words: usize,
    /// The parcels that have moved since `commit`, each with where its old route starts in `hops`.
    moved: Vec<(usize, usize)>,
    hops: Vec<u32>,
    has_moved: Vec<bool>,
    /// Scratch for `draw`.
    once: Vec<u64>,
    twice: Vec<u64>,
}

impl Parcels {
    /// `loads` are those of all other working units.
    pub fn new(all: Vec<Parcel>, loads: Vec<f32>) -> Self {
        let spans = loads.len();
        let words = all.len().div_ceil(BITS).max(1);
        let mut parcels = Self {
            loads,
            crossing: vec![0; spans * words],
            words,
            moved: Vec::new(),
            hops: Vec::new(),
            has_moved: vec![false; all.len()],
            once: vec![0; words],
            twice: vec![0; words],
            all,
        };
        (0..parcels.len()).for_each(|parcel| parcels.lay(parcel, 1.0));
        parcels
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, parcel: usize) -> &Parcel {
        &self.all[parcel]
    }

    /// Puts a parcel on its route, or takes it off with a negative sign.
    fn lay(&mut self, parcel: usize, sign: f32) {
        let Parcel { units, route, .. } = &self.all[parcel];
        for &span in route {
            self.loads[span as usize] += sign * *units as f32;
            self.crossing[span as usize * self.words + parcel / BITS] ^= 1 << (parcel % BITS);
        }
    }

    fn replace_route(&mut self, parcel: usize, route: &[u32]) {
        self.lay(parcel, -1.0);
        route.clone_into(&mut self.all[parcel].route);
        self.lay(parcel, 1.0);
    }

    pub fn reroute(&mut self, parcel: usize, route: &[u32]) {
        if !std::mem::replace(&mut self.has_moved[parcel], true) {
            self.moved.push((parcel, self.hops.len()));
            self.hops.extend(&self.all[parcel].route);
        }
        self.replace_route(parcel, route);
    }

    pub fn commit(&mut self) {
        (self.moved.drain(..)).for_each(|(parcel, _)| self.has_moved[parcel] = false);
        self.hops.clear();
    }

    /// Goes back to the routes at the last `commit`. Returns how many parcels had moved.
    pub fn undo(&mut self) -> usize {
        let (mut hops, count) = (std::mem::take(&mut self.hops), self.moved.len());
        while let Some((parcel, start)) = self.moved.pop() {
            self.replace_route(parcel, &hops[start..]);
            self.has_moved[parcel] = false;
            hops.truncate(start);
        }
        self.hops = hops;
        count
    }

    /// Fills `batch` up to `most` with parcels that cross any of these spans, or two of them if `twice`.
    pub fn draw(
        &mut self,
        spans: impl Iterator<Item = usize>,
        twice: bool,
        (batch, most): (&mut Vec<usize>, usize),
        random: &mut Random,
    ) {
        self.once.fill(0);
        self.twice.fill(0);
        for span in spans.filter(|&span| self.loads[span] > 0.0) {
            let crossing = &self.crossing[span * self.words..][..self.words];
            for ((once, twice), own) in self.once.iter_mut().zip(&mut self.twice).zip(crossing) {
                *twice |= *once & own;
                *once |= own;
            }
        }
        let set = if twice {
            &mut self.twice
        } else {
            &mut self.once
        };
        (batch.iter()).for_each(|&parcel| set[parcel / BITS] &= !(1 << (parcel % BITS)));
        let start = random.random_range(0..self.words * BITS);
        let (first, turn) = (start / BITS, start % BITS);
        for word in (first..self.words).chain(0..first) {
            let mut bits = set[word].rotate_right(turn as u32);
            while bits != 0 {
                if batch.len() >= most {
                    return;
                }
                batch.push(word * BITS + (bits.trailing_zeros() as usize + turn) % BITS);
                bits &= bits - 1;
            }
        }
    }
}
