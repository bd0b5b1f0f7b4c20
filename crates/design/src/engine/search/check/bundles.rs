//! The working flows that the routing problem may move, and the pricing of their routes.
//!
//! The units on one route of the warm start are a *bundle*, and that route is its *home*. That is its
//! shortest until a toll is put on it, so only the bundles that cross a tolled span are listed. Each has
//! a *slot* for every route of its demand, and each tolled span a column over all slots. So one step
//! prices thousands of routes in a few vector passes.
//!
//! Single precision is enough for that. It only picks the next basis, which is solved afresh.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::warm_start::WarmStart;
use crate::engine::instance::Instance;
use crate::engine::kernels::{VECTORS, WIDE};

/// Any lengths would do, but steps are saved if flows first try the spans that have room. A full
/// span is longer by this many hops, and one with a few units free by half as many.
const CROWDED_HOPS: f64 = 10.0;
const FEW_UNITS: f64 = 4.0;
/// How much shorter than any other a bundle's own route counts, at least.
const HOME_LEAD: f64 = 0.3;
/// A route gains on its key only at a rate above this share of the spans' rates together. The rest
/// is rounding noise.
const LEAST_RATE: f32 = 2e-6;
/// The columns may take 128 MB.
const MOST_ENTRIES: usize = 32 << 20;
const NONE: u32 = u32::MAX;

pub(super) struct Bundle {
    /// The routes of its demand, and the slot of the first.
    routes: Range<usize>,
    first_slot: usize,
    pub home: usize,
    /// What its own route costs it: a little less than any other.
    home_length: f64,
    /// The route that carries all of it that is not split off.
    pub key: usize,
    pub units: f64,
    /// The next listed bundle of its demand.
    sibling: u32,
}

impl Bundle {
    fn slot(&self, route: usize) -> usize {
        self.first_slot + route - self.routes.start
    }

    fn slots(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.routes.len()
    }
}

/// A route that has become as short as its bundle's key, and ends a step of this length.
pub(super) struct Tie {
    pub bundle: usize,
    pub route: usize,
    pub step: f64,
}

pub(super) struct Bundles<'a> {
    instance: &'a Instance,
    pub listed: Vec<Bundle>,
    /// For each demand, one of its listed bundles.
    of_demand: Vec<u32>,
    /// The working loads with every bundle on its key.
    pub key_loads: Vec<f64>,
    /// Each span's length without toll, and a factor near 1 in it, so that few routes tie.
    span_lengths: Vec<f64>,
    unevenness: Vec<f64>,
    /// The spans that have had a toll, with their tolls, and each span's position among them.
    tolled: Vec<(usize, f64)>,
    positions: Vec<u32>,
    /// For each tolled span and slot: 1 if only the route crosses it, and -1 if only the key does.
    columns: Vec<Vec<f32>>,
    /// For each slot: its bundle, and its route's length without tolls.
    owners: Vec<u32>,
    lengths: Vec<f64>,
    /// For each slot: how much longer than its key it is with tolls, the rate at which that grows
    /// in this step, and how far on it reaches zero. These and the columns fill whole vectors.
    leads: Vec<f32>,
    rates: Vec<f32>,
    ties: Vec<f32>,
    events: BinaryHeap<Reverse<(u32, u32)>>,
}

/// A number from 0 to 1 that has no simple relation to its neighbours'.
fn jitter(position: usize) -> f64 {
    (((position + 2) as f64).sqrt() * std::f64::consts::PI * 31.0).fract()
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32; WIDE]) -> f32x16<S> {
    f32x16::load_array_ref(simd, values)
}

