//! The exact question of whether whole-number flows fit, on HiGHS, for when the local search finds
//! none.

use good_lp::{Expression, ProblemVariables, SolverModel, constraint, variable};

use crate::Error;
use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::engine::highs::{Ending, Highs};
use crate::engine::instance::Instance;
use crate::engine::milp::equations::{Equations, Numbers, flows_of};

pub(super) enum Answer<T> {
    Fits(T),
    DoesNotFit,
    /// A limit came first, which decides nothing.
    Unknown,
}

/// Whole flows for all demands and failures, searching at most `nodes` nodes.
pub(super) fn all_flows(
    instance: &Instance,
    capacities: &[u64],
    nodes: i32,
    deadline: Deadline,
) -> Result<Answer<Flows>, Error> {
    let mut equations = Equations::new(instance, Numbers::Whole);
    for (span, &capacity) in capacities.iter().enumerate() {
        equations.require(constraint!(equations.load(span) <= capacity as f64));
    }
    let mut highs = equations.minimise(Expression::default())?;
    highs.set("mip_max_nodes", nodes);
    let result = highs.solve_milp(deadline, &mut |_, _| {})?;
    Ok(match (result.ending, result.values) {
        (_, Some(values)) => Answer::Fits(flows_of(instance, &values)),
        (Ending::Infeasible, None) => Answer::DoesNotFit,
        _ => Answer::Unknown,
    })
}

/// Whole flows on the restoration routes of one failure, where working units are fixed.
pub(super) fn one_failure(
    instance: &Instance,
    failed: usize,
    capacities: &[u64],
    deadline: Deadline,
) -> Result<Answer<Vec<u64>>, Error> {
    let (routes, loans) = (
        instance.restoration.group(failed),
        instance.loans_of_failure(failed),
    );
    let mut variables = ProblemVariables::new();
    let flows = variables.add_vector(variable().integer().min(0), routes.len());
    let mut borrowed = vec![Expression::default(); loans.len()];
    for (route, &flow) in routes.zip(&flows) {
        instance
            .loans_on(route)
            .iter()
            .for_each(|&loan| borrowed[loan as usize - loans.start] += flow);
    }
    let need = instance.levels[failed].of(instance.forced[failed]);
    let mut model = variables
        .minimise(0)
        .using(good_lp::highs)
        .with(constraint!(flows.iter().sum::<Expression>() == need as f64));
    for (loan, borrowed) in instance.loans[loans].iter().zip(borrowed) {
        let span = loan.span as usize;
        model.add_constraint(constraint!(
            borrowed <= capacities[span].saturating_sub(instance.forced[span]) as f64
        ));
    }
    let mut highs = Highs::from_model(model)?;
    highs.set("mip_heuristic_run_feasibility_jump", false);
    Ok(match highs.run(deadline) {
        Ending::Optimal => {
            let flows: Vec<u64> = highs
                .solution()
                .0
                .into_iter()
                .map(|flow| flow.round() as u64)
                .collect();
            if flows.iter().sum::<u64>() == need {
                Answer::Fits(flows)
            } else {
                Answer::Unknown
            }
        }
        Ending::Infeasible => Answer::DoesNotFit,
        _ => Answer::Unknown,
    })
}
