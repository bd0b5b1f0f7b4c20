//! Components and bridges.

use super::Parts;
use crate::graph::Graph;
use crate::network::total_units;
use crate::read::error::{ReadError, Result};
use crate::read::outcome::Notes;
use crate::read::{Bridges, Components};
use crate::wording::{counted, some_of};

pub(super) fn components(parts: &mut Parts, choice: Components, notes: &mut Notes) -> Result<()> {
    let component = parts.graph().components();
    let sizes = sizes(&component);
    if sizes.len() == 1 {
        return Ok(());
    }
    let pieces = format!("the network is in {} pieces", sizes.len());
    let main = largest(&sizes);
    let message = match choice {
        Components::Refuse => {
            let outside = parts
                .nodes
                .iter()
                .zip(&component)
                .filter(|&(_, &piece)| piece != main);
            let names = some_of(outside.map(|(node, _)| node.name.clone()));
            return Err(ReadError::new(format!(
                "{pieces}, with {names} outside the largest; join them, or set `components` to \
                 largest"
            )));
        }
        Components::Largest => {
            let dropped = keep(parts, &component, |piece| piece == main);
            format!("{pieces}; only the largest is designed, without {dropped}; see `components`")
        }
        Components::All => format!(
            "{pieces}; each is designed, without {}",
            keep(parts, &component, |piece| sizes[piece] > 1)
        ),
    };
    notes.add("components", message);
    Ok(())
}

pub(super) fn bridges(
    parts: &mut Parts,
    choice: Bridges,
    components: Components,
    notes: &mut Notes,
) -> Result<()> {
    let bridges = parts.graph().weak_points().bridges;
    if bridges.is_empty() {
        return Ok(());
    }
    let names = some_of(bridges.iter().map(|&span| parts.label(span)));
    let found = format!(
        "no route can restore {} ({names})",
        counted(bridges.len(), "bridge")
    );
    for &span in &bridges {
        parts.spans[span].protected = false;
    }
    let message = match choice {
        Bridges::Refuse => {
            return Err(ReadError::new(format!(
                "{found}; add spans, or set `bridges` to unprotected or trim"
            )));
        }
        Bridges::Unprotected => format!(
            "{found}: working units cross unprotected; set `bridges` to trim or refuse instead"
        ),
        Bridges::Trim => {
            let meshed = parts
                .spans
                .iter()
                .filter(|span| span.protected)
                .map(|span| (span.source, span.target));
            let mesh = Graph::new(parts.nodes.len(), meshed).components();
            let sizes = sizes(&mesh);
            let main = largest(&sizes);
            if sizes[main] == 1 {
                return Err(ReadError::new(
                    "every span is a bridge, so trimming leaves nothing; set `bridges` to \
                     unprotected",
                ));
            }
            let kept =
                |piece: usize| piece == main || (components == Components::All && sizes[piece] > 1);
            format!("{found}: trimmed, with {}", keep(parts, &mesh, kept))
        }
    };
    notes.add("bridges", message);
    Ok(())
}

fn sizes(piece_of: &[usize]) -> Vec<usize> {
    let mut sizes = vec![0; piece_of.iter().max().map_or(0, |last| last + 1)];
    piece_of.iter().for_each(|&piece| sizes[piece] += 1);
    sizes
}

/// The first of the pieces with most nodes.
fn largest(sizes: &[usize]) -> usize {
    let most = sizes.iter().max();
    sizes
        .iter()
        .position(|size| Some(size) == most)
        .unwrap_or(0)
}

/// Keeps the nodes of the `kept` pieces, and the spans and demands inside each. Says what went.
fn keep(parts: &mut Parts, piece_of: &[usize], kept: impl Fn(usize) -> bool) -> String {
    let (spans, pairs, units) = (
        parts.spans.len(),
        parts.demands.len(),
        total_units(&parts.demands),
    );
    let mut gone = Vec::new();
    let mut new_place = Vec::with_capacity(piece_of.len());
    let old = std::mem::take(&mut parts.nodes)
        .into_iter()
        .zip(std::mem::take(&mut parts.populations));
    for ((node, population), &piece) in old.zip(piece_of) {
        new_place.push(parts.nodes.len());
        if kept(piece) {
            parts.nodes.push(node);
            parts.populations.push(population);
        } else {
            gone.push(node.name);
        }
    }
    let stays = |a: &mut usize, b: &mut usize| {
        let inside = piece_of[*a] == piece_of[*b] && kept(piece_of[*a]);
        (*a, *b) = (new_place[*a], new_place[*b]);
        inside
    };
    let (mut next, mut new_span) = (0.., Vec::with_capacity(spans));
    parts.spans.retain_mut(|span| {
        let stays = stays(&mut span.source, &mut span.target);
        new_span.push(stays.then(|| next.next()).flatten());
        stays
    });
    parts.groups.retain_mut(|group| {
        group.spans = Vec::from_iter(group.spans.iter().filter_map(|&span| new_span[span]));
        !group.spans.is_empty()
    });
    parts
        .demands
        .retain_mut(|demand| stays(&mut demand.source, &mut demand.target));
    format!(
        "{}{}, {} and {} units of demand in {}",
        counted(gone.len(), "node"),
        if gone.is_empty() {
            String::new()
        } else {
            format!(" ({})", some_of(gone.iter().cloned()))
        },
        counted(spans - parts.spans.len(), "span"),
        units - total_units(&parts.demands),
        counted(pairs - parts.demands.len(), "pair"),
    )
}
