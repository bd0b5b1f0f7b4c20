//! Where to draw each node.

use std::collections::HashMap;

use spansweep_network::graph::{Graph, Length};

use super::canvas::Point as Position;

/// A position for each node, with y upwards: the given ones where at least half are given,
/// and otherwise ones that reflect the hop distances.
pub(super) fn positions(
    given: &[Option<Position>],
    spans: &[[usize; 2]],
    geographic: bool,
) -> Vec<Position> {
    let known: Vec<Position> = given.iter().flatten().copied().collect();
    let (low, high) = bounds(&known);
    let extent = (high[0] - low[0]).max(high[1] - low[1]);
    if 2 * known.len() < given.len() || !(extent > 0.0 && extent.is_finite()) {
        return by_hops(given.len(), spans);
    }
    let mut placed = among_neighbours(given, spans, extent);
    fan_out(&mut placed, 0.035 * extent);
    if geographic {
        // Degrees of longitude are shorter than those of latitude, away from the equator.
        let squeeze = ((low[1] + high[1]) / 2.0).to_radians().cos().max(0.1);
        placed
            .iter_mut()
            .for_each(|position| position[0] *= squeeze);
    }
    placed
}

/// The lower left and upper right corners of the box around `positions`.
pub(super) fn bounds(positions: &[Position]) -> (Position, Position) {
    let corner = |start: f64, pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| positions.iter().map(|at| at[axis]).fold(start, pick))
    };
    (
        corner(f64::INFINITY, f64::min),
        corner(f64::NEG_INFINITY, f64::max),
    )
}

/// A direction that differs well from those of nearby indices.
fn direction(index: usize) -> Position {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let angle = index as f64 * GOLDEN_ANGLE;
    [angle.cos(), angle.sin()]
}

/// Moves apart nodes that share a site, which would hide the spans between them.
fn fan_out(placed: &mut [Position], step: f64) {
    let mut at_site = HashMap::new();
    for position in placed {
        let earlier: &mut usize = at_site.entry(position.map(f64::to_bits)).or_default();
        *position = [0, 1].map(|axis| {
            position[axis] + step * (*earlier as f64).sqrt() * direction(*earlier)[axis]
        });
        *earlier += 1;
    }
}

/// Puts each node that has no position near the middle of its neighbours.
fn among_neighbours(
    given: &[Option<Position>],
    spans: &[[usize; 2]],
    extent: f64,
) -> Vec<Position> {
    let start = given.iter().flatten().next().copied().unwrap_or_default();
    let mut placed: Vec<Position> = given
        .iter()
        .map(|position| position.unwrap_or(start))
        .collect();
    for _ in 0..50 {
        let mut sums = vec![([0.0; 2], 0.0); given.len()];
        for [node, other] in spans.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let (sum, count) = &mut sums[node];
            *sum = [0, 1].map(|axis| sum[axis] + placed[other][axis]);
            *count += 1.0;
        }
        for (node, (sum, count)) in sums.into_iter().enumerate() {
            if given[node].is_none() && count > 0.0 {
                placed[node] =
                    [0, 1].map(|axis| sum[axis] / count + 0.04 * extent * direction(node)[axis]);
            }
        }
    }
    placed
}

