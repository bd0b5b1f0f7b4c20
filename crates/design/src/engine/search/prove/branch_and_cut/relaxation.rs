//! The linear relaxation of one node, and the bound that its duals prove.
//!
//! Each span takes a mix of its levels, under some of the known rows. For any multipliers `y >= 0`,
//! every design in the node costs at least `sum of y`, plus for each span the least `cost - sum of
//! y * coefficient` among its levels. That sum is all that ever prunes. The simplex only suggests
//! the multipliers.

use std::sync::Arc;

use super::Tree;
use super::rows::{Row, Rows};
use crate::engine::kernels;
use crate::engine::search::domains::Domains;
use crate::engine::tableau::{Ended, Tableau};

/// The share of the summed magnitudes taken off each bound. It is far above what rounding in `f64`
/// can add.
const SAFETY: f64 = 1e-11;
/// A row with less slack than this is likely to be needed again, and stays in the tableau.
const LOOSE: f64 = 0.06;
/// After this many pivots a tableau is set up afresh rather than kept.
const MOST_WEAR: u64 = 5000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Column {
    /// No design of interest in this node has the level.
    Out,
    /// Possible, but left out of the tableau until its reduced cost calls for it.
    Waiting,
    InTableau,
}

/// For each kind of column, what keeps it out of a minimum over the possible columns, and of one over
/// those in the tableau.
const LEFT_OUT: [[f64; 2]; 3] = [[f64::INFINITY; 2], [0.0, f64::INFINITY], [0.0; 2]];

/// The levels' costs as the simplex sees them: near 1, and slightly uneven so that it meets few
/// ties.
pub(super) struct Costs {
    scale: f64,
    uneven: Vec<f64>,
}

impl Costs {
    pub fn new(domains: &Domains, typical: u64) -> Self {
        let scale = typical.max(1) as f64 / domains.spans() as f64;
        let unevenness = |column: usize| 1e-6 * (column as f64 * 0.618_033_988_749_895).fract();
        Self {
            scale,
            uneven: domains
                .levels
                .iter()
                .enumerate()
                .map(|(column, level)| level.cost as f64 / scale + unevenness(column))
                .collect(),
        }
    }
}

/// What the duals showed.
#[derive(Debug, PartialEq)]
pub(super) enum Priced {
    /// No design in the node costs as little as the cutoff.
    Pruned,
    /// A waiting column would change the solution.
    Incomplete,
    Open,
}

#[derive(Default)]
pub(super) struct Relaxation {
    tableau: Tableau,
    pub columns: Vec<Column>,
    /// No design in the node costs less.
    pub bound: f64,
    /// The pivots since the tableau was set up. Rounding errors grow with them.
    wear: u64,
    reduced: Vec<f64>,
    /// For each span, the least of those over its possible columns, and over those in the tableau.
    least: Vec<[f64; 2]>,
}

/// A set of designs put aside: those whose levels are all possible here.
pub(super) struct Node {
    pub bound: f64,
    /// For a single vector, how often its flow check has been put off.
    pub patience: u32,
    columns: Box<[Column]>,
    /// The rows that gave its bound, or its parent's.
    rows: Box<[Arc<Row>]>,
    /// Its tableau and the wear on it, if there was room to keep it. The slacks are those of `rows`
    /// in order.
    tableau: Option<(Box<Tableau>, u64)>,
}

impl Node {
    pub fn root(domains: &Domains) -> Self {
        Self {
            bound: 0.0,
            patience: 0,
            columns: vec![Column::Waiting; domains.levels.len()].into(),
            rows: Box::default(),
            tableau: None,
        }
    }

    /// About the memory that it holds, beside its rows.
    pub fn bytes(&self) -> usize {
        128 + self.columns.len()
            + 8 * self.rows.len()
            + self
                .tableau
                .as_ref()
                .map_or(0, |(tableau, _)| tableau.bytes())
    }
}

impl Relaxation {
    pub fn copy_from(&mut self, other: &Self) {
        self.tableau.copy_from(&other.tableau);
        self.columns.clone_from(&other.columns);
        (self.bound, self.wear) = (other.bound, other.wear);
    }

    /// The node as any thread can take it up again, with its tableau if `roomy`.
    pub fn shelve(&mut self, rows: &Rows, patience: u32, roomy: bool) -> Node {
        let tableau = (roomy && self.wear < MOST_WEAR).then(|| {
            self.tableau.drop_loose_rows(f64::NEG_INFINITY);
            let mut tableau = Box::<Tableau>::default();
            tableau.copy_from(&self.tableau);
            (tableau, self.wear)
        });
        let rows = self
            .tight_rows()
            .map(|number| Arc::clone(rows.get(number)))
            .collect();
        Node {
            bound: self.bound,
            patience,
            columns: self.columns.as_slice().into(),
            rows,
            tableau,
        }
    }

    /// Takes a node up again. If its tableau was not kept, returns the numbers of the rows to
    /// rebuild it with.
    pub fn resume(&mut self, node: Node, rows: &mut Rows) -> Option<Vec<usize>> {
        (self.columns, self.bound) = (node.columns.into_vec(), node.bound);
        let numbers: Vec<usize> = node.rows.iter().map(|row| rows.insert(row)).collect();
        let Some((tableau, wear)) = node.tableau else {
            return Some(numbers);
        };
        (self.tableau, self.wear) = (*tableau, wear);
        let mut numbers = numbers.into_iter();
        self.tableau
            .rename_slacks(|_| self.columns.len() + numbers.next().unwrap_or(0));
        None
    }

