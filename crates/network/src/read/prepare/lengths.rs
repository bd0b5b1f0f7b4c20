//! A length for every span, and distances between positions.

use indexmap::IndexSet;

use crate::read::draft::{Draft, Link};
use crate::read::error::{ReadError, Result};
use crate::read::outcome::Notes;
use crate::read::{Coordinates, ReadOptions};
use crate::wording::{counted, quoted, some_of};
use crate::{Node, Span};

/// The Earth's mean radius, in kilometres.
const EARTH: f64 = 6371.0;

/// Whether positions are longitude and latitude. Those that are all one point are placeholders,
/// and are removed.
pub(super) fn is_geographic(
    nodes: &mut [Node],
    stated: Option<Coordinates>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<bool> {
    let mut positions = nodes.iter().filter_map(|node| node.position);
    let first = positions.next();
    if positions.all(|position| Some(position) == first) {
        nodes.iter_mut().for_each(|node| node.position = None);
        return Ok(false);
    }
    let said = options.coordinates.or(stated);
    // Some maps of the Pacific run longitudes on to 360.
    let east = if said.is_some() { 360.0 } else { 180.0 };
    let misfit = nodes.iter().find(|node| {
        node.position
            .is_some_and(|[x, y]| x.abs() > east || y.abs() > 90.0)
    });
    match (said, misfit) {
        (Some(Coordinates::Planar), _) => Ok(false),
        (Some(_), Some(node)) => {
            let fault = format!(
                "the position of {} is no longitude and latitude",
                quoted(&node.name)
            );
            if options.coordinates.is_some() {
                return Err(ReadError::new(format!("{fault}; are the two swapped?")));
            }
            notes.add(
                "coordinates",
                format!("{fault}, so all positions were taken as planar; are the two swapped?"),
            );
            Ok(false)
        }
        (_, misfit) => Ok(misfit.is_none()),
    }
}

/// Great circles are rounded to the metre, since platforms' sines differ in the last bit.
pub(in crate::read) fn distance([x1, y1]: [f64; 2], [x2, y2]: [f64; 2], geographic: bool) -> f64 {
    if !geographic {
        return ((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2)).sqrt();
    }
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let chord =
        haversine(y2 - y1) + y1.to_radians().cos() * y2.to_radians().cos() * haversine(x2 - x1);
    (2.0 * EARTH * chord.clamp(0.0, 1.0).sqrt().asin() * 1000.0).round() / 1000.0
}

/// An infinite length, or an infinite weight in its place, stands for no link.
pub(super) fn drop_infinite(draft: &mut Draft, notes: &mut Notes) {
    let is_infinite = |link: &mut Link| link.length.or(link.weight) == Some(f64::INFINITY);
    let count = draft.links.extract_if(.., is_infinite).count();
    notes.count("no-link", count, "link", |count| {
        format!("left out {count} of infinite length or weight")
    });
}

/// Warns of lengths that are far from the kilometres on the map.
pub(super) fn doubt_unit(draft: &Draft, geographic: bool, notes: &mut Notes) {
    // Points in a small plane pass for degrees, and their lengths are then rightly short.
    let is_sure = draft.coordinates == Some(Coordinates::Geographic);
    let shortest = if is_sure { 1.0 / 30.0 } else { 0.0 };
    for (ratios, fault) in [
        (
            500.0..f64::INFINITY,
            "over 500 times those on the map, and may be metres",
        ),
        (
            1e-9..shortest,
            "under a 30th of those on the map, and may be degrees",
        ),
    ] {
        let odd = draft.links.iter().filter_map(|link| {
            let [a, b] = link.ends.map(|end| &draft.nodes[end]);
            let ends = a.position.zip(b.position).filter(|_| geographic);
            let on_map = link.drawn.or(ends.map(|(a, b)| distance(a, b, true)))?;
            let given =
                (link.length).filter(|km| on_map > 0.1 && ratios.contains(&(km / on_map)))?;
            Some(format!("{}-{} ({given} km)", a.name(), b.name()))
        });
        let fix = "give them in km, or name their unit as in `length_m`";
        notes.list("lengths", odd, |which| {
            format!("these lengths are {fault}: {which}; {fix}")
        });
    }
}

/// Takes weights for lengths in a file that has none, unless all are one placeholder.
pub(super) fn adopt_weights(draft: &mut Draft, notes: &mut Notes) {
    let mut weights = draft.links.iter().filter_map(|link| link.weight);
    let Some(first) = weights.next() else { return };
    let placeholder = weights.all(|weight| weight == first)
        && draft.nodes.iter().any(|node| node.position.is_some());
    if !placeholder && draft.links.iter().all(|link| link.length.is_none()) {
        draft
            .links
            .iter_mut()
            .for_each(|link| link.length = link.weight);
        notes.add(
            "lengths",
            "the links have no length, so their weight or metric was taken for it; set \
             `length_field` for another",
        );
    }
}

pub(super) fn spans(
    mut links: Vec<Link>,
    nodes: &[Node],
    geographic: bool,
    Draft { spare_fields, .. }: &Draft,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Vec<Span> {
    let unknown = |links: &[Link]| links.iter().filter(|link| link.length.is_none()).count();
    let missing = unknown(&links);
    let lacking = links.iter().filter(|link| link.length.is_none());
    let which = match missing < links.len() {
        true => format!(" ({})", some_of(lacking.map(|link| link.label(nodes)))),
        false => String::new(),
    };
    for link in &mut links {
        let [a, b] = link.ends.map(|end| nodes[end].position);
        link.length = link
            .length
            .or_else(|| Some(distance(a?, b?, geographic).min(crate::limits::LENGTH)));
    }
    let guessed = unknown(&links);
    let median = median(links.iter().filter_map(|link| link.length));
    let fallback = options.default_length.or(median).unwrap_or(1.0);
    if missing > 0 {
        let mut sources = Vec::new();
        if missing > guessed {
            let line = if geographic {
                "great circle between their ends, in km"
            } else {
                "straight line between their ends, with the unit of the positions taken as a km"
            };
            sources.push(format!(
                "{} got the {line} (see `coordinates`)",
                missing - guessed
            ));
        }
        if guessed > 0 {
            let what = if options.default_length.is_none() && median.is_some() {
                "the median, "
            } else {
                ""
            };
            sources.push(format!(
                "{guessed} got {what}{fallback} (see `default_length`)"
            ));
        }
        let mut message = format!(
            "no length is given for {}{which}: {}",
            counted(missing, "span"),
            sources.join(", and ")
        );
        if missing == links.len() && !spare_fields.is_empty() {
            let fields = some_of(spare_fields.iter().map(|field| quoted(field)));
            message += &format!("; set `length_field` if one of these holds it: {fields}");
        }
        notes.add("lengths", message);
    }
    (links.into_iter())
        .map(|link| Span {
            modules: link.modules,
            setup_cost: link.setup_cost,
            link_ids: Vec::from_iter(IndexSet::<_>::from_iter(link.facts.ids)),
            cuts_per_year: link.facts.cuts_per_year,
            repair_hours: link.facts.repair_hours,
            ..Span::new(link.ends[0], link.ends[1], link.length.unwrap_or(fallback))
        })
        .collect()
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}
