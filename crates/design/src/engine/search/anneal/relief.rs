//! Rerouting a state's parcels, in batches, on spans whose lengths come from the rows.

use rand::RngExt;

use super::router::{BARRED, BATCH};
use super::rows::{Kind, NOISE, Row};
use super::state::State;

/// A span's length is `HOP` and up to three more at random, and `FINED` for each broken row of it
/// at the usual fine.
const HOP: f32 = 6.0;
const FINED: f32 = 64.0;
const LONGEST: f32 = 2000.0;
/// A row that holds counts for up to this share of a broken one, and for nothing once it has room for so
/// many parcels.
const TIGHT: f32 = 0.45;
const MARGIN: f32 = 8.0;
/// A span that has often been crowded stays long, by this share of a mean that fades at this rate.
const HISTORY: f32 = 1.0;
const FADING: f32 = 0.002;
/// The length that stands for a weight of 1, where a row's need is worked out.
const WHOLE: f32 = 64.0;

/// A batch serves up to this many broken rows, each with so many parcels more than it must lose.
const ROWS_IN_BATCH: usize = 6;
const EXTRA_PARCELS: usize = 3;
/// Its routes are tried while they save this much length, and until so many in a row are refused.
const LEAST_SAVING: i32 = 20;
const MOST_REFUSALS: usize = 10;
/// Rerouting goes on while its goal is within this many times the last batch's gain and the fines of
/// so many parcels, and until so many batches have gained nothing.
const HOPED_BATCHES: f64 = 2.0;
const HOPED_PARCELS: f64 = 6.0;
const MOST_IDLE: usize = 3;

