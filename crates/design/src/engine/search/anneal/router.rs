//! The shortest eligible legs of a batch of parcels, within a region.
//!
//! The method of Bellman and Ford runs with a vector lane for each parcel. That finds a batch's paths
//! in about the time that Dijkstra's takes for one. Under hop limits it keeps a layer of distances for
//! each number of hops. A limit on length is met afterwards, by a search that those distances guide.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x32};
use spansweep_network::{Extent, Reach, Route, RouteSet};

use super::parcels::Parcel;
use super::region::Region;
use crate::engine::instance::Instance;
use crate::engine::kernels::VECTORS;

pub(super) const BATCH: usize = 32;
/// The length of a span that must not be used. A path of this length counts as none.
pub(super) const BARRED: i16 = i16::MAX / 2;
/// The most legs beyond its reach that a parcel keeps in view.
const MOST_NAMED: usize = 12;
/// The most nodes that the search for a leg within a length limit goes through.
const MOST_STEPS: u64 = 120;

/// What one parcel may do in the region.
pub(super) struct Leg {
    /// Its first and last node.
    pub ends: [usize; 2],
    /// What the rest of its route leaves.
    reach: Reach,
    /// Eligible legs beyond that.
    named: Vec<Route>,
}

impl Leg {
    pub fn new(
        rule: &RouteSet,
        parcel: &Parcel,
        (hops, ends): (Range<usize>, [usize; 2]),
        is_inner: impl Fn(u32) -> bool,
    ) -> Self {
        let (before, after) = (&parcel.route[..hops.start], &parcel.route[hops.end..]);
        let middles = (rule.beyond_reach(parcel.demand))
            .filter_map(|route| route.strip_prefix(before)?.strip_suffix(after));
        let inner = middles.filter(|leg| leg.iter().all(|&span| is_inner(span)));
        Self {
            ends,
            reach: (rule.reach(parcel.demand))
                .after(rule.ruler().path(before) + rule.ruler().path(after)),
            named: inner.take(MOST_NAMED).map(<[u32]>::to_vec).collect(),
        }
    }
}

#[derive(Clone, Copy)]
struct Lane {
    leg: usize,
    /// The layer of its hop limit, and the least length there.
    layer: usize,
    least: i16,
    /// The length and position of its shortest named leg.
    named: (i32, usize),
}

pub(super) struct Router<'a> {
    rule: &'a RouteSet,
    pub legs: Vec<Leg>,
    /// For each span of the network. They are up to `BARRED`, and zero outside the region.
    pub lengths: Vec<i16>,
    /// The region's nodes, and each network node's place among them. Nodes below are such places.
    nodes: Vec<usize>,
    places: Vec<Option<usize>>,
    /// The spans with their ends, from the centre outwards, so that few sweeps are needed.
    spans: Vec<(usize, [usize; 2])>,
    stars: Vec<Vec<(u32, usize)>>,
    usable: Vec<([usize; 2], i16)>,
    is_layered: bool,
    /// For each layer and node, the distance to each lane's target in at most so many hops.
    distances: Vec<[i16; BATCH]>,
    lanes: Vec<Lane>,
}

/// A depth-first search for one lane's leg.
struct Dive<'a> {
    lane: usize,
    reach: Reach,
    floors: &'a [Extent],
    /// The path so far, and its nodes.
    spans: Route,
    nodes: Vec<usize>,
    /// The shortest leg so far, and its length.
    best: &'a mut Route,
    least: i32,
    steps: u64,
}

impl<'a> Router<'a> {
    pub fn new(
        instance: &'a Instance,
        rule: &'a RouteSet,
        region: &Region,
        legs: Vec<Leg>,
    ) -> Self {
        let place = |node: usize| region.places[node].unwrap_or(0);
        let spans = Vec::from_iter(
            region
                .spans
                .iter()
                .map(|&span| (span, instance.ends[span].map(place))),
        );
        let mut stars = vec![Vec::new(); region.nodes.len()];
        for &(span, [a, b]) in &spans {
            stars[a].push((span as u32, b));
            stars[b].push((span as u32, a));
        }
        let binds = |leg: &Leg| leg.reach.hops().is_some_and(|hops| hops + 1 < stars.len());
        Self {
            rule,
            is_layered: legs.iter().any(binds),
            legs,
            lengths: vec![0; instance.spans()],
            nodes: region.nodes.clone(),
            places: region.places.clone(),
            spans,
            stars,
            usable: Vec::new(),
            distances: Vec::new(),
            lanes: Vec::new(),
        }
    }

