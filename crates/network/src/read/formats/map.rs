//! Fibre maps: sites and the lines that join them, as GeoJSON and the Open Fibre Data Standard
//! (OFDS) have them.

use std::collections::{HashMap, HashSet};

use super::geometry::Geometry;
use crate::read::attributes::{Edge, add_edges, add_nodes, id_of};
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::{Coordinates, ReadOptions, words};
use crate::wording::{quoted, some_of};

/// Degrees within which two lines end at one site.
const SAME_PLACE: f64 = 0.05;

/// One network of a file.
#[derive(Default)]
pub(super) struct Map<'a> {
    pub id: &'a str,
    pub name: &'a str,
    pub sites: Vec<Feature<'a>>,
    pub lines: Vec<Feature<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Feature<'a> {
    pub id: Option<&'a str>,
    pub properties: &'a Item,
    pub geometry: Option<&'a Item>,
}

impl<'a> Feature<'a> {
    /// A node or span of OFDS, whose geometry is under `key`.
    pub fn of(item: &'a Item, key: &str) -> Self {
        Self {
            id: item.text_of("id"),
            properties: item,
            geometry: item.get(key),
        }
    }

    /// A line's two ends, each an id, a name or a whole site.
    pub fn ends(&self) -> Option<[&'a Item; 2]> {
        let all = &self.properties.children;
        let keys = Vec::from_iter(all.iter().map(|item| fold(&item.key)));
        let ends = words::ends(&keys, false)?.map(|end| &all[end]);
        ends.iter()
            .all(|end| !id_of(end).trim().is_empty())
            .then_some(ends)
    }

    fn place(&self) -> String {
        let name = self.properties.text_of("name").or(self.id);
        name.map_or_else(|| format!("line {}", self.properties.line), quoted)
    }

    fn has_status(&self, statuses: &[&str]) -> bool {
        let status = self.properties.text_of("status").unwrap_or_default();
        statuses.iter().any(|word| words::is(status, word))
    }

    /// Whether it lists its media, and fibre is not among them.
    fn lacks_fibre(&self) -> bool {
        let media = self.properties.get("transmissionmedium").into_iter();
        let media = media.flat_map(|list| list.children.iter().chain([list]));
        let media = String::from_iter(media.map(|medium| fold(&medium.text)));
        !media.is_empty() && !media.contains("fib")
    }
}

/// The network that `layer` names, or the only one. `coordinates` is what the file says that
/// positions are.
pub(super) fn read(
    maps: Vec<Map>,
    coordinates: Option<Coordinates>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Draft> {
    let map = choose(maps, options)?;
    let (id, mut sites, lines) = (map.id, map.sites, usable(map.lines, notes)?);
    let mut known: HashSet<_> = sites
        .iter()
        .map(|site| site.id.or(site.properties.text_of("name")))
        .collect();
    let whole = lines
        .iter()
        .flat_map(|(_, ends)| *ends)
        .filter(|end| !end.children.is_empty());
    for site in whole.map(|end| Feature::of(end, "location")) {
        if known.insert(site.id.or(site.properties.text_of("name"))) {
            sites.push(site);
        }
    }

    let mut draft = Draft::default();
    add_nodes(
        &mut draft,
        sites.iter().map(|site| (site.id, site.properties)),
    )?;
    for (node, site) in draft.nodes.iter_mut().zip(&sites) {
        node.position = Geometry::of(site.geometry)?.first().or(node.position);
    }
    (draft.coordinates, draft.has_layer) = (coordinates, !id.is_empty());
    let edges = (lines.iter()).map(|(line, ends)| Edge::new(ends.map(id_of), line.properties));
    let added = add_edges(&mut draft, &Vec::from_iter(edges), options, notes)?;
    let mut routes = Vec::new();
    for (link, line) in (draft.links.iter_mut()).zip(added.iter().map(|&line| lines[line].0)) {
        if link.facts.ids.is_empty() {
            link.facts.ids.extend(line.id.map(Into::into));
        }
        routes.push(Geometry::of(line.geometry)?);
    }
    if sites.is_empty() {
        place_by_routes(&mut draft, &routes);
    }
    if options.coordinates.or(coordinates) != Some(Coordinates::Planar) {
        measure(&mut draft, &routes, notes);
    }
    Ok(draft)
}

fn choose<'a>(mut maps: Vec<Map<'a>>, options: &ReadOptions) -> Result<Map<'a>> {
    let has_lines = maps.iter().any(|map| !map.lines.is_empty());
    maps.retain(|map| !map.lines.is_empty() || (!has_lines && !map.sites.is_empty()));
    let label = |map: &Map| match map.name {
        "" => quoted(map.id),
        name => format!("{} ({})", quoted(name), quoted(map.id)),
    };
    let all = some_of(maps.iter().map(label));
    if let Some(wanted) = &options.layer
        && maps.iter().any(|map| !map.id.is_empty())
    {
        let is_wanted = |own: &str| own.eq_ignore_ascii_case(wanted.trim());
        maps.retain(|map| is_wanted(map.id) || is_wanted(map.name));
        if maps.is_empty() {
            return Err(ReadError::new(format!(
                "there is no network {}; the file has {all}",
                quoted(wanted)
            )));
        }
    }
    match (maps.pop(), maps.len()) {
        (Some(only), 0) => Ok(only),
        (Some(_), _) => Err(ReadError::new(format!(
            "the file has the networks {all}; choose one by its name or id with `layer`"
        ))),
        (None, _) => Err(ReadError::new(
            "the file holds no nodes or spans; if it only links to them, download those",
        )),
    }
}

