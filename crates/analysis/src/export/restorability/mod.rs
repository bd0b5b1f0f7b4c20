//! Dual-failure restorability: how much of the working load of two cut spans a design can restore.
//!
//! Flows may be fractional. Each pair of spans is a linear program, but most need no solving: if
//! the best restorations of the two spans alone fit side by side, nothing can do better.

mod any_route;
mod limited;
mod packing;

use spansweep_design::Design;
use spansweep_network::{Network, Routes};

use self::any_route::AnyRoute;
use self::limited::Limited;

/// Flows that differ by less than this share differ by rounding.
const TOLERANCE: f64 = 1e-9;

/// A span that is cut, and its working units.
#[derive(Clone, Copy, PartialEq)]
struct Cut {
    span: usize,
    units: f64,
}

/// The most that can be restored of one span, and one way to do it.
struct Alone {
    restored: f64,
    /// The spans that it borrows from, and how much.
    borrowed: Vec<(usize, f64)>,
}

/// A kind of eligible routes. `spare` is what each span has to lend, which a cut one has not.
trait Restorer {
    fn alone(&mut self, cut: Cut, spare: &[f64]) -> Alone;

    /// The most that can be restored of two spans together. Neither asks for more than it could get
    /// alone.
    fn together(&mut self, cuts: [Cut; 2], spare: &[f64]) -> f64;
}

/// The share of working units that are restored, over all pairs of spans that carry any. `None` if
/// there is no such pair.
pub(super) fn of(network: &Network, routes: &Routes, design: &Design) -> Option<f64> {
    match routes.counts().any_restoration {
        true => share(&mut AnyRoute::new(network), design),
        false => share(&mut Limited::new(routes, design.spans.len()), design),
    }
}

