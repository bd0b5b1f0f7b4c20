//! Restoring each failure within given capacities: the rows that show where that falls short, and
//! the flows where it does not.

use spansweep_network::Route;
use spansweep_network::graph::Length;

use super::layout::Layout;
use super::rows::{Failure, NOISE, Point, Row};
use crate::RestorationLevel;
use crate::engine::failure_lp::FailureLp;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;

/// The routes that a failure keeps beyond those of its last restoration.
const SPARE_ROUTES: usize = 10;

pub(super) struct Failures<'a> {
    instance: &'a Instance,
    program: FailureLp<'a>,
    /// Each failure's latest routes and their units. Mostly these restore it again.
    known: Vec<Vec<(Route, u64)>>,
    /// The spans that each can borrow from, once they have been needed.
    lenders: Vec<Option<Vec<u32>>>,
    /// The units that one failure has taken on each span. They are zero between uses.
    taken: Vec<f64>,
}

impl<'a> Failures<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            program: FailureLp::new(instance),
            known: vec![Vec::new(); instance.spans()],
            lenders: vec![None; instance.spans()],
            taken: vec![0.0; instance.spans()],
        }
    }

    /// Those of these failures that were not restored, each with a broken row if fractional flows fall
    /// short too. Each is let off so many units. Unless it must be `sure`, it does not look hard for whole flows.
    pub fn separate(
        &mut self,
        failures: impl Iterator<Item = (usize, u64)>,
        point @ [capacities, loads]: Point,
        sure: bool,
        work: &mut u64,
    ) -> Vec<(usize, Option<Row>)> {
        let spare = capacities.iter().zip(loads);
        let spare =
            Vec::from_iter(spare.map(|(capacity, load)| f64::from(capacity - load).max(0.0)));
        let mut unrestored = Vec::new();
        for (failed, excused) in failures.filter(|&(failed, _)| loads[failed] > 0.0) {
            let need = self.instance.levels[failed]
                .of(loads[failed] as u64)
                .saturating_sub(excused);
            if self.restores_again(failed, need, &spare, work) {
                continue;
            }
            let row = match self.instance.unlimited.restoration {
                true => self.cutset(failed, need, &spare, work),
                false => self.bottleneck(failed, need, (point, &spare), work),
            };
            if row.is_none() && sure && unrestored.is_empty() {
                self.restore_one(failed, need, &spare, work);
            }
            if row.is_some() || !self.restores_again(failed, need, &spare, work) {
                unrestored.push((failed, row));
            }
        }
        unrestored
    }

    /// Whether a failure's latest restoration borrows from any of these spans.
    pub fn borrows(&self, failed: usize, is_among: impl Fn(u32) -> bool) -> bool {
        let used = self.known[failed].iter().filter(|flow| flow.1 > 0);
        used.flat_map(|flow| &flow.0).any(|&span| is_among(span))
    }

    /// The row of a cutset that is too narrow, or else it learns the flows through all cutsets.
    fn cutset(&mut self, failed: usize, need: u64, spare: &[f64], work: &mut u64) -> Option<Row> {
        let instance = self.instance;
        let mut flow = instance.detour_flow(failed, need as f64, spare, work);
        if flow.side.is_none() && instance.unlimited.restoration {
            self.learn(
                failed,
                instance
                    .graph
                    .peel(&mut flow.net, instance.ends[failed], need),
            );
        }
        *work += 1000 + 8 * instance.spans() as u64;
        flow.side.map(|near| cutset_row(instance, failed, &near))
    }

    /// The same under a limit on routes.
    ///
    /// The row has tolls on the open spans that run short, and on each closed one that would give a way
    /// around them. It leaves out the ways that need two spans to be opened, or else it would have most
    /// closed spans, and opening any would seem to mend it. So it holds only until such a way is open.
    fn bottleneck(
        &mut self,
        failed: usize,
        need: u64,
        ([capacities, loads], spare): (Point, &[f64]),
        work: &mut u64,
    ) -> Option<Row> {
        let instance = self.instance;
        let all = self.lenders[failed].get_or_insert_with(|| instance.lenders(failed));
        let is_open = |span: &u32| capacities[*span as usize] > 0.0;
        let (open, closed): (Vec<u32>, Vec<u32>) = all.iter().partition(|span| is_open(span));
        let short = (failed, need as f64 - f64::from(NOISE));
        let tolls =
            (self.program).bottleneck_among(short, (open, spare), &self.known[failed], work);
        let tolls = tolls
            .map(|tolls| Vec::from_iter(tolls.iter().map(|&(span, toll)| (span, toll as f32))));
        let flows = (self.program.flows())
            .map(|(route, units)| (route.spans.to_vec(), (units + 0.1) as u64));
        self.learn(failed, flows.collect());
        let tolls = tolls?;
        let is_free = |span: usize| {
            capacities[span] > 0.0
                && !tolls
                    .iter()
                    .any(|&(own, toll)| own as usize == span && toll > 0.99)
        };
        let helps = instance.restoration_rule()?.corridor_over(failed, is_free);
        *work += 1500 + 150 * closed.len() as u64;
        let closed = closed.into_iter().filter(|&span| helps(span));
        let row = row_of(
            instance,
            failed,
            tolls.iter().copied().chain(closed.map(|span| (span, 1.0))),
        );
        // A cutset's row stands for all the failures in it, and always holds.
        let slack = |row: &Row| row.room(capacities) - row.sum(loads);
        let cutset = self.cutset(failed, need, spare, work);
        Some(
            cutset
                .filter(|cutset| slack(cutset) < slack(&row) + 0.5)
                .unwrap_or(row),
        )
    }

    /// Looks hard for whole flows, unless the known ones will do.
    fn restore_one(&mut self, failed: usize, need: u64, spare: &[f64], work: &mut u64) {
        if !self.restores_again(failed, need, spare, work) {
            let flows = self.program.whole_flows(failed, need, spare, work);
            self.learn(failed, flows);
            self.restores_again(failed, need, spare, work);
        }
    }

    /// Makes these flows a failure's latest.
    fn learn(&mut self, failed: usize, mut flows: Vec<(Route, u64)>) {
        let earlier = std::mem::take(&mut self.known[failed]).into_iter();
        let earlier = earlier.filter(|old| flows.iter().all(|new| new.0 != old.0));
        let earlier = Vec::from_iter(earlier.take(SPARE_ROUTES).map(|(route, _)| (route, 0)));
        flows.extend(earlier);
        self.known[failed] = flows;
    }

    /// Fits a failure's known flows into the spare, fills them up, and says whether they restore `need`.
    fn restores_again(
        &mut self,
        failed: usize,
        mut need: u64,
        spare: &[f64],
        work: &mut u64,
    ) -> bool {
        let (known, taken) = (&mut self.known[failed], &mut self.taken);
        for fills in [false, true] {
            for (route, units) in known.iter_mut() {
                let wanted = if fills {
                    need
                } else {
                    std::mem::take(units).min(need)
                };
                if wanted > 0 {
                    let rooms = route
                        .iter()
                        .map(|&span| (spare[span as usize] - taken[span as usize]) as u64);
                    let more = rooms.fold(wanted, u64::min);
                    route
                        .iter()
                        .for_each(|&span| taken[span as usize] += more as f64);
                    (*units, need) = (*units + more, need - more);
                    *work += 10 + 5 * route.len() as u64;
                }
            }
        }
        let used = known.iter().filter(|flow| flow.1 > 0);
        (used.flat_map(|flow| &flow.0)).for_each(|&span| taken[span as usize] = 0.0);
        *work += 20;
        need == 0
    }

    /// Valid flows with the layout's working routes. They take more than its levels only where no
    /// restoration is found within them.
    pub fn restore(&mut self, layout: &Layout, work: &mut u64) -> Option<Flows> {
        let instance = self.instance;
        let mut flows = Flows::from_lists(instance, &layout.working(), &[])?;
        let loads = flows.working_loads(instance).into_iter().enumerate();
        let spare = loads.map(|(span, load)| layout.level(span).capacity.saturating_sub(load));
        flows.restore_by(instance, spare.collect(), |failed, need, spare| {
            self.restore_one(failed, need, spare, work);
            self.known[failed]
                .iter()
                .filter(|flow| flow.1 > 0)
                .cloned()
                .collect()
        });
        Some(flows)
    }
}

