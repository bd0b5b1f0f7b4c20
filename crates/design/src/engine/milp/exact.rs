//! A second opinion, in whole numbers, on HiGHS's word that equations have no whole solution.
//!
//! It is branch and bound. HiGHS solves each linear program, but only suggests: a node closes when
//! multipliers on the rows add up, in integers, to an inequality that no point of its box meets.

use std::collections::HashMap;

use good_lp::{
    Constraint, IntoAffineExpression, ProblemVariables, SolverModel, Variable, VariableDefinition,
};

use crate::Error;
use crate::deadline::Deadline;
use crate::engine::highs::{Ending, Highs};

/// The linear programs after which it gives up: a few seconds' worth.
const MOST_NODES: usize = 20_000;
/// It also gives up once its open nodes hold this many bounds, which is about 100 MB.
const MOST_BOUNDS: usize = 6_000_000;
/// The largest multiplier. Its small factors keep simple fractions whole.
const SCALE: f64 = 720_720.0 * 4096.0;
/// With coefficients and values below this, no sum of products can overflow.
const LARGEST: f64 = 1e10;
const WHOLE: f64 = 1e-5;

pub(crate) enum Opinion {
    NoSolution,
    /// HiGHS was wrong, if these values bear checking.
    Solution(Vec<f64>),
    Unsure,
}

/// The terms and the constant add up to zero, or else to no more.
struct Row {
    terms: Vec<(usize, i128)>,
    constant: i128,
    is_equation: bool,
}

/// Looks for values from 0 to `most` that meet the rows, and are whole where the variables must be.
/// Those in `first` are split before any other.
pub(crate) fn solve(
    variables: ProblemVariables,
    constraints: Vec<Constraint>,
    first: &[Variable],
    most: u64,
    deadline: Deadline,
) -> Result<Opinion, Error> {
    let Some(rows) = whole_rows(&variables, &constraints).filter(|_| (most as f64) < LARGEST)
    else {
        return Ok(Opinion::Unsure);
    };
    let definitions = variables.iter_variables_with_def();
    let root = Vec::from_iter(definitions.map(|(_, own)| [0, most.min(own.get_max() as u64)]));
    let rank = |(variable, own): (Variable, &VariableDefinition)| {
        own.is_integer().then(|| first.contains(&variable))
    };
    let ranks = Vec::from_iter(variables.iter_variables_with_def().map(rank));
    let model = variables.minimise(0).using(good_lp::highs);
    // good_lp turns some inequalities round for HiGHS, and their multipliers with them.
    let as_read = constraints.into_iter().map(|row| match row.is_equality() {
        true => row,
        false => row.expression().clone().leq(0),
    });
    let mut highs = Highs::from_model(model.with_all(as_read))?;
    highs.set("presolve", "off");
    highs.set("solve_relaxation", true);

    let mut loaded = vec![[0, u64::MAX]; root.len()];
    // Splits that have closed nodes are tried first, which finds the part that is at fault.
    let mut closings = vec![0.0; root.len()];
    let mut open = vec![(root, None)];
    for _ in 0..MOST_NODES {
        let Some((bounds, last_split)) = open.pop() else {
            return Ok(Opinion::NoSolution);
        };
        for column in (0..bounds.len()).filter(|&column| bounds[column] != loaded[column]) {
            highs.bound_column(column, bounds[column].map(|end| end as f64));
        }
        loaded.clone_from(&bounds);
        match highs.run(deadline) {
            Ending::Optimal => {}
            Ending::Infeasible if refutes(&highs.dual_ray(), &rows, &bounds) => {
                last_split
                    .into_iter()
                    .for_each(|column: usize| closings[column] += 1.0);
                continue;
            }
            _ => break,
        }
        let values = highs.solution().0;
        let fraction = |column: usize| (values[column] - values[column].round()).abs();
        let merit = |&column: &usize| closings[column] + fraction(column);
        let fractional =
            (0..values.len()).filter(|&column| ranks[column].is_some() && fraction(column) > WHOLE);
        let order = |a: &usize, b: &usize| {
            ranks[*a]
                .cmp(&ranks[*b])
                .then(merit(a).total_cmp(&merit(b)))
        };
        let Some(column) = fractional.max_by(order) else {
            return Ok(Opinion::Solution(values));
        };
        let ([low, high], below) = (bounds[column], values[column] as u64);
        if !(low..high).contains(&below) || open.len() * bounds.len() > MOST_BOUNDS {
            break;
        }
        for part in [[low, below], [below + 1, high]] {
            let mut child = bounds.clone();
            child[column] = part;
            open.push((child, Some(column)));
        }
    }
    Ok(Opinion::Unsure)
}