fn share(restorer: &mut impl Restorer, design: &Design) -> Option<f64> {
    let whole: Vec<f64> = (design.spans.iter())
        .map(|span| span.capacity().saturating_sub(span.working) as f64)
        .collect();
    let mut spare = whole.clone();
    let mut working = 0.0;
    let mut singles = Vec::new();
    for (span, built) in design
        .spans
        .iter()
        .enumerate()
        .filter(|(_, built)| built.working > 0)
    {
        let units = built.working as f64;
        spare[span] = 0.0;
        singles.push((span, restorer.alone(Cut { span, units }, &spare)));
        spare[span] = whole[span];
        working += units;
    }

    let mut restored = 0.0;
    let mut taken = vec![0.0; spare.len()];
    for (index, (a, first)) in singles.iter().enumerate() {
        first
            .borrowed
            .iter()
            .for_each(|&(span, units)| taken[span] = units);
        spare[*a] = 0.0;
        for (b, second) in &singles[..index] {
            spare[*b] = 0.0;
            let fits = |&(span, units): &(usize, f64)| {
                taken[span] + units <= spare[span] * (1.0 + TOLERANCE)
            };
            restored += if taken[*b] == 0.0 && second.borrowed.iter().all(fits) {
                first.restored + second.restored
            } else {
                let cuts = [(*a, first), (*b, second)].map(|(span, alone)| Cut {
                    span,
                    units: alone.restored,
                });
                restorer.together(cuts, &spare)
            };
            spare[*b] = whole[*b];
        }
        spare[*a] = whole[*a];
        first
            .borrowed
            .iter()
            .for_each(|&(span, _)| taken[span] = 0.0);
    }
    // Each span is in a pair with each other. Rounded, so that full restoration is exactly 1.
    let exposed = working * singles.len().saturating_sub(1) as f64;
    (exposed > 0.0).then(|| (restored / exposed * 1e9).round() / 1e9)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use spansweep_design::SpanDesign;
    use spansweep_network::{Demand, Generator, HopLimit, LengthLimit, Node, RouteRules, Span};

    use super::*;

    /// On four fully joined nodes, with these working and spare units on AB, AC, AD, BC, BD and CD.
    fn on_a_full_mesh(limit: HopLimit, loads: [(u64, u64); 6]) -> Option<f64> {
        let ends = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];
        let network = Network::new(
            "mesh",
            ["A", "B", "C", "D"].map(Node::new).into(),
            ends.map(|(a, b)| Span::new(a, b, 1.0)).into(),
            vec![Demand::new(0, 1, 1)],
        )
        .unwrap();
        with_loads(&network, limit, &loads)
    }

    fn with_loads(network: &Network, limit: HopLimit, loads: &[(u64, u64)]) -> Option<f64> {
        let routes = Routes::list(network, &RouteRules::new(limit)).unwrap();
        of(network, &routes, &loaded(loads))
    }

    fn loaded(loads: &[(u64, u64)]) -> Design {
        let mut design = Design::default();
        for &(working, spare) in loads {
            let mut span = SpanDesign::default();
            (span.working, span.modules) = (working, [(1, working + spare)].into());
            design.spans.push(span);
        }
        design
    }

    #[test]
    fn generated_routes_restore_what_listed_ones_do() {
        let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(2);
        let mut held_back = 0;
        for seed in 0..120 {
            let generator = Generator::new(9, [3.0, 3.8, 4.5][seed % 3], seed as u64);
            let network = generator.generate().unwrap();
            let spans = network.spans();
            let most = [3, 40, 1_000_000, 400_000_000][seed % 4];
            let mut draw = |most| random.random_range(0..most);
            let loads = Vec::from_iter(spans.iter().map(|_| (draw(2 * most), draw(most))));
            let limits = [HopLimit::Hops(4), HopLimit::Auto(6), HopLimit::Unlimited];
            let mut rules = RouteRules::new(limits[draw(3) as usize]);
            rules.budget = [4, 500][draw(2) as usize];
            if rules.restoration == HopLimit::Unlimited || draw(2) == 0 {
                let mean = spans.iter().map(|span| span.length).sum::<f64>() / spans.len() as f64;
                rules.restoration_length =
                    LengthLimit::from_km(mean * (3 + draw(3)) as f64).unwrap();
            }
            let routes = Routes::list(&network, &rules).unwrap();
            assert!(routes.lists_restoration());
            let [listed, generated] = [&routes, &routes.without_lists()]
                .map(|routes| of(&network, routes, &loaded(&loads)).unwrap());
            assert!(
                (listed - generated).abs() < 1e-8,
                "seed {seed}: {listed} and {generated}"
            );
            let any = with_loads(&network, HopLimit::Unlimited, &loads).unwrap();
            held_back += usize::from(generated < any - 1e-6);
        }
        assert!(held_back > 60, "{held_back}");
    }

    #[test]
    fn flows_and_the_simplex_agree_when_every_route_is_listed() {
        let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
        for seed in 0..120 {
            let network = Generator::new(8, [2.5, 3.5, 4.5][seed % 3], seed as u64)
                .generate()
                .unwrap();
            let most = [3, 40, 1_000_000, 400_000_000][seed % 4];
            let load = |_| {
                (
                    random.random_range(0..2 * most),
                    random.random_range(0..most),
                )
            };
            let loads: Vec<_> = network.spans().iter().map(load).collect();
            let [listed, any] = [HopLimit::Hops(7), HopLimit::Unlimited]
                .map(|limit| with_loads(&network, limit, &loads).unwrap());
            assert!(
                (listed - any).abs() < 1e-8,
                "seed {seed}: {listed} and {any}"
            );
        }
    }

    #[test]
    fn small_cases_give_what_they_do_by_hand() {
        for limit in [HopLimit::Hops(3), HopLimit::Unlimited] {
            // AB and CD share a ring of one unit. Each needs half of it on each side.
            let ring = |units| [(units, 0), (0, 1), (0, 1), (0, 1), (0, 1), (units, 0)];
            assert_eq!(on_a_full_mesh(limit, ring(1)), Some(1.0));
            assert_eq!(on_a_full_mesh(limit, ring(2)), Some(0.5));
            let one_span = [(5, 0), (0, 5), (0, 0), (0, 5), (0, 0), (0, 0)];
            assert_eq!(on_a_full_mesh(limit, one_span), None);
        }
        // With AB and AC cut, AB has only a route of three hops left.
        let loads = [(4, 0), (4, 4), (0, 8), (0, 4), (0, 0), (0, 8)];
        assert_eq!(on_a_full_mesh(HopLimit::Hops(2), loads), Some(0.5));
        assert_eq!(on_a_full_mesh(HopLimit::Hops(3), loads), Some(1.0));
    }
}
