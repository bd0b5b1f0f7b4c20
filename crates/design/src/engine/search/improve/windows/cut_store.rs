//! The cuts that windows have met, found by span. They hold for every design, so what one window
//! learns serves all that overlap it.

use std::sync::Arc;

use super::metric::Metric;

/// The cuts kept for each span of the network. A window reads all that touch it, so keeping more
/// would cost more than finding one again.
const KEPT_PER_SPAN: usize = 100;
/// What a small network keeps.
const LEAST_KEPT: usize = 3000;
/// A cut on more spans than this bears on the whole network, and is too slack to steer a window.
const MOST_TERMS: usize = 150;

struct Entry {
    cut: Arc<Metric>,
    /// The window in which it last ruled levels out.
    used: u64,
}

pub(super) struct CutStore {
    entries: Vec<Entry>,
    /// For each span, the numbers of its cuts and its weight in each.
    by_span: Vec<Vec<(u32, f32)>>,
    /// What each cut lacks at `capacities`.
    shortfalls: Vec<f64>,
    capacities: Vec<u64>,
    windows: u64,
}

impl CutStore {
    pub fn new(spans: usize) -> Self {
        Self {
            entries: Vec::new(),
            by_span: vec![Vec::new(); spans],
            shortfalls: Vec::new(),
            capacities: vec![0; spans],
            windows: 0,
        }
    }

    /// Returns the cut's number, which holds until the next window.
    pub fn add(&mut self, cut: Arc<Metric>) -> usize {
        self.insert(Entry {
            cut,
            used: self.windows,
        })
    }

    fn insert(&mut self, entry: Entry) -> usize {
        let number = self.entries.len();
        if entry.cut.terms.len() <= MOST_TERMS {
            for &(span, weight) in &entry.cut.terms {
                self.by_span[span as usize].push((number as u32, weight));
            }
        }
        self.shortfalls.push(entry.cut.shortfall(&self.capacities));
        self.entries.push(entry);
        number
    }

    pub fn get(&self, number: usize) -> &Metric {
        &self.entries[number].cut
    }

    /// What each cut lacks at the present window's design.
    pub fn shortfalls(&self) -> &[f64] {
        &self.shortfalls
    }

    pub fn on_span(&self, span: usize) -> &[(u32, f32)] {
        &self.by_span[span]
    }

    pub fn mark_used(&mut self, number: usize) {
        self.entries[number].used = self.windows;
    }

    /// Gets ready for a window on a design with these capacities.
    pub fn next_window(&mut self, capacities: &[u64], work: &mut u64) {
        self.windows += 1;
        self.forget_the_unused(work);
        for ((old, &new), cuts) in self
            .capacities
            .iter_mut()
            .zip(capacities)
            .zip(&self.by_span)
        {
            if *old != new {
                let rise = new as f64 - std::mem::replace(old, new) as f64;
                for &(number, weight) in cuts {
                    self.shortfalls[number as usize] -= rise * f64::from(weight);
                }
                *work += 2 * cuts.len() as u64;
            }
        }
    }

    fn forget_the_unused(&mut self, work: &mut u64) {
        let most = (KEPT_PER_SPAN * self.by_span.len()).max(LEAST_KEPT);
        if self.entries.len() > most {
            let mut entries = std::mem::take(&mut self.entries);
            entries.sort_by_key(|entry| std::cmp::Reverse(entry.used));
            *work += 300 * entries.len() as u64;
            entries.truncate(most - most / 5);
            self.by_span.iter_mut().for_each(Vec::clear);
            self.shortfalls.clear();
            entries.into_iter().for_each(|entry| _ = self.insert(entry));
        }
    }
}
