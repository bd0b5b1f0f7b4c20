//! The order in which cells are first handed out.
//!
//! Networks go out whole, so that one solver can share its work among their cells. Each size of
//! network advances at the same relative pace, so that any part of a campaign covers every size,
//! but the hard sizes get a lead, so that the end is not a wait for one long cell.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use super::CellId;

/// The hardest size is all handed out when this share of the easiest is still to go.
const LEAD: f64 = 0.25;

/// A network's position in the backlog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GroupId(u32);

/// The cells of one network that are still to be handed out.
struct Group {
    /// Its part of `Backlog::cells`.
    left: Range<u32>,
    size: u32,
    effort: f32,
    /// How many of its cells have been assigned.
    visits: u32,
}

/// The cells to solve, by network.
#[derive(Default)]
pub(crate) struct Backlog {
    /// Each group's cells with their efforts, the longest first.
    cells: Vec<(CellId, f32)>,
    groups: Vec<Group>,
    /// Each group by its lowest cell.
    firsts: BTreeMap<CellId, GroupId>,
    /// The groups that nobody has started, the next one last.
    fresh: Vec<GroupId>,
    /// The groups that follow those, by how pressing they are.
    later: BinaryHeap<(u32, Reverse<GroupId>)>,
    /// Started groups by the effort of their next cell, as last seen.
    started: BinaryHeap<(u32, GroupId)>,
}

impl Backlog {
    /// Adds a network's cells with their expected efforts. Cells must come in rising order.
    pub(crate) fn add_network(&mut self, size: u32, cells: impl Iterator<Item = (CellId, f32)>) {
        let start = self.cells.len();
        self.cells.extend(cells);
        let added = &mut self.cells[start..];
        let Some(&(first, _)) = added.first() else {
            return;
        };
        added.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.firsts.insert(first, GroupId(self.groups.len() as u32));
        self.groups.push(Group {
            left: start as u32..(start + added.len()) as u32,
            size,
            effort: added.iter().map(|cell| cell.1).sum(),
            visits: 0,
        });
    }

    /// Adds a network once the order of the others is fixed.
    pub(super) fn add_later(&mut self, cells: impl Iterator<Item = (CellId, f32)>, pressing: f32) {
        let id = GroupId(self.groups.len() as u32);
        self.add_network(0, cells);
        if self.groups.len() > id.0 as usize {
            self.later.push((pressing.max(0.0).to_bits(), Reverse(id)));
        }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = CellId> {
        self.cells.iter().map(|cell| cell.0)
    }

    /// The cells that `pop` will still give.
    #[cfg(test)]
    pub(super) fn left(&self) -> impl Iterator<Item = CellId> {
        let listed = self
            .started
            .iter()
            .map(|started| &started.1)
            .chain(&self.fresh)
            .chain(self.later.iter().map(|later| &later.1.0));
        let positions = listed.flat_map(|id| self.groups[id.0 as usize].left.clone());
        positions.map(|position| self.cells[position as usize].0)
    }

    /// Fixes the order of the networks.
    pub(super) fn arrange(&mut self) {
        let effort = |id: &GroupId| f64::from(self.groups[id.0 as usize].effort);
        let mut sizes = BTreeMap::<u32, Vec<GroupId>>::new();
        for (id, group) in (0..).zip(&self.groups) {
            sizes.entry(group.size).or_default().push(GroupId(id));
        }
        let mut sizes: Vec<_> = sizes.into_values().collect();
        for size in &mut sizes {
            size.sort_by(|a, b| effort(b).total_cmp(&effort(a)));
        }
        sizes.sort_by(|a, b| effort(&b[0]).total_cmp(&effort(&a[0])));

        let mut turns = Vec::with_capacity(self.groups.len());
        for (rank, size) in sizes.iter().enumerate() {
            let ease = rank as f64 / (sizes.len() - 1).max(1) as f64;
            let step = (1.0 - LEAD * (1.0 - ease)) / size.len() as f64;
            turns.extend((0..).zip(size).map(|(n, &id)| (f64::from(n) * step, id)));
        }
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.fresh = turns.into_iter().rev().map(|turn| turn.1).collect();
    }

    /// The next cell for a lane that holds a network: one of that network, else of a new one,
    /// else the longest of any.
    pub(super) fn pop(&mut self, held: Option<GroupId>) -> Option<CellId> {
        if let Some(cell) = held.and_then(|id| self.pop_from(id)) {
            return Some(cell);
        }
        loop {
            let new = self.fresh.pop().or_else(|| Some(self.later.pop()?.1.0));
            let id = new.or_else(|| self.longest_started())?;
            // A lane that rejoined with a network may have emptied it while it was listed as fresh.
            if let Some(cell) = self.pop_from(id) {
                self.started.extend(self.rank(id).map(|rank| (rank, id)));
                return Some(cell);
            }
        }
    }

    fn longest_started(&mut self) -> Option<GroupId> {
        loop {
            let (seen, id) = self.started.pop()?;
            match self.rank(id) {
                Some(rank) if rank == seen => return Some(id),
                Some(rank) => self.started.push((rank, id)),
                None => {}
            }
        }
    }

    /// The effort of a group's next cell, as a number that sorts alike.
    fn rank(&self, id: GroupId) -> Option<u32> {
        let next = self.groups[id.0 as usize].left.clone().next()?;
        Some(self.cells[next as usize].1.max(0.0).to_bits())
    }

    fn pop_from(&mut self, id: GroupId) -> Option<CellId> {
        let group = &mut self.groups[id.0 as usize];
        Some(self.cells[group.left.next()? as usize].0)
    }

    /// Counts an assignment of a cell, and returns its group with the group's count.
    pub(super) fn visit(&mut self, cell: CellId) -> (GroupId, u32) {
        let id = self
            .firsts
            .range(..=cell)
            .next_back()
            .map_or(GroupId(0), |own| *own.1);
        let group = &mut self.groups[id.0 as usize];
        group.visits = group.visits.wrapping_add(1);
        (id, group.visits)
    }
}
