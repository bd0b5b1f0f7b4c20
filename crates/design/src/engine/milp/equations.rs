//! The flow equations 2, 3, 6 and 7, which every model shares.

use good_lp::{
    Constraint, Expression, ProblemVariables, SolverModel, Variable, VariableDefinition,
    constraint, variable,
};

use super::arc_columns;
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::highs::Highs;
use crate::engine::instance::{Instance, Outage};

/// The rows and columns of a model that takes about a gigabyte.
const LARGEST_ON_ARCS: usize = 1_000_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Numbers {
    Whole,
    Fractional,
}

/// A model under construction.
///
/// The first columns are the working routes that a demand can choose between, all restoration
/// routes, `w`, `s` and any flows on arcs. The first rows are those of equation 3, in the order of
/// the instance's loans that belong to a failure.
pub(crate) struct Equations<'a> {
    pub(super) instance: &'a Instance,
    variables: ProblemVariables,
    rows: Vec<Constraint>,
    pub working: Vec<Variable>,
    pub spare: Vec<Variable>,
}

impl<'a> Equations<'a> {
    pub fn new(instance: &'a Instance, numbers: Numbers) -> Self {
        let mut variables = ProblemVariables::new();
        let mut add = |name: String| {
            let definition = variable().min(0).name(name);
            variables.add(if numbers == Numbers::Whole {
                definition.integer()
            } else {
                definition
            })
        };
        let (working, restoration) = (&instance.working, &instance.restoration);
        let choices = (0..working.len()).filter(|&route| instance.movable(route));
        let choices: Vec<_> = choices
            .map(|route| (route, add(format!("g_{}_{route}", working.owner(route)))))
            .collect();
        let restoring: Vec<_> = (0..restoration.len())
            .map(|route| add(format!("f_{}_{route}", restoration.owner(route))))
            .collect();
        let working = (0..instance.spans())
            .map(|span| add(format!("w_{span}")))
            .collect();
        let spare = (0..instance.spans())
            .map(|span| add(format!("s_{span}")))
            .collect();
        let mut equations = Self {
            instance,
            variables,
            rows: Vec::new(),
            working,
            spare,
        };
        equations.spare_holds_each_failure(&restoring);
        equations.failures_are_restored(&restoring);
        match instance.unlisted.working {
            true => equations.demands_flow(),
            false => equations.demands_are_carried(&choices),
        }
        if instance.unlisted.restoration {
            equations.failures_flow();
        }
        equations
    }

    /// Equation 3.
    fn spare_holds_each_failure(&mut self, restoring: &[Variable]) {
        let instance = self.instance;
        let mut borrowed = vec![Expression::default(); instance.loans.len()];
        for (route, &flow) in restoring.iter().enumerate() {
            instance
                .loans_on(route)
                .iter()
                .for_each(|&loan| borrowed[loan as usize] += flow);
        }
        for (loan, borrowed) in instance.loans.iter().zip(borrowed).skip(instance.spans()) {
            self.require(constraint!(borrowed <= self.spare[loan.span as usize]));
        }
    }

    /// Equation 2.
    fn failures_are_restored(&mut self, restoring: &[Variable]) {
        for outage in &self.instance.failures.outages {
            let routes = &restoring[self.instance.restoration.group(outage.number)];
            if !routes.is_empty() {
                self.restores_enough(outage, routes.iter().sum());
            }
        }
    }

    /// The level is written as a fraction in small whole numbers, so that no tolerance hides a unit.
    pub(super) fn restores_enough(&mut self, outage: &Outage, restored: Expression) {
        let (instance, failed, level) = (self.instance, outage.span, outage.level);
        if instance.joint {
            let (numerator, denominator) = level.fraction_up_to(instance.ceiling[failed]);
            self.require(constraint!(
                restored * denominator as f64 >= self.working[failed] * numerator as f64
            ));
        } else {
            self.require(constraint!(
                restored >= level.of(instance.forced[failed]) as f64
            ));
        }
    }

