//! The time left, learnt from the cells that have finished.
//!
//! Cells are of one kind if their networks have as many spans and they agree on every other axis.
//! A kind is expected to take what its finished cells took. Until one has finished, the plan's guess
//! is scaled by how wrong it was for the most similar cells.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use spansweep_design::Method;
use spansweep_sweep::Plan;

use crate::scheduler::{CellId, LaneId};

/// What some finished cells took, and what the plan guessed for them, in seconds.
#[derive(Clone, Copy, Default)]
struct Sample {
    cells: f64,
    took: f64,
    guessed: f64,
}

impl Sample {
    fn add(&mut self, other: Self) {
        self.cells += other.cells;
        self.took += other.took;
        self.guessed += other.guessed;
    }
}

struct Kind {
    method: Method,
    spans: usize,
    guess: f64,
    time_limit: f64,
    left: usize,
    sample: Sample,
}

pub(super) struct Forecast {
    kinds: Vec<Kind>,
    /// The kinds by their spans, their scale and their place among a network's cells.
    numbers: HashMap<(usize, u64, usize), u32>,
    /// The network of the last cell that was added, with its spans and its scale.
    last: Option<(usize, usize, u64)>,
    /// Each cell's kind, until it is finished.
    kind_of: Vec<Option<u32>>,
    /// The cell that each lane was last given, and when.
    running: HashMap<LaneId, (CellId, Duration)>,
}

