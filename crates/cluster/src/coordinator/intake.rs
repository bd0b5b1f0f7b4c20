//! Which cells a run solves: those that it starts with, and those that a precision adds.

use std::collections::HashMap;
use std::ops::Range;

use spansweep_sweep::{Brief, Plan, Series};

use super::CoordinatorOptions;
use super::forecast::Forecast;
use super::ledger::Ledger;
use crate::progress::{Notice, Progress};
use crate::scheduler::{Backlog, CellId, Rules, Scheduler};
use crate::selection::is_chosen;
use crate::store::Kind;

/// What a run does with a cell.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Solve,
    LeaveOut,
    /// It is in the run's counts already.
    Counted,
}

/// A series of networks that has a precision.
struct Growing {
    series: Series,
    /// How many of its networks the run has taken in, and how many of their cells are open.
    networks: usize,
    open: usize,
}

/// The cells that a run may still take in.
pub(super) struct Intake {
    fates: Vec<Fate>,
    growing: Vec<Growing>,
    /// The results of the growing series.
    briefs: HashMap<usize, Brief>,
    /// How many `failed` cells the run's conditions leave out.
    pub failed_elsewhere: usize,
}

/// What changes when a run takes in cells.
pub(super) struct Books<'a> {
    pub plan: &'a Plan,
    pub scheduler: &'a mut Scheduler,
    pub progress: &'a mut Progress,
    pub forecast: &'a mut Forecast,
}

impl Intake {
    /// Where a run starts, given what the store has for each cell.
    pub(super) fn resume(
        plan: &Plan,
        ledger: &Ledger,
        options: &CoordinatorOptions,
        notify: &mut dyn FnMut(Notice),
    ) -> (Self, Scheduler, Progress, Forecast) {
        let slots = ledger.slots().clone();
        let brief = |cell: usize| ledger.brief(slots[cell].result?.0);
        let mut progress = Progress {
            running: true,
            budget: options.budget,
            ..Progress::default()
        };
        let (mut fates, mut chosen, mut failed_elsewhere) = (Vec::new(), 0, 0);
        for (cell, slot) in slots.iter().enumerate() {
            let is_chosen = is_chosen(
                &options.only,
                plan,
                cell,
                slot.result.map(|own| own.1),
                || brief(cell),
            );
            chosen += usize::from(is_chosen);
            let again = |kind| options.redo || options.retry_failed && kind == Kind::Failed;
            fates.push(match slot.status(plan.time_limit_of(cell).as_secs_f64()) {
                Some(kind) if !(is_chosen && again(kind)) => {
                    failed_elsewhere += usize::from(kind == Kind::Failed && !is_chosen);
                    progress.cells += 1;
                    progress.done += 1;
                    *progress.counts.of(kind) += 1;
                    Fate::Counted
                }
                _ if is_chosen => Fate::Solve,
                _ => Fate::LeaveOut,
            });
        }
        let mut intake = Self {
            fates,
            growing: Vec::new(),
            briefs: HashMap::new(),
            failed_elsewhere,
        };

        let (mut backlog, mut open) = (Backlog::default(), Vec::new());
        for series in plan.series() {
            let networks = series.stage(|_| true, |_| None).networks;
            let first = open.len();
            for cells in intake.take_in(plan, series.cells_of(0..networks), &mut progress) {
                open.extend(cells.iter().map(|own| own.0));
                backlog.add_network(plan.size(series.cells.start) as u32, cells.into_iter());
            }
            if series.precision().is_some() {
                intake.briefs.extend(
                    series
                        .cells
                        .clone()
                        .filter_map(|cell| Some((cell, brief(cell)?))),
                );
                let open = open.len() - first;
                intake.growing.push(Growing {
                    series,
                    networks,
                    open,
                });
            }
        }
        let rules = Rules {
            lease: options.lease,
            attempts: plan.attempts(),
        };
        let mut scheduler = Scheduler::new(rules, plan.len(), backlog);
        let mut forecast = Forecast::new(plan);
        let mut books = Books {
            plan,
            scheduler: &mut scheduler,
            progress: &mut progress,
            forecast: &mut forecast,
        };
        open.into_iter().for_each(|cell| books.enter(cell));
        (0..intake.growing.len()).for_each(|series| intake.grow(series, &mut books));
        let mut reopened = 0;
        for (cell, slot) in (0..).zip(&slots) {
            if slot.failures > 0 {
                scheduler.recall_failures(cell, slot.failures.into());
            }
            let is_cut_short = || {
                slot.status(plan.time_limit_of(cell as usize).as_secs_f64())
                    .is_none()
            };
            reopened +=
                usize::from(slot.result.is_some() && scheduler.is_open(cell) && is_cut_short());
        }

        if progress.done + reopened > 0 && !options.redo {
            let mut text = format!(
                "{} of {} cells are already done",
                progress.done, progress.cells
            );
            if reopened > 0 {
                text += &format!("; the higher time limit reopens {reopened}");
            }
            notify(Notice::Info(text));
        }
        if !options.only.is_empty() {
            let unwanted = intake
                .fates
                .iter()
                .filter(|&&fate| fate == Fate::Solve)
                .count();
            let chosen = chosen - unwanted;
            let mut text = format!("--only matches {chosen} of {} cells, ", progress.cells);
            text += &match scheduler.remaining() {
                0 if chosen > 0 => "which are all done; --redo solves them again".into(),
                count => format!("with {count} to solve"),
            };
            if unwanted > 0 {
                text +=
                    &format!(". It also matches {unwanted} that the precision has not called for");
            }
            notify(Notice::Info(text));
        }
        (intake, scheduler, progress, forecast)
    }

