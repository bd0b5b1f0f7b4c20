//! Adding other campaigns' results to a store.
//!
//! A result can be verified only against a plan that has its cell. So the sources' plans are copied
//! first, and the store can in turn be merged into another. Rows are only added, in transactions of
//! a few hundred: a merge that is cut short has lost nothing, and is finished by making it again.

use std::collections::HashSet;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};

use spansweep_sweep::{Checker, Plan, Record};

use crate::best::{best_of, disproves, worth};
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::ownership::{Ownership, Tenure};
use crate::progress::Notice;
use crate::stop::Stop;
use crate::store::{Entry, Index, Kind, Store};

/// The most rows, and the most bytes, in one transaction.
const BATCH: (usize, usize) = (512, 32 << 20);

/// How many rejected results of one source are named.
const NAMED: usize = 20;

/// What [`merge`] did. The folder stays locked until this is dropped.
#[non_exhaustive]
pub struct Merged {
    /// What became of each source's results, in the order given.
    pub sources: Vec<Intake>,
    _ownership: AssertUnwindSafe<Ownership>,
}

/// What became of one campaign's results.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Intake {
    /// Those of cells that had none.
    pub added: usize,
    /// Those that improved a stored one.
    pub improved: usize,
    /// Those that brought nothing new.
    pub known: usize,
    /// Those that were damaged, or did not pass the verifier.
    pub rejected: usize,
    /// Those that none of its plans has a cell for, as after a repair, and so cannot be verified.
    pub unverifiable: usize,
}

/// Adds the verified results of other campaigns to the one in `into`, keeping the best of each
/// cell. The sources are only read. A new folder takes the sweep of the source with most cells.
pub fn merge(
    sources: &[PathBuf],
    into: &Path,
    stop: &Stop,
    notify: &mut dyn FnMut(Notice),
) -> Result<Merged> {
    let mut opened = Vec::new();
    for path in sources {
        let campaign = Campaign::open(path)?;
        if path.canonicalize().ok() == into.canonicalize().ok() {
            return Err(Error::input(format!(
                "{} is the folder to merge into, and keeps its own results; name only the others",
                path.display()
            )));
        }
        opened.push((path, campaign.plans()?, campaign));
    }
    let plans = opened.iter().rev().map(|source| source.2.plan());
    let largest = plans.max_by_key(|plan| plan.len());
    let largest = largest.ok_or_else(|| Error::input("name a campaign to merge"))?;

    let folder = Folder::new(into);
    let ownership = Ownership::take(&folder, stop, notify)?;
    let store = Store::create(&folder.store())?;
    let current = store.plan()?.unwrap_or_else(|| largest.encode());
    let own_plan = Plan::decode(&current);
    let own_plan =
        own_plan.map_err(|error| Error::input(format!("{}: {error}", into.display())))?;
    let mut target = Target {
        index: store.index()?,
        store,
        tenure: ownership.tenure(),
        batch: Vec::new(),
        bytes: 0,
    };
    target.transaction(|store| {
        let mut known: HashSet<_> = store.plans()?.into_iter().collect();
        let theirs = opened.iter().flat_map(|source| &source.1).map(Plan::encode);
        (theirs.filter(|plan| known.insert(plan.clone())))
            .try_for_each(|plan| store.set_plan(&plan))?;
        store.set_plan(&current)
    })?;

    let mut intakes = Vec::new();
    for (path, plans, campaign) in &opened {
        let plans = std::iter::once(&own_plan).chain(plans);
        intakes.push(target.take_in(path, campaign, plans, stop, notify)?);
    }
    Ok(Merged {
        sources: intakes,
        _ownership: AssertUnwindSafe(ownership),
    })
}

/// The store that is merged into.
struct Target<'a> {
    store: Store,
    index: Index,
    tenure: &'a Tenure,
    /// The rows that wait for the next transaction, each of another cell, and their size.
    batch: Vec<Entry>,
    bytes: usize,
}

