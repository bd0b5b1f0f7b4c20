//! The names of a plan's networks.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use spansweep_network::Network;

use super::PlanBuilder;
use crate::source::Recipe;

impl PlanBuilder {
    /// Numbers the later of any files' networks that share a name with another network.
    pub(super) fn make_names_unique(&mut self) {
        let (files, generated): (Vec<_>, Vec<_>) = self
            .plan
            .sources
            .iter_mut()
            .enumerate()
            .partition(|(_, source)| source.file.is_some());
        let is_generated = |name: &str| {
            let seed = name
                .split('-')
                .find_map(|part| part.strip_prefix("seed")?.parse().ok());
            seed.is_some_and(|seed: u64| {
                generated.iter().any(|(_, source)| {
                    let member = seed.wrapping_sub(source.seed(0)) as usize;
                    member < source.count && source.recipe(member).name() == name
                })
            })
        };
        let stems: HashSet<_> = files
            .iter()
            .map(|(_, source)| source.first.name())
            .collect();
        let mut used = HashSet::new();
        let mut copies = HashMap::new();
        let mut names = HashMap::new();
        for (position, source) in files {
            let stem = source.first.name();
            let shared = self
                .further_units
                .get(&position)
                .and_then(|first| names.get(first));
            let mut name = shared.unwrap_or(&stem).clone();
            while shared.is_none()
                && (used.contains(&name)
                    || is_generated(&name)
                    || (name != stem && stems.contains(&name)))
            {
                let copy = copies.entry(stem.clone()).or_insert(1usize);
                *copy += 1;
                name = format!("{stem}-{copy}");
            }
            let rescaled = source.rescaled.values_mut().map(|(recipe, _)| recipe);
            for recipe in rescaled.chain([&mut source.first]) {
                if let Recipe::Given(network) = recipe
                    && name != stem
                {
                    *network = Arc::new(Network::clone(network).with_name(&name));
                }
            }
            used.insert(name.clone());
            names.insert(position, name);
        }
    }
}
