//! Each design's restorability and downtime, which one export leaves for the next.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use spansweep_design::Design;
use spansweep_network::{Network, RouteRules, Routes, Scope};

use crate::assessment::risk::Risk;
use crate::pending;

/// Lines of a hash of all that the two figures depend on, and those figures.
const FILE: &str = ".risks";

/// Smaller designs take a few milliseconds, and a campaign can have millions of them.
const FEWEST_SPANS: usize = 40;

/// The restorability and the downtime.
pub(super) type Figures = [Option<f64>; 2];

/// The restoration routes of one network.
pub(super) type Lists = HashMap<RouteRules, Option<Routes>>;

pub(super) struct Risks {
    path: PathBuf,
    earlier: HashMap<String, Figures>,
    /// Those that this export has asked for.
    used: BTreeMap<String, Figures>,
}

impl Risks {
    /// What cannot be read is worked out again.
    pub(super) fn read(dir: &Path) -> Self {
        let path = dir.join(FILE);
        let text = path.is_file().then(|| fs::read_to_string(&path).ok());
        let text = text.flatten().unwrap_or_default();
        let entry = |line: &str| {
            let (key, figures) = line.strip_suffix('\n')?.split_once(' ')?;
            let (restorability, downtime) = figures.split_once(' ')?;
            let figure = |word: &str| match word {
                "-" => Some(None),
                _ => word.parse().ok().map(Some),
            };
            Some((key.into(), [figure(restorability)?, figure(downtime)?]))
        };
        Self {
            path,
            earlier: text.split_inclusive('\n').filter_map(entry).collect(),
            used: BTreeMap::new(),
        }
    }

    pub(super) fn of(
        &mut self,
        network: &Network,
        rules: &RouteRules,
        design: &Design,
        lists: &mut Lists,
    ) -> Figures {
        let mut work_out = || {
            let routes = lists.entry(rules.clone()).or_insert_with(|| {
                Routes::list_until(network, rules, Scope::Restoration, None).ok()
            });
            let risk = (routes.as_ref()).and_then(|routes| Risk::of(network, routes, design, None));
            risk.map_or([None; 2], |risk| {
                [risk.restorability, risk.downtime_minutes]
            })
        };
        if design.spans.len() < FEWEST_SPANS {
            return work_out();
        }
        let graph = (network.nodes(), network.spans(), network.risk_groups());
        let (release, demand) = (env!("CARGO_PKG_VERSION"), network.total_demand());
        let facts = format!("{:?}", (release, graph, demand, rules, &design.spans));
        let key = blake3::hash(facts.as_bytes()).to_string();
        let earlier = self.earlier.remove(&key);
        *(self.used.entry(key)).or_insert_with(|| earlier.unwrap_or_else(work_out))
    }

    pub(super) fn keep(self) {
        let line = |(key, figures): (&String, &Figures)| {
            let [restorability, downtime] =
                figures.map(|figure| figure.map_or("-".into(), |own| own.to_string()));
            format!("{key} {restorability} {downtime}\n")
        };
        let text = String::from_iter(self.used.iter().map(line));
        if !text.is_empty() {
            // The file only saves time, so failing to write it is no reason to stop.
            let _ = pending::replace(self.path, text.as_bytes());
        }
    }
}