impl Target<'_> {
    fn take_in<'p>(
        &mut self,
        path: &Path,
        source: &Campaign,
        plans: impl Iterator<Item = &'p Plan>,
        stop: &Stop,
        notify: &mut dyn FnMut(Notice),
    ) -> Result<Intake> {
        let (mut intake, mut seen, mut checker) =
            (Intake::default(), HashSet::new(), Checker::new());
        for (plan, cell) in plans.flat_map(|plan| (0..plan.len()).map(move |cell| (plan, cell))) {
            if stop.0.is_cancelled() {
                self.commit()?;
                return Err(Error::run(
                    "interrupted; what was merged is kept, and the same command merges the rest",
                ));
            }
            let key = plan.key(cell);
            let Some(row) = source.row(&key).filter(|&row| seen.insert(row)) else {
                continue;
            };
            let mut warn = |text: &str| {
                let (path, cell) = (path.display(), plan.cell(cell));
                notify(Notice::Warning(format!("{path}: {cell}: {text}")));
            };
            let verified = source.read(&key, row).and_then(|(entry, record)| {
                (checker.check(&plan.job(cell), &record)).map_err(Error::run)?;
                Ok((entry, record))
            });
            match verified {
                Ok((entry, record)) => self.add(entry, record, &mut intake, &mut warn)?,
                Err(error) => {
                    intake.rejected += 1;
                    if intake.rejected <= NAMED {
                        warn(&format!("left out, since {error}"));
                    }
                }
            }
        }
        self.commit()?;
        intake.unverifiable = source.stored() - seen.len();
        Ok(intake)
    }

    /// Adds a row for a verified result, if it brings anything new.
    fn add(
        &mut self,
        theirs: Entry,
        record: Record,
        intake: &mut Intake,
        warn: &mut dyn FnMut(&str),
    ) -> Result<()> {
        let slot = self.index.slot(&theirs.key);
        let read = |row| {
            let entry = self.store.entry(row)?;
            let record = Record::decode(&entry.body).map_err(Error::input)?;
            Ok::<_, Error>((entry.stopped_at, record))
        };
        let (own_limit, own) = slot
            .result
            .map(|result| read(result.0))
            .transpose()?
            .unzip();
        // A result supersedes the drafts before it, so it must take in the best of them.
        let draft = slot.draft.map(read).transpose()?.map(|draft| draft.1);
        if (own.as_ref()).is_some_and(|own| disproves(own, &record) || disproves(&record, own)) {
            warn("one campaign's design beats what the other calls proved; the design is kept");
        }
        let before = own.as_ref().map(worth).zip(own_limit);
        let Some(best) = best_of([draft, own, Some(record)]) else {
            return Ok(());
        };
        // Only a limit above the highest that either has tried reopens the cell.
        let limits = own_limit.flatten().into_iter().chain(theirs.stopped_at);
        let stopped_at = limits.fold(best.time_limit.as_secs_f64(), f64::max);
        let stopped_at = best.timed_out.then_some(stopped_at);
        match before {
            None => intake.added += 1,
            Some(before) if before != (worth(&best), stopped_at) => intake.improved += 1,
            Some(_) => {
                intake.known += 1;
                return Ok(());
            }
        }
        let body = best.encode();
        self.bytes += body.len();
        self.batch.push(Entry {
            kind: Kind::of(best.status),
            stopped_at,
            body,
            ..theirs
        });
        if self.batch.len() >= BATCH.0 || self.bytes >= BATCH.1 {
            self.commit()?;
        }
        Ok(())
    }

    fn commit(&mut self) -> Result<()> {
        let append = |store: &Store| self.batch.iter().map(|entry| store.append(entry)).collect();
        let rows: Vec<_> = self.transaction(append)?;
        for (row, entry) in rows.into_iter().zip(self.batch.drain(..)) {
            self.index
                .apply(row, &entry.key, entry.kind, entry.stopped_at);
        }
        self.bytes = 0;
        Ok(())
    }

    fn transaction<T>(&self, work: impl FnOnce(&Store) -> Result<T>) -> Result<T> {
        self.tenure.check()?;
        let outcome = self.store.transaction(|| work(&self.store));
        self.tenure.check().and(outcome)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use spansweep_sweep::{Runner, Status};

    use super::*;
    use crate::CellState;

    fn plan() -> Plan {
        let text = "networks = [{ generate = { nodes = 5, degree = 3 } }]
                    methods = ['mjcp']\ncost_schemes = ['3x2x']";
        Plan::parse(text, "sweep.toml".as_ref()).unwrap()
    }

    /// Merges campaigns that each hold one record, and gives the last intake and the outcome.
    fn merged(records: &[&Record]) -> (Intake, Record, Campaign) {
        let (scratch, plan) = (tempfile::tempdir().unwrap(), plan());
        let campaign = |(number, record): (usize, &&Record)| {
            let folder = Folder::new(&scratch.path().join(number.to_string()));
            folder.create().unwrap();
            let store = Store::create(&folder.store()).unwrap();
            store.set_plan(&plan.encode()).unwrap();
            let entry = Entry {
                key: *plan.key(0).as_bytes(),
                kind: Kind::of(record.status),
                stopped_at: record.timed_out.then_some(record.time_limit.as_secs_f64()),
                worker: "w".into(),
                attempts: 1,
                body: record.encode(),
            };
            store.append(&entry).unwrap();
            folder.path().to_owned()
        };
        let sources: Vec<_> = records.iter().enumerate().map(campaign).collect();
        let into = scratch.path().join("all");
        let mut merged = merge(&sources, &into, &Stop::default(), &mut |_| {}).unwrap();
        let campaign = Campaign::open(&into).unwrap();
        let record = campaign.get(&plan.key(0)).unwrap().unwrap().record;
        (merged.sources.pop().unwrap(), record, campaign)
    }

    #[test]
    fn the_better_result_stands_in_either_order_and_a_false_one_never_does() {
        let proved = Runner::new().run(&plan().job(0), &[], &mut |_| {});
        let stopped = |seconds, bound| {
            let mut record = proved.clone();
            (record.status, record.timed_out) = (Status::Feasible, true);
            (record.time_limit, record.lower_bound) = (Duration::from_secs(seconds), Some(bound));
            record.elimination_range = None;
            record
        };
        let (brief, long) = (stopped(1, 20), stopped(60, 10));
        let mut within_gap = stopped(60, 30);
        within_gap.timed_out = false;
        let mut denial = Record::failed("");
        (denial.key, denial.status) = (proved.key, Status::Infeasible);
        let mut forged = proved.clone();
        forged.design.as_mut().unwrap().restoration.clear();
        let failed = Record::failed("it crashed");
        for (a, b, status, bound) in [
            (&proved, &brief, Status::Optimal, proved.lower_bound),
            (&brief, &long, Status::Feasible, Some(20)),
            (&within_gap, &brief, Status::Feasible, Some(30)),
            (&long, &failed, Status::Feasible, Some(10)),
            (&long, &denial, Status::Feasible, Some(10)),
            (&long, &forged, Status::Feasible, Some(10)),
        ] {
            for pair in [[a, b], [b, a]] {
                let (_, record, campaign) = merged(&pair);
                assert_eq!((record.status, record.lower_bound), (status, bound));
                let state = campaign.state(&plan().key(0), Duration::from_secs(60));
                assert_eq!(state, CellState::Done);
            }
        }
        assert_eq!(merged(&[&long, &forged]).0.rejected, 1);
        assert_eq!(merged(&[&brief, &long, &brief]).0.known, 1);
        assert_eq!(merged(&[&brief, &proved]).0.improved, 1);
    }
}
