//! Which failures are restored again before a move is kept.
//!
//! Those of single spans always are. Most pairs of spans are far apart or slack, so where failures of
//! several spans are many, they take turns. One that binds leaves a row, which judges every later move.

pub(super) struct Exposed {
    /// Those of single spans come first.
    all: Vec<usize>,
    singles: usize,
    /// Those of this turn, and how many of the others have had theirs.
    turn: Vec<usize>,
    taken: usize,
}

impl Exposed {
    /// `all` are in order, and the network has so many spans.
    pub fn new(all: Vec<usize>, spans: usize) -> Self {
        Self {
            singles: all.partition_point(|&failure| failure < spans),
            all,
            turn: Vec::new(),
            taken: 0,
        }
    }

    pub fn all(&self) -> &[usize] {
        &self.all
    }

    pub fn next(&mut self) -> &[usize] {
        let (singles, others) = self.all.split_at(self.singles);
        if others.len() <= singles.len() {
            return &self.all;
        }
        singles.clone_into(&mut self.turn);
        let places = self.taken..self.taken + singles.len();
        self.taken = places.end % others.len();
        self.turn
            .extend(places.map(|place| others[place % others.len()]));
        &self.turn
    }
}
