//! Restoring each failure within given capacities: the rows that show where that falls short, and
//! the flows where it does not.

use super::rows::{Failure, NOISE, Point, Row};
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::search::Random;
use crate::engine::search::check::FailureLp;
use crate::engine::search::check::repair::Repair;
use crate::{RestorationLevel, WorkingFlow};

/// The steps for each span in which rounded restoration flows are fitted to the capacities.
const REPAIR_STEPS: u64 = 10;

pub(super) struct Failures<'a> {
    instance: &'a Instance,
    program: FailureLp,
    /// Fractional flows on the listed routes.
    restoration: Vec<f64>,
}

impl<'a> Failures<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            program: FailureLp::default(),
            restoration: vec![0.0; instance.restoration.len()],
        }
    }

    /// A broken row for each failure that the spare cannot restore.
    pub fn separate(&mut self, [capacities, loads]: Point, work: &mut u64) -> Vec<Row> {
        let instance = self.instance;
        let spare = capacities.iter().zip(loads);
        let spare =
            Vec::from_iter(spare.map(|(capacity, load)| f64::from(capacity - load).max(0.0)));
        let row = |failed: usize| {
            let need = f64::from(loads[failed]) * instance.levels[failed].share();
            match instance.unlisted.restoration {
                true => minimum_cut(instance, failed, need, &spare, work),
                false => self.bottleneck(failed, need, &spare, work),
            }
        };
        (0..instance.spans()).filter_map(row).collect()
    }

    fn bottleneck(
        &mut self,
        failed: usize,
        need: f64,
        spare: &[f64],
        work: &mut u64,
    ) -> Option<Row> {
        let (instance, flows) = (self.instance, &mut self.restoration);
        let need = need - f64::from(NOISE);
        let tolls = (self.program).bottleneck(instance, failed, need, spare, flows, work)?;
        let loans = instance.loans[instance.loans_of_failure(failed)].iter();
        let tolled = loans.zip(tolls).filter(|&(_, &toll)| toll > 1e-6);
        let terms = tolled.map(|(loan, &toll)| (loan.span, toll as f32));
        Some(row_of(instance, failed, terms))
    }

    /// Valid flows with these working routes. They take more than the capacities only where no
    /// restoration is found within them.
    pub fn restore(
        &mut self,
        working: &[WorkingFlow],
        capacities: &[u64],
        (random, work): (&mut Random, &mut u64),
    ) -> Option<Flows> {
        let instance = self.instance;
        let mut flows = Flows::from_lists(instance, working, &[])?;
        let loads = flows.working_loads(instance);
        let spare = capacities.iter().zip(&loads);
        let spare = Vec::from_iter(spare.map(|(capacity, &load)| capacity.saturating_sub(load)));
        *work += (100 * instance.spans().pow(2) + 10 * instance.working.len()) as u64;
        if instance.unlisted.restoration {
            flows.restore_within(instance, spare);
            return Some(flows);
        }
        let spare = Vec::from_iter(spare.into_iter().map(|units| units as f64));
        for (failed, &load) in loads.iter().enumerate() {
            self.bottleneck(
                failed,
                instance.levels[failed].of(load) as f64,
                &spare,
                work,
            );
        }
        flows.round_restoration(instance, &self.restoration);
        let mut repair = Repair::new(instance, &flows);
        for (span, &capacity) in capacities.iter().enumerate() {
            repair.set_capacity(span, capacity);
        }
        repair.run(REPAIR_STEPS * instance.spans() as u64, random, work);
        Some(repair.flows().clone())
    }
}

fn minimum_cut(
    instance: &Instance,
    failed: usize,
    need: f64,
    spare: &[f64],
    work: &mut u64,
) -> Option<Row> {
    let (graph, ends) = (&instance.graph, instance.ends[failed]);
    let room = |span: usize| if span == failed { 0.0 } else { spare[span] };
    *work += u64::from(need > 0.0) * (2000 + 25 * instance.spans() as u64);
    let near = graph.flow(ends, need - f64::from(NOISE), room).side?;
    // Parts of the far side that the other end does not reach only weaken the row.
    let parts = graph.components(|span| instance.ends[span].iter().all(|&node| !near[node]));
    let far = Vec::from_iter(parts.iter().map(|&part| part == parts[ends[1]]));
    let spans = Vec::from_iter(graph.across(&far).filter(|&span| instance.for_sale[span]));
    let terms = spans.iter().map(|&span| (span as u32, 1.0));
    let are_protected = (spans.iter()).all(|&span| instance.levels[span] == RestorationLevel::FULL);
    Some(match are_protected {
        true => Row::new(terms.collect(), Failure::Largest),
        false => row_of(
            instance,
            failed,
            terms.filter(|term| term.0 as usize != failed),
        ),
    })
}

/// The row of a failure whose every route pays at least 1 of these tolls.
fn row_of(instance: &Instance, failed: usize, tolls: impl Iterator<Item = (u32, f32)>) -> Row {
    let own = (failed as u32, instance.levels[failed].share() as f32);
    Row::new(tolls.chain([own]).collect(), Failure::Of(failed))
}
