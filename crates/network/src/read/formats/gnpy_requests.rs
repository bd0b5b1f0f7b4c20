//! GNPy's service requests, each for a bit rate between two transceivers.

use crate::read::ReadOptions;
use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;

/// The list of requests, which the YANG form and an API request wrap in further objects.
pub(super) fn list(root: &Item) -> Option<&Item> {
    super::gnpy::wrapped(root).find_map(|item| item.get("pathrequest"))
}

pub(super) fn read(list: &Item, options: &ReadOptions, notes: &mut Notes) -> Result<Draft> {
    let mut draft = Draft::default();
    for request in &list.children {
        let [source, target] = ["source", "destination"]
            .map(|key| draft.mention(&request.need(key)?.text, request.line));
        let wanted = request.need("path-constraints")?.need("te-bandwidth")?;
        let rate = wanted.required("path_bandwidth", "path_bandwidth")?;
        draft.add_traffic([source?, target?], rate, request.line)?;
    }
    // GNPy names a workbook's equipment after its cities.
    for node in &mut draft.nodes {
        if let Some(city) = node.id.strip_prefix("trx ") {
            node.aliases = vec![city.into(), format!("roadm {city}")];
        }
    }
    notes.bit_rate(Some("path_bandwidth, in bit/s"), options);
    Ok(draft)
}