    /// Counts a cell that the run had not taken in, and says whether it was such a cell. An earlier
    /// run's worker may bring one.
    pub(super) fn adopt(&mut self, cell: CellId) -> bool {
        std::mem::replace(&mut self.fates[cell as usize], Fate::Counted) != Fate::Counted
    }

    /// Notes a cell's result, and takes in the next stage of its series if that is due.
    pub(super) fn finished(
        &mut self,
        cell: CellId,
        was_open: bool,
        brief: Option<Brief>,
        books: &mut Books,
    ) {
        let cell = cell as usize;
        let position = self
            .growing
            .partition_point(|own| own.series.cells.end <= cell);
        if let Some(growing) = self
            .growing
            .get_mut(position)
            .filter(|own| own.series.cells.contains(&cell))
        {
            self.briefs.extend(brief.map(|brief| (cell, brief)));
            growing.open -= usize::from(was_open);
            self.grow(position, books);
        }
    }

    fn grow(&mut self, position: usize, books: &mut Books) {
        let Growing {
            ref series,
            networks,
            open: 0,
        } = self.growing[position]
        else {
            return;
        };
        let series = series.clone();
        let stage = series.stage(
            |cell| self.fates[cell] == Fate::Solve,
            |cell| self.briefs.get(&cell).copied(),
        );
        let (judged, reach) = stage.judged.unwrap_or_default();
        for network in networks..stage.networks {
            // The half-width that is to be expected when its turn comes.
            let pressing = reach.unwrap_or_default() * (judged as f64 / network as f64).sqrt();
            for cells in self.take_in(
                books.plan,
                series.cells_of(network..network + 1),
                books.progress,
            ) {
                cells.iter().for_each(|own| books.enter(own.0));
                books.scheduler.extend(&cells, pressing as f32);
                self.growing[position].open += cells.len();
            }
        }
        self.growing[position].networks = networks.max(stage.networks);
    }

    /// Counts these cells, and gives those to solve with their efforts, network by network.
    fn take_in(
        &mut self,
        plan: &Plan,
        cells: Range<usize>,
        progress: &mut Progress,
    ) -> Vec<Vec<(CellId, f32)>> {
        let mut open = Vec::new();
        for cell in cells {
            let fate = std::mem::replace(&mut self.fates[cell], Fate::Counted);
            progress.cells += usize::from(fate != Fate::Counted);
            progress.left_out += usize::from(fate == Fate::LeaveOut);
            open.extend((fate == Fate::Solve).then(|| (cell as CellId, plan.effort(cell) as f32)));
        }
        let network = |own: &(CellId, f32)| plan.network_of(own.0 as usize);
        Vec::from_iter(
            open.chunk_by(|a, b| network(a) == network(b))
                .map(Vec::from),
        )
    }
}

impl Books<'_> {
    fn enter(&mut self, cell: CellId) {
        self.scheduler.require(cell, self.plan.needs(cell as usize));
        self.forecast.add(self.plan, cell);
    }
}