/// Whether each route that the open spans give to a row's failure still pays its tolls.
pub(super) fn holds(instance: &Instance, row: &Row, capacities: &[f32], work: &mut u64) -> bool {
    const ONE: f32 = (1 << 20) as f32;
    let Failure::Of(failed) = row.failure else {
        return true;
    };
    if instance.unlimited.restoration {
        return true;
    }
    let length = |&capacity: &f32| if capacity > 0.0 { 1 } else { u64::BARRED };
    let (mut lengths, oracle) = (
        Vec::from_iter(capacities.iter().map(length)),
        instance.restoration_oracle(),
    );
    for &(span, toll) in &row.terms {
        lengths[span as usize] = lengths[span as usize].plus((toll * ONE) as u64);
    }
    *work += oracle.work(failed) + lengths.len() as u64;
    (oracle.cheapest(failed, |span| lengths[span]))
        .is_none_or(|route| route.length as f32 > 0.999 * ONE)
}

/// The row of a minimum cut, given the nodes on the side of the failed span's first end.
fn cutset_row(instance: &Instance, failed: usize, near: &[bool]) -> Row {
    let (graph, ends) = (&instance.graph, instance.ends[failed]);
    // Parts of the far side that the other end does not reach only weaken the row.
    let parts = graph.components_among(|span| instance.ends[span].iter().all(|&node| !near[node]));
    let far = Vec::from_iter(parts.iter().map(|&part| part == parts[ends[1]]));
    let spans = Vec::from_iter(graph.across(&far).filter(|&span| instance.for_sale[span]));
    let terms = spans.iter().map(|&span| (span as u32, 1.0));
    let are_protected = (spans.iter()).all(|&span| instance.levels[span] == RestorationLevel::FULL);
    match are_protected {
        true => Row::new(terms.collect(), Failure::Largest),
        false => row_of(
            instance,
            failed,
            terms.filter(|term| term.0 as usize != failed),
        ),
    }
}

/// The row of a failure whose every route pays at least 1 of these tolls.
fn row_of(instance: &Instance, failed: usize, tolls: impl Iterator<Item = (u32, f32)>) -> Row {
    let own = (failed as u32, instance.levels[failed].share() as f32);
    let mut terms = Vec::from_iter(tolls.chain([own]));
    terms.sort_by_key(|term| term.0);
    Row::new(terms, Failure::Of(failed))
}