    pub fn length(&self, route: &[u32]) -> i32 {
        let spans = route.iter();
        spans
            .map(|&span| i32::from(self.lengths[span as usize]))
            .sum()
    }

    fn end(&self, leg: usize, end: usize) -> usize {
        self.places[self.legs[leg].ends[end]].unwrap_or(0)
    }

    fn distance(&self, layer: usize, node: usize, lane: usize) -> i16 {
        self.distances[layer * self.nodes.len() + node][lane]
    }

    /// The layer in which a path goes on after one more hop.
    fn below(&self, layer: usize) -> Option<usize> {
        layer.checked_sub(self.is_layered.into())
    }

    /// Takes the numbers of up to [`BATCH`] legs.
    pub fn solve(&mut self, batch: &[usize], work: &mut u64) {
        let count = self.nodes.len();
        self.distances
            .resize(self.distances.len().max(count), [0; BATCH]);
        self.distances[..count].fill([BARRED; BATCH]);
        for (lane, &leg) in batch.iter().enumerate() {
            let target = self.end(leg, 1);
            self.distances[target][lane] = 0;
        }
        self.usable.clear();
        let spans = self
            .spans
            .iter()
            .map(|&(span, ends)| (ends, self.lengths[span]));
        self.usable.extend(spans.filter(|span| span.1 < BARRED));
        let hops = |&leg: &usize| self.legs[leg].reach.hops().unwrap_or(count).min(count);
        let (passes, last) = match self.is_layered {
            true => [self.add_layers(batch.iter().map(hops).max().unwrap_or(0)); 2].into(),
            false => (self.sweep(), 0),
        };
        *work += (3 * (passes + 1) * self.usable.len() + count * last + 12 * batch.len()) as u64;
        self.lanes.clear();
        for (lane, &leg) in batch.iter().enumerate() {
            let layer = self.legs[leg].reach.hops().unwrap_or(last).min(last);
            let named = self.legs[leg].named.iter().map(|leg| self.length(leg));
            self.lanes.push(Lane {
                leg,
                layer,
                least: self.distance(layer, self.end(leg, 0), lane),
                named: named.zip(0..).min().unwrap_or((BARRED.into(), 0)),
            });
        }
    }

    /// Goes over the spans forwards and backwards until no distance falls, and returns how often.
    fn sweep(&mut self) -> usize {
        dispatch!(*VECTORS, simd => {
            let mut sweeps = 0;
            loop {
                let mut fallen = i16x32::splat(simd, 0);
                for &([a, b], length) in &self.usable {
                    let [at_a, at_b] = [a, b].map(|node| i16x32::load_array_ref(simd, &self.distances[node]));
                    let (new_a, new_b) = (at_a.min(at_b + length), at_b.min(at_a + length));
                    fallen |= (new_a ^ at_a) | (new_b ^ at_b);
                    new_a.store_array(&mut self.distances[a]);
                    new_b.store_array(&mut self.distances[b]);
                }
                sweeps += 1;
                if fallen.to_array() == [0; BATCH] {
                    break sweeps;
                }
                self.usable.reverse();
            }
        })
    }

    /// Adds up to so many layers to the first, until no distance falls. Returns the number of the last.
    fn add_layers(&mut self, most: usize) -> usize {
        let count = self.nodes.len();
        self.distances
            .resize(self.distances.len().max((most + 1) * count), [0; BATCH]);
        dispatch!(*VECTORS, simd => {
            for layer in 0..most {
                let (last, next) = self.distances[layer * count..][..2 * count].split_at_mut(count);
                next.copy_from_slice(last);
                for &([a, b], length) in &self.usable {
                    for (from, to) in [(a, b), (b, a)] {
                        let through = i16x32::load_array_ref(simd, &last[from]) + length;
                        through.min(i16x32::load_array_ref(simd, &next[to])).store_array(&mut next[to]);
                    }
                }
                if last == next {
                    return layer;
                }
            }
            most
        })
    }

