//! Changes of level drawn at random, of which moves are made. Their odds matter little to the result.

use rand::RngExt;

use super::ladders::Change;
use super::state::State;

/// The chances that a change takes its chain along, and that a trail goes on once it is affordable.
const WITH_CHAIN: f64 = 0.3;
const GOES_ON: f64 = 0.55;

/// One of the spans at a node, with its other end.
fn span_at(state: &mut State, node: usize) -> (usize, usize) {
    let graph = &state.instance.graph;
    let place = state.random.random_range(0..graph.hops(node).len());
    graph.star(node).nth(place).unwrap_or_default()
}

/// A level below the span's own: mostly the next or the lowest.
fn lower_position(state: &mut State, span: usize) -> usize {
    let own = state.ladders.position(span);
    match state.random.random::<f32>() {
        ..0.55 => own - 1,
        ..0.85 => 0,
        _ => state.random.random_range(0..own),
    }
}

/// Makes a change, and now and then the same along the span's *chain*: the equal spans that follow
/// it through nodes with no other span. One of those can seldom change alone.
fn change_with_chain(state: &mut State, (span, position): Change) {
    let (instance, before) = (state.instance, state.ladders.capacities()[span]);
    state.change((span, position));
    let after = state.ladders.capacities()[span];
    if before == after || before == 0.0 || after == 0.0 || !state.random.random_bool(WITH_CHAIN) {
        return;
    }
    for mut node in instance.ends[span] {
        let mut last = span;
        loop {
            let mut others = (instance.graph.star(node))
                .filter(|&(other, _)| other != last && state.ladders.is_open(other));
            let (Some((next, end)), None) = (others.next(), others.next()) else {
                break;
            };
            drop(others);
            if state.ladders.capacities()[next] != before || state.has_changed(next) {
                break;
            }
            state.change((next, state.ladders.holding(next, after)));
            (last, node) = (next, end);
        }
    }
}

/// Lowers and raises spans along a trail, mostly in turn.
pub(super) fn change_along_trail(state: &mut State, goal: f64) {
    let mut span = state.any_span();
    if !state.broken.is_empty() && state.random.random_bool(0.1) {
        let row = state.broken[state.random.random_range(0..state.broken.len())];
        let terms = &state.rows.active[row].terms;
        span = terms[state.random.random_range(0..terms.len())].0 as usize;
    }
    let mut lowers = state.ladders.position(span) > 0 && state.random.random_bool(0.6);
    let mut node = state.instance.ends[span][usize::from(state.random.random::<bool>())];
    // The capacity that the last change gave up or took on.
    let mut passed = 0.0;
    for _ in 0..6 {
        let (own, before) = (
            state.ladders.position(span),
            state.ladders.capacities()[span],
        );
        let position = match state.random.random::<f32>() {
            _ if lowers => lower_position(state, span),
            ..0.6 if passed > before => state.ladders.holding(span, passed),
            ..0.85 => own + 1,
            _ => own + state.random.random_range(1..4),
        };
        change_with_chain(
            state,
            (span, position.min(state.ladders.of(span).len() - 1)),
        );
        passed = before.max(state.ladders.capacities()[span]);
        state.work += 60;
        if state.ladders.cost() as f64 <= goal && !state.random.random_bool(GOES_ON) {
            return;
        }
        lowers ^= state.random.random_bool(0.8);
        if state.random.random_bool(0.15) {
            node = span_at(state, node).1;
        }
        let next = (0..4).find_map(|_| {
            let (span, end) = span_at(state, node);
            let can = !lowers || state.ladders.position(span) > 0;
            (can && !state.has_changed(span)).then_some((span, end))
        });
        let Some((next, end)) = next else { return };
        span = next;
        if !state.random.random_bool(0.1) {
            node = end;
        }
    }
}
