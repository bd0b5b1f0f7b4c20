//! Points, and the pieces that shapes and letters are outlined with.

pub(super) type Point = [f64; 2];

/// A piece of an outline.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Move(Point),
    Line(Point),
    Cubic([Point; 3]),
    Close,
}

impl Step {
    pub(super) fn quadratic([from, control, to]: [Point; 3]) -> Self {
        let near = |end: Point| [0, 1].map(|axis| (end[axis] + 2.0 * control[axis]) / 3.0);
        Self::Cubic([near(from), near(to), to])
    }
}
