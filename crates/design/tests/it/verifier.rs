//! The verifier rejects each kind of broken design, and says what is wrong.

use std::collections::BTreeMap;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use spansweep_design::{Design, Engine, Method, Problem, adopt, verify};
use spansweep_network::{HopLimit, LengthLimit, RouteRules};

use crate::cases::{KITE, network, problem, proved, settings};

/// Thirteen units from A to B on span 0, restored over A-C-B (spans 4 and 1), each in a module of
/// 24.
fn sound() -> (Problem, Design) {
    let mut problem = problem(network(KITE, &[(0, 1, 13)]), Method::Mscp, "3x2x");
    problem.routes = RouteRules::new(HopLimit::Hops(2));
    let design = proved(&problem, &settings(Engine::Auto)).0;
    assert_eq!(
        (
            design.cost,
            &design.working[0].spans,
            &design.restoration[0].spans
        ),
        (3 * 186, &vec![0], &vec![4, 1])
    );
    (problem, design)
}

#[track_caller]
fn rejects(expected: &str, damage: impl FnOnce(&mut Design)) {
    rejects_under(Method::Mscp, expected, damage);
}

#[track_caller]
fn rejects_under(method: Method, expected: &str, damage: impl FnOnce(&mut Design)) {
    let (mut problem, mut design) = sound();
    problem.method = method;
    damage(&mut design);
    let message = verify(&problem, &problem.list_routes().unwrap(), &design)
        .unwrap_err()
        .to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn faults_in_working_flows() {
    rejects("needs 13 units, but its routes carry 12", |design| {
        design.working[0].flow = 12
    });
    rejects("needs 13 units, but its routes carry 14", |design| {
        design.working[0].flow = 14
    });
    rejects("carry 0", |design| design.working.clear());
    rejects("carries nothing", |design| design.working[0].flow = 0);
    rejects("does not exist", |design| design.working[0].demand = 1);
    for route in [
        vec![],
        vec![1],
        vec![4],
        vec![1, 4],
        vec![0, 0, 0],
        vec![3, 2, 4, 0],
        vec![9],
    ] {
        rejects("not a simple path", |design| {
            design.working[0].spans = route
        });
    }
    rejects("not its shortest path", |design| {
        design.working[0].spans = vec![4, 1]
    });
    rejects_under(Method::Mjcp, "not eligible", |design| {
        design.working[0].spans = vec![3, 2, 1]
    });
    rejects("states 12 working units", |design| {
        design.spans[0].working = 12
    });
}

#[test]
fn faults_in_restoration() {
    rejects(
        "needs 13 units restored, but its routes restore 12",
        |design| design.restoration[0].flow = 12,
    );
    rejects("restore 14", |design| design.restoration[0].flow = 14);
    rejects("restore 0", |design| design.restoration.clear());
    rejects("carries nothing", |design| design.restoration[0].flow = 0);
    rejects("does not exist", |design| design.restoration[0].failed = 5);
    rejects("over itself", |design| {
        design.restoration[0].spans = vec![0]
    });
    rejects("not a simple path", |design| {
        design.restoration[0].spans = vec![4]
    });
    rejects("not eligible", |design| {
        design.restoration[0].spans = vec![3, 2, 1]
    });
    rejects("states 12 spare units", |design| design.spans[4].spare = 12);
    rejects("states 14 spare units", |design| design.spans[4].spare = 14);
}

#[test]
fn length_limits_are_checked_whatever_the_routes_allow() {
    let (mut problem, mut design) = sound();
    problem.method = Method::Mjcp;
    let routes = problem.list_routes().unwrap();
    let mut fault = |limits: [f64; 2], design: &Design| {
        [
            problem.routes.working_length,
            problem.routes.restoration_length,
        ] = limits.map(|km| LengthLimit::from_km(km).unwrap());
        verify(&problem, &routes, design).map_err(|fault| fault.to_string())
    };
    // Each span has 1 km, and a shortest path is exempt.
    assert_eq!(fault([0.5, 2.0], &design), Ok(()));
    assert_eq!(
        fault([2.0, 1.999], &design).unwrap_err(),
        "a restoration route of span A-B is 2 km long, but the length limit is 1.999 km"
    );
    design.working[0].spans = vec![4, 1];
    assert_eq!(
        fault([1.999, 2.0], &design).unwrap_err(),
        "a working route of the demand A-B is 2 km long, but the length limit is 1.999 km"
    );
    assert!(
        fault([2.0, 2.0], &design)
            .unwrap_err()
            .contains("states 13 working units")
    );
}

#[test]
fn faults_in_modules_and_cost() {
    rejects("carries 13 units, but its modules hold 12", |design| {
        design.spans[0].modules = BTreeMap::from([(12, 1)])
    });
    rejects("hold 0", |design| design.spans[1].modules.clear());
    rejects("not on offer", |design| {
        design.spans[0].modules = BTreeMap::from([(13, 1)])
    });
    rejects("carries nothing", |design| {
        design.spans[2].modules = BTreeMap::from([(12, 1)])
    });
    rejects("carries nothing", |design| {
        design.spans[0].modules = BTreeMap::from([(24, u64::MAX)])
    });
    rejects("lists no modules", |design| {
        design.spans[2].modules = BTreeMap::from([(12, 0)])
    });
    rejects("the stated cost is 557", |design| design.cost -= 1);
    rejects("has 4 spans", |design| design.spans.truncate(4));
}

#[test]
fn wild_figures_are_rejected_without_a_panic() {
    let (problem, sound) = sound();
    let routes = problem.list_routes().unwrap();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..2000 {
        let mut design = sound.clone();
        for _ in 0..random.random_range(1..4) {
            let wild =
                [0, 1, 7, u64::from(u32::MAX), u64::MAX - 1, u64::MAX][random.random_range(0..6)];
            match random.random_range(0..9) {
                0 => design.working[0].flow = wild,
                1 => design.working[0].demand = wild as usize,
                2 => design.working.push(design.working[0].clone()),
                3 => design.restoration[0].flow = wild,
                4 => design.restoration[0].failed = wild as usize,
                5 => design.restoration[0].spans.push(wild as u32),
                6 => design.restoration.push(design.restoration[0].clone()),
                7 => design.spans[0].spare = wild,
                _ => drop(design.spans[0].modules.insert(wild as u32, wild)),
            }
        }
        assert_eq!(verify(&problem, &routes, &design).is_ok(), design == sound);
        assert!(adopt(&problem, &routes, &design).is_none_or(|adopted| adopted.cost == sound.cost));
    }
}
