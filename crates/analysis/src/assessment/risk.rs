//! What cuts lose: dual-failure restorability, downtime, and the failures that matter most.
//!
//! Each pair of spans is a linear program, but most need no solving. If the best restorations of the
//! two spans alone fit side by side, nothing can do better, and two spans in series restore nothing.

use std::collections::HashSet;
use std::time::Instant;

use spansweep_design::Design;
use spansweep_network::{Network, Routes};

use super::restore::{Alone, Cut, Restorer, TOLERANCE};
use super::series;

/// How many failures a ranking keeps.
const RANKED: usize = 10;
const HOURS_A_YEAR: f64 = 8760.0;

/// One span, a risk group or a pair of spans that is cut, and what that loses.
#[derive(Clone, Debug, PartialEq)]
pub struct Loss {
    /// The positions of the cut spans, in rising order.
    pub spans: Vec<usize>,
    /// The risk group's position in the network, if it is one.
    pub group: Option<usize>,
    /// The working units on those spans.
    pub working: u64,
    /// The fewest of them that cannot be restored. Flows may be fractional.
    pub lost: f64,
    /// What it adds to the downtime, if it has a rate.
    pub minutes: Option<f64>,
}

impl Loss {
    /// The group's name, or the spans'. It is the user's text: escape it wherever it is shown.
    pub fn label(&self, network: &Network) -> String {
        match self.group {
            Some(group) => network.risk_groups()[group].name.clone(),
            None => {
                Vec::from_iter(self.spans.iter().map(|&span| network.span_label(span))).join(" + ")
            }
        }
    }
}

/// What a design loses when spans are cut.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Risk {
    /// The share of working units that are restored, over all pairs of spans that carry any. `None`
    /// if there is no such pair.
    pub restorability: Option<f64>,
    /// A mean wavelength's minutes a year. `None` if nothing has a rate of cuts.
    pub downtime_minutes: Option<f64>,
    /// The ten failures that lose most units, worst first. Those that lose none are left out.
    pub worst: Vec<Loss>,
    /// The ten that add most to the downtime, likewise.
    pub most_downtime: Vec<Loss>,
}

/// The share of the time for which each span, and then each risk group, is down.
fn shares_down(network: &Network) -> [Vec<Option<f64>>; 2] {
    let share = |cuts: Option<f64>, hours: Option<f64>| Some(cuts? * hours? / HOURS_A_YEAR);
    let (spans, groups) = (network.spans().iter(), network.risk_groups().iter());
    [
        Vec::from_iter(spans.map(|span| share(span.cuts_per_year, span.repair_hours))),
        Vec::from_iter(groups.map(|group| share(group.cuts_per_year, group.repair_hours))),
    ]
}

impl Risk {
    /// Whether designs of this network have a downtime.
    pub fn has_rates(network: &Network) -> bool {
        shares_down(network).iter().flatten().any(Option::is_some)
    }