    /// Sets up the tableau afresh over the possible columns that are `wanted`, and each span's
    /// lowest.
    pub fn rebuild(&mut self, domains: &Domains, costs: &Costs, wanted: &[bool]) {
        let (mut objective, mut extra, mut cheapest) = (0.0, Vec::new(), Vec::new());
        for span in 0..domains.spans() {
            let mut lowest = None;
            for column in domains.columns(span) {
                match (self.columns[column], lowest) {
                    (Column::Out, _) => continue,
                    (_, None) => lowest = Some(column),
                    (_, Some(lowest)) if wanted[column] => extra.push((
                        column,
                        (costs.uneven[column] - costs.uneven[lowest]).max(0.0),
                    )),
                    _ => {
                        self.columns[column] = Column::Waiting;
                        continue;
                    }
                }
                self.columns[column] = Column::InTableau;
            }
            objective += lowest.map_or(0.0, |lowest| costs.uneven[lowest]);
            cheapest.extend(lowest);
        }
        self.tableau.reset(domains.levels.len(), objective, &extra);
        self.wear = 0;
        for column in cheapest {
            let own = domains.columns(domains.span_of(column));
            self.tableau
                .add_row(column, 1.0, |other| -f64::from(own.contains(&other)));
        }
    }

    /// Adds the rows with these numbers in place of those that are loose, and says whether there
    /// were any.
    pub fn add_rows(&mut self, rows: &Rows, numbers: &[usize], work: &mut u64) -> bool {
        if numbers.is_empty() {
            return false;
        }
        self.drop_loose_rows();
        for &number in numbers {
            let coefficients = &rows.get(number).coefficients;
            self.tableau
                .add_row(coefficients.len() + number, -1.0, |column| {
                    coefficients[column].into()
                });
            *work += self.tableau.pivot_work() / 2;
        }
        true
    }

    pub fn drop_loose_rows(&mut self) {
        self.tableau.drop_loose_rows(LOOSE);
    }

    /// Rules out these columns.
    pub fn rule_out(&mut self, columns: impl Iterator<Item = usize>) {
        columns.for_each(|column| self.columns[column] = Column::Out);
        self.tableau
            .forbid(|column| self.columns[column] == Column::Out);
    }

    pub fn solve(&mut self, costs: &Costs, cutoff: f64, most_pivots: u64, work: &mut u64) -> Ended {
        let mut pivots = most_pivots;
        let ended = self.tableau.solve(cutoff / costs.scale + 1e-4, &mut pivots);
        *work += (most_pivots - pivots + 1) * self.tableau.pivot_work();
        self.wear += most_pivots - pivots;

        ended
    }

    /// The simplex's own objective. It is good for choosing branches, and proves nothing.
    pub fn estimate(&self, costs: &Costs) -> f64 {
        self.tableau.objective() * costs.scale
    }

    /// The columns of the solution, with their shares.
    pub fn point(&self) -> Vec<(usize, f32)> {
        self.tableau
            .values()
            .map(|(column, share)| (column, share as f32))
            .collect()
    }

    /// The numbers of the rows that hold the solution in place.
    pub fn tight_rows(&self) -> impl Iterator<Item = usize> {
        self.tableau
            .duals()
            .map(|(slack, _)| slack - self.columns.len())
    }

    /// Raises the bound from the duals, rules out the levels that would take it past `cutoff`, and
    /// marks the waiting columns that are `wanted`.
    pub fn price(
        &mut self,
        ended: Ended,
        tree: &Tree,
        rows: &Rows,
        cutoff: f64,
        wanted: &mut [bool],
        work: &mut u64,
    ) -> Priced {
        let (domains, costs) = (&tree.levels.domains, &tree.costs);
        self.reduced.clear();
        self.reduced
            .extend(domains.levels.iter().map(|level| level.cost as f64));
        let rise = 4.0 * (cutoff / costs.scale - self.tableau.objective()).max(0.0) + 1.0;
        let ray = if let Ended::Infeasible(row) = ended {
            Some(self.tableau.ray(row, rise))
        } else {
            None
        };
        let mut total = 0.0;
        for (slack, dual) in self
            .tableau
            .duals()
            .chain(ray.into_iter().flatten())
            .filter(|&(_, dual)| dual > 0.0 && dual < 1e12)
        {
            total += dual * costs.scale;
            kernels::subtract_scaled(
                &mut self.reduced,
                dual * costs.scale,
                &rows.get(slack - self.columns.len()).coefficients,
            );
            *work += 10 + self.columns.len() as u64 / 4;
        }
        *work += 4 * self.columns.len() as u64;

        self.least.clear();
        self.least.extend((0..domains.spans()).map(|span| {
            let own = domains.columns(span);
            let columns = self.columns[own.clone()].iter().zip(&self.reduced[own]);
            columns.fold([f64::INFINITY; 2], |least, (&column, reduced)| {
                [0, 1].map(|kind| least[kind].min(reduced + LEFT_OUT[column as usize][kind]))
            })
        }));
        let bound = total + self.least.iter().map(|least| least[0]).sum::<f64>()
            - SAFETY * (total * (domains.spans() + 1) as f64 + cutoff.abs());
        self.bound = self.bound.max(bound);
        if self.bound > cutoff {
            return Priced::Pruned;
        }
        let (mut priced, mut any_out) = (Priced::Open, false);
        for (column, state) in self
            .columns
            .iter_mut()
            .enumerate()
            .filter(|(_, state)| **state != Column::Out)
        {
            let ([possible, solved], reduced) =
                (self.least[domains.span_of(column)], self.reduced[column]);
            if bound + (reduced - possible) > cutoff {
                any_out |= std::mem::replace(state, Column::Out) == Column::InTableau;
            } else if *state == Column::Waiting
                && reduced == possible
                && reduced < solved - 1e-3 * costs.scale
            {
                (wanted[column], priced) = (true, Priced::Incomplete);
            }
        }
        if any_out {
            self.rule_out(std::iter::empty());
        }
        priced
    }
}
