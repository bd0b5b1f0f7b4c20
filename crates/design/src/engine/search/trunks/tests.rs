use spansweep_network::{DemandRounding, Generator, HopLimit, RouteRules, Traffic};

use crate::engine::covers::Covers;
use crate::engine::instance::Instance;
use crate::engine::log::Log;
use crate::engine::task::Task;
use crate::random::{self, Shape, seeds};
use crate::solver::assemble::Assembler;
use crate::{Design, Economy, Method, Prices, Problem};

/// The trunks' flows as a design that the verifier has passed.
fn design(problem: &Problem) -> Option<Design> {
    let routes = problem.list_routes().unwrap();
    let instance = Instance::new(problem, Method::Mjcp, &routes).ok()?;
    let covers = Covers::of_spans(problem.prices.spans(), instance.highest_ceiling()).unwrap();
    let flows = super::find(
        &Task::plain(&instance, &problem.prices, &covers, &Log::new()),
        None,
        &mut 0,
    )?;
    let assembler = Assembler::new(problem, &routes).unwrap();
    Some(assembler.assemble(flows.to_lists(&instance)).unwrap())
}

#[test]
fn the_flows_are_valid_under_any_prices_levels_and_caps() {
    let shape = Shape {
        nodes: 5..=10,
        most_chords: 14,
        most_demands: 20,
        most_units: 30,
        largest_unit: 12,
    };
    let found = seeds(200).filter_map(|seed| {
        let mut problem = random::problem(seed, &shape);
        problem.method = Method::Mjcp;
        if seed % 3 > 0 {
            problem.routes.working = HopLimit::Unlimited;
        }
        if seed % 2 == 0 {
            problem = random::brownfield(seed, problem);
        }
        design(&problem)
    });
    assert!(2 * found.count() > seeds(200).count());
}

#[test]
fn only_an_economy_of_scale_empties_many_spans() {
    let mut generator = Generator::new(40, 4.6, 1).with_traffic(Traffic::LoadPerSpan(20.0));
    generator.demand_rounding = DemandRounding::Random;
    let network = generator.generate().unwrap();
    let spans = network.spans().len();
    let empty = |scheme: &str| {
        let modules = scheme.parse::<Economy>().unwrap().paper_modules().unwrap();
        let prices = Prices::uniform(modules, spans).unwrap();
        let mut problem = Problem::new(network.clone(), Method::Mjcp, prices);
        problem.routes = RouteRules::new(HopLimit::Unlimited);
        let loads = design(&problem).unwrap().spans.into_iter();
        loads.filter(|span| span.working + span.spare == 0).count()
    };
    let (linear, strong) = (empty("2x2x"), empty("6x2x"));
    assert!(
        6 * strong > spans && strong > 3 * linear,
        "{linear} {strong}"
    );
}