impl State<'_> {
    /// Brings the rows up to date with the changes from this one on, and empties the spans that they
    /// close. Says whether every parcel has a route.
    pub fn follow(&mut self, first: usize) -> bool {
        for &(span, _) in &self.changes[first..] {
            self.penalty += self.rows.resize(span, self.ladders.capacities());
            self.work += 12 * self.rows.on_span[span].len() as u64;
        }
        loop {
            let changed = self.changes[first..].iter().map(|change| change.0);
            let closed = changed.filter(|&span| !self.ladders.is_open(span));
            if closed.clone().all(|span| self.parcels.loads[span] == 0.0) {
                return true;
            }
            self.batch.clear();
            (self.parcels).draw(closed, false, (&mut self.batch, BATCH), &mut self.random);
            self.price();
            self.route_batch();
            if (0..self.batch.len()).any(|lane| self.router.least(lane).is_none()) {
                return false;
            }
            if self.batch.is_empty()
                || !(0..self.batch.len()).all(|lane| self.reroute(lane, f32::INFINITY))
            {
                return false;
            }
        }
    }

    /// Reroutes parcels off broken rows until the energy is down to `goal`, or falls too slowly to get there.
    pub fn relieve(&mut self, goal: f64) -> bool {
        let mut idle = 0;
        while self.energy() > goal {
            let before = self.penalty;
            self.relieve_once(goal);
            let gain = f64::from(before - self.penalty);
            let reach = HOPED_BATCHES * gain
                + HOPED_PARCELS * f64::from(self.usual_fine * self.parcel_size);
            idle += usize::from(gain < f64::from(NOISE * self.usual_fine));
            if self.energy() - goal > reach || idle == MOST_IDLE {
                return false;
            }
        }
        true
    }

    /// One batch of that.
    pub fn relieve_once(&mut self, goal: f64) {
        self.price();
        self.batch.clear();
        self.causes.clear();
        for _ in 0..self.broken.len().min(ROWS_IN_BATCH) {
            let [a, b] = [0; 2].map(|_| self.random.random_range(0..self.broken.len()));
            let slack = |position: usize| self.rows.slacks[self.broken[position]];
            let number = self
                .broken
                .swap_remove(if slack(a) < slack(b) { a } else { b });
            let row = &mut self.rows.active[number];
            row.used = self.tried;
            let lack = -self.rows.slacks[number] / self.parcel_size;
            let most = BATCH.min(self.batch.len() + EXTRA_PARCELS + lack as usize);
            // A parcel that crosses a cutset once has its ends on both sides.
            let twice = matches!(row.kind, Kind::Cutset { .. });
            (self.parcels).draw(
                row.spans(),
                twice,
                (&mut self.batch, most),
                &mut self.random,
            );
            self.causes.resize(self.batch.len(), number);
            self.work += 100 + self.parcels.len() as u64 / 10;
            if self.batch.len() == BATCH {
                break;
            }
        }
        if self.batch.is_empty() {
            return;
        }
        self.route_batch();
        let mut lanes: [(i32, usize); BATCH] = [(0, 0); BATCH];
        let lanes = &mut lanes[..self.batch.len()];
        for (lane, place) in lanes.iter_mut().enumerate() {
            *place = (-self.saving(lane), lane);
        }
        lanes.sort_unstable();
        let mut refusals = 0;
        for &(_, lane) in lanes.iter().take_while(|lane| -lane.0 > LEAST_SAVING) {
            if self.rows.slacks[self.causes[lane]] < -NOISE {
                refusals = if self.reroute(lane, 0.0) {
                    0
                } else {
                    refusals + 1
                };
                if self.energy() <= goal || refusals == MOST_REFUSALS {
                    break;
                }
            }
        }
    }

    /// Moves some parcels to shorter or less crowded routes, which leaves room for later moves.
    pub fn relax(&mut self) {
        let first = self.random.random_range(0..self.parcels.len().max(1));
        self.batch.clear();
        (self.batch).extend((first..self.parcels.len()).chain(0..first).take(BATCH));
        self.price();
        self.route_batch();
        for lane in 0..self.batch.len() {
            if self.saving(lane) > HOP as i32 {
                self.reroute(lane, 0.0);
            }
        }
    }

    /// Makes the spans of broken and tight rows long, and lists the broken rows.
    fn price(&mut self) {
        let (rows, margin) = (&self.rows, MARGIN * self.parcel_size);
        rows.below(margin, &mut self.tight);
        self.broken.clear();
        self.region.iter().for_each(|&span| self.prices[span] = 0.0);
        for &row in &self.tight {
            let slack = rows.slacks[row];
            let share = if slack < -NOISE {
                self.broken.push(row);
                1.0
            } else {
                TIGHT * (1.0 - slack / margin)
            };
            let price = share * FINED * rows.fines[row] / self.usual_fine;
            for &(span, weight) in &rows.active[row].terms {
                self.prices[span as usize] += weight * price;
            }
        }
        let salt: u32 = self.random.random();
        let capacities = self.ladders.capacities();
        for &span in &self.region {
            let noise = (salt.wrapping_mul(span as u32 + 1) >> 30) as i16;
            self.history[span] += FADING * (self.prices[span].min(FINED) - self.history[span]);
            let usable = (HOP + HISTORY * self.history[span] + self.prices[span].min(LONGEST))
                as i16
                + noise;
            let is_usable = self.instance.workable[span] & (capacities[span] > 0.0);
            self.router.lengths[span] = if is_usable { usable } else { BARRED };
        }
        self.work += (rows.active.len() / 2 + 12 * self.tight.len() + 2 * self.region.len()) as u64;
    }

    fn route_batch(&mut self) {
        self.router.solve(&self.batch, &mut self.work);
    }

    /// How much shorter than its own a lane's best route is.
    fn saving(&self, lane: usize) -> i32 {
        let own = self
            .router
            .length(&self.parcels.get(self.batch[lane]).route);
        self.router.least(lane).map_or(0, |least| own - least)
    }

    /// Moves a lane's parcel to its best route, if that adds at most so much to the penalty.
    fn reroute(&mut self, lane: usize, most: f32) -> bool {
        let number = self.batch[lane];
        let parcel = self.parcels.get(number);
        if !self.router.route(lane, &mut self.route, &mut self.work) {
            return false;
        }
        // The spans that both routes have cancel out.
        let same = |(old, new): &(&u32, &u32)| old == new;
        let start = parcel
            .route
            .iter()
            .zip(&self.route)
            .take_while(same)
            .count();
        let (old, new) = (&parcel.route[start..], &self.route[start..]);
        let end = old
            .iter()
            .rev()
            .zip(new.iter().rev())
            .take_while(same)
            .count();
        let [leaving, joining] = [old, new].map(|spans| spans[..spans.len() - end].iter().copied());
        let most = most + NOISE * self.usual_fine;
        self.work += 150;
        let Some(added) = self.rows.shift(
            (leaving, joining, parcel.units as f32),
            most,
            &mut self.work,
        ) else {
            return false;
        };
        self.penalty += added;
        self.parcels.reroute(number, &self.route);
        self.work += 100;
        true
    }

    /// Only the parcels that cross the row now can have no way around it.
    pub fn need_of(&mut self, row: &Row) -> f32 {
        for &span in &self.region {
            self.router.lengths[span] = if self.instance.workable[span] {
                0
            } else {
                BARRED
            };
        }
        for &(span, weight) in &row.terms {
            let length = &mut self.router.lengths[span as usize];
            *length = (*length).max((weight.min(1.0) * WHOLE + NOISE) as i16);
        }
        let (mut crossing, mut need) = (Vec::new(), row.sum(&self.fixed));
        (self.parcels).draw(
            row.spans(),
            false,
            (&mut crossing, usize::MAX),
            &mut self.random,
        );
        for batch in crossing.chunks(BATCH) {
            self.router.solve(batch, &mut self.work);
            for (lane, parcel) in batch
                .iter()
                .map(|&parcel| self.parcels.get(parcel))
                .enumerate()
            {
                let own = self.router.length(&parcel.route);
                let crossings = self.router.least(lane).map_or(own, |least| least.min(own));
                need += crossings as f32 / WHOLE * parcel.units as f32;
            }
        }
        row.spans().for_each(|span| self.router.lengths[span] = 0);
        need
    }
}
