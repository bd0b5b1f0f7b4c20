//! Multipliers and mixes put aside, in a form that carries over to a narrower scope.

use super::block::Block;
use super::condition::Condition;
use super::point::Point;
use super::proximal::Subproblem;
use super::routes::Routes;
use super::scope::Scope;
use crate::engine::search::crossings::Counter;
use crate::engine::search::prove::quota::MOST_QUOTAS;

/// Positive figures, each under its key, in the order of the keys.
type Sparse = Box<[(u32, f32)]>;

fn sparse(figures: impl Iterator<Item = (u32, f32)>) -> Sparse {
    figures.filter(|&(_, figure)| figure > 0.0).collect()
}

/// Adds each saved figure to the target of the same key, if there is one.
fn add_back<'a>(saved: &Sparse, targets: impl Iterator<Item = (u32, &'a mut f32)>) {
    let mut saved = saved.iter().peekable();
    for (key, target) in targets {
        while let Some(&(other, figure)) = saved.next_if(|&&(other, _)| other <= key) {
            *target += if other == key { figure } else { 0.0 };
        }
    }
}

fn row_keys(block: &Block) -> impl Iterator<Item = u32> {
    block.rows.iter().map(|row| row.unwrap_or(u32::MAX))
}

struct Saved {
    spans: Box<[u32]>,
    condition: Condition,
    rebates: Sparse,
    tolls: Sparse,
    /// By the span that a row leaves out.
    rates: Sparse,
    weights: Box<[f32]>,
    /// For each vertex in turn, a column for each span.
    columns: Box<[u32]>,
}

pub(super) struct Snapshot {
    blocks: Box<[Saved]>,
    at_least: Sparse,
    shares: Sparse,
    of_quotas: [f32; MOST_QUOTAS],
    bought: Sparse,
    routes: Option<Routes>,
}

impl Snapshot {
    pub fn new(point: &Point, routes: Option<Routes>, subproblems: &[Subproblem]) -> Self {
        let save = |subproblem: &Subproblem| {
            let (block, mix) = (&subproblem.block, &subproblem.mix);
            let columns = block.choices.iter().map(|choice| choice.column);
            let keys = block.items.iter().map(|item| item.key);
            Saved {
                spans: block.spans.clone(),
                condition: block.condition.clone(),
                rebates: sparse(columns.zip(subproblem.rebates.iter().copied())),
                tolls: sparse(keys.zip(subproblem.tolls.iter().copied())),
                rates: sparse(row_keys(block).zip(subproblem.rates.iter().copied())),
                weights: mix.weights.as_slice().into(),
                columns: mix
                    .picks
                    .iter()
                    .map(|&pick| block.choices[pick as usize].column)
                    .collect(),
            }
        };
        Self {
            blocks: subproblems.iter().map(save).collect(),
            at_least: sparse((0..).zip(point.at_least.iter().copied())),
            shares: sparse((0..).zip(point.shares.iter().flatten().copied())),
            of_quotas: point.of_quotas,
            bought: sparse((0..).zip(point.bought.iter().copied())),
            routes,
        }
    }

    /// About the memory that it holds.
    pub fn bytes(&self) -> usize {
        let of_block = |saved: &Saved| {
            160 + 8 * (saved.rebates.len() + saved.tolls.len() + saved.rates.len())
                + 4 * (2 * saved.spans.len() + saved.weights.len() + saved.columns.len())
        };
        8 * (self.at_least.len() + self.shares.len() + self.bought.len())
            + self.routes.as_ref().map_or(0, Routes::bytes)
            + self.blocks.iter().map(of_block).sum::<usize>()
    }

    pub fn routes(&self) -> Option<&Routes> {
        self.routes.as_ref()
    }

    pub fn point(&self, scope: &Scope) -> Point {
        let mut point = Point::zero(scope);
        point.of_quotas = self.of_quotas;
        add_back(&self.bought, (0..).zip(&mut point.bought));
        add_back(&self.at_least, (0..).zip(&mut point.at_least));
        add_back(&self.shares, (0..).zip(point.shares.iter_mut().flatten()));
        point.confine(scope);
        point
    }

    /// The blocks as they are in `scope`. Those that differ only by spans which are now closed
    /// become one.
    pub fn subproblems(&self, scope: &Scope, counter: &mut Counter) -> Vec<Subproblem> {
        let open = |span: &u32| scope.can_open(*span as usize);
        let condition = |saved: &Saved| match &saved.condition {
            Condition::Set(spans, failing) => {
                Condition::Set(spans.iter().copied().filter(open).collect(), *failing)
            }
            cut => cut.clone(),
        };
        let mut all = Vec::from_iter(self.blocks.iter().map(|saved| (condition(saved), saved)));
        all.sort_by(|a, b| a.0.cmp(&b.0));
        let restore = |same: &[(Condition, &Saved)]| {
            let tolled =
                Vec::from_iter(same.iter().flat_map(|own| &own.1.tolls).map(|toll| toll.0));
            let mut subproblem = Subproblem::new(Block::new(scope, &same[0].0, &tolled, counter)?);
            same.iter()
                .for_each(|(_, saved)| saved.add_to(&mut subproblem, scope));
            subproblem.mix.normalise();
            Some(subproblem)
        };
        all.chunk_by(|a, b| a.0 == b.0)
            .filter_map(restore)
            .collect()
    }
}

impl Saved {
    fn add_to(&self, subproblem: &mut Subproblem, scope: &Scope) {
        let block = &subproblem.block;
        let columns = block.choices.iter().map(|choice| choice.column);
        add_back(&self.rebates, columns.zip(&mut subproblem.rebates));
        block
            .terms
            .iter()
            .for_each(|term| subproblem.rebates[term.start] = 0.0);
        let keys = block.items.iter().map(|item| item.key);
        add_back(&self.tolls, keys.zip(&mut subproblem.tolls));
        add_back(&self.rates, row_keys(block).zip(&mut subproblem.rates));

        let mut picks = Vec::new();
        for (columns, &weight) in self
            .columns
            .chunks_exact(self.spans.len())
            .zip(&self.weights)
        {
            let open = self
                .spans
                .iter()
                .zip(columns)
                .filter(|(span, _)| scope.can_open(**span as usize));
            picks.clear();
            picks.extend(open.zip(&block.terms).map(|((_, &column), term)| {
                let above = column.saturating_sub(block.choices[term.start].column);
                term.start as u32 + above.min(term.len() as u32 - 1)
            }));
            subproblem.mix.add(block, &picks, weight);
        }
    }
}
