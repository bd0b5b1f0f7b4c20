//! Routes laid out flat.

use std::iter::Sum;
use std::ops::Range;

use spansweep_network::Route;

/// Groups of routes: one group for each demand, or for each outage.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct RouteTable {
    first_route: Vec<usize>,
    first_hop: Vec<usize>,
    owners: Vec<u32>,
    hops: Vec<u32>,
}

impl Default for RouteTable {
    fn default() -> Self {
        Self {
            first_route: vec![0],
            first_hop: vec![0],
            owners: Vec::new(),
            hops: Vec::new(),
        }
    }
}

impl RouteTable {
    pub fn push_group<'a>(&mut self, routes: impl Iterator<Item = &'a Route>) {
        for route in routes {
            self.owners.push(self.first_route.len() as u32 - 1);
            self.hops.extend(route);
            self.first_hop.push(self.hops.len());
        }
        self.first_route.push(self.owners.len());
    }

    pub fn from_lists(lists: &[Vec<Route>]) -> Self {
        let mut table = Self::default();
        lists.iter().for_each(|list| table.push_group(list.iter()));
        table
    }

    pub fn to_lists(&self) -> Vec<Vec<Route>> {
        let list =
            |group| Vec::from_iter(self.group(group).map(|route| self.spans(route).to_vec()));
        (0..self.first_route.len() - 1).map(list).collect()
    }

    /// The number of routes in all groups.
    pub fn len(&self) -> usize {
        self.owners.len()
    }

    /// The number of hops in all routes.
    pub fn hops(&self) -> usize {
        self.hops.len()
    }

    pub fn group(&self, group: usize) -> Range<usize> {
        self.first_route[group]..self.first_route[group + 1]
    }

    /// The routes of several groups that follow each other.
    pub fn groups(&self, groups: Range<usize>) -> Range<usize> {
        self.first_route[groups.start]..self.first_route[groups.end]
    }

    /// The number of hops in a group's routes.
    pub fn hops_in(&self, group: usize) -> usize {
        let routes = self.group(group);
        self.first_hop[routes.end] - self.first_hop[routes.start]
    }

    /// The number of a group's route, if it has that one.
    pub fn find(&self, group: usize, spans: &[u32]) -> Option<usize> {
        self.group(group).find(|&route| self.spans(route) == spans)
    }

    /// The group that a route belongs to.
    pub fn owner(&self, route: usize) -> usize {
        self.owners[route] as usize
    }

    pub fn spans(&self, route: usize) -> &[u32] {
        &self.hops[self.hop_range(route)]
    }

    /// The sum of `lengths` over a route's spans.
    pub fn length<T: Copy + Sum>(&self, route: usize, lengths: &[T]) -> T {
        let spans = self.spans(route).iter();
        spans.map(|&span| lengths[span as usize]).sum()
    }

    pub(super) fn hop_range(&self, route: usize) -> Range<usize> {
        self.first_hop[route]..self.first_hop[route + 1]
    }
}