impl Forecast {
    /// A forecast for none of the plan's cells yet.
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            kinds: Vec::new(),
            numbers: HashMap::new(),
            last: None,
            kind_of: vec![None; plan.len()],
            running: HashMap::new(),
        }
    }

    /// A cell is to be solved.
    pub(super) fn add(&mut self, plan: &Plan, cell: CellId) {
        let (cell, network) = (cell as usize, plan.network_of(cell as usize));
        self.last.take_if(|last| last.0 != network);
        let &mut (_, spans, scale) = self.last.get_or_insert_with(|| {
            let info = plan.network_info(network);
            (
                network,
                info.spans,
                (info.traffic_scale * info.demand_scale).to_bits(),
            )
        });
        let place = cell - plan.cells_of(network).start;
        let number = *self
            .numbers
            .entry((spans, scale, place))
            .or_insert_with(|| {
                self.kinds.push(Kind {
                    method: plan.cell(cell).method,
                    spans,
                    guess: plan.effort(cell),
                    time_limit: plan.time_limit_of(cell).as_secs_f64(),
                    left: 0,
                    sample: Sample::default(),
                });
                self.kinds.len() as u32 - 1
            });
        self.kinds[number as usize].left += 1;
        self.kind_of[cell] = Some(number);
    }

    /// Each lane that had a cell at the last forecast, with that and the time when it began.
    pub(super) fn running(&self) -> impl Iterator<Item = (LaneId, CellId, Duration)> {
        self.running
            .iter()
            .map(|(&lane, &(cell, began))| (lane, cell, began))
    }

    /// A lane was given a cell.
    pub(super) fn began(&mut self, now: Duration, lane: LaneId, cell: CellId) {
        self.running.insert(lane, (cell, now));
    }

    /// A lane sent a cell's result.
    pub(super) fn solved(&mut self, now: Duration, lane: LaneId, cell: CellId) {
        if let Some((_, began)) = self.running.remove(&lane).filter(|run| run.0 == cell)
            && let Some(number) = self.kind_of[cell as usize]
        {
            let kind = &mut self.kinds[number as usize];
            kind.sample.add(Sample {
                cells: 1.0,
                took: now.saturating_sub(began).as_secs_f64(),
                guessed: kind.guess,
            });
        }
    }

    /// A cell has its final result.
    pub(super) fn finished(&mut self, cell: CellId) {
        if let Some(number) = self.kind_of[cell as usize].take() {
            self.kinds[number as usize].left -= 1;
        }
    }

    /// The seconds to the end on so many lanes, once a cell has been timed. `is_solving` says whether
    /// a lane still has the cell that it was given.
    pub(super) fn seconds_left(
        &mut self,
        now: Duration,
        lanes: usize,
        is_solving: impl Fn(LaneId, CellId) -> bool,
    ) -> Option<f64> {
        self.running.retain(|&lane, run| is_solving(lane, run.0));
        let running = self.running.values().filter_map(|&(cell, began)| {
            let took = now.saturating_sub(began).as_secs_f64();
            Some((self.kind_of[cell as usize]? as usize, took))
        });
        let running: Vec<_> = running.collect();
        let mut samples: Vec<_> = self.kinds.iter().map(|kind| kind.sample).collect();
        let first = self.expectations(&samples)?;
        // Quick cells finish first. One that is overdue shows that its kind takes longer.
        for &(number, took) in running.iter().filter(|run| run.1 > first[run.0]) {
            samples[number].add(Sample {
                cells: 1.0,
                took,
                guessed: self.kinds[number].guess,
            });
        }
        let expected = self.expectations(&samples)?;

        let kinds = || self.kinds.iter().zip(&expected);
        let mut work: f64 = kinds().map(|(kind, each)| kind.left as f64 * each).sum();
        let mut longest = 0.0_f64;
        for (number, took) in running {
            // An overdue cell is likely to go on for a good part of its time so far.
            let whole = expected[number].max((1.5 * took).min(self.kinds[number].time_limit));
            let rest = (whole - took).max(0.0);
            work += rest - expected[number];
            longest = longest.max(rest);
        }
        (lanes > 0).then(|| (work / lanes as f64).max(longest))
    }

    /// The seconds that a cell of each kind will take.
    fn expectations(&self, samples: &[Sample]) -> Option<Vec<f64>> {
        let mut by_size = BTreeMap::<(Method, usize), Sample>::new();
        let mut all = Sample::default();
        for (kind, &sample) in self.kinds.iter().zip(samples) {
            if sample.cells > 0.0 {
                by_size
                    .entry((kind.method, kind.spans))
                    .or_default()
                    .add(sample);
                all.add(sample);
            }
        }
        let expect = |(kind, own): (&Kind, &Sample)| {
            if own.cells > 0.0 {
                return own.took / own.cells;
            }
            let place = (kind.method, kind.spans);
            let around = by_size.range(..place).next_back().into_iter();
            let around = around.chain(by_size.range(place..).next());
            let nearest = (around.filter(|(other, _)| other.0 == kind.method))
                .min_by_key(|(other, _)| other.1.abs_diff(kind.spans));
            let like = nearest.map_or(&all, |nearest| nearest.1);
            (kind.guess * like.took / like.guessed.max(f64::MIN_POSITIVE)).min(kind.time_limit)
        };
        (all.cells > 0.0).then(|| self.kinds.iter().zip(samples).map(expect).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scheduler::WorkerId;

    const LANE: LaneId = LaneId {
        worker: WorkerId(1),
        lane: 0,
    };

    #[test]
    fn one_network_of_each_size_teaches_the_time_of_the_rest() {
        let text = "networks = [{ generate = { nodes = [8, 16], degree = 3, seeds = 10 } }]";
        let plan = Plan::parse(text, "sweep.toml".as_ref()).unwrap();
        // Nothing like the plan's guesses: the first scheme does the work for the others.
        let takes = |cell: usize| (plan.size(cell) * if cell % 9 == 6 { 3 } else { 1 }) as u64;
        let mut forecast = Forecast::new(&plan);
        (0..plan.len() as CellId).for_each(|cell| forecast.add(&plan, cell));
        let mut now = Duration::ZERO;
        assert_eq!(forecast.seconds_left(now, 1, |_, _| true), None);
        for cell in plan.cells_of(0).chain(plan.cells_of(19)) {
            forecast.began(now, LANE, cell as CellId);
            now += Duration::from_secs(takes(cell));
            forecast.solved(now, LANE, cell as CellId);
            forecast.finished(cell as CellId);
        }
        let rest: u64 = (9..171).map(takes).sum();
        assert_eq!(
            forecast.seconds_left(now, 4, |_, _| true),
            Some(rest as f64 / 4.0)
        );

        // The time that a cell has run counts as done, unless its lane has lost it.
        forecast.began(now, LANE, 9);
        now += Duration::from_secs(2);
        assert_eq!(
            forecast.seconds_left(now, 1, |_, _| true),
            Some(rest as f64 - 2.0)
        );
        assert_eq!(
            forecast.seconds_left(now, 1, |_, _| false),
            Some(rest as f64)
        );
    }
}
