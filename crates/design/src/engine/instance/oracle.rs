//! The route oracle: the cheapest eligible route under given lengths. It answers from a list where
//! there is one, and by a shortest path within the limits where there is not.

use std::borrow::Cow;
use std::sync::Arc;

use spansweep_network::RouteSet;
use spansweep_network::graph::{Hop, Length};

use super::{Instance, Outage, RouteTable};

/// What makes one kind of route eligible, unless an instance's table is all that says so.
#[derive(Debug, Clone, Default)]
pub(super) struct Rule(pub Option<Arc<RouteSet>>);

impl PartialEq for Rule {
    /// Rules that give the same lists are the same, and the tables tell whether they do.
    fn eq(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|rule| rule.0.as_ref().filter(|set| !set.is_listed()));
        own == other
    }
}

/// A route that the oracle has found.
pub(crate) struct Cheapest<'a, L> {
    pub length: L,
    pub spans: Cow<'a, [u32]>,
    /// Its number in the instance's table, if it came from there.
    pub number: Option<usize>,
}

/// The usable routes of one kind. A *group* is a demand, or an outage.
#[derive(Clone, Copy)]
pub(crate) struct Oracle<'a> {
    instance: &'a Instance,
    table: &'a RouteTable,
    /// What is searched in place of the table.
    unlisted: Option<&'a RouteSet>,
    usable: &'a [bool],
    /// Empty if the groups are demands.
    outages: &'a [Outage],
}

impl Instance {
    pub fn working_oracle(&self) -> Oracle<'_> {
        Oracle {
            instance: self,
            table: &self.working,
            unlisted: self.working_rule().filter(|_| self.unlisted.working),
            usable: &self.workable,
            outages: &[],
        }
    }

    pub fn restoration_oracle(&self) -> Oracle<'_> {
        Oracle {
            instance: self,
            table: &self.restoration,
            unlisted: self
                .restoration_rule()
                .filter(|_| self.unlisted.restoration),
            usable: &self.for_sale,
            outages: &self.failures.outages,
        }
    }

    /// What makes a working route eligible, unless they are fixed or a sample.
    pub fn working_rule(&self) -> Option<&RouteSet> {
        self.rules[0].0.as_deref()
    }

    pub fn restoration_rule(&self) -> Option<&RouteSet> {
        self.rules[1].0.as_deref()
    }

    /// Visits each demand that has a route under these lengths, with its cheapest and that one's length.
    pub fn cheapest_working<L: Length>(
        &self,
        length: impl Fn(usize) -> L,
        mut visit: impl FnMut(usize, L, &[u32]),
    ) {
        let oracle = self.working_oracle();
        let Some(rule) = self.working_rule().filter(|_| self.plentiful.working) else {
            for demand in 0..self.units.len() {
                if let Some(found) = oracle.cheapest(demand, &length) {
                    visit(demand, found.length, &found.spans);
                }
            }
            return;
        };
        // One tree serves all the demands of a source.
        let length = oracle.on_usable(length);
        for (source, demands) in self.by_source() {
            let tree = (self.graph).tree_until(source, None, |hop: Hop| length(hop.span as usize));
            for demand in demands {
                if let Some((least, route)) = rule.cheapest_given(demand, &tree, &length) {
                    visit(demand, least, &route);
                }
            }
        }
    }

    /// About the nanoseconds that `cheapest_working` takes.
    pub fn routing_work(&self) -> u64 {
        let demands = self.units.len() as u64;
        match self.plentiful.working {
            true => {
                60 * (self.nodes.min(self.units.len()) * self.spans()) as u64
                    + demands * if self.unlimited.working { 200 } else { 1500 }
            }
            false => 10 * demands + 2 * self.working.hops() as u64,
        }
    }

    /// About those that it takes to look up a design's routes, and to add up its loads.
    pub fn listing_work(&self) -> u64 {
        (5 * (self.working.len() + self.restoration.len())
            + 300 * self.units.len()
            + 1000 * self.spans()) as u64
    }

    /// The spans that can lie on a failure's routes. Where those are not listed, the nearest come first.
    pub fn lenders(&self, failure: usize) -> Vec<u32> {
        let Some(rule) = self.restoration_oracle().unlisted else {
            let loans = self.loans[self.loans_of_failure(failure)].iter();
            return loans.map(|loan| loan.span).collect();
        };
        let (mut lenders, mut is_taken) = (Vec::new(), vec![false; self.spans()]);
        let mut take = |span: u32| {
            let lends = self.lends(failure, span as usize);
            lenders.extend(
                (lends && !std::mem::replace(&mut is_taken[span as usize], true)).then_some(span),
            );
            lends
        };
        for &Outage { span: failed, .. } in self.failures.of(failure) {
            let (corridor, mut is_reached) = (rule.corridor(failed), vec![false; self.nodes]);
            let (mut nodes, mut next) = (self.ends[failed].to_vec(), 0);
            nodes.iter().for_each(|&node| is_reached[node] = true);
            while let Some(&node) = nodes.get(next) {
                for hop in self.graph.hops(node) {
                    if corridor(hop.span)
                        && take(hop.span)
                        && !std::mem::replace(&mut is_reached[hop.to as usize], true)
                    {
                        nodes.push(hop.to as usize);
                    }
                }
                next += 1;
            }
            (rule.beyond_reach(failed).flatten()).for_each(|&span| _ = take(span));
        }
        lenders
    }
}

impl<'a> Oracle<'a> {
    fn on_usable<L: Length>(self, length: impl Fn(usize) -> L) -> impl Fn(usize) -> L {
        move |span| {
            if self.usable[span] {
                length(span)
            } else {
                L::BARRED
            }
        }
    }

    /// The group's cheapest route. Of equal ones in a list, it is the first.
    pub fn cheapest<L: Length>(
        self,
        group: usize,
        length: impl Fn(usize) -> L,
    ) -> Option<Cheapest<'a, L>> {
        if let Some(rule) = self.unlisted {
            let outage = self.outages.get(group);
            let cut = outage.map_or(&[][..], |outage| self.instance.failures.of(outage.failure));
            let length = |span: usize| match cut.iter().any(|outage| outage.span == span) {
                true => L::BARRED,
                false => length(span),
            };
            let group = outage.map_or(group, |outage| outage.span);
            let (length, spans) = rule.cheapest(group, self.on_usable(length))?;
            return Some(Cheapest {
                length,
                spans: spans.into(),
                number: None,
            });
        }
        let total = |route: usize| {
            let spans = self.table.spans(route).iter();
            spans.fold(L::default(), |sum, &span| sum.plus(length(span as usize)))
        };
        let (length, route) = (self.table.group(group).map(|route| (total(route), route))).min()?;
        (length != L::BARRED).then(|| Cheapest {
            length,
            spans: self.table.spans(route).into(),
            number: Some(route),
        })
    }

    /// Whether the group has a route over open spans alone.
    pub fn has_route(self, group: usize, is_open: impl Fn(usize) -> bool) -> bool {
        match self.unlisted {
            Some(_) => {
                (self.cheapest(group, |span| if is_open(span) { 1 } else { u64::BARRED })).is_some()
            }
            None => (self.table.group(group)).any(|route| {
                self.table
                    .spans(route)
                    .iter()
                    .all(|&span| is_open(span as usize))
            }),
        }
    }

    /// About the nanoseconds that `cheapest` takes.
    pub fn work(self, group: usize) -> u64 {
        match self.unlisted {
            Some(_) => 2000 + 60 * self.instance.nodes.min(300) as u64,
            None => 40 + 3 * self.table.hops_in(group) as u64 / 2,
        }
    }
}
