//! Some threads that cool one design together: who visits which region, and for how long.

use std::sync::Arc;

use super::chain::ENDING;
use super::cooling::Cooling;
use super::layout::{Layout, Patch};
use super::region::Region;
use super::row_pool::{Learnt, RowPool};
use crate::deadline::Deadline;
use crate::engine::instance::Instance;
use crate::engine::search::Random;

/// A network of up to so many spans is cooled whole. A larger one has regions of about the second size, since
/// each move passes over all of a region's rows.
const LARGEST_WHOLE: usize = 240;
const REGION: usize = 120;
/// The spans in the region around a focus. Fewer cannot make up for the loss of a trunk.
const FOCUSED: usize = 100;
/// A cooling has about so many epochs, unless a visit would get less work than this for each span.
const EPOCHS: f64 = 50.0;
const SHORTEST_VISIT: f64 = 3e5;
/// It ends with at least so many in which each region is made valid. The spans between regions are
/// fixed in one epoch, so it takes two.
const LAST_EPOCHS: usize = 2;
/// A visit may take up to so many times its work, to make a cheaper state valid.
const OVERTIME: f64 = 1.3;

/// The right to change a region.
pub(super) struct Ticket {
    pub region: Region,
    /// Whether that is all that the cooling may change. The visit then lasts for all of it.
    pub is_whole: bool,
    /// Whether the visit is to end on a valid state.
    pub is_ending: bool,
    /// The share of the way from hot to cold at which it starts.
    pub cooled: f64,
    /// The keys of the rows that went with it.
    rows: Vec<u64>,
    work: f64,
    /// The most work between two changes of the temperature.
    pub stride: u64,
}

pub(super) struct Team {
    /// It is valid only by chance, until a cooling ends.
    layout: Arc<Layout>,
    rows: RowPool,
    cooling: Cooling,
    /// Given a span, each cooling keeps to one region around it.
    focus: Option<usize>,
    /// The number of regions in an epoch, those that have yet to be visited, and the visits under way.
    parts: usize,
    waiting: Vec<Region>,
    visits: usize,
    /// Whether a thread is waiting for the epoch to end.
    is_wanted: bool,
    /// The epochs that have begun since the cooling came to its ending.
    last_epochs: usize,
}

impl Team {
    /// `limits` are the work that it may take, and when it must have ended.
    pub fn new(
        layout: Layout,
        focus: Option<usize>,
        threads: usize,
        limits: (f64, Deadline),
    ) -> Self {
        let most = focus.map_or(usize::MAX, |_| FOCUSED);
        let spans = layout.positions.len().min(most);
        Self {
            layout: Arc::new(layout),
            rows: RowPool::default(),
            cooling: Cooling::first(spans, threads, limits, focus.is_some()),
            focus,
            parts: threads.max(if spans > LARGEST_WHOLE {
                spans.div_ceil(REGION)
            } else {
                1
            }),
            waiting: Vec::new(),
            visits: 0,
            is_wanted: false,
            last_epochs: 0,
        }
    }

    pub fn has_cooled(&self) -> bool {
        let is_valid = self.last_epochs >= LAST_EPOCHS.min(self.parts);
        self.visits == 0 && self.waiting.is_empty() && is_valid && self.cooling.progress() >= 1.0
    }

    /// The work of the present cooling, unless it is the quick one.
    pub fn slow_work(&self) -> Option<f64> {
        (!self.cooling.is_first()).then_some(self.cooling.work)
    }

    pub fn is_done(&self) -> bool {
        self.cooling.is_last && self.has_cooled()
    }

    /// Starts the next cooling. `start` is told whether that is to be a fresh one, and may give it a layout.
    pub fn reheat(&mut self, start: impl FnOnce(bool) -> Option<Layout>) {
        self.cooling.start_next();
        let layout = start(self.cooling.is_fresh());
        self.layout = layout.map_or_else(|| Arc::clone(&self.layout), Arc::new);
        self.rows = RowPool::default();
        self.last_epochs = 0;
    }

    /// A region to visit, with the design as it stands, unless the epoch's last are being visited.
    pub fn hand_out(
        &mut self,
        instance: &Instance,
        random: &mut Random,
    ) -> Option<(Ticket, Arc<Layout>, Vec<Learnt>)> {
        self.is_wanted = self.waiting.is_empty() && self.visits > 0;
        if self.waiting.is_empty() && self.visits == 0 {
            self.waiting = match self.focus {
                Some(span) => vec![Region::around(instance, span, FOCUSED, random)],
                None => Region::partition(instance, self.parts, random),
            };
            self.last_epochs += usize::from(self.parts == 1 || self.cooling.cooled() >= ENDING);
        }
        let region = self.waiting.pop()?;
        self.visits += 1;
        let for_each_span = self.cooling.work / (EPOCHS * instance.spans() as f64);
        let work = for_each_span.max(SHORTEST_VISIT) * region.spans.len() as f64;
        let rows = self
            .rows
            .about(|span| region.has_span(instance, span as u32));
        let ticket = Ticket {
            rows: rows.iter().map(|learnt| learnt.row.key).collect(),
            region,
            is_whole: self.parts == 1,
            is_ending: self.last_epochs > 0,
            cooled: self.cooling.cooled(),
            work,
            stride: 1 + (work / 4.0) as u64,
        };
        Some((ticket, Arc::clone(&self.layout), rows))
    }

    /// Takes a visit's latest work and its total, and whether it has a state that is worth making valid.
    /// Returns how far it has cooled now, unless the visit is over.
    pub fn report(
        &mut self,
        ticket: &Ticket,
        (latest, total): (u64, u64),
        has_promise: bool,
    ) -> Option<f64> {
        self.cooling.add(latest);
        let done = match ticket.is_whole {
            true => self.cooling.progress(),
            false => total as f64 / ticket.work,
        };
        let is_hurried = self.cooling.is_overdue() || (self.is_wanted && !ticket.is_ending);
        let goes_on = !is_hurried && done < if has_promise { OVERTIME } else { 1.0 };
        let least = if ticket.is_ending && !ticket.is_whole {
            ENDING
        } else {
            0.0
        };
        goes_on.then(|| self.cooling.cooled().max(least))
    }

    /// Ends a visit, and goes on from its first patch. Returns the design with each, if that may be valid now.
    pub fn take_back(
        &mut self,
        instance: &Instance,
        ticket: &Ticket,
        patches: &[Patch],
        rows: Vec<Learnt>,
    ) -> Vec<Arc<Layout>> {
        let patched = |patch| Arc::new(self.layout.patched(instance, &ticket.region, patch));
        let mut layouts = Vec::from_iter(patches.iter().map(patched));
        self.layout = Arc::clone(layouts.first().unwrap_or(&self.layout));
        self.rows.replace(&ticket.rows, rows);
        self.visits -= 1;
        layouts.retain(|_| ticket.is_ending);
        layouts
    }
}
