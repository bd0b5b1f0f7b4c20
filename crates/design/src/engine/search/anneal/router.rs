//! The shortest working routes of a batch of demands.
//!
//! Where routes are not listed, the method of Bellman and Ford runs with a vector lane for each
//! demand. That finds a batch's paths in about the time that Dijkstra's takes for one.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x32};
use spansweep_network::Route;

use crate::engine::instance::Instance;
use crate::engine::search::kernels::VECTORS;

pub(super) const BATCH: usize = 32;
/// The length of a span that must not be used. A path of this length counts as none.
pub(super) const BARRED: i16 = i16::MAX / 2;

pub(super) struct Router<'a> {
    instance: &'a Instance,
    /// Up to `BARRED`.
    pub lengths: Vec<i16>,
    /// The spans, from the nearest to one node to the furthest, so that few sweeps are needed.
    order: Vec<usize>,
    usable: Vec<([usize; 2], i16)>,
    /// From each node to each lane's target.
    distances: Vec<[i16; BATCH]>,
    /// Each lane's demand, its least length, and the listed route that has it.
    lanes: Vec<(usize, i32, usize)>,
}

impl<'a> Router<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let hops = instance.graph.tree(0, None, |_| Some(1_u32)).distances;
        let mut order = Vec::from_iter(0..instance.spans());
        order.sort_by_key(|&span| {
            let [a, b] = instance.ends[span].map(|node| hops[node].unwrap_or(0));
            a + b
        });
        Self {
            instance,
            lengths: vec![0; instance.spans()],
            order,
            usable: Vec::new(),
            distances: vec![[0; BATCH]; instance.nodes],
            lanes: Vec::new(),
        }
    }

    pub fn length(&self, route: &[u32]) -> i32 {
        let spans = route.iter();
        spans
            .map(|&span| i32::from(self.lengths[span as usize]))
            .sum()
    }

    /// Takes up to [`BATCH`] demands.
    pub fn solve(&mut self, demands: impl Iterator<Item = usize>, work: &mut u64) {
        let instance = self.instance;
        self.lanes.clear();
        if !instance.unlisted.working {
            for demand in demands {
                let routes = instance.working.group(demand);
                *work += 10 + 6 * routes.len() as u64;
                let lengths =
                    routes.map(|route| (self.length(instance.working.spans(route)), route));
                let (length, route) = lengths.min().unwrap_or((BARRED.into(), 0));
                self.lanes.push((demand, length, route));
            }
            return;
        }
        self.distances.fill([BARRED; BATCH]);
        for (lane, demand) in demands.enumerate() {
            self.distances[instance.demand_ends[demand][1]][lane] = 0;
            self.lanes.push((demand, 0, 0));
        }
        self.usable.clear();
        for &span in self
            .order
            .iter()
            .filter(|&&span| self.lengths[span] < BARRED)
        {
            self.usable.push((instance.ends[span], self.lengths[span]));
        }
        let sweeps = self.sweep();
        *work += 3 * (sweeps + 1) * self.usable.len() as u64;
        for (lane, (demand, length, _)) in self.lanes.iter_mut().enumerate() {
            *length = self.distances[instance.demand_ends[*demand][0]][lane].into();
        }
    }

    /// Goes over the spans forwards and backwards until no distance falls, and returns how often.
    fn sweep(&mut self) -> u64 {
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

    /// The length of a lane's shortest route, if it has one.
    pub fn least(&self, lane: usize) -> Option<i32> {
        Some(self.lanes[lane].1).filter(|&length| length < BARRED.into())
    }

    /// That route. No span's length may have been zero.
    pub fn route(&self, lane: usize, route: &mut Route) {
        let (instance, (demand, _, listed)) = (self.instance, self.lanes[lane]);
        route.clear();
        if !instance.unlisted.working {
            return route.extend(instance.working.spans(listed));
        }
        let mut node = instance.demand_ends[demand][0];
        let left = |node: usize| self.distances[node][lane];
        while let Some((span, next)) = (instance.graph.star(node))
            .find(|&(span, next)| left(next) + self.lengths[span] == left(node))
        {
            route.push(span as u32);
            node = next;
        }
    }
}
