//! Levels and working routes that need not quite fit each other.

use spansweep_network::Route;

use super::failures::Failures;
use super::ladders::{Change, Ladders};
use super::parcels::Parcels;
use super::router::Router;
use super::rows::{NOISE, Rows};
use crate::deadline::Deadline;
use crate::engine::instance::Instance;
use crate::engine::search::Random;

pub(super) struct State<'a> {
    pub instance: &'a Instance,
    pub ladders: Ladders,
    pub parcels: Parcels,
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
    pub route: Route,
    pub shifts: Vec<(usize, f32)>,
}

impl<'a> State<'a> {
    pub fn new(
        instance: &'a Instance,
        (ladders, parcels): (Ladders, Parcels),
        [parcel_size, usual_fine]: [f32; 2],
        random: Random,
    ) -> Self {
        let mut state = Self {
            instance,
            rows: Rows::new([ladders.capacities(), &parcels.loads], usual_fine),
            ladders,
            parcels,
            penalty: 0.0,
            broken: Vec::new(),
            usual_fine,
            changes: Vec::new(),
            saved_loads: Vec::new(),
            saved: (0.0, Vec::new()),
            random,
            work: 0,
            tried: 0,
            parcel_size,
            router: Router::new(instance),
            batch: Vec::new(),
            causes: Vec::new(),
            tight: Vec::new(),
            prices: Vec::new(),
            route: Route::new(),
            shifts: Vec::new(),
        };
        state.commit();
        state
    }

    /// What annealing minimises.
    pub fn energy(&self) -> f64 {
        self.ladders.cost() as f64 + f64::from(self.penalty)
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
        self.rows.undo();
        self.penalty = self.saved.0;
        self.broken.clone_from(&self.saved.1);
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

    /// Makes broken rows from the reserve active.
    pub fn call_up(&mut self) {
        let point = [self.ladders.capacities(), &self.parcels.loads];
        self.work += 3 * self.rows.call_up(point, self.usual_fine, self.tried) as u64;
        self.commit();
    }

    /// Looks for broken rows that are not known. Returns how many it found, and whether every
    /// failure can be restored.
    pub fn separate(&mut self, failures: &mut Failures, deadline: Deadline) -> (usize, bool) {
        self.call_up();
        let point = [self.ladders.capacities(), &self.parcels.loads];
        let mut rows = failures.separate(point, &mut self.work);
        let fits = rows.is_empty() && self.broken.is_empty();
        rows.retain(|row| self.rows.learn(row));
        let found = rows.len();
        for mut row in rows.into_iter().take_while(|_| !deadline.passed()) {
            (row.need, row.used) = (self.need_of(&row), self.tried);
            let point = [self.ladders.capacities(), &self.parcels.loads];
            self.rows.activate(row, point, self.usual_fine);
        }
        self.commit();
        (found, fits)
    }

    /// Sends the rows into reserve that have not been used since so many moves were tried.
    pub fn retire(&mut self, since: u64) {
        (self.rows).retire([self.ladders.capacities(), &self.parcels.loads], since);
        self.work += 100 * self.rows.active.len() as u64;
        self.commit();
    }
}