    /// `None` if the deadline comes first, or the design is not of this network.
    pub(crate) fn of(
        network: &Network,
        routes: &Routes,
        design: &Design,
        deadline: Option<Instant>,
    ) -> Option<Self> {
        let built = Some(&design.spans).filter(|own| own.len() == network.spans().len())?;
        let in_time = || {
            deadline
                .is_none_or(|end| Instant::now() < end)
                .then_some(())
        };
        let [down, groups_down] = shares_down(network);
        let mut risk = Self {
            downtime_minutes: Self::has_rates(network).then_some(0.0),
            ..Self::default()
        };
        let minutes_a_unit = 60.0 * HOURS_A_YEAR / network.total_demand().max(1) as f64;
        let mut count = |spans: &[usize], group, share: Option<f64>, restored: f64| {
            let working = spans.iter().map(|&span| built[span].working);
            let working = working.fold(0, u64::saturating_add);
            let lost = working as f64 - restored;
            if lost > 2.0 * TOLERANCE * working as f64 {
                // Rounded, so that whole units are whole.
                let lost = (lost * 1e6).round() / 1e6;
                let minutes = share.map(|share| share * lost * minutes_a_unit);
                risk.count(lost, minutes, || Loss {
                    spans: spans.to_vec(),
                    group,
                    working,
                    lost,
                    minutes,
                });
            }
        };

        let mut restorer = Restorer::new(network, routes, design);
        let cut = |span: usize| Cut {
            span,
            units: built[span].working as f64,
        };
        // A span that holds nothing is not there to be cut.
        let held =
            (0..built.len()).filter(|&span| built[span].capacity() > 0 || cut(span).units > 0.0);
        let held = Vec::from_iter(held);
        let mut singles: Vec<Alone> = Vec::with_capacity(held.len());
        for &span in &held {
            in_time()?;
            let alone = restorer.alone(cut(span));
            count(&[span], None, down[span], alone.restored);
            singles.push(alone);
        }
        for (position, group) in network.risk_groups().iter().enumerate() {
            in_time()?;
            let cuts = Vec::from_iter(group.spans.iter().map(|&span| cut(span)));
            let restored = restorer.together(&cuts);
            count(
                &group.spans,
                Some(position),
                groups_down[position],
                restored,
            );
        }

        let ends = held.iter().map(|&span| &network.spans()[span]);
        let ends = Vec::from_iter(ends.map(|span| [span.source, span.target]));
        let classes = series::classes(network.nodes().len(), &ends);
        let safe = wholly_restored(design);
        let (mut restored, mut exposed) = (0.0, 0.0);
        let mut taken = vec![0.0; built.len()];
        for (index, (&b, second)) in held.iter().zip(&singles).enumerate() {
            (second.borrowed.iter()).for_each(|&(span, units)| taken[span] = units);
            for (other, (&a, first)) in held.iter().zip(&singles[..index]).enumerate() {
                let fits = |&(span, units): &(usize, f64)| {
                    span != b && taken[span] + units <= restorer.spare(span) * (1.0 + TOLERANCE)
                };
                let working = [a, b].map(|span| cut(span).units);
                let both = if classes[index].is_some() && classes[index] == classes[other] {
                    0.0
                } else if taken[a] == 0.0 && first.borrowed.iter().all(fits) {
                    first.restored + second.restored
                } else if safe.contains(&[a, b][..]) {
                    working[0] + working[1]
                } else {
                    in_time()?;
                    let cuts = [(a, first.restored), (b, second.restored)];
                    restorer.together(&cuts.map(|(span, units)| Cut { span, units }))
                };
                if !working.contains(&0.0) {
                    (restored, exposed) = (restored + both, exposed + working[0] + working[1]);
                }
                count(
                    &[a, b],
                    None,
                    down[a].zip(down[b]).map(|(a, b)| a * b),
                    both,
                );
            }
            (second.borrowed.iter()).for_each(|&(span, _)| taken[span] = 0.0);
        }
        // Rounded, so that full restoration is exactly 1.
        risk.restorability = (exposed > 0.0).then(|| (restored / exposed * 1e9).round() / 1e9);
        Some(risk)
    }

    /// There can be millions of failures, so `loss` is made only for those that rank.
    fn count(&mut self, lost: f64, minutes: Option<f64>, loss: impl Fn() -> Loss) {
        let place = self.worst.partition_point(|own| own.lost >= lost);
        // A group of one span or of two is that failure again.
        let is_new = |loss: &Loss| self.worst.iter().all(|own| own.spans != loss.spans);
        if let Some(loss) = (place < RANKED).then(&loss).filter(is_new) {
            self.worst.insert(place, loss);
            self.worst.truncate(RANKED);
        }
        if let Some(own) = minutes.filter(|&own| own > 0.0) {
            *self.downtime_minutes.get_or_insert(0.0) += own;
            let place = (self.most_downtime).partition_point(|own| own.minutes >= minutes);
            if place < RANKED {
                self.most_downtime.insert(place, loss());
                self.most_downtime.truncate(RANKED);
            }
        }
    }
}

