//! The tables of all a plan's schemes, while its networks are read.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use spansweep_network::{Network, ReadOptions};

use super::{PriceTable, TableSpec};
use crate::scheme::Scheme;

/// By the scheme's place on its axis.
#[derive(Default)]
pub(crate) struct PriceTables {
    /// Those in files of their own, and those of the network that is being read.
    open: BTreeMap<usize, PriceTable>,
    /// Those that each network's file holds.
    in_networks: BTreeMap<usize, TableSpec>,
    /// What is to be said of those that are done with, and whether it is an error.
    remarks: Vec<(String, bool)>,
}

impl PriceTables {
    pub fn add(&mut self, scheme: usize, spec: &TableSpec) -> Result<(), String> {
        match spec.path {
            Some(_) => {
                _ = self
                    .open
                    .insert(scheme, spec.open(Path::new(""), &spec.read)?)
            }
            None => _ = self.in_networks.insert(scheme, spec.clone()),
        }
        Ok(())
    }

    /// Opens the tables in a network's file, and gives the options with which to read the rest.
    pub fn enter(&mut self, network: &Path, read: &ReadOptions) -> Result<ReadOptions, String> {
        let mut rest = read.clone();
        for (&scheme, spec) in &self.in_networks {
            let table = spec.open(network, read)?;
            rest.priced_columns.extend(table.link_columns());
            self.open.insert(scheme, table);
        }
        Ok(rest)
    }

    /// The schemes that have a table, with its prices on the network that was entered.
    pub fn applied(
        &mut self,
        schemes: &[Arc<Scheme>],
        network: &Network,
    ) -> Result<BTreeMap<usize, Arc<Scheme>>, String> {
        let mut applied = BTreeMap::new();
        for (&scheme, table) in &mut self.open {
            applied.insert(scheme, Arc::new(table.applied(&schemes[scheme], network)?));
        }
        let own = self
            .in_networks
            .keys()
            .filter_map(|scheme| self.open.remove(scheme));
        self.remarks.extend(own.flat_map(remarks));
        Ok(applied)
    }

    /// A generated network takes no prices from a table, since each seed has other spans.
    pub fn pass_generated(&mut self, schemes: &[Arc<Scheme>]) -> Result<(), String> {
        self.open.values_mut().for_each(PriceTable::passed_over);
        self.in_networks.keys().next().map_or(Ok(()), |&scheme| {
            Err(format!(
                "the prices `{}` are in a network's file, which a generated network lacks",
                schemes[scheme].name
            ))
        })
    }

    /// A row for no span, in a table that lacks a row for some span.
    pub fn slip(&self) -> Option<String> {
        let mut strays = self.open.values().filter_map(PriceTable::strays);
        strays.find_map(|(text, is_slip)| is_slip.then_some(text))
    }

    /// What is to be said of the tables, each once, and whether it looks like a slip.
    pub fn finish(mut self) -> Vec<(String, bool)> {
        self.remarks
            .extend(self.open.into_values().flat_map(remarks));
        self.remarks.sort();
        self.remarks.dedup();
        self.remarks
    }
}

fn remarks(table: PriceTable) -> Vec<(String, bool)> {
    table
        .notes()
        .map(|note| (note, false))
        .chain(table.strays())
        .collect()
}
