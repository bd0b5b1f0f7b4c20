//! The exact question of whether whole-number flows fit, for when the local search finds none.
//! HiGHS answers it, and a no is then proved again in whole numbers.

use std::ops::Range;

use good_lp::{
    Constraint, Expression, ProblemVariables, SolverModel, Variable, constraint, variable,
};

use crate::Error;
use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::engine::highs::{Ending, Highs};
use crate::engine::instance::Instance;
use crate::engine::milp::binding::Binding;
use crate::engine::milp::equations::{Equations, Numbers, can_be_built, flows_of};
use crate::engine::milp::exact::{self, Opinion};
use crate::engine::milp::trust;

pub(super) enum Answer<T> {
    Fits(T),
    DoesNotFit {
        /// The second proof was given up.
        rests_on_highs: bool,
    },
    /// A limit came first, which decides nothing.
    Unknown,
}

/// Whole flows for all demands and failures, searching at most `nodes` nodes at a time. Failures of
/// several spans join the equations as they bind.
pub(super) fn all_flows(
    instance: &Instance,
    capacities: &[u64],
    nodes: i32,
    deadline: Deadline,
) -> Result<Answer<Flows>, Error> {
    let mut binding = Binding::new(instance, |failure| failure < instance.spans());
    loop {
        let part = Some(binding.instance()).filter(can_be_built);
        let answer = part.map(|part| flows_in(&part, capacities, nodes, deadline));
        let mut flows = match answer.transpose()? {
            Some(Answer::Fits(flows)) => flows,
            other => return Ok(other.unwrap_or(Answer::Unknown)),
        };
        let spare = flows.spare_in(instance, capacities);
        if !binding.complete(&mut flows, spare, &mut 0) {
            return Ok(Answer::Fits(flows));
        }
    }
}

fn flows_in(
    instance: &Instance,
    capacities: &[u64],
    nodes: i32,
    deadline: Deadline,
) -> Result<Answer<Flows>, Error> {
    let mut equations = Equations::new(instance, Numbers::Whole);
    for (span, &capacity) in capacities.iter().enumerate() {
        // What does not work may as well be spare, which is then whole with the working units.
        equations.require(constraint!(equations.load(span) == capacity as f64));
    }
    // Mostly it is a few of these sums that cannot be whole, whatever the routes.
    let mut sums = equations.working.clone();
    sums.extend(transits(instance, &mut equations));
    let most = largest_at_a_node(instance, capacities);
    let (variables, rows) = equations.into_parts();
    let mut highs = load(&variables, &rows)?;
    highs.set("mip_max_nodes", nodes);
    let result = highs.solve_milp(deadline, &mut |_, _| {})?;
    let read = |values: Vec<f64>| Some(flows_of(instance, &values));
    match (result.ending, result.values) {
        (_, Some(values)) => Ok(Answer::Fits(flows_of(instance, &values))),
        (Ending::Infeasible, None) => {
            confirm(instance, (variables, rows), &sums, most, deadline, read)
        }
        _ => Ok(Answer::Unknown),
    }
}

/// A column for the working units that pass through each node. They use two of its spans, and those
/// that end there use one.
fn transits(instance: &Instance, equations: &mut Equations) -> Vec<Variable> {
    let mut passing = vec![Expression::default(); instance.nodes];
    for (ends, &working) in instance.ends.iter().zip(&equations.working) {
        ends.iter().for_each(|&node| passing[node] += working);
    }
    for (ends, &units) in instance.demand_ends.iter().zip(&instance.units) {
        ends.iter().for_each(|&node| passing[node] -= units as f64);
    }
    Vec::from_iter(passing.into_iter().map(|passing| {
        let transit = equations.add(variable().integer().min(0));
        equations.require(constraint!(passing == 2 * transit));
        transit
    }))
}

fn largest_at_a_node(instance: &Instance, capacities: &[u64]) -> u64 {
    let mut totals = vec![0; instance.nodes];
    for (ends, capacity) in instance.ends.iter().zip(capacities) {
        ends.iter().for_each(|&node| totals[node] += capacity);
    }
    totals.into_iter().max().unwrap_or(0)
}

/// Whole flows on the restoration routes of one failure, where working units are fixed.
pub(super) fn one_failure(
    instance: &Instance,
    failure: usize,
    capacities: &[u64],
    deadline: Deadline,
) -> Result<Answer<Vec<u64>>, Error> {
    let (routes, loans) = (
        instance.routes_of_failure(failure),
        instance.loans_of_failure(failure),
    );
    let mut variables = ProblemVariables::new();
    let flows = variables.add_vector(variable().integer().min(0), routes.len());
    let mut borrowed = vec![Expression::default(); loans.len()];
    for (route, &flow) in routes.clone().zip(&flows) {
        instance
            .loans_on(route)
            .iter()
            .for_each(|&loan| borrowed[loan as usize - loans.start] += flow);
    }
    // Each outage's flows among the columns, and what they must come to.
    let needs = Vec::from_iter(instance.failures.of(failure).iter().map(|outage| {
        let own = instance.restoration.group(outage.number);
        (
            own.start - routes.start..own.end - routes.start,
            outage.level.of(instance.forced[outage.span]),
        )
    }));
    let restored = |(own, need): &(Range<usize>, u64)| {
        constraint!(flows[own.clone()].iter().sum::<Expression>() == *need as f64)
    };
    let mut rows = Vec::from_iter(needs.iter().filter(|own| own.1 > 0).map(restored));
    for (loan, borrowed) in instance.loans[loans].iter().zip(borrowed) {
        let span = loan.span as usize;
        rows.push(constraint!(
            borrowed <= capacities[span].saturating_sub(instance.forced[span]) as f64
        ));
    }
    let read = |values: Vec<f64>| {
        let flows = Vec::from_iter(values.into_iter().map(|flow| flow.round() as u64));
        let is_met =
            |(own, need): &(Range<usize>, u64)| flows[own.clone()].iter().sum::<u64>() == *need;
        needs.iter().all(is_met).then_some(flows)
    };
    let mut highs = load(&variables, &rows)?;
    highs.set("mip_heuristic_run_feasibility_jump", false);
    match highs.run(deadline) {
        Ending::Optimal => Ok(read(highs.solution().0).map_or(Answer::Unknown, Answer::Fits)),
        Ending::Infeasible => confirm(
            instance,
            (variables, rows),
            &[],
            instance.most_borrowed(failure),
            deadline,
            read,
        ),
        _ => Ok(Answer::Unknown),
    }
}

fn load(variables: &ProblemVariables, rows: &[Constraint]) -> Result<Highs, Error> {
    let model = variables.clone().minimise(0).using(good_lp::highs);
    Highs::from_model(model.with_all(rows.iter().cloned()))
}

/// If any flows fit, so do whole ones in which no figure is above `most`.
fn confirm<T>(
    instance: &Instance,
    (variables, rows): (ProblemVariables, Vec<Constraint>),
    first: &[Variable],
    most: u64,
    deadline: Deadline,
    read: impl Fn(Vec<f64>) -> Option<T>,
) -> Result<Answer<T>, Error> {
    Ok(
        match exact::solve(variables, rows, first, most, deadline)? {
            Opinion::NoSolution => Answer::DoesNotFit {
                rests_on_highs: false,
            },
            Opinion::Solution(values) => read(values).map_or(Answer::Unknown, Answer::Fits),
            Opinion::Unsure if deadline.passed() || !trust::holds_for_flows(instance) => {
                Answer::Unknown
            }
            Opinion::Unsure => Answer::DoesNotFit {
                rests_on_highs: true,
            },
        },
    )
}
