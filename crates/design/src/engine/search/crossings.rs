//! Which working routes cross each span, as bit masks, so that eight routes are handled at once.

use std::ops::Range;

use crate::engine::instance::Instance;

/// The routes in a word.
pub(super) const LANES: usize = 8;

/// Further crossings of a set of spans by one route are not counted, which can only understate a
/// load.
pub(super) const MOST_CROSSINGS: usize = 6;

/// The lanes of a word whose routes cross a set of spans at least once, twice and so on.
pub(super) type Counts = [u8; MOST_CROSSINGS];

/// A figure for each route of a word.
pub(super) type Lanes = [f32; LANES];

/// Each mask as ones and zeros.
pub(super) static SELECT: [Lanes; 256] = {
    let mut table = [[0.0; LANES]; 256];
    let mut cell = 0;
    while cell < 256 * LANES {
        let (mask, lane) = (cell / LANES, cell % LANES);
        table[mask][lane] = (mask >> lane & 1) as f32;
        cell += 1;
    }
    table
};

/// The sum of the figures that `mask` selects.
pub(super) fn selected(figures: &Lanes, mask: u8) -> f32 {
    let select = &SELECT[usize::from(mask)];
    let half: [f32; 4] =
        std::array::from_fn(|at| figures[at] * select[at] + figures[at + 4] * select[at + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

/// The demands that have a choice of routes, numbered anew. Where routes are generated, it has every
/// demand under its own number. Each one's routes fill some words.
#[derive(Clone)]
pub(super) struct Crossings {
    pub units: Vec<u64>,
    first_word: Vec<usize>,
    /// Each word's demand.
    pub owners: Vec<u32>,
    /// Each word's lanes that hold a route.
    pub routes: Vec<u8>,
    /// For each span, the words with a route across it, and those routes' lanes.
    pub of_span: Vec<Vec<(u32, u8)>>,
}

impl Crossings {
    pub fn new(instance: &Instance) -> Self {
        let demands = instance
            .units
            .iter()
            .enumerate()
            .filter_map(|(demand, &units)| {
                let routes = instance.working.group(demand);
                (routes.len() > 1).then(|| {
                    (
                        units,
                        routes.map(|route| Some(instance.working.spans(route))),
                    )
                })
            });
        Self::of(instance.spans(), demands)
    }

    /// Of demands with these units, and a route or none in each lane.
    pub fn of<'a>(
        spans: usize,
        demands: impl Iterator<Item = (u64, impl Iterator<Item = Option<&'a [u32]>>)>,
    ) -> Self {
        let mut crossings = Self {
            units: Vec::new(),
            first_word: vec![0],
            owners: Vec::new(),
            routes: Vec::new(),
            of_span: vec![Vec::new(); spans],
        };
        for (units, routes) in demands {
            (routes.enumerate())
                .for_each(|(position, route)| crossings.add_route(position % LANES, route));
            crossings.units.push(units);
            crossings.first_word.push(crossings.owners.len());
        }
        crossings
    }

    fn add_route(&mut self, lane: usize, spans: Option<&[u32]>) {
        if lane == 0 {
            self.owners.push(self.units.len() as u32);
            self.routes.push(0);
        }
        let Some(spans) = spans else {
            return;
        };
        let word = self.owners.len() - 1;
        self.routes[word] |= 1 << lane;
        for &span in spans {
            match self.of_span[span as usize].last_mut() {
                Some((last, mask)) if *last as usize == word => *mask |= 1 << lane,
                _ => self.of_span[span as usize].push((word as u32, 1 << lane)),
            }
        }
    }

    pub fn words(&self, demand: usize) -> Range<usize> {
        self.first_word[demand]..self.first_word[demand + 1]
    }
}

/// Counts how often routes cross a set of spans.
#[derive(Default)]
pub(super) struct Counter {
    /// For each word. They are zero between uses.
    counts: Vec<Counts>,
    demands: Vec<u32>,
}

impl Counter {
    /// Visits, in order, each demand with a `usable` route across `spans`. The visitor is given the
    /// demand, the fewest crossings of its usable routes, and its words' counts.
    pub fn visit(
        &mut self,
        crossings: &Crossings,
        usable: &[u8],
        spans: impl Iterator<Item = usize>,
        mut visitor: impl FnMut(usize, usize, &[Counts]),
    ) {
        self.counts.resize(usable.len(), Counts::default());
        for &(word, mask) in spans.flat_map(|span| &crossings.of_span[span]) {
            let (counts, mask) = (
                &mut self.counts[word as usize],
                mask & usable[word as usize],
            );
            if counts[0] == 0 && mask != 0 {
                self.demands.push(crossings.owners[word as usize]);
            }
            for count in (1..MOST_CROSSINGS).rev() {
                counts[count] |= counts[count - 1] & mask;
            }
            counts[0] |= mask;
        }
        self.demands.sort_unstable();
        self.demands.dedup();
        for demand in self.demands.drain(..).map(|demand| demand as usize) {
            let words = crossings.words(demand);
            let (counts, usable) = (&mut self.counts[words.clone()], &usable[words]);
            let all_cross = |&count: &usize| {
                counts
                    .iter()
                    .zip(usable)
                    .all(|(own, &all)| own[count] == all)
            };
            visitor(
                demand,
                (0..MOST_CROSSINGS).take_while(all_cross).count(),
                counts,
            );
            counts.fill(Counts::default());
        }
    }
}