impl<'a> Bundles<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            listed: Vec::new(),
            of_demand: vec![NONE; instance.units.len()],
            key_loads: Vec::new(),
            span_lengths: Vec::new(),
            unevenness: (0..instance.spans())
                .map(|span| 1.0 + 0.2 * jitter(span))
                .collect(),
            tolled: Vec::new(),
            positions: vec![NONE; instance.spans()],
            columns: Vec::new(),
            owners: Vec::new(),
            lengths: Vec::new(),
            leads: Vec::new(),
            rates: Vec::new(),
            ties: Vec::new(),
            events: BinaryHeap::new(),
        }
    }

    /// Goes back to the warm start's flows and no toll, for a check of these capacities.
    pub fn reset(&mut self, start: &WarmStart, capacities: &[f64]) {
        let length = |((&capacity, load), unevenness): ((&f64, u64), &f64)| {
            let free = (capacity - load as f64).max(0.0);
            let crowding = if capacity > 0.0 {
                FEW_UNITS / (FEW_UNITS + free)
            } else {
                2.0
            };
            unevenness * (1.0 + CROWDED_HOPS * crowding)
        };
        self.span_lengths.clear();
        let spans = capacities
            .iter()
            .zip(start.loads.totals())
            .zip(&self.unevenness);
        self.span_lengths.extend(spans.map(length));
        self.key_loads.clear();
        self.key_loads
            .extend(start.loads.working.iter().map(|&load| load as f64));
        for bundle in self.listed.drain(..) {
            self.of_demand[self.instance.working.owner(bundle.home)] = NONE;
        }
        self.tolled
            .drain(..)
            .for_each(|(span, _)| self.positions[span] = NONE);
        self.owners.clear();
        self.lengths.clear();
        self.leads.clear();
    }

    /// The length of one of a bundle's routes, without tolls.
    pub fn length(&self, bundle: usize, route: usize) -> f64 {
        let bundle = &self.listed[bundle];
        if route == bundle.home {
            bundle.home_length
        } else {
            self.lengths[bundle.slot(route)]
        }
    }

    /// Gets ready for a toll on `span`, unless that would take too much memory. Says whether it did.
    pub fn prepare(&mut self, start: &WarmStart, span: usize, work: &mut u64) -> bool {
        if self.positions[span] != NONE {
            return true;
        }
        let (working, position) = (&self.instance.working, self.tolled.len());
        self.positions[span] = position as u32;
        self.tolled.push((span, 0.0));
        self.columns
            .resize_with(self.columns.len().max(position + 1), Vec::new);
        let column = &mut self.columns[position];
        column.clear();
        column.resize(self.leads.len(), 0.0);

        let (mut homes, mut slots) = (Vec::new(), self.owners.len());
        for route in self.instance.crossings[span]
            .iter()
            .map(|&route| route as usize)
        {
            let (mut next, mut is_listed) = (self.of_demand[working.owner(route)], false);
            while let Some(bundle) = self.listed.get(next as usize) {
                column[bundle.slot(route)] += 1.0;
                if route == bundle.key {
                    column[bundle.slots()]
                        .iter_mut()
                        .for_each(|entry| *entry -= 1.0);
                }
                (next, is_listed) = (bundle.sibling, is_listed | (route == bundle.home));
            }
            if start.flows.working[route] > 0 && !is_listed {
                homes.push(route);
                slots += working.group(working.owner(route)).len();
            }
        }
        *work +=
            (9 * self.instance.crossings[span].len() + 22 * (slots - self.owners.len())) as u64;
        if slots * self.tolled.len() > MOST_ENTRIES {
            return false;
        }
        for values in self.columns[..=position]
            .iter_mut()
            .chain([&mut self.leads])
        {
            values.resize(slots.next_multiple_of(WIDE), 0.0);
        }
        homes
            .into_iter()
            .for_each(|route| self.list(route, start.flows.working[route]));
        true
    }

    /// Lists a bundle whose home has had no toll so far.
    fn list(&mut self, home: usize, units: u64) {
        let working = &self.instance.working;
        let (demand, first_slot) = (working.owner(home), self.owners.len());
        let routes = working.group(demand);
        let mut shortest = f64::INFINITY;
        for (slot, route) in (first_slot..).zip(routes.clone()) {
            let (mut length, mut toll) = (0.0, 0.0);
            for &span in working.spans(route) {
                length += self.span_lengths[span as usize];
                let position = self.positions[span as usize] as usize;
                if let Some(&(_, amount)) = self.tolled.get(position) {
                    toll += amount;
                    self.columns[position][slot] = 1.0;
                }
            }
            self.lengths.push(length);
            self.leads[slot] = (length + toll) as f32;
            shortest = shortest.min(length);
        }
        let bundle = Bundle {
            routes,
            first_slot,
            home,
            home_length: shortest - HOME_LEAD * (1.0 + jitter(home)),
            key: home,
            units: units as f64,
            sibling: std::mem::replace(&mut self.of_demand[demand], self.listed.len() as u32),
        };
        self.owners
            .resize(bundle.slots().end, self.listed.len() as u32);
        self.leads[bundle.slots()]
            .iter_mut()
            .for_each(|lead| *lead -= bundle.home_length as f32);
        self.leads[bundle.slot(home)] = 0.0;
        self.shift_columns(home, bundle.slots(), -1.0);
        self.listed.push(bundle);
    }

    /// Adds to some slots in the columns of a route's spans.
    fn shift_columns(&mut self, route: usize, slots: Range<usize>, by: f32) {
        for &span in self.instance.working.spans(route) {
            if let Some(column) = self.columns.get_mut(self.positions[span as usize] as usize) {
                column[slots.clone()]
                    .iter_mut()
                    .for_each(|entry| *entry += by);
            }
        }
    }

    pub fn set_key(&mut self, bundle: usize, route: usize) {
        let bundle = &mut self.listed[bundle];
        let (old, units) = (std::mem::replace(&mut bundle.key, route), bundle.units);
        let (slots, lead) = (bundle.slots(), self.leads[bundle.slot(route)]);
        self.leads[slots.clone()]
            .iter_mut()
            .for_each(|other| *other -= lead);
        for (route, sign) in [(old, -1.0), (route, 1.0)] {
            let spans = self.instance.working.spans(route);
            spans
                .iter()
                .for_each(|&span| self.key_loads[span as usize] += sign * units);
            self.shift_columns(route, slots.clone(), -sign as f32);
        }
    }

    /// The long step. The spans' tolls grow at these rates, which are then cleared, and bundles
    /// change keys in the order that other routes become shorter. Each change takes from the slope of
    /// the dual objective. It ends at `reach`, or at a tie that spends the slope or is on a bundle
    /// that `is_split`.
    pub fn advance(
        &mut self,
        span_rates: &mut [f64],
        (reach, slope): (f64, f64),
        is_split: impl Fn(usize) -> bool,
        work: &mut u64,
    ) -> Option<Tie> {
        let moving = self
            .tolled
            .iter()
            .enumerate()
            .filter_map(|(position, &(span, _))| {
                let rate = std::mem::take(&mut span_rates[span]);
                (rate.abs() > 1e-10).then_some((position, rate))
            });
        let moving: Vec<(usize, f64)> = moving.collect();
        *work += (self.leads.len() / WIDE * (12 + 2 * moving.len())) as u64;
        let least_rate = LEAST_RATE * moving.iter().map(|(_, rate)| rate.abs()).sum::<f64>() as f32;
        let soon = self.price(&moving, least_rate);
        let tie = self.change_keys(
            [soon, f32::INFINITY].map(|end| end.min(reach as f32)),
            slope,
            least_rate,
            is_split,
            work,
        );

        let step = tie.as_ref().map_or(reach, |tie| tie.step);
        if step.is_finite() {
            moving
                .iter()
                .for_each(|&(position, rate)| self.tolled[position].1 += step * rate);
            dispatch!(*VECTORS, simd => {
                for (leads, rates) in self.leads.as_chunks_mut().0.iter_mut().zip(self.rates.as_chunks().0) {
                    (load(simd, leads) + load(simd, rates) * step as f32).store_array(leads);
                }
            });
        }
        tie
    }

    /// Sets the slots' rates and ties. Returns a step within which there are a few dozen ties.
    fn price(&mut self, moving: &[(usize, f64)], least_rate: f32) -> f32 {
        self.rates.resize(self.leads.len(), 0.0);
        self.ties.resize(self.leads.len(), 0.0);
        let column = |&(position, rate): &(usize, f64)| {
            (self.columns[position].as_chunks::<WIDE>().0, rate as f32)
        };
        let columns: Vec<_> = moving.iter().map(column).collect();
        dispatch!(*VECTORS, simd => {
            let never = f32x16::splat(simd, f32::INFINITY);
            let mut soonest = never;
            let results = self.rates.as_chunks_mut().0.iter_mut().zip(self.ties.as_chunks_mut().0);
            for (line, (leads, (rates, ties))) in self.leads.as_chunks().0.iter().zip(results).enumerate() {
                let mut sum = f32x16::splat(simd, 0.0);
                for &(column, rate) in &columns {
                    sum += load(simd, &column[line]) * rate;
                }
                let tie = sum.simd_lt(-least_rate).select(load(simd, leads).max(1e-20) / -sum, never);
                soonest = soonest.min(tie);
                sum.store_array(rates);
                tie.store_array(ties);
            }
            soonest.to_array().into_iter().fold(0.0, f32::max)
        })
    }

    /// Goes through the ties up to each of `ends` in turn, since most steps end within the first.
    fn change_keys(
        &mut self,
        ends: [f32; 2],
        mut slope: f64,
        least_rate: f32,
        is_split: impl Fn(usize) -> bool,
        work: &mut u64,
    ) -> Option<Tie> {
        for end in ends {
            self.list_events(end);
            *work += 15 * self.events.len() as u64;
            while let Some(Reverse((bits, slot))) = self.events.pop() {
                let (slot, number) = (slot as usize, self.owners[slot as usize] as usize);
                if self.ties[slot].to_bits() != bits {
                    continue;
                }
                let (bundle, rate) = (&self.listed[number], self.rates[slot]);
                let (route, slots) = (
                    bundle.routes.start + slot - bundle.first_slot,
                    bundle.slots(),
                );
                slope += bundle.units * f64::from(rate);
                if slope < 1e-6 + bundle.units * f64::from(least_rate) || is_split(number) {
                    return Some(Tie {
                        bundle: number,
                        route,
                        step: f32::from_bits(bits).into(),
                    });
                }
                *work += 250;
                self.set_key(number, route);
                for slot in slots {
                    self.rates[slot] -= rate;
                    self.ties[slot] = f32::INFINITY;
                    if self.rates[slot] < -least_rate {
                        self.ties[slot] =
                            (self.leads[slot] / -self.rates[slot]).max(f32::from_bits(bits));
                        if self.ties[slot] < end {
                            self.events
                                .push(Reverse((self.ties[slot].to_bits(), slot as u32)));
                        }
                    }
                }
            }
        }
        None
    }

    fn list_events(&mut self, end: f32) {
        let mut events = std::mem::take(&mut self.events).into_vec();
        events.clear();
        dispatch!(*VECTORS, simd => {
            for (line, ties) in self.ties.as_chunks::<WIDE>().0.iter().enumerate() {
                let mut lanes = load(simd, ties).simd_lt(end).to_bitmask();
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % WIDE;
                    events.push(Reverse((ties[lane].to_bits(), (line * WIDE + lane) as u32)));
                    lanes &= lanes - 1;
                }
            }
        });
        self.events = events.into();
    }
}
