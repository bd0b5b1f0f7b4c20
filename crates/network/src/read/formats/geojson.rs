//! GeoJSON whose lines name their ends, as that of the Open Fibre Data Standard does.

use indexmap::IndexMap;

use super::map::{self, Feature, Map};
use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::names::fold;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::{Coordinates, ReadOptions};

pub(super) fn is(root: &Item) -> bool {
    let is_collection = root
        .text_of("type")
        .is_some_and(|kind| fold(kind) == "featurecollection");
    is_collection
        && root.any(&["nodes", "edges"]).is_none()
        && !root.get("links").is_some_and(Item::is_array)
}

pub(super) fn read(root: &Item, options: &ReadOptions, notes: &mut Notes) -> Result<Draft> {
    let (mut maps, mut others) = (IndexMap::new(), Vec::new());
    for item in &root.need("features")?.children {
        let properties = item.get("properties").unwrap_or(item);
        let feature = Feature {
            id: properties.text_of("id").or(item.text_of("id")),
            properties,
            geometry: item.get("geometry"),
        };
        // OFDS, which gives each feature an `identifier`, may also name its network by a mere text.
        let is_named = options.layer.is_some() || properties.get("identifier").is_some();
        let named = properties.text_of("network").filter(|_| is_named);
        let of_network = |key| properties.get("network")?.text_of(key);
        let id = of_network("id").or(named).unwrap_or_default();
        let name = of_network("name").unwrap_or_default();
        let map = maps.entry(id).or_insert_with(|| Map {
            id,
            name,
            ..Map::default()
        });
        let shape = feature
            .geometry
            .and_then(|geometry| geometry.text_of("type"));
        match shape
            .or(properties.text_of("featuretype"))
            .map(fold)
            .as_deref()
        {
            Some("linestring" | "multilinestring" | "span") => map.lines.push(feature),
            None if feature.ends().is_some() => map.lines.push(feature),
            Some("point" | "node") | None => map.sites.push(feature),
            Some(_) => others.push(format!("line {}", item.line)),
        }
    }
    notes.left_out("feature", "of neither a point nor a line", others);
    // Before RFC 7946, a file could name another system than longitude and latitude.
    let system = (root.get("crs")).and_then(|crs| crs.get("properties")?.text_of("name"));
    let code = system.and_then(|name| name.rsplit([':', '/']).next());
    let coordinates = match code.map(|code| code.trim_start_matches("CRS").parse()) {
        None | Some(Ok(84 | 4326 | 4258 | 4269)) => Some(Coordinates::Geographic),
        // EPSG keeps these codes for grids. Elsewhere both kinds are mixed, and the positions tell.
        Some(Ok(2000..3800 | 3857 | 21000..33000)) => Some(Coordinates::Planar),
        Some(_) => None,
    };
    super::ofds::note_page(root, notes);
    map::read(maps.into_values().collect(), coordinates, options, notes)
}