    /// No eligible leg of this lane is shorter. `None` if it has none.
    pub fn least(&self, lane: usize) -> Option<i32> {
        let Lane { least, named, .. } = self.lanes[lane];
        Some(named.0.min(least.into())).filter(|&length| length < BARRED.into())
    }

    /// The shortest eligible leg that it can find for a lane, if any. No span's length may be zero.
    pub fn route(&self, lane: usize, route: &mut Route, work: &mut u64) -> bool {
        let Lane {
            leg,
            layer,
            least,
            named,
        } = self.lanes[lane];
        let (reach, ruler) = (self.legs[leg].reach, self.rule.ruler());
        route.clear();
        if i32::from(least) < named.0.min(BARRED.into()) {
            self.descend(lane, (layer, self.end(leg, 0)), route);
            if reach == Reach::ANY || reach.admits(ruler.path(route)) {
                return true;
            }
        }
        let mut dive = Dive {
            lane,
            reach,
            floors: ruler.floors(self.legs[leg].ends[1]),
            spans: Route::new(),
            nodes: vec![self.end(leg, 0)],
            least: named.0.min(BARRED.into()),
            best: route,
            steps: 0,
        };
        if let Some(spans) = self.legs[leg].named.get(named.1) {
            dive.best.clone_from(spans);
        }
        self.dive(&mut dive, layer, (0, Extent::default()));
        *work += 100 + 50 * dive.steps;
        dive.least < BARRED.into()
    }

    /// Follows a lane's distances down to its target.
    fn descend(&self, lane: usize, (mut layer, mut node): (usize, usize), route: &mut Route) {
        while let Some(below) = self
            .below(layer)
            .filter(|_| self.distance(layer, node, lane) > 0)
        {
            let is_next = |&&(span, next): &&(u32, usize)| {
                self.distance(below, next, lane) + self.lengths[span as usize]
                    == self.distance(layer, node, lane)
            };
            let Some(&(span, next)) = self.stars[node].iter().find(is_next) else {
                return;
            };
            route.push(span);
            (layer, node) = (below, next);
        }
    }

    /// Goes on from the dive's path, of this length and extent, by the most promising spans first.
    fn dive(&self, dive: &mut Dive, layer: usize, (length, extent): (i32, Extent)) {
        let (node, ruler) = (dive.nodes[dive.nodes.len() - 1], self.rule.ruler());
        if node == self.end(self.lanes[dive.lane].leg, 1) && length < dive.least {
            dive.least = length;
            return dive.best.clone_from(&dive.spans);
        }
        let Some(below) = self.below(layer) else {
            return;
        };
        let mut tried = (0, 0);
        while dive.steps < MOST_STEPS {
            dive.steps += 1;
            let estimate = |&(span, next): &(u32, usize)| {
                let rest = self.distance(below, next, dive.lane) + self.lengths[span as usize];
                ((length + i32::from(rest), span), next)
            };
            let is_open = |&(key, next): &((i32, u32), usize)| {
                key > tried
                    && key.0 < dive.least
                    && dive
                        .reach
                        .admits(extent + ruler.span(key.1) + dive.floors[self.nodes[next]])
                    && !dive.nodes.contains(&next)
            };
            let Some((key @ (_, span), next)) =
                self.stars[node].iter().map(estimate).filter(is_open).min()
            else {
                return;
            };
            tried = key;
            dive.spans.push(span);
            dive.nodes.push(next);
            self.dive(
                dive,
                below,
                (
                    length + i32::from(self.lengths[span as usize]),
                    extent + ruler.span(span),
                ),
            );
            dive.spans.pop();
            dive.nodes.pop();
        }
    }
}