/// Stress majorisation (Gansner, Koren and North, 2004): the best of several fixed starts,
/// since one often ends folded.
fn by_hops(nodes: usize, spans: &[[usize; 2]]) -> Vec<Position> {
    /// The most updates of a pair of nodes for one start. Where one takes far fewer, there are more.
    const EFFORT: usize = 20_000_000;
    let spiral = |node: usize, stride: usize| {
        direction(node * stride).map(|d| d * ((node + 1) as f64).sqrt())
    };
    let rounds = (EFFORT / (nodes * nodes).max(1)).min(200);
    if rounds == 0 {
        return (0..nodes).map(|node| spiral(node, 1)).collect();
    }
    let starts = (EFFORT / (rounds * nodes * nodes).max(1)).clamp(4, 32);
    let graph = Graph::new(nodes, spans.iter().map(|&[a, b]| (a, b)));
    let apart = (nodes as f64).sqrt();
    let hops_from = |node| {
        let reached = graph.tree_until(node, None, |_| 1).cost.into_iter();
        let far = |hops| match hops {
            u64::BARRED => apart,
            hops => hops as f64,
        };
        reached.map(far).collect()
    };
    let hops: Vec<Vec<f64>> = (0..nodes).map(hops_from).collect();
    let relax = |stride| {
        let mut placed: Vec<Position> = (0..nodes).map(|node| spiral(node, stride)).collect();
        let mut stress = 0.0;
        for _ in 0..rounds {
            stress = 0.0;
            for node in 0..nodes {
                let (mut target, mut weights) = ([0.0; 2], 0.0);
                for other in (0..nodes).filter(|&other| other != node) {
                    let (wanted, [x, y]) = (hops[node][other], placed[other]);
                    let (dx, dy) = (placed[node][0] - x, placed[node][1] - y);
                    let (distance, weight) = (
                        (dx * dx + dy * dy).sqrt().max(1e-9),
                        1.0 / (wanted * wanted),
                    );
                    target[0] += weight * (x + wanted * dx / distance);
                    target[1] += weight * (y + wanted * dy / distance);
                    weights += weight;
                    stress += weight * (distance - wanted) * (distance - wanted);
                }
                if weights > 0.0 {
                    placed[node] = target.map(|sum| sum / weights);
                }
            }
        }
        (stress, placed)
    };
    (1..=starts)
        .map(relax)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, placed)| placed)
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_without_coordinates_is_drawn_as_a_ring() {
        let ring: Vec<_> = (0..8).map(|node| [node, (node + 1) % 8]).collect();
        let placed = positions(&[None; 8], &ring, false);
        let distance =
            |a: usize, b: usize| (placed[a][0] - placed[b][0]).hypot(placed[a][1] - placed[b][1]);
        assert!(
            ring.iter()
                .all(|&[a, b]| (distance(a, b) / distance(0, 1) - 1.0).abs() < 0.05)
        );
        assert!(distance(0, 4) > 2.5 * distance(0, 1));
    }

    #[test]
    fn a_wheel_has_its_hub_in_the_middle_in_any_order_of_its_nodes() {
        let orders =
            (0..5_usize.pow(5)).map(|code| [1, 5, 25, 125, 625].map(|place| code / place % 5));
        for [hub, a, b, c, d] in orders.filter(|order| (0..5).all(|node| order.contains(&node))) {
            let spokes = [a, b, c, d].map(|node| [hub, node]);
            let spans = [spokes, [[a, b], [b, c], [c, d], [d, a]]].concat();
            let placed = positions(&[None; 5], &spans, false);
            for axis in [0, 1] {
                let middle = [a, b, c, d].map(|node| placed[node][axis] / 4.0);
                let off = middle.iter().sum::<f64>() - placed[hub][axis];
                assert!(off.abs() < 0.01, "{spans:?} is drawn at {placed:?}");
            }
        }
    }

    #[test]
    fn nodes_at_one_site_are_moved_apart() {
        let placed = positions(
            &[Some([0.0, 0.0]), Some([0.0, 0.0]), Some([1000.0, 0.0])],
            &[[0, 1], [1, 2]],
            false,
        );
        assert!((placed[1][0].hypot(placed[1][1]) - 35.0).abs() < 1e-6 && placed[0] == [0.0, 0.0]);
    }

    #[test]
    fn a_node_without_coordinates_lies_among_its_neighbours() {
        let placed = positions(
            &[Some([0.0, 0.0]), None, Some([1000.0, 0.0])],
            &[[0, 1], [1, 2]],
            false,
        );
        assert_eq!([placed[0], placed[2]], [[0.0, 0.0], [1000.0, 0.0]]);
        assert!((placed[1][0] - 500.0).abs() <= 40.0);
    }
}
