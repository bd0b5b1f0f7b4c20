//! Changes of level that are worth the rerouting that would judge them.
//!
//! A move is drawn at random. Most cost too much, or a row rules them out, and they end here in about a
//! microsecond.

use rand::RngExt;

use super::draws::change_along_trail;
use super::ladders::Change;
use super::rows::NOISE;
use super::state::State;

/// Of the units in transit that a row would lack, the share that is expected to find no other way:
/// in a new move, and after rerouting. More rules out the moves that shift trunks.
const STUCK: f32 = 0.04;
const STUCK_LATER: f32 = 0.1;
/// In steps between levels: the noise in weighing an extension, and the most that one may seem to add.
const JITTER: f64 = 0.3;
const DEAREST_EXTENSION: f64 = 1.0;

pub(super) struct Moves {
    /// The mean cost of a step between levels.
    step: f64,
    /// For each row, the last scan that looked at it.
    seen: Vec<u64>,
    scans: u64,
}

impl Moves {
    pub fn new(step: f64) -> Self {
        Self {
            step,
            seen: Vec::new(),
            scans: 0,
        }
    }

    /// Changes some levels, and says whether rerouting might then bring the energy down to `goal`.
    pub fn propose(&mut self, state: &mut State, goal: f64) -> bool {
        state.work += 150;
        change_along_trail(state, goal);
        if state.changes.is_empty() || state.ladders.cost() as f64 > goal {
            return false;
        }
        self.scans += 1;
        self.seen.resize(state.rows.active.len(), 0);
        let (mut left, mut fall) = ((goal - state.energy()) as f32, 0.0);
        for &(span, before) in &state.changes {
            let before = state.ladders.of(span)[before].capacity as f32;
            fall += (before - state.ladders.capacities()[span]).max(0.0);
            for &(row, _) in state.rows.on_span[span]
                .iter()
                .filter(|_| !state.broken.is_empty())
            {
                let row = row as usize;
                if state.rows.slacks[row] < -NOISE && self.is_new(row) {
                    left -= likely_penalty(state, row, STUCK);
                }
            }
            state.work += 10 + state.rows.on_span[span].len() as u64;
        }
        if left < 0.0 {
            return false;
        }
        let mut worst = (0.0, 0);
        for change in (0..state.changes.len()).rev() {
            let (span, before) = state.changes[change];
            if state.ladders.position(span) > before {
                continue;
            }
            for place in 0..state.rows.on_span[span].len() {
                let row = state.rows.on_span[span][place].0 as usize;
                if state.rows.slacks[row] >= fall || !self.is_new(row) {
                    continue;
                }
                state.work += 20;
                let penalty = likely_penalty(state, row, STUCK);
                if penalty > worst.0 {
                    worst = (penalty, row);
                }
                left -= penalty;
                if left < 0.0 {
                    // Rows that rule moves out come to the front.
                    state.rows.on_span[span].swap(place, place / 2);
                    state.rows.active[worst.1].used = state.tried;
                    return false;
                }
            }
        }
        true
    }

    fn is_new(&mut self, row: usize) -> bool {
        std::mem::replace(&mut self.seen[row], self.scans) != self.scans
    }

    /// One more change for a move that rerouting has left short of its goal: the rise that best mends
    /// a broken row, or else the fall that seems cheapest among the spans that the move has relieved.
    pub fn extend(&self, state: &mut State) -> Option<Change> {
        state.look();
        let mut best = (DEAREST_EXTENSION * self.step, None);
        let drawn = (0..3.min(state.broken.len()))
            .map(|_| state.broken[state.random.random_range(0..state.broken.len())]);
        let slacks = &state.rows.slacks;
        if let Some(row) = drawn.min_by(|&a, &b| slacks[a].total_cmp(&slacks[b])) {
            for term in 0..state.rows.active[row].terms.len() {
                let span = state.rows.active[row].terms[term].0 as usize;
                let above = state.ladders.position(span) + 1..state.ladders.of(span).len();
                for position in above.take(3 * usize::from(!state.has_changed(span))) {
                    self.weigh(state, (span, position), &mut best);
                }
            }
        }
        if best.0 <= 0.0 {
            return best.1;
        }
        let ends = &state.instance.ends;
        let moved = Vec::from_iter(state.changes.iter().flat_map(|change| ends[change.0]));
        for place in 0..state.region.len() {
            let span = state.region[place];
            let position = state.ladders.position(span);
            let is_near = ends[span].iter().any(|node| moved.contains(node));
            let is_relieved = state.parcels.loads[span] < 0.85 * state.saved_loads[span];
            if position > 0 && (is_near || is_relieved) && !state.has_changed(span) {
                for lower in [position - 1, 0].into_iter().take(position) {
                    self.weigh(state, (span, lower), &mut best);
                }
            }
        }
        state.work += 3 * state.region.len() as u64;
        best.1
    }

    /// Makes a change the best, if it seems to add less to the energy.
    fn weigh(&self, state: &mut State, change: Change, best: &mut (f64, Option<Change>)) {
        let span = change.0;
        let mut added =
            state.ladders.extra(change) + JITTER * self.step * state.random.random::<f64>();
        let before = state.ladders.capacities()[span];
        let back = state.ladders.set(change);
        let fall = (before - state.ladders.capacities()[span]).max(0.0);
        let mut judged = 0;
        for &(row, _) in &state.rows.on_span[span] {
            if state.rows.slacks[row as usize] < fall - NOISE {
                added += f64::from(likely_penalty(state, row as usize, STUCK_LATER));
                judged += 1;
                if fall > 0.0 && added > best.0 {
                    break;
                }
            }
        }
        state.ladders.set(back);
        state.work += 40 + 20 * judged;
        if added < best.0 {
            *best = (added, Some(change));
        }
    }
}

/// What the present levels are likely to add to a row's penalty. Of the units that it would lack
/// and that some routing could spare it, only the share `stuck` counts.
fn likely_penalty(state: &State, row: usize, stuck: f32) -> f32 {
    let rows = &state.rows;
    let room = rows.active[row].room(state.ladders.capacities());
    let (slack, fine) = (rows.slacks[row], rows.fines[row]);
    let more = slack.min(0.0) - (slack + room - rows.rooms[row]).min(0.0);
    if more <= 0.0 {
        return more * fine;
    }
    let certain = (rows.active[row].need.unwrap_or(0.0) - room).clamp(0.0, more);
    (certain + stuck * (more - certain)) * fine
}
