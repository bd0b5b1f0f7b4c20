//! Gravity demands for a file that has none, and advice on one whose traffic is not in wavelengths.

use std::collections::BTreeMap;

use super::lengths::{distance, median};
use super::{Parts, Purpose};
use crate::amount::Amount;
use crate::graph::{Graph, Lengths};
use crate::gravity::{self, Pair};
use crate::limits;
use crate::network::total_units;
use crate::read::error::{ReadError, Result};
use crate::read::outcome::Notes;
use crate::read::{Directions, Mass, ReadOptions};
use crate::wording::{counted, some_of};

/// Five of the usual largest module: past this mean load, module sizes hardly shape a design.
const HEAVY_LOAD: f64 = 5.0 * 96.0;
/// The mean load that a suggested demand unit aims under.
const USUAL_LOAD: f64 = 96.0;
/// Targets whose demands are routed to estimate the mean load.
const SAMPLED_TARGETS: usize = 16;

pub(super) fn complete(
    parts: &mut Parts,
    file_has_some: bool,
    scale: f64,
    options: &ReadOptions,
    purpose: Purpose,
    notes: &mut Notes,
) -> Result<()> {
    if file_has_some && !options.asks_for_gravity() {
        if parts.demands.is_empty() {
            return Err(ReadError::new(
                "every demand has an end that was dropped; see `components` and `bridges`",
            ));
        }
        suggest_unit(parts, options.demand_unit.unwrap_or(1.0), notes);
        return Ok(());
    }
    let reason = if file_has_some {
        "the file's demands were replaced"
    } else {
        "the file has no demands"
    };
    let nodes = parts.nodes.len();
    let refusal = format!(
        "{reason}, and its {nodes} nodes pass the limit of {} for gravity demands; give a \
         `demands` file",
        limits::GRAVITY_NODES
    );
    match purpose {
        Purpose::Design if nodes > limits::GRAVITY_NODES => return Err(ReadError::new(refusal)),
        Purpose::Inspect if nodes > limits::GRAVITY_NODES => notes.add("gravity", refusal),
        Purpose::Inspect if nodes > limits::INSPECTED_GRAVITY_NODES => {
            notes.add(
                "gravity",
                format!("{reason}; gravity demands will be made when it is designed"),
            );
        }
        _ => {
            let method = by_gravity(parts, scale, options)?;
            notes.add("gravity", format!("{reason}: {method}"));
        }
    }
    if options.demand_unit.is_some_and(|unit| unit != 1.0) {
        notes.add(
            "ignored",
            "`demand_unit` does not apply to gravity demands; set `gravity_total` instead",
        );
    }
    if options.directions != Directions::default() {
        notes.add("ignored", "`directions` does not apply to gravity demands");
    }
    Ok(())
}

