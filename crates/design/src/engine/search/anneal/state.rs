//! Levels and working routes that need not quite fit each other.

use rand::RngExt;
use spansweep_network::{Route, RouteSet};

use super::ladders::{Change, Ladders};
use super::layout::{Layout, Patch};
use super::matrix::Matrix;
use super::parcels::{Parcel, Parcels};
use super::region::Region;
use super::router::{Leg, Router};
use super::row_pool::Learnt;
use super::rows::{NOISE, Row, Rows};
use crate::engine::instance::Instance;
use crate::engine::search::Random;

/// Moves are counted from here, so that rows from other visits can have been used before the first.
const FIRST_MOVE: u64 = 1 << 32;

pub(super) struct State<'a> {
    pub instance: &'a Instance,
    /// The spans that may change.
    pub region: Vec<usize>,
    pub ladders: Ladders,
    /// The parcels that have a leg in the region, and their numbers in the layout.
    pub parcels: Parcels,
    numbers: Vec<usize>,
    /// The working units on each span that are on no leg.
    pub fixed: Vec<f32>,
    pub rows: Rows,
    pub penalty: f32,
    /// The rows that were broken at the last `look`.
    pub broken: Vec<usize>,
    /// The fine of a row that has not been broken for long.
    pub usual_fine: f32,
    /// What undoes each change of level since `commit`.
    pub changes: Vec<Change>,
    /// The working loads, the penalty and the broken rows at that time.
    pub saved_loads: Vec<f32>,
    saved: (f32, Vec<usize>),
    pub random: Random,
    /// About the nanoseconds spent.
    pub work: u64,
    /// The moves that have been rerouted, by which rows age.
    pub tried: u64,
    pub parcel_size: f32,
    pub router: Router<'a>,
    /// The parcels being rerouted, and the row that each is to relieve.
    pub batch: Vec<usize>,
    pub causes: Vec<usize>,
    /// Scratch for rerouting.
    pub tight: Vec<usize>,
    pub prices: Vec<f32>,
    /// A fading mean of the prices.
    pub history: Vec<f32>,
    pub route: Route,
}

impl<'a> State<'a> {
    /// The layout's state in a region. `rows` are from other visits.
    pub fn new(
        (instance, rule): (&'a Instance, &'a RouteSet),
        (layout, region): (&Layout, &Region),
        rows: Vec<Learnt>,
        usual_fine: f32,
        random: Random,
    ) -> Self {
        let is_inner = |span: u32| region.has_span(instance, span);
        let (mut fixed, mut numbers, mut legs, mut parcels) = (
            vec![0.0; instance.spans()],
            Vec::new(),
            Vec::new(),
            Vec::new(),
        );
        for (number, parcel) in layout.parcels.iter().enumerate() {
            let leg = region.leg(instance, parcel.demand, &parcel.route);
            let hops = leg.as_ref().map_or(0..0, |leg| leg.0.clone());
            for &span in parcel.route[..hops.start]
                .iter()
                .chain(&parcel.route[hops.end..])
            {
                fixed[span as usize] += parcel.units as f32;
            }
            if let Some(leg) = leg {
                numbers.push(number);
                legs.push(Leg::new(rule, parcel, leg, is_inner));
                parcels.push(Parcel {
                    route: parcel.route[hops].to_vec(),
                    ..*parcel
                });
            }
        }
        let (ladders, parcels) = (
            Ladders::new(layout, region),
            Parcels::new(parcels, fixed.clone()),
        );
        // Legs can leave the region until they are first rerouted.
        let can_change = (0..instance.spans())
            .map(|span| is_inner(span as u32) || parcels.loads[span] > fixed[span]);
        let matrix = Matrix::new(can_change);
        let mut state = Self {
            instance,
            region: region.spans.clone(),
            rows: Rows::new(
                &region.spans,
                matrix,
                [ladders.capacities(), &parcels.loads],
                usual_fine,
            ),
            ladders,
            parcels,
            numbers,
            fixed,
            penalty: 0.0,
            broken: Vec::new(),
            usual_fine,
            changes: Vec::new(),
            saved_loads: Vec::new(),
            saved: (0.0, Vec::new()),
            random,
            work: 200 * layout.parcels.len() as u64,
            tried: FIRST_MOVE,
            parcel_size: layout.scales.parcel_size as f32,
            router: Router::new(instance, rule, region, legs),
            batch: Vec::new(),
            causes: Vec::new(),
            tight: Vec::new(),
            prices: vec![0.0; instance.spans()],
            history: vec![0.0; instance.spans()],
            route: Route::new(),
        };
        for Learnt {
            mut row,
            fine,
            idle,
        } in rows
        {
            (row.need, row.used) = (
                None,
                FIRST_MOVE.saturating_sub((idle * region.spans.len() as f32) as u64),
            );
            state.activate_if_valid(row, fine * usual_fine);
        }
        state.commit();
        state
    }

