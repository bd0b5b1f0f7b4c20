//! SNDlib's XML.

use crate::amount::Amount;
use crate::read::Coordinates;
use crate::read::attributes::{module, point};
use crate::read::draft::{Draft, Link};
use crate::read::error::Result;
use crate::read::syntax::Item;

const ENDS: [&str; 2] = ["source", "target"];

pub(super) fn read(root: &Item) -> Result<Draft> {
    let structure = root.need("networkStructure")?;
    let nodes = structure.need("nodes")?;
    let mut draft = Draft::default();
    draft.coordinates = match nodes.text_of("coordinatestype") {
        Some("geographical") => Some(Coordinates::Geographic),
        Some("pixel") => Some(Coordinates::Planar),
        _ => None,
    };
    for item in nodes.all("node") {
        let node = draft.declare(&item.need("id")?.text, item.line)?;
        if let Some(place) = item.get("coordinates") {
            node.position = point(place.get("x"), place.get("y"))?;
        }
    }
    for item in structure.all("links").flat_map(|links| links.all("link")) {
        let mut link = Link::new(draft.ends(item, ENDS)?, item.line, None);
        link.facts.ids.extend(item.text_of("id").map(Into::into));
        link.setup_cost = item
            .get("setupcost")
            .map_or(Ok(0.0), |cost| cost.value().required("setup cost"))?;
        let installed = item.all("preinstalledmodule");
        let capacity = installed.filter_map(|module| module.get("capacity")).next();
        // The capacity is not always wanted, so one that is no number is not always an error.
        let number = |capacity: &Item| capacity.value().number("").ok().flatten();
        link.installed = Some(capacity.map_or(0.0, |given| number(given).unwrap_or(f64::NAN)));
        let offered = item
            .all("additionalmodules")
            .flat_map(|modules| modules.all("addmodule"));
        link.modules = offered.map(module).collect::<Result<_>>()?;
        draft.add_link(link)?;
    }
    for item in root
        .all("demands")
        .flat_map(|demands| demands.all("demand"))
    {
        let unit = item
            .get("routingunit")
            .map_or(Ok(1.0), |unit| unit.value().required("routing unit"))?;
        let amount = Amount::product(unit, item.required("demandValue", "demand value")?);
        draft.add_traffic(draft.ends(item, ENDS)?, amount.value(), item.line)?;
    }
    Ok(draft)
}