fn whole_rows(variables: &ProblemVariables, constraints: &[Constraint]) -> Option<Vec<Row>> {
    let columns = variables
        .iter_variables_with_def()
        .map(|(variable, _)| variable);
    let columns: HashMap<_, _> = columns.zip(0..).collect();
    let whole =
        |value: f64| (value.fract() == 0.0 && value.abs() < LARGEST).then_some(value as i128);
    let row = |constraint: &Constraint| {
        let terms = constraint.expression().linear_coefficients();
        let terms = terms.map(|(variable, value)| Some((*columns.get(&variable)?, whole(value)?)));
        Some(Row {
            terms: terms.collect::<Option<_>>()?,
            constant: whole(constraint.expression().constant())?,
            is_equation: constraint.is_equality(),
        })
    };
    constraints.iter().map(row).collect()
}

/// Whether the rows, times these multipliers or their opposites, add up to what is above zero all
/// over the box.
fn refutes(multipliers: &[f64], rows: &[Row], bounds: &[[u64; 2]]) -> bool {
    let largest = multipliers
        .iter()
        .fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    [SCALE, -SCALE].into_iter().any(|scale| {
        let (mut sums, mut least) = (vec![0; bounds.len()], 0);
        for (row, multiplier) in rows.iter().zip(multipliers) {
            let multiplier = (multiplier / largest * scale).round() as i128;
            if multiplier > 0 || row.is_equation {
                row.terms
                    .iter()
                    .for_each(|&(column, value)| sums[column] += multiplier * value);
                least += multiplier * row.constant;
            }
        }
        for (sum, &[low, high]) in sums.into_iter().zip(bounds) {
            least += sum * i128::from(if sum > 0 { low } else { high });
        }
        least > 0
    })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use good_lp::{Expression, constraint, variable};
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn its_opinion_equals_enumeration() {
        let random = &mut rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut refuted = 0;
        for case in 0..200 {
            let rows: [[i32; 4]; 3] = [0; 3].map(|_| [0; 4].map(|_| random.random_range(-4..=4)));
            let meets = |point: [i32; 3]| {
                let [a, b, c] =
                    rows.map(|row| (0..3).map(|at| row[at] * point[at]).sum::<i32>() - row[3]);
                a == 0 && b <= 0 && c >= 0
            };
            let mut variables = ProblemVariables::new();
            let columns = variables.add_vector(variable().integer().min(0), 3);
            let [a, b, c] =
                rows.map(|row| (0..3).map(|at| columns[at] * row[at]).sum::<Expression>() - row[3]);
            let constraints = vec![
                constraint!(a == 0),
                constraint!(b <= 0),
                constraint!(c >= 0),
            ];
            let exists = (0..64).any(|point| meets([point % 4, point / 4 % 4, point / 16]));
            match solve(
                variables,
                constraints,
                &columns[..case % 3],
                3,
                Deadline::after(Duration::MAX),
            )
            .unwrap()
            {
                Opinion::NoSolution => {
                    assert!(!exists, "case {case}");
                    refuted += 1;
                }
                Opinion::Solution(values) => {
                    assert!(meets([0, 1, 2].map(|at| values[at].round() as i32)))
                }
                Opinion::Unsure => {}
            }
        }
        assert!(refuted > 80, "{refuted}");
    }
}
