//! JSON with a record on each line, as maps are streamed: OFDS networks, or GeoJSON features.

use super::ofds;
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::read::syntax::{self, Item};

/// The file as one document. Records, or a bare array of features, become the package or the
/// collection that would hold them.
pub(super) fn document(text: &str) -> Result<Item> {
    let (first, mut records) = syntax::json::parse(text)?;
    let (line, second) = (first.line, records.first().map(|record| record.line));
    if second.is_none() && first.is_array() && first.children.iter().all(is_feature) {
        records = first.children;
    } else if second.is_none() && !is_feature(&first) {
        return Ok(first);
    } else {
        records.insert(0, first);
    }
    let (key, is_record): (_, fn(&Item) -> bool) = match is_feature(&records[0]) {
        true => ("features", is_feature),
        false => ("networks", is_network),
    };
    let is_stream = key == "features" || (is_network(&records[0]) && records.iter().any(ofds::is));
    let stray = match is_stream {
        true => (records.iter().find(|record| !is_record(record))).map(|record| record.line),
        false => second,
    };
    if let Some(line) = stray {
        return Err(ReadError::at(
            line,
            "another JSON value starts here; a file holds one, or else only GeoJSON features or \
             only OFDS networks",
        ));
    }
    let list = Item::list(key, records, line);
    let kind = (key == "features").then(|| Item::leaf("type", "FeatureCollection", line));
    let members = kind.into_iter().chain([list]);
    Ok(Item::list("", members.collect(), line))
}

fn is_feature(item: &Item) -> bool {
    item.text_of("type").map(fold).as_deref() == Some("feature")
        && item.any(&["nodes", "edges", "links"]).is_none()
}

fn is_network(item: &Item) -> bool {
    item.get("id").is_some() && item.any(&["networks", "edges"]).is_none() && !is_feature(item)
}
