//! SNDlib's XML.

use crate::amount::Amount;
use crate::read::Coordinates;
use crate::read::attributes::{module, point};
use crate::read::draft::{Draft, Link};
use crate::read::error::Result;
use crate::read::facts::Facts;
use crate::read::syntax::Item;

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
        let mut link = Link::new(ends(&draft, item)?, item.line, None);
        link.facts = Facts::of_id(item.text_of("id"));
        link.setup_cost = item
            .get("setupcost")
            .map_or(Ok(0.0), |cost| cost.value().required("setup cost"))?;
        let installed = item.all("preinstalledmodule");
        let capacity = installed.filter_map(|module| module.get("capacity")).next();
        // The capacity is not always wanted, so one that is no number is not always an error.
        link.installed = capacity.map_or(Some(0.0), |capacity| {
            Some(
                capacity
                    .value()
                    .number("")
                    .ok()
                    .flatten()
                    .unwrap_or(f64::NAN),
            )
        });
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
        let value = item.need("demandValue")?.value().required("demand value")?;
        draft.add_traffic(
            ends(&draft, item)?,
            Amount::product(unit, value).value(),
            item.line,
        )?;
    }
    Ok(draft)
}

fn ends(draft: &Draft, item: &Item) -> Result<[usize; 2]> {
    let [source, target] = ["source", "target"].map(|name| {
        item.need(name)
            .and_then(|end| draft.node(&end.text, end.line))
    });
    Ok([source?, target?])
}