    /// Equations 6 and 7.
    fn demands_are_carried(&mut self, choices: &[(usize, Variable)]) {
        let instance = self.instance;
        let mut crossing: Vec<_> = instance
            .forced
            .iter()
            .map(|&units| Expression::from(units as f64))
            .collect();
        for routes in
            choices.chunk_by(|a, b| instance.working.owner(a.0) == instance.working.owner(b.0))
        {
            let carried: Expression = routes.iter().map(|&(_, flow)| flow).sum();
            self.require(constraint!(
                carried == instance.units[instance.working.owner(routes[0].0)] as f64
            ));
            for &(route, flow) in routes {
                instance
                    .working
                    .spans(route)
                    .iter()
                    .for_each(|&span| crossing[span as usize] += flow);
            }
        }
        for (span, crossing) in crossing.into_iter().enumerate() {
            self.require(constraint!(crossing == self.working[span]));
        }
    }

    /// `w + s` on one span.
    pub fn load(&self, span: usize) -> Expression {
        self.working[span] + self.spare[span]
    }

    pub fn add(&mut self, definition: VariableDefinition) -> Variable {
        self.variables.add(definition)
    }

    pub fn require(&mut self, row: Constraint) {
        self.rows.push(row);
    }

    pub fn column_names(&self) -> Vec<String> {
        self.variables
            .iter_variables_with_def()
            .map(|(_, definition)| definition.get_name().to_owned())
            .collect()
    }

    pub fn into_parts(self) -> (ProblemVariables, Vec<Constraint>) {
        (self.variables, self.rows)
    }

    pub fn minimise(self, objective: Expression) -> Result<Highs, Error> {
        Highs::from_model(
            self.variables
                .minimise(objective)
                .using(good_lp::highs)
                .with_all(self.rows),
        )
    }
}

/// The whole flows nearest to a solution's columns.
pub(crate) fn flows_of(instance: &Instance, values: &[f64]) -> Flows {
    let mut values = values.iter().copied().chain(std::iter::repeat(0.0));
    let working = (0..instance.working.len()).map(|route| {
        if instance.movable(route) {
            values.next().unwrap_or(0.0)
        } else {
            0.0
        }
    });
    let working: Vec<f64> = working.collect();
    let restoration: Vec<f64> = values.by_ref().take(instance.restoration.len()).collect();
    let spare = values
        .by_ref()
        .skip(instance.spans())
        .take(instance.spans());
    let spare = spare.map(|units| units.round() as u64).collect();
    let mut flows = Flows::empty(instance);
    flows.round_working(instance, &working);
    if instance.unlisted.working {
        arc_columns::read_working(instance, || values.next().unwrap_or(0.0), &mut flows);
    }
    flows.round_restoration(instance, &restoration);
    if instance.unlisted.restoration {
        arc_columns::read_restoration(instance, || values.next().unwrap_or(0.0), spare, &mut flows);
    }
    flows
}

/// The values that `flows` give to the shared columns.
pub(crate) fn columns_of(instance: &Instance, flows: &Flows) -> Vec<f64> {
    let loads = flows.loads(instance);
    let choices = flows
        .working
        .iter()
        .enumerate()
        .filter(|&(route, _)| instance.movable(route))
        .map(|(_, flow)| flow);
    choices
        .chain(&flows.restoration)
        .chain(&loads.working)
        .chain(&loads.spare)
        .map(|&units| units as f64)
        .chain(arc_columns::columns_of(instance, flows))
        .collect()
}

/// Whether the equations can be built. Flows on arcs know of no limit on a route, and must not be too
/// many. Lists of routes have limits of their own.
pub(crate) fn can_be_built(instance: &Instance) -> bool {
    instance.unlisted == instance.unlimited
        && (!instance.unlisted.any() || instance.size() <= LARGEST_ON_ARCS)
}
