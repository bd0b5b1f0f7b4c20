//! Places the nodes of a generated network and picks its spans.

use std::collections::HashSet;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::Rng;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::GraphKind;
use crate::graph::Graph;

/// The side of the square.
const SIDE: i64 = 1000;
/// Sets of points tried in search of one whose triangulation has enough sides.
const PLANAR_ATTEMPTS: usize = 200;

type Point = [i64; 2];
/// Two node positions, the lower first.
type Ends = (usize, usize);

pub(super) struct Layout {
    pub points: Vec<Point>,
    pub spans: Vec<Ends>,
}

impl Layout {
    /// Needs `nodes <= spans <= nodes * (nodes - 1) / 2`.
    pub fn draw(nodes: usize, spans: usize, random: &mut ChaCha8Rng) -> Self {
        let mut attempts = if spans <= 3 * nodes - 6 {
            PLANAR_ATTEMPTS
        } else {
            1
        };
        let mut layout = loop {
            let points = scatter(nodes, random);
            let layout = Self {
                spans: delaunay(&points),
                points,
            };
            attempts = attempts.saturating_sub(1);
            if (layout.spans.len() >= spans || attempts == 0)
                && is_biconnected(&Graph::new(nodes, layout.spans.iter().copied()), |_| true)
            {
                break layout;
            }
        };
        layout.thin_to(spans);
        if layout.spans.len() > spans {
            layout.spans = layout.ring();
        }
        if layout.spans.len() < spans {
            layout.fill_to(spans);
        }
        layout.spans.sort_unstable();
        layout
    }

    /// A short ring with chords, whose order does not depend on their number. So with the same
    /// random numbers, a layout has all the spans of each smaller one.
    pub fn grow(kind: GraphKind, nodes: usize, spans: usize, random: &mut ChaCha8Rng) -> Self {
        let mut layout = Self {
            points: scatter(nodes, random),
            spans: Vec::new(),
        };
        layout.spans = layout.ring();
        match kind {
            GraphKind::Planar => layout.fill_to(spans),
            GraphKind::SmallWorld => layout.fill_at_random(spans, random),
        }
        layout.spans.sort_unstable();
        layout
    }

    pub fn distance(&self, a: usize, b: usize) -> f64 {
        (squared(self.points[a], self.points[b]) as f64).sqrt()
    }

    fn sort_by_length(points: &[Point], pairs: &mut [Ends]) {
        pairs.sort_unstable_by_key(|&(a, b)| (squared(points[a], points[b]), a, b));
    }

    /// Drops the longest spans that the network can do without. Near degree 2 it may fall short.
    fn thin_to(&mut self, count: usize) {
        Self::sort_by_length(&self.points, &mut self.spans);
        let graph = Graph::new(self.points.len(), self.spans.iter().copied());
        let mut present = vec![true; self.spans.len()];
        let mut left = self.spans.len();
        for span in (0..self.spans.len()).rev() {
            if left <= count {
                break;
            }
            present[span] = false;
            present[span] = !is_biconnected(&graph, |span| present[span]);
            left -= usize::from(!present[span]);
        }
        let mut present = present.into_iter();
        self.spans.retain(|_| present.next() == Some(true));
    }

