//! What a file says of a link besides its ends and its size: its ids, its risk groups and its rates.

use super::error::Result;
use super::names::{clean, fold, whole_number};
use super::number::{Value, is_missing};
use super::syntax::Item;
use super::{ReadOptions, words};

/// What a column or an attribute holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fact {
    /// A bare `id`, which counts only where no field is named as a link's id.
    BareId,
    Id,
    Groups,
    Cuts,
    RepairHours,
}

impl Fact {
    /// That of a folded name.
    pub fn of(field: &str, options: &ReadOptions) -> Option<Self> {
        let holds_groups = match &options.risk_field {
            Some(name) => fold(name) == field,
            None => words::is_risk_group(field),
        };
        match field {
            _ if holds_groups => Some(Self::Groups),
            "id" => Some(Self::BareId),
            _ if words::is_link_id(field) => Some(Self::Id),
            _ if words::is_cuts_per_year(field) => Some(Self::Cuts),
            _ if words::is_repair_hours(field) => Some(Self::RepairHours),
            _ => None,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Facts {
    pub ids: Vec<String>,
    pub groups: Vec<String>,
    pub cuts_per_year: Option<f64>,
    pub repair_hours: Option<f64>,
    has_named_id: bool,
}

impl Facts {
    /// Takes in a table's cell, which may name several groups.
    pub fn read_cell(&mut self, fact: Fact, cell: Value, options: &ReadOptions) -> Result<()> {
        if fact != Fact::Groups || is_missing(cell.text) {
            return self.read(fact, cell, options);
        }
        let list = cell.text.trim().trim_matches(['[', ']']);
        // Routers list their groups as numbers with spaces between, but a name may hold a space.
        let are_numbers = (list.split_whitespace()).all(|word| whole_number(word).is_some());
        list.split(|c| ",;|+\n".contains(c) || (are_numbers && c == ' '))
            .map(|name| name.trim().trim_matches(['\'', '"']))
            .try_for_each(|text| self.read(fact, Value { text, ..cell }, options))
    }

    /// Takes in an attribute, which may be an array of names.
    pub fn read_item(&mut self, fact: Fact, item: &Item, options: &ReadOptions) -> Result<()> {
        if item.children.is_empty() {
            return self.read_cell(fact, item.value(), options);
        }
        let mut names = item.children.iter().filter(|own| own.children.is_empty());
        match fact {
            Fact::Cuts | Fact::RepairHours => self.read(fact, item.value(), options),
            _ if item.is_array() => names.try_for_each(|own| self.read(fact, own.value(), options)),
            _ => Ok(()),
        }
    }

    /// A value that nobody asked for is no reason to refuse a file.
    fn read(&mut self, fact: Fact, value: Value, options: &ReadOptions) -> Result<()> {
        let name = || {
            let name = clean(value.text.trim(), value.line)?;
            Ok(Some(name).filter(|name| !is_missing(name)))
        };
        let rate = |what| match value.stated(what) {
            Err(_) if !options.asks_for_rates() => Ok(None),
            rate => rate,
        };
        match fact {
            Fact::BareId if self.has_named_id => {}
            Fact::BareId => self.ids.extend(name().unwrap_or(None)),
            Fact::Id => {
                if !std::mem::replace(&mut self.has_named_id, true) {
                    self.ids.clear();
                }
                self.ids.extend(name().unwrap_or(None));
            }
            Fact::Groups if options.reads_risk_groups() => {
                value.refuse_error("risk group")?;
                self.groups.extend(name()?);
            }
            Fact::Groups => self.groups.extend(name().unwrap_or(None)),
            Fact::Cuts => self.cuts_per_year = rate("number of cuts a year")?,
            Fact::RepairHours => self.repair_hours = rate("number of hours to repair")?,
        }
        Ok(())
    }

    /// Takes in another link of the same span. The span is in every group of either, and has the worse
    /// of their rates.
    pub fn merge(&mut self, other: Self) {
        let worse = |a: Option<f64>, b: Option<f64>| a.into_iter().chain(b).reduce(f64::max);
        self.ids.extend(other.ids);
        self.groups.extend(other.groups);
        self.cuts_per_year = worse(self.cuts_per_year, other.cuts_per_year);
        self.repair_hours = worse(self.repair_hours, other.repair_hours);
    }
}
