//! How long each cooling takes, and how far it has come.
//!
//! The first is quick, and gives a good design early. Each later one is several times slower, up to
//! what the network's size is worth. The last takes all the work or the time that is left.

use crate::deadline::Deadline;

/// For each span: the first cooling's work, and the most that any has for each span of the network.
const FIRST: f64 = 2e6;
const LONGEST: f64 = 5e5;
const SLOWER: f64 = 8.0;
/// A cooling is the last unless it would leave the next this share of its work.
const ENOUGH: f64 = 0.7;
/// A later cooling starts from a good design, and so this share of the way from hot to cold.
/// One that only mends a design starts colder.
const REHEAT: [f64; 2] = [0.2, 0.35];
/// Once they get no slower, only one in so many does. The others start from new trunks.
const FRESH: usize = 3;
/// The work that a thread is taken to do in a second, until that has been measured.
const USUAL_RATE: f64 = 5e8;
/// The share of the time left by which a cooling has ended, so that it can still be made valid.
const SHARE_OF_TIME: f64 = 0.96;

/// In judging the pace, the plan counts like this share of the time.
const PRIOR: f64 = 0.2;

pub(super) struct Cooling {
    spans: f64,
    /// The work that all coolings may take, and when they must have ended.
    planned: f64,
    end: Deadline,
    /// The seconds that were left when the first began, and when this one did.
    left: [f64; 2],
    /// The work of the earlier ones, and of this one so far.
    earlier: f64,
    done: f64,
    progress: f64,
    /// What it would take if time were ample, and about what it will.
    usual: f64,
    pub work: f64,
    /// How many have been no slower than the one before.
    repeats: usize,
    /// Whether all of them mend a design that is good already.
    only_mends: bool,
    goes_by_clock: bool,
    pub is_last: bool,
}

impl Cooling {
    pub fn first(
        spans: usize,
        threads: usize,
        (planned, end): (f64, Deadline),
        only_mends: bool,
    ) -> Self {
        let left = end.left().as_secs_f64();
        let mut cooling = Self {
            spans: spans as f64,
            planned,
            end,
            left: [left; 2],
            earlier: 0.0,
            done: 0.0,
            progress: 0.0,
            usual: FIRST * spans as f64,
            work: 0.0,
            repeats: 0,
            only_mends,
            goes_by_clock: false,
            is_last: false,
        };
        cooling.fit(USUAL_RATE * threads as f64);
        cooling
    }

    pub fn start_next(&mut self) {
        self.earlier += std::mem::take(&mut self.done);
        self.progress = 0.0;
        self.repeats += usize::from(self.after(self.usual) <= self.usual);
        (self.usual, self.left[1]) = (self.after(self.usual), self.end.left().as_secs_f64());
        self.fit(self.earlier / (self.left[0] - self.left[1]).max(1e-9));
    }

    fn after(&self, work: f64) -> f64 {
        (SLOWER * work)
            .min(LONGEST * self.spans * self.spans)
            .max(work)
    }

    /// Fits it into what is left, given the work that is done in a second.
    fn fit(&mut self, rate: f64) {
        let (planned, possible) = (self.planned - self.earlier, rate * self.left[1]);
        self.is_last = planned.min(possible) < self.usual + ENOUGH * self.after(self.usual);
        self.goes_by_clock = self.is_last && possible < planned;
        self.work = if self.is_last {
            planned.min(possible)
        } else {
            self.usual
        };
    }

    /// Other work takes the thread in long steps, so the clock sets the pace of a cooling, and not its
    /// temperature.
    pub fn add(&mut self, work: u64) {
        let (work, by_clock) = (work as f64, self.by_clock());
        self.done += work;
        let rate = (self.done + PRIOR * self.work) / (by_clock + PRIOR);
        let paced =
            work * (1.0 - self.progress).max(0.0) / (rate * (1.0 - by_clock)).max(work).max(1.0);
        self.progress += if self.goes_by_clock {
            paced
        } else {
            paced.max(work / self.work.max(1.0))
        };
    }

    /// The share of its time that has gone.
    fn by_clock(&self) -> f64 {
        (1.0 - self.end.left().as_secs_f64() / self.left[1].max(1e-9)) / SHARE_OF_TIME
    }

    /// The share of it that is done. It goes on past 1.
    pub fn progress(&self) -> f64 {
        match self.by_clock() {
            ..1.0 => self.progress,
            by_clock => self.progress.max(by_clock),
        }
    }

    /// The share of the way from hot to cold.
    pub fn cooled(&self) -> f64 {
        let start = if self.is_fresh() {
            0.0
        } else {
            REHEAT[usize::from(self.only_mends)]
        };
        (start + (1.0 - start) * self.progress()).min(1.1)
    }

    pub fn is_first(&self) -> bool {
        self.earlier == 0.0
    }

    /// Whether it starts from new trunks. The others go on from the best design.
    pub fn is_fresh(&self) -> bool {
        !self.only_mends && (self.is_first() || !self.repeats.is_multiple_of(FRESH))
    }

    /// Whether annealing's time is all but gone.
    pub fn is_overdue(&self) -> bool {
        self.end.left().as_secs_f64() < 0.01 * self.left[1]
    }
}