/// The lines that can be part of a design, with their ends.
fn usable<'a>(
    lines: Vec<Feature<'a>>,
    notes: &mut Notes,
) -> Result<Vec<(Feature<'a>, [&'a Item; 2])>> {
    let (mut kept, mut open, mut retired) = (Vec::new(), Vec::new(), Vec::new());
    for line in lines {
        match line.ends() {
            _ if line.has_status(&["decommissioned"]) => retired.push(line),
            Some(ends) => kept.push((line, ends)),
            None => open.push(line),
        }
    }
    if let (true, Some(first)) = (kept.is_empty(), open.first()) {
        return Err(first.properties.fault(
            "no line says which nodes it joins; give each a `start` and an `end`, or export a \
             table of links",
        ));
    }
    let among =
        |test: fn(&Feature) -> bool| kept.iter().map(|&(line, _)| line).filter(test).collect();
    let unbuilt = among(|line| line.has_status(&["proposed", "planned", "underconstruction"]));
    let inactive = among(|line| line.has_status(&["inactive"]));
    let foreign = among(|line| line.lacks_fibre());
    for (kind, verb, lines, why) in [
        ("ignored", "left out", open, "without two named ends"),
        ("ignored", "left out", retired, "marked decommissioned"),
        ("status", "kept", unbuilt, "not yet built"),
        ("status", "kept", inactive, "marked inactive"),
        ("status", "kept", foreign, "of microwave or copper as fibre"),
    ] {
        let which = some_of(lines.iter().map(Feature::place));
        notes.count(kind, lines.len(), "span", |count| {
            format!("{verb} {count} {why}: {which}")
        });
    }
    Ok(kept)
}

/// Puts the nodes at the ends of their lines, unless some line is drawn the other way round.
fn place_by_routes(draft: &mut Draft, routes: &[Geometry]) {
    let mut places = HashMap::new();
    for (link, route) in draft.links.iter().zip(routes) {
        for (node, at) in link.ends.into_iter().zip([route.first(), route.last()]) {
            let Some([x, y]) = at else { continue };
            let [known_x, known_y] = *places.entry(node).or_insert([x, y]);
            if (known_x - x).abs().max((known_y - y).abs()) > SAME_PLACE {
                return;
            }
        }
    }
    for (node, place) in places {
        draft.nodes[node].position = Some(place);
    }
}

/// Gives a link with no length that of its route.
fn measure(draft: &mut Draft, routes: &[Geometry], notes: &mut Notes) {
    let mut measured = 0;
    for (link, route) in draft.links.iter_mut().zip(routes) {
        link.drawn = route.length();
        measured += usize::from(link.length.is_none() && link.drawn.is_some());
        link.length = link.length.or(link.drawn);
    }
    notes.count("lengths", measured, "link", |count| {
        format!("no length is given for {count}: each was measured along its route")
    });
}