/// The sets of spans for which the design has routes that restore every working unit.
fn wholly_restored(design: &Design) -> HashSet<&[usize]> {
    let whole = design.multiple.iter().filter(|failure| {
        failure.cut.iter().all(|&span| {
            let flows = failure.restoration.iter().filter(|own| own.failed == span);
            let restored = flows.map(|own| own.flow).fold(0, u64::saturating_add);
            (design.spans.get(span)).is_some_and(|own| restored >= own.working)
        })
    });
    whole.map(|failure| &failure.cut[..]).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use spansweep_design::SpanDesign;
    use spansweep_network::{
        Demand, Generator, HopLimit, LengthLimit, Node, RiskGroup, RouteRules, Span,
    };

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
        Risk::of(network, &routes, &loaded(loads), None)?.restorability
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
            let [listed, generated] = [&routes, &routes.without_lists()].map(|routes| {
                Risk::of(&network, routes, &loaded(&loads), None)
                    .unwrap()
                    .restorability
                    .unwrap()
            });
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

    fn with_rates(network: &Network, groups: &[&[usize]]) -> Network {
        let mut spans = network.spans().to_vec();
        for span in &mut spans {
            (span.cuts_per_year, span.repair_hours) = (Some(2.0), Some(4.38));
        }
        let group = |spans: &&[usize]| {
            let mut group = RiskGroup::new("duct", spans.iter().copied());
            (group.cuts_per_year, group.repair_hours) = (Some(1.0), Some(0.876));
            group
        };
        let (nodes, demands) = (network.nodes().to_vec(), network.demands().to_vec());
        let network = Network::new("rated", nodes, spans, demands).unwrap();
        (network.with_risk_groups(groups.iter().map(group).collect())).unwrap()
    }

    fn ring(nodes: usize) -> Network {
        let spans = (0..nodes).map(|node| Span::new(node, (node + 1) % nodes, 1.0));
        let names = (0..nodes).map(|node| Node::new(node.to_string()));
        Network::new(
            "ring",
            names.collect(),
            spans.collect(),
            vec![Demand::new(0, 1, 10)],
        )
        .unwrap()
    }

    /// A span is down a thousandth of the time, and the duct a ten thousandth.
    #[test]
    fn downtime_on_a_triangle_is_what_it_is_by_hand() {
        let (plain, design) = (ring(3), loaded(&[(10, 0), (0, 6), (0, 6)]));
        let network = with_rates(&plain, &[&[0, 2]]);
        let routes = Routes::list(&network, &RouteRules::default()).unwrap();
        let risk = Risk::of(&network, &routes, &design, None).unwrap();
        let expected = 525_600.0 * (1e-3 * 4.0 + 1e-4 * 10.0 + 2e-6 * 10.0) / 10.0;
        assert!((risk.downtime_minutes.unwrap() - expected).abs() < 1e-9);
        let named = |losses: &[Loss]| {
            let words = |loss: &Loss| format!("{}: {}", loss.label(&network), loss.lost);
            Vec::from_iter(losses.iter().map(words))
        };
        assert_eq!(named(&risk.worst), ["duct: 10", "0-1 + 1-2: 10", "0-1: 4"]);
        assert_eq!(named(&risk.most_downtime)[..2], ["0-1: 4", "duct: 10"]);

        let unrated = Risk::of(&plain, &routes, &design, None).unwrap();
        assert_eq!((unrated.downtime_minutes, unrated.worst.len()), (None, 3));
        assert_eq!(
            Risk::of(&plain, &routes, &design, Some(Instant::now())),
            None
        );
        assert_eq!(Risk::of(&plain, &routes, &loaded(&[(1, 1)]), None), None);
    }

    #[test]
    fn a_group_loses_the_same_whether_or_not_routes_are_listed() {
        let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(3);
        for seed in 0..40 {
            let network = Generator::new(8, 4.0, seed).generate().unwrap();
            let network = with_rates(&network, &[&[0, 1, 2], &[3, 7, 9, 12, 15], &[4], &[5, 6]]);
            let load = |_| (random.random_range(0..30), random.random_range(0..30));
            let design = loaded(&Vec::from_iter(network.spans().iter().map(load)));
            let [mut all, any] = [HopLimit::Hops(7), HopLimit::Unlimited].map(RouteRules::new);
            all.ignores_budget = true;
            let [all, any] = [all, any].map(|rules| Routes::list(&network, &rules).unwrap());
            let minutes = [&all, &all.without_lists(), &any].map(|routes| {
                let risk = Risk::of(&network, routes, &design, None).unwrap();
                risk.downtime_minutes.unwrap()
            });
            assert!(
                minutes.iter().all(|own| (own - minutes[0]).abs() < 1e-6),
                "{minutes:?}"
            );
        }
    }

    /// Solving each of its 500,000 pairs would take minutes.
    #[test]
    fn the_pairs_of_a_ring_need_no_solving() {
        let (network, design) = (ring(1000), loaded(&[(10, 10); 1000]));
        for limit in [HopLimit::Auto(1), HopLimit::Unlimited] {
            let routes = Routes::list(&network, &RouteRules::new(limit)).unwrap();
            let deadline = Instant::now() + std::time::Duration::from_secs(10);
            let risk = Risk::of(&network, &routes, &design, Some(deadline)).unwrap();
            assert_eq!((risk.restorability, risk.worst[0].lost), (Some(0.0), 20.0));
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
