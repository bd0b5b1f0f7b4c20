//! Rows from the convex hull of the levels that meet one cutset or cut.
//!
//! The linear relaxation meets a cutset with fractions of the largest module. These rows forbid any
//! mix of levels that is not an average of whole choices which each meet it. A small LP picks the
//! row's direction; its coefficients then come from the knapsack's lifting, which alone makes it
//! valid.

use super::knapsack::{Choice, Knapsack, ONE, Tables, choice_of};
use super::rows::Row;
use crate::engine::search::domains::Domains;
use crate::engine::tableau::{Ended, Tableau};

/// A row is made only if the point reaches less than this share of its right-hand side.
const DEEP_ENOUGH: f64 = 0.95;
const MAX_ROUNDS: usize = 200;

/// What one separation leaves for the next.
#[derive(Default)]
pub(super) struct Scratch {
    tableau: Tableau,
    pub tables: Tables,
    choices: Vec<Vec<Choice>>,
    turn: usize,
}

/// A row that the point violates, if it lies outside the hull. `shares` are each span's columns in
/// rising order.
pub(super) fn separate(
    knapsack: &Knapsack,
    domains: &Domains,
    shares: &[Vec<(usize, f64)>],
    scratch: &mut Scratch,
) -> Option<Row> {
    let supported = direction(knapsack, shares, scratch)?;
    // A level outside the point starts at the price of the next one up in it, or high if there is
    // none.
    let choices = &mut scratch.choices;
    choices.clone_from(&knapsack.choices);
    for (all, supported) in choices.iter_mut().zip(&supported) {
        for choice in all {
            choice.price = supported
                .iter()
                .find(|other| other.first_column >= choice.first_column)
                .map_or(ONE, |other| other.price);
        }
    }
    // The spans lifted first gain most, so they take turns.
    scratch.turn += 1;
    let turn = scratch.turn % choices.len();
    choices.rotate_left(turn);
    scratch.tables.list_losses(choices);
    knapsack.lift(choices, 0, &mut scratch.tables);
    knapsack.lift(choices, -ONE, &mut scratch.tables);
    choices.rotate_right(turn);

    let least = |choices: &[Choice]| choices.iter().map(|choice| choice.price).min().unwrap_or(0);
    let need = u128::try_from(ONE - choices.iter().map(|choices| least(choices)).sum::<i32>())
        .ok()
        .filter(|&need| need > 0)?;
    let gains = knapsack
        .spans
        .iter()
        .zip(&*choices)
        .flat_map(|(&span, choices)| {
            let least = least(choices);
            domains.columns(span).map(move |column| {
                (
                    column,
                    (choices[choice_of(choices, column)].price - least) as u128,
                )
            })
        });
    scratch.tables.work += 4 * domains.levels.len() as u64;
    Some(Row::from_gains(domains, gains, need))
}

/// Prices for the point's own levels under which every whole choice costs `ONE`, and the point as
/// little as can be.
fn direction(
    knapsack: &Knapsack,
    shares: &[Vec<(usize, f64)>],
    scratch: &mut Scratch,
) -> Option<Vec<Vec<Choice>>> {
    // One variable for each step up between a span's levels. It costs the share of the point at or
    // above that step.
    let mut supported: Vec<Vec<Choice>> = Vec::with_capacity(knapsack.spans.len());
    let (mut steps, mut costs) = (Vec::new(), Vec::new());
    for (&span, choices) in knapsack.spans.iter().zip(&knapsack.choices) {
        let (mut own, mut above) = (Vec::<Choice>::new(), 1.0_f64);
        for &(column, share) in &shares[span] {
            let choice = choices[choice_of(choices, column)];
            if own
                .last()
                .is_none_or(|last| last.first_column != choice.first_column)
            {
                if !own.is_empty() {
                    costs.push((
                        steps.len(),
                        above.max(0.0) + 1e-7 * (steps.len() % 7) as f64,
                    ));
                    steps.push((supported.len(), own.len()));
                }
                own.push(choice);
            }
            above -= share;
        }
        supported.push(own);
    }
    scratch.tableau.reset(steps.len(), 0.0, &costs);
    scratch.tables.work += 500 + 100 * supported.len() as u64;
    let mut rises = vec![0.0; steps.len()];
    scratch.tables.list_losses(&supported);
    for round in 0..MAX_ROUNDS {
        for (&(term, position), rise) in steps.iter().zip(&rises) {
            let rise = (f64::clamp(*rise, 0.0, 1.0) * f64::from(ONE)).round() as i32;
            supported[term][position].price = ONE.min(supported[term][position - 1].price + rise);
        }
        if knapsack.cheapest(&supported, &mut scratch.tables) >= ONE - ONE / 5000 {
            return Some(supported);
        }
        let (tableau, picks) = (&mut scratch.tableau, &scratch.tables.picks);
        tableau.add_row(steps.len() + round, -1.0, |step| {
            (picks[steps[step].0] >= steps[step].1).into()
        });
        let mut pivots = 200;
        let ended = tableau.solve(DEEP_ENOUGH, &mut pivots);
        scratch.tables.work += (201 - pivots) * tableau.pivot_work();
        if ended != Ended::Optimal {
            return None;
        }
        tableau.drop_loose_rows(0.3);
        rises.fill(0.0);
        tableau.values().for_each(|(step, rise)| rises[step] = rise);
    }
    None
}
