//! The course of a span on the page. A straight line through a third node would read as two other
//! spans, so such a span bends around it.

use super::canvas::{Point, Shape};

/// How many bends are tried on each side, each wider by half the clearance.
const BENDS: u32 = 6;
/// The straight pieces that stand for a bent course.
const PIECES: u32 = 8;

/// A parabola between two nodes.
#[derive(Clone, Copy)]
pub(super) struct Course {
    ends: [Point; 2],
    /// How far its middle is to the side of the straight line.
    bend: f64,
}

impl Course {
    pub(super) fn straight(ends: [Point; 2]) -> Self {
        Self { ends, bend: 0.0 }
    }

    /// The straightest course that keeps `clearance` from every node but its ends. If none does, it
    /// is the one with the most room.
    pub(super) fn among(ends: [Point; 2], nodes: &[Point], clearance: f64) -> Self {
        let room = |course: &Self| {
            // No bend takes a span away from a node that stands at one of its ends.
            let others = nodes
                .iter()
                .filter(|&&node| ends.iter().all(|&end| distance(node, end) > clearance));
            others.fold(clearance, |room, &node| room.min(course.distance_to(node)))
        };
        let straight = Self::straight(ends);
        let mut best = (room(&straight), straight);
        for steps in (1..=BENDS).flat_map(|steps| [f64::from(steps), -f64::from(steps)]) {
            if best.0 >= clearance {
                break;
            }
            let bend = steps * clearance / 2.0;
            let course = Self { ends, bend };
            let room = room(&course);
            if room > best.0 {
                best = (room, course);
            }
        }
        best.1
    }

    /// The point at a share of the way.
    pub(super) fn at(&self, share: f64) -> Point {
        let [from, to] = self.ends;
        let [x, y] = [to[0] - from[0], to[1] - from[1]];
        let aside = 4.0 * share * (1.0 - share) * self.bend / distance(from, to).max(1.0);
        [
            from[0] + share * x - aside * y,
            from[1] + share * y + aside * x,
        ]
    }

    fn distance_to(&self, point: Point) -> f64 {
        let corner = |piece: u32| self.at(f64::from(piece) / f64::from(PIECES));
        let to_piece = |piece: u32| {
            let (from, to) = (corner(piece), corner(piece + 1));
            let [x, y] = [to[0] - from[0], to[1] - from[1]];
            let along = (point[0] - from[0]) * x + (point[1] - from[1]) * y;
            let share = (along / (x * x + y * y).max(f64::EPSILON)).clamp(0.0, 1.0);
            distance(point, [from[0] + share * x, from[1] + share * y])
        };
        (0..PIECES).map(to_piece).fold(f64::INFINITY, f64::min)
    }

    /// The course, moved by `shift`.
    pub(super) fn shape(&self, shift: Point) -> Shape {
        let moved = |[x, y]: Point| [x + shift[0], y + shift[1]];
        let [from, to] = self.ends.map(moved);
        if self.bend == 0.0 {
            return Shape::Line(vec![from, to]);
        }
        Shape::Curve([from, moved(self.control()), to])
    }

    /// Its control point as a quadratic curve, which is twice as far out as its middle.
    pub(super) fn control(&self) -> Point {
        let bend = 2.0 * self.bend;
        Self { bend, ..*self }.at(0.5)
    }
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENDS: [Point; 2] = [[0.0, 0.0], [200.0, 0.0]];

    #[test]
    fn a_span_with_room_is_straight() {
        let nodes = [ENDS[0], ENDS[1], [100.0, 11.0], [3.0, 0.0], [230.0, 0.0]];
        assert_eq!(Course::among(ENDS, &nodes, 10.0).at(0.5), [100.0, 0.0]);
    }

    #[test]
    fn a_span_bends_to_the_free_side_of_a_node_in_its_way() {
        for side in [1.0, -1.0] {
            let nodes = [[100.0, 0.0], [110.0, 18.0 * side]];
            let [x, y] = Course::among(ENDS, &nodes, 10.0).at(0.5);
            assert!(x == 100.0 && (10.0..=15.0).contains(&(-y * side)), "{y}");
        }
    }
}
