//! Runs of networks that differ only in their seeds: what their results estimate, and how many of
//! them a precision takes.
//!
//! Networks are added in stages. A stage is judged only when all of it is solved, and by its results
//! alone, so neither the workers nor the order of results nor a restart can change which seeds are used.

use std::ops::Range;

use crate::precision::{Precision, half_width};
use crate::{Plan, Record, Status};

/// What progress and estimates need of a record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brief {
    /// How the cell ended.
    pub status: Status,
    /// The spans that its design eliminates.
    pub eliminated: Option<usize>,
    /// The fewest and the most over all optimal designs, or else that count twice. Which of several
    /// optima a cell ends with can depend on what its worker solved before, and this cannot.
    pub range: Option<[usize; 2]>,
    /// The relative gap.
    pub gap: Option<f64>,
    /// The wall time of its last solve.
    pub solve_seconds: f64,
    /// The time of all its solves, times their threads.
    pub core_seconds: f64,
}

impl Brief {
    /// That of a record.
    pub fn of(record: &Record) -> Self {
        let eliminated = record
            .design
            .as_ref()
            .map(|design| design.spans_eliminated());
        let proved = record.elimination_range.map(|range| [range.min, range.max]);
        Self {
            status: record.status,
            eliminated,
            range: proved.or(eliminated.map(|count| [count; 2])),
            gap: record.gap(),
            solve_seconds: record.solve_seconds,
            core_seconds: record.total_seconds() * record.threads.unwrap_or(1) as f64,
        }
    }
}

/// One file's network, or generated networks that differ only in their seeds.
#[derive(Clone, Debug)]
pub struct Series {
    /// The cells of all its networks, at every scale.
    pub cells: Range<usize>,
    /// The cells of one network, at every scale.
    each: usize,
    spans: usize,
    /// The places among a network's cells whose share eliminated is estimated.
    places: Vec<usize>,
    precision: Option<Precision>,
}

/// How far a series with a precision has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    /// The networks that are wanted so far.
    pub networks: usize,
    /// Whether those are all solved, so that no more will be wanted.
    pub is_last: bool,
    /// The networks of the last stage that is solved, and half the width of their widest interval,
    /// unless none has a design.
    pub judged: Option<(usize, Option<f64>)>,
}

impl Plan {
    /// The plan's networks, by series and in order.
    #[doc(hidden)]
    pub fn series(&self) -> impl Iterator<Item = Series> {
        let axes = &self.axes;
        let each = axes.scalings() * axes.cells_per_network();
        // The other methods eliminate a span only if no shortest path crosses it.
        let has_joint = axes.methods.iter().any(|method| method.is_joint());
        let counts =
            move |&cell: &usize| axes.methods[axes.place(cell).method].is_joint() == has_joint;
        (self.sources.iter().zip(&self.ends)).map(move |(source, &end)| Series {
            cells: (end - source.count) * each..end * each,
            each,
            spans: source.first.size().1,
            places: (0..each).filter(counts).collect(),
            precision: source.precision,
        })
    }
}

impl Series {
    /// The half-width in percentage points that is asked for, if one is.
    pub fn precision(&self) -> Option<f64> {
        self.precision.map(|precision| precision.points)
    }

    /// The cells of these of its networks.
    pub fn cells_of(&self, networks: Range<usize>) -> Range<usize> {
        self.cells.start + networks.start * self.each..self.cells.start + networks.end * self.each
    }

    /// How many networks it can have.
    pub fn most(&self) -> usize {
        self.cells.len() / self.each
    }

    /// How many networks its precision seems to take, by the last stage that is solved.
    pub fn needed(&self, stage: Stage) -> Option<usize> {
        let (precision, (networks, reach)) = self.precision.zip(stage.judged)?;
        let reach = reach?;
        Some(match reach > precision.points {
            true => precision.needed(networks, reach).max(stage.networks),
            false => networks,
        })
    }

    /// The first stage whose estimates wait for a cell, or else the last. `brief` gives each cell's result.
    pub fn stage(
        &self,
        is_pending: impl Fn(usize) -> bool,
        brief: impl Fn(usize) -> Option<Brief>,
    ) -> Stage {
        let networks = self
            .precision
            .map_or(self.most(), |precision| precision.at_least);
        let mut stage = Stage {
            networks,
            is_last: false,
            judged: None,
        };
        let mut solved = 0;
        let waits = |networks| {
            let mut firsts = self.cells_of(networks).step_by(self.each);
            firsts.any(|first| self.places.iter().any(|place| is_pending(first + place)))
        };
        while !stage.is_last && !waits(solved..stage.networks) {
            solved = stage.networks;
            let next = self.precision.and_then(|precision| {
                let reach = self.widest(solved, &brief);
                stage.judged = Some((solved, reach));
                precision.next(solved, reach?)
            });
            (stage.networks, stage.is_last) = (next.unwrap_or(solved), next.is_none());
        }
        stage
    }

    /// For each place whose share eliminated is estimated: its first cell, and that percentage in
    /// each network that has a design.
    pub fn shares(&self, brief: impl Fn(usize) -> Option<Brief>) -> Vec<(usize, Vec<f64>)> {
        let of = |place| self.sample(place, self.most(), |cell| brief(cell)?.eliminated);
        Vec::from_iter(
            self.places
                .iter()
                .map(|&place| (self.cells.start + place, of(place))),
        )
    }

    /// Half the width of the 95% interval for the mean of such shares.
    pub fn half_width(&self, shares: &[f64]) -> Option<f64> {
        half_width(shares, self.spans, self.precision())
    }

    /// A place that has no design in any network has nothing to estimate.
    fn widest(&self, networks: usize, brief: &impl Fn(usize) -> Option<Brief>) -> Option<f64> {
        let ends = self
            .places
            .iter()
            .flat_map(|&place| [(place, 0), (place, 1)]);
        let samples = ends.map(|(place, end)| {
            self.sample(place, networks, |cell| Some(brief(cell)?.range?[end]))
        });
        let reach = |shares: Vec<f64>| self.half_width(&shares).unwrap_or(100.0);
        samples
            .filter(|shares| !shares.is_empty())
            .map(reach)
            .reduce(f64::max)
    }

    fn sample(
        &self,
        place: usize,
        networks: usize,
        count: impl Fn(usize) -> Option<usize>,
    ) -> Vec<f64> {
        let cells = self.cells_of(0..networks).skip(place).step_by(self.each);
        Vec::from_iter(
            cells
                .filter_map(count)
                .map(|count| 100.0 * count as f64 / self.spans as f64),
        )
    }
}