/// Makes the demands, and says how.
fn by_gravity(parts: &mut Parts, scale: f64, options: &ReadOptions) -> Result<String> {
    let graph = parts.graph();
    let (masses, mass) = masses(parts, &graph, options)?;
    let positions: Option<Vec<_>> = parts.nodes.iter().map(|node| node.position).collect();
    let lengths = Lengths::new(&parts.spans);
    let weights = lengths.length_first();
    let component = graph.components();
    let mut pairs = Vec::new();
    let mut neighbours = Vec::new();
    for source in 0..parts.nodes.len() {
        let apart: Vec<f64> = match &positions {
            Some(at) => at
                .iter()
                .map(|&other| distance(at[source], other, parts.geographic))
                .collect(),
            None => graph
                .tree(&weights, source)
                .cost
                .into_iter()
                .map(|cost| lengths.split(cost).0)
                .collect(),
        };
        neighbours.extend(graph.hops(source).iter().map(|hop| apart[hop.to as usize]));
        let targets = (source + 1..parts.nodes.len())
            .filter(|&target| component[target] == component[source]);
        // The distance waits in `pull` until the floor is known.
        pairs.extend(targets.map(|target| Pair {
            source,
            target,
            pull: apart[target],
            weight: 1,
            offset: 0.0,
        }));
    }
    let floor = median(neighbours.into_iter().filter(|&apart| apart > 1e-9))
        .map_or(1.0, |usual| usual / 10.0);
    let floored = pairs.iter().filter(|pair| pair.pull < floor).count();
    for pair in &mut pairs {
        pair.pull = masses[pair.source] * masses[pair.target] / pair.pull.max(floor);
    }
    let usual_total = gravity::UNITS_PER_PAIR as u64 * pairs.len() as u64;
    pairs.retain(|pair| pair.pull > 1e-200);
    if pairs.is_empty() {
        return Err(ReadError::new(
            "no two connected nodes have a population above zero; set `gravity` to degree",
        ));
    }
    // The last bits of a pull are rounding, which must not take 1000 × 2 / 400 under 5.
    let given = (options.gravity_constant).map(|constant| constant * (1.0 + 8.0 * f64::EPSILON));
    let total = Amount::product(options.gravity_total.unwrap_or(usual_total) as f64, scale);
    let constant = match given {
        Some(constant) => constant * scale,
        None => gravity::constant_for(&pairs, total.in_units(1.0).count),
    };
    parts.demands = gravity::demands(&pairs, constant);
    if parts.demands.is_empty() {
        return Err(ReadError::new(
            "every gravity demand rounds down to zero; raise `gravity_constant`",
        ));
    }
    let measure = match (&positions, parts.geographic) {
        (None, _) => "shortest-path",
        (_, true) => "great-circle",
        (_, false) => "straight-line",
    };
    let floor = match floored {
        0 => String::new(),
        _ => format!(
            " (raised to {floor:.3} for {})",
            counted(floored, "close pair")
        ),
    };
    Ok(format!(
        "gravity gives {} units in {}, from {mass} and {measure} distances{floor}; see `demands` \
         and `gravity_total`",
        total_units(&parts.demands),
        counted(parts.demands.len(), "pair"),
    ))
}

/// Each node's mass, and what it is.
fn masses(parts: &Parts, graph: &Graph, options: &ReadOptions) -> Result<(Vec<f64>, String)> {
    let degrees = (0..graph.nodes())
        .map(|node| graph.hops(node).len() as f64)
        .collect();
    let lacking = parts
        .nodes
        .iter()
        .zip(&parts.populations)
        .filter(|(_, population)| population.is_none());
    let names = some_of(lacking.map(|(node, _)| node.name.clone()));
    match (options.gravity, parts.populations.iter().copied().collect()) {
        (Some(Mass::Degree), _) => Ok((degrees, "degrees".into())),
        (_, Some(populations)) => Ok((populations, "populations".into())),
        (wanted, None) if wanted.is_some() || options.populations.is_some() => {
            Err(ReadError::new(format!(
                "there is no population for {names}; list every node in a `populations` file, \
                 with 0 for a mere junction"
            )))
        }
        _ if parts.populations.iter().any(Option::is_some) => Ok((
            degrees,
            format!("degrees (no population is given for {names})"),
        )),
        _ => Ok((degrees, "degrees".into())),
    }
}

fn suggest_unit(parts: &Parts, unit: f64, notes: &mut Notes) {
    let mut by_target = BTreeMap::<_, Vec<_>>::new();
    for demand in &parts.demands {
        by_target.entry(demand.target).or_default().push(demand);
    }
    let (graph, lengths) = (parts.graph(), Lengths::new(&parts.spans));
    let weights = lengths.length_first();
    let (mut units, mut unit_hops) = (0.0, 0.0);
    for (&target, demands) in by_target
        .iter()
        .step_by(by_target.len().div_ceil(SAMPLED_TARGETS))
    {
        let tree = graph.tree(&weights, target);
        for demand in demands {
            units += demand.units as f64;
            unit_hops += demand.units as f64 * lengths.split(tree.cost[demand.source]).1 as f64;
        }
    }
    let total = total_units(&parts.demands) as f64;
    let load = total * unit_hops / units / parts.spans.len() as f64;
    // Where most pairs are down to one unit, a larger unit would change little.
    if load > HEAVY_LOAD && total > 2.0 * parts.demands.len() as f64 {
        let wanted = unit * load / USUAL_LOAD;
        let power = 10_f64.powi(wanted.log10().floor() as i32);
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|step| step * power >= wanted)
            .unwrap_or(10.0);
        notes.add(
            "demand-unit",
            format!(
                "a span would carry about {load:.0} working units, many times a module of 96; if \
                 the traffic is not in wavelengths, set `demand_unit`, perhaps to {}",
                step * power
            ),
        );
    }
}
