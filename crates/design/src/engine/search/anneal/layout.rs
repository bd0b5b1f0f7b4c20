//! A design as annealing keeps it: a level on each span, and a route for each parcel of working units.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::seq::SliceRandom;
use spansweep_network::Route;

use super::parcels::Parcel;
use super::region::Region;
use crate::WorkingFlow;
use crate::engine::count::Count;
use crate::engine::covers::Level;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::search::Random;
use crate::engine::task::Task;

/// A span may rise to this many times the start's largest load.
const HEADROOM: u64 = 3;
const MOST_LEVELS: usize = 128;
/// Where spans stand higher than this on average, a level is too small a part of the cost to be
/// worth annealing.
const HIGHEST_MEAN_LEVEL: usize = 30;
/// Loads are exact in single precision up to here.
const MOST_UNITS: u64 = 1 << f32::MANTISSA_DIGITS;
/// A step between levels holds about this many parcels, unless that makes too many for each span.
const PARCELS_IN_STEP: f64 = 30.0;
const PARCELS_PER_SPAN: u64 = 30;

/// What stays the same from one layout to the next.
pub(super) struct Scales {
    /// Each span's levels.
    pub levels: Vec<Vec<Level>>,
    /// The mean cost and capacity of a step between levels, at the start.
    pub step: [f64; 2],
    pub parcel_size: u64,
    pub count: Count,
}

#[derive(Clone)]
pub(super) struct Layout {
    pub scales: Arc<Scales>,
    /// Each span's position among its levels.
    pub positions: Vec<usize>,
    pub parcels: Vec<Parcel>,
    pub cost: u64,
}

/// What a visit would change.
pub(super) struct Patch {
    /// For each of the region's spans.
    pub positions: Vec<usize>,
    /// Parcels by their numbers, each with the ends of its new leg, and that leg.
    pub legs: Vec<(usize, [usize; 2], Route)>,
}

/// The lowest positions that hold these flows, if there are any.
fn positions_for(instance: &Instance, levels: &[Vec<Level>], flows: &Flows) -> Option<Vec<usize>> {
    let holding =
        |(levels, load): (&Vec<Level>, u64)| levels.iter().position(|level| level.capacity >= load);
    levels
        .iter()
        .zip(flows.loads(instance).totals())
        .map(holding)
        .collect()
}

/// The mean cost and capacity of a step down, unless no span can take one.
fn mean_step(levels: &[Vec<Level>], positions: &[usize]) -> Option<[f64; 2]> {
    let (mut count, mut sums) = (0.0, [0.0; 2]);
    for (levels, &position) in levels.iter().zip(positions).filter(|own| *own.1 > 0) {
        let (own, below) = (levels[position], levels[position - 1]);
        sums[0] += (own.cost - below.cost) as f64;
        sums[1] += (own.capacity - below.capacity) as f64;
        count += 1.0;
    }
    (sums[0] > 0.0).then(|| sums.map(|sum| sum / count))
}

impl Layout {
    /// That of valid flows, unless their loads are too high to anneal.
    pub fn new(task: &Task, flows: &Flows, random: &mut Random) -> Option<Self> {
        let (instance, spans) = (task.instance, task.instance.spans());
        let units = Some(instance.units.iter().sum::<u64>())
            .filter(|units| (1..=MOST_UNITS).contains(units))?;
        let most = HEADROOM * flows.loads(instance).totals().max()?;
        let ladder = |span: usize| {
            let above =
                |&level: &Level| (task.level_above(span, level)).filter(|_| level.capacity < most);
            let levels = std::iter::successors(Some(task.level_for(span, 0)), above);
            Vec::from_iter(levels.take(MOST_LEVELS))
        };
        let levels = Vec::from_iter((0..spans).map(ladder));
        let positions = positions_for(instance, &levels, flows)?;
        let is_low = positions.iter().sum::<usize>() <= HIGHEST_MEAN_LEVEL * spans;
        let step = mean_step(&levels, &positions).filter(|_| is_low)?;
        let size = (step[1] / PARCELS_IN_STEP) as u64;
        let size = size.clamp(units.div_ceil(PARCELS_PER_SPAN * spans as u64), units);
        let divide = |flow: WorkingFlow| {
            (0..flow.flow)
                .step_by(size as usize)
                .map(move |before| Parcel {
                    demand: flow.demand,
                    units: size.min(flow.flow - before) as u32,
                    route: flow.spans.clone(),
                })
        };
        let mut parcels = Vec::from_iter(flows.to_lists(instance).0.into_iter().flat_map(divide));
        // Parcels are drawn for rerouting in this order.
        parcels.shuffle(random);
        let scales = Arc::new(Scales {
            levels,
            step,
            parcel_size: size,
            count: task.count,
        });
        Some(Self::priced(scales, positions, parcels))
    }

    fn priced(scales: Arc<Scales>, positions: Vec<usize>, parcels: Vec<Parcel>) -> Self {
        let costs =
            (scales.levels.iter().zip(&positions)).map(|(levels, &position)| levels[position].cost);
        Self {
            cost: costs.sum(),
            scales,
            positions,
            parcels,
        }
    }

    pub fn level(&self, span: usize) -> Level {
        self.scales.levels[span][self.positions[span]]
    }

    /// This layout with a patch. If the patch was made on another, the result need not be valid, but
    /// its routes are eligible.
    pub fn patched(&self, instance: &Instance, region: &Region, patch: &Patch) -> Self {
        let (mut positions, mut parcels) = (self.positions.clone(), self.parcels.clone());
        (region.spans.iter().zip(&patch.positions)).for_each(|(&span, &own)| positions[span] = own);
        for (number, ends, leg) in &patch.legs {
            let Parcel { demand, route, .. } = &mut parcels[*number];
            let Some((hops, _)) = region
                .leg(instance, *demand, route)
                .filter(|own| own.1 == *ends)
            else {
                continue;
            };
            let new = [&route[..hops.start], leg, &route[hops.end..]].concat();
            if instance
                .working_rule()
                .is_some_and(|rule| rule.allows(*demand, &new))
            {
                *route = new;
            }
        }
        Self::priced(Arc::clone(&self.scales), positions, parcels)
    }

    /// One flow for each route in use.
    pub fn working(&self) -> Vec<WorkingFlow> {
        let mut units: BTreeMap<(usize, &Route), u64> = BTreeMap::new();
        for parcel in &self.parcels {
            *units.entry((parcel.demand, &parcel.route)).or_default() += u64::from(parcel.units);
        }
        let flow = |((demand, spans), flow): ((usize, &Route), u64)| WorkingFlow {
            demand,
            spans: spans.clone(),
            flow,
        };
        units.into_iter().map(flow).collect()
    }
}