    /// A short ring through all nodes. No reversal shortens it, so it never crosses itself.
    fn ring(&self) -> Vec<Ends> {
        let count = self.points.len();
        let mut tour: Vec<usize> = (0..count).collect();
        for next in 1..count {
            let here = self.points[tour[next - 1]];
            let nearest =
                (next..count).min_by_key(|&i| (squared(here, self.points[tour[i]]), tour[i]));
            tour.swap(next, nearest.unwrap_or(next));
        }
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for i in 0..count {
                for j in i + 2..count {
                    let (a, b, c, d) = (tour[i], tour[i + 1], tour[j], tour[(j + 1) % count]);
                    let before = self.distance(a, b) + self.distance(c, d);
                    if self.distance(a, c) + self.distance(b, d) < before - 1e-9 {
                        tour[i + 1..=j].reverse();
                        improved = true;
                    }
                }
            }
        }
        (0..count)
            .map(|i| ordered(tour[i], tour[(i + 1) % count]))
            .collect()
    }

    fn missing(&self) -> Vec<Ends> {
        let nodes = self.points.len();
        let present: HashSet<Ends> = self.spans.iter().copied().collect();
        (0..nodes)
            .flat_map(|a| (a + 1..nodes).map(move |b| (a, b)))
            .filter(|ends| !present.contains(ends))
            .collect()
    }

    /// Adds missing spans with a chance that falls with the square of their length: those for which
    /// that square times a random number is least.
    fn fill_at_random(&mut self, count: usize, random: &mut ChaCha8Rng) {
        let drawn = |(a, b): Ends| {
            (
                squared(self.points[a], self.points[b]) * i64::from(random.next_u32()),
                (a, b),
            )
        };
        let mut missing: Vec<_> = self.missing().into_iter().map(drawn).collect();
        missing.sort_unstable();
        let short = count - self.spans.len();
        self.spans
            .extend(missing[..short].iter().map(|&(_, ends)| ends));
    }

    /// Adds the shortest missing spans: first those that cross no other, then any.
    fn fill_to(&mut self, count: usize) {
        let mut missing = self.missing();
        Self::sort_by_length(&self.points, &mut missing);
        missing.retain(|&new| {
            let fits =
                self.spans.len() < count && !self.spans.iter().any(|&old| self.meet(old, new));
            self.spans.extend(fits.then_some(new));
            !fits
        });
        let short = count - self.spans.len();
        self.spans.extend(&missing[..short]);
    }

    /// Whether two spans share any point other than a common end.
    fn meet(&self, first: Ends, second: Ends) -> bool {
        let [a, b, c, d] = [first.0, first.1, second.0, second.1].map(|node| self.points[node]);
        let inside = |p: Point, q: Point, r: Point| {
            turn(p, q, r) == 0 && squared(p, r).max(squared(q, r)) < squared(p, q)
        };
        (turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0)
            || inside(a, b, c)
            || inside(a, b, d)
            || inside(c, d, a)
            || inside(c, d, b)
    }
}

/// Random points, no two closer than 0.6 of the spacing of a regular grid.
fn scatter(nodes: usize, random: &mut ChaCha8Rng) -> Vec<Point> {
    let closest = SIDE * SIDE * 36 / 100 / nodes as i64;
    let mut points = Vec::with_capacity(nodes);
    while points.len() < nodes {
        let point = [(); 2].map(|()| (random.next_u64() % (SIDE as u64 + 1)) as i64);
        if points.iter().all(|&other| squared(point, other) >= closest) {
            points.push(point);
        }
    }
    points
}

/// The sides that every Delaunay triangulation of the points has. Four points on one circle allow
/// either diagonal; leaving both out keeps the library's choice from mattering.
fn delaunay(points: &[Point]) -> Vec<Ends> {
    let mut mesh = DelaunayTriangulation::<Point2<f64>>::new();
    for &[x, y] in points {
        mesh.insert(Point2::new(x as f64, y as f64))
            .expect("small whole numbers are valid coordinates");
    }
    mesh.undirected_edges()
        .filter_map(|side| {
            let [a, b] = side.vertices().map(|vertex| vertex.fix().index());
            let facing = [side.as_directed(), side.as_directed().rev()].map(|half| {
                half.opposite_vertex()
                    .map(|vertex| points[vertex.fix().index()])
            });
            match facing {
                [Some(c), Some(d)] if on_one_circle([points[a], points[b], c], d) => None,
                _ => Some(ordered(a, b)),
            }
        })
        .collect()
}

fn on_one_circle(triangle: [Point; 3], point: Point) -> bool {
    let [a, b, c] = triangle;
    squared(a, point) * turn(point, b, c)
        + squared(b, point) * turn(point, c, a)
        + squared(c, point) * turn(point, a, b)
        == 0
}

fn is_biconnected(graph: &Graph, present: impl Fn(usize) -> bool) -> bool {
    let weak = graph.weak_points_among(present);
    weak.components == 1 && !weak.has_cut_node
}

/// Twice the signed area of a triangle.
fn turn(a: Point, b: Point, c: Point) -> i64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn squared(a: Point, b: Point) -> i64 {
    (a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)
}

fn ordered(a: usize, b: usize) -> Ends {
    (a.min(b), a.max(b))
}
