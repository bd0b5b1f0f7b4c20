//! The figures beside a result's cost, each taken from designs that have passed the verifier.

use crate::engine::flows::Lists;
use crate::engine::ties::Ties;
use crate::solver::assemble::Assembler;
use crate::{EliminationRange, Error, KeepAll, Prices, Problem, SpanPrices};

/// The range of eliminated spans, if a design of the optimal `cost` stands at each of its ends.
/// `first` are the flows that the ties are with.
pub(super) fn elimination_range(
    assembler: &Assembler,
    first: &Lists,
    ties: &Ties,
    cost: u64,
) -> Result<EliminationRange, Error> {
    let (mut min, mut max) = (usize::MAX, 0);
    for lists in ties.others().chain([first]).cloned() {
        let design = assembler.assemble(lists)?;
        if design.cost != cost {
            return Err(Error::Solver(format!(
                "a design that was said to tie with the optimum of {cost} costs {}",
                design.cost
            )));
        }
        min = min.min(design.spans_eliminated());
        max = max.max(design.spans_eliminated());
    }
    let said = ties.range();
    if said != (EliminationRange { min, max }) {
        return Err(Error::Solver(format!(
            "optimal designs were said to eliminate {} to {} spans, but eliminate {min} to {max}",
            said.min, said.max
        )));
    }
    Ok(said)
}

/// The cost of these flows as a design of the same problem with every span kept.
pub(super) fn keep_all(
    assembler: &Assembler,
    lists: Lists,
    lower_bound: u64,
) -> Result<KeepAll, Error> {
    let prices = &assembler.problem.prices;
    let kept = prices.spans().iter().map(|span| SpanPrices {
        kept: true,
        ..span.clone()
    });
    let problem = Problem {
        prices: Prices::new(prices.decimals(), kept.collect())?,
        min_eliminated: 0,
        ..assembler.problem.clone()
    };
    let assembler = Assembler::new(&problem, assembler.routes)?;
    let cost = assembler.assemble(lists)?.cost;
    if lower_bound > cost {
        return Err(Error::Solver(format!(
            "the bound {lower_bound} on keeping every span is above a verified design of {cost}"
        )));
    }
    Ok(KeepAll { cost, lower_bound })
}

#[cfg(test)]
mod tests {
    use spansweep_network::{Demand, Network, Node, Span};

    use super::*;
    use crate::engine::flows::Flows;
    use crate::engine::instance::Instance;
    use crate::engine::log::Log;
    use crate::engine::task::Task;
    use crate::{Method, Module, RestorationLevel, WorkingFlow};

    /// Four unprotected units from A to B, directly or through C. A module on each span costs as
    /// given.
    fn triangle(prices: [u64; 3]) -> Problem {
        let spans = [(0, 1), (0, 2), (2, 1)].map(|(a, b)| Span::new(a, b, 1.0));
        let nodes = ['A', 'B', 'C'].map(Node::new);
        let demands = vec![Demand::new(0, 1, 4)];
        let network = Network::new("triangle", nodes.into(), spans.into(), demands).unwrap();
        let prices = prices.map(|price| SpanPrices::new(vec![Module::new(10, price)]));
        let mut problem = Problem::new(
            network,
            Method::Mjcp,
            Prices::new(0, prices.into()).unwrap(),
        );
        problem.levels.fill(RestorationLevel::NONE);
        problem
    }

    fn carrying(flow: u64, spans: &[u32]) -> Lists {
        let (demand, spans) = (0, spans.to_vec());
        (
            vec![WorkingFlow {
                demand,
                spans,
                flow,
            }],
            Vec::new(),
        )
    }

    /// The range that is given when `flow` units through C are said to tie with the direct design,
    /// and to eliminate so many spans.
    fn range(prices: [u64; 3], flow: u64, eliminated: usize) -> Result<(usize, usize), Error> {
        let problem = triangle(prices);
        let routes = problem.list_routes().unwrap();
        let instance = Instance::new(&problem, Method::Mjcp, &routes).ok().unwrap();
        let mut flows = Flows::from_lists(&instance, &carrying(4, &[1, 2]).0, &[]).unwrap();
        (flows.working.iter_mut()).for_each(|units| *units = flow.min(*units));
        let (assembler, log) = (Assembler::new(&problem, &routes)?, Log::new());
        let task = Task::plain(&instance, &problem.prices, &assembler.covers, &log);
        let mut ties = Ties::new(&task, &[4, 0, 0]);
        let loads = Vec::from_iter((0..3).map(|span| u64::from(span >= eliminated)));
        ties.add(&task, &flows, &loads);
        let range = elimination_range(&assembler, &carrying(4, &[0]), &ties, prices[0])?;
        Ok((range.min, range.max))
    }

    #[test]
    fn each_end_of_a_range_needs_a_valid_design_of_the_optimal_cost() {
        assert_eq!(range([7, 3, 4], 4, 1).unwrap(), (1, 2));
        for (wrong, cause) in [
            (range([7, 3, 4], 3, 1), "its routes carry 3"),
            (range([7, 3, 5], 4, 1), "costs 8"),
            (range([7, 3, 4], 4, 0), "but eliminate 1 to 2"),
        ] {
            let said = wrong.unwrap_err().to_string();
            assert!(said.contains(cause), "{said}");
        }
    }

    #[test]
    fn keeping_every_span_is_priced_on_a_valid_design() {
        let problem = triangle([7, 3, 5]);
        let routes = problem.list_routes().unwrap();
        let assembler = Assembler::new(&problem, &routes).unwrap();
        let kept = |flow, bound| keep_all(&assembler, carrying(flow, &[0]), bound);
        let found = kept(4, 9).unwrap();
        assert_eq!((found.cost, found.lower_bound), (15, 9));
        assert!(kept(3, 9).is_err() && kept(4, 16).is_err());
    }
}