    /// Its rows, for other visits.
    pub fn into_learnt(self) -> Vec<Learnt> {
        let learnt = |(row, fine): (Row, f32)| Learnt {
            idle: (self.tried - row.used) as f32 / self.region.len().max(1) as f32,
            fine: fine / self.usual_fine,
            row,
        };
        self.rows.into_learnt().map(learnt).collect()
    }

    /// What would turn the layout into this state.
    pub fn patch(&mut self) -> Patch {
        self.work += 60 * self.parcels.len() as u64;
        let leg = |(own, &number): (usize, &usize)| {
            (
                number,
                self.router.legs[own].ends,
                self.parcels.get(own).route.clone(),
            )
        };
        Patch {
            positions: self
                .region
                .iter()
                .map(|&span| self.ladders.position(span))
                .collect(),
            legs: self.numbers.iter().enumerate().map(leg).collect(),
        }
    }

    /// One of the region's spans.
    pub fn any_span(&mut self) -> usize {
        self.region[self.random.random_range(0..self.region.len())]
    }

    /// What annealing minimises.
    pub fn energy(&self) -> f64 {
        self.ladders.cost() as f64 + f64::from(self.penalty)
    }

    /// Whether it meets the count, and met the active rows at the last `look`.
    pub fn breaks_nothing(&self) -> bool {
        self.broken.is_empty() && self.ladders.meets_count()
    }

    /// Lists the broken rows.
    pub fn look(&mut self) {
        self.rows.below(-NOISE, &mut self.broken);
        self.work += self.rows.active.len() as u64 / 2;
    }

    pub fn commit(&mut self) {
        self.look();
        self.penalty = self.rows.penalty();
        self.changes.clear();
        self.parcels.commit();
        self.rows.commit();
        self.saved_loads.clone_from(&self.parcels.loads);
        self.saved.0 = self.penalty;
        self.saved.1.clone_from(&self.broken);
        self.work += self.rows.active.len() as u64;
    }

    /// Takes back changes of level that the rows have not followed.
    pub fn withdraw(&mut self) {
        while let Some(change) = self.changes.pop() {
            self.ladders.set(change);
        }
    }

    /// Goes back to the last `commit`.
    pub fn undo(&mut self) {
        self.withdraw();
        self.work += 60 * self.parcels.undo() as u64 + self.rows.active.len() as u64 / 4;
        self.penalty = self.saved.0;
        self.broken.clone_from(&self.saved.1);
        if self
            .rows
            .undo([self.ladders.capacities(), &self.parcels.loads])
        {
            self.commit();
        }
    }

    /// Changes a level. The rows do not know of it until `follow`.
    pub fn change(&mut self, change: Change) {
        if self.ladders.position(change.0) != change.1 {
            self.changes.push(self.ladders.set(change));
        }
    }

    pub fn has_changed(&self, span: usize) -> bool {
        self.changes.iter().any(|change| change.0 == span)
    }
}
