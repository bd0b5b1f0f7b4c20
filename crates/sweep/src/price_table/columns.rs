//! Which part of a price each column of a table holds.

use super::currency;
use crate::error::listed;

/// What a column holds. A size is that of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    /// The size that the row's other prices are for, where a span has a row for each.
    Size,
    Module(Option<u32>),
    PerKm(Option<u32>),
    Channel(Option<u32>),
    Fixed,
    FixedPerKm,
}

impl Part {
    /// The same part in a row that is for one size.
    pub fn for_size(self, size: Option<u32>) -> Self {
        match self {
            Self::Module(own) => Self::Module(own.or(size)),
            Self::PerKm(own) => Self::PerKm(own.or(size)),
            Self::Channel(own) => Self::Channel(own.or(size)),
            other => other,
        }
    }

    /// What a heading such as `Fixed cost (EUR)`, `Module 40` or `per_km` says.
    fn of_heading(heading: &str) -> Option<Self> {
        let heading = heading.to_lowercase();
        // A data frame prints the size 40 as 40.0.
        let heading = heading.strip_suffix(".0").unwrap_or(&heading);
        let mut words = Vec::from_iter(heading.split(|c: char| !c.is_alphanumeric()));
        let is_price = ["price", "cost", "per"]
            .iter()
            .any(|word| words.contains(word));
        let fillers = ["", "price", "cost", "per", "of", "in"];
        words.retain(|word| !fillers.contains(word) && !currency::is_known(word));
        let place = words.iter().position(|word| word.parse::<u32>().is_ok());
        let size = place.and_then(|place| words.remove(place).parse().ok());
        // A year is no size.
        if size.is_some_and(|size| size == 0 || (1900..2200).contains(&size)) {
            return None;
        }
        Some(match (&words[..], size) {
            (["size"] | ["module", "size"], None) => Self::Size,
            (["module"], None) if !is_price => Self::Size,
            ([] | ["module"], None) if is_price => Self::Module(None),
            ([] | ["module" | "modules" | "ch" | "channels" | "wavelengths"], Some(_)) => {
                Self::Module(size)
            }
            (["km"] | ["module", "km"], _) if is_price => Self::PerKm(size),
            // `40 channel` is more likely a module.
            (["channel"], _) if place != Some(0) || heading.contains("per") => Self::Channel(size),
            (["fixed" | "setup"], None) => Self::Fixed,
            (["fixed", "km"], None) => Self::FixedPerKm,
            _ => return None,
        })
    }
}

/// The columns of prices: those that are `named`, by heading or number, or else those with known
/// headings. The ends have no heading.
pub(super) fn find(
    headings: &[Option<&str>],
    named: &[(Part, String)],
) -> Result<Vec<(usize, Part)>, String> {
    let all = || {
        (0..)
            .zip(headings)
            .filter_map(|(place, heading)| Some((place, (*heading)?)))
    };
    let others = listed(&Vec::from_iter(
        all()
            .map(|(_, heading)| heading)
            .filter(|heading| !heading.is_empty()),
    ));
    let mut found = Vec::new();
    for (part, wanted) in named {
        let headed = Vec::from_iter(
            all().filter(|(_, heading)| heading.to_lowercase() == wanted.to_lowercase()),
        );
        let numbered = all().find(|(place, _)| wanted.parse() == Ok(place + 1));
        match (&headed[..], numbered) {
            (&[(place, _)], _) | ([], Some((place, _))) => found.push((place, *part)),
            ([], None) => {
                return Err(format!(
                    "no column is headed `{wanted}`; besides the ends there are {others}"
                ));
            }
            _ => {
                return Err(format!(
                    "several columns are headed `{wanted}`; give its number"
                ));
            }
        }
    }
    if named.is_empty() {
        found
            .extend(all().filter_map(|(place, heading)| Some((place, Part::of_heading(heading)?))));
    }
    let heading = |place: usize| headings[place].unwrap_or_default();
    let mut sorted = found.clone();
    sorted.sort_by_key(|&(_, part)| part);
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0].1 == pair[1].1) {
        let (first, second) = (heading(pair[0].0), heading(pair[1].0));
        return Err(format!(
            "`{first}` and `{second}` give the same price; choose with the table's `columns`"
        ));
    }
    let column = |wanted| {
        found
            .iter()
            .find(|(_, part)| *part == wanted)
            .map(|&(place, _)| heading(place))
    };
    match (column(Part::Module(None)), column(Part::Size)) {
        (Some(price), None) => Err(format!(
            "`{price}` does not say what it is the price of; head it Fixed or Module 40, add a column \
             Size, or name it in the table's `columns`"
        )),
        _ if found.iter().all(|(_, part)| *part == Part::Size) => Err(format!(
            "no column has a heading of prices, such as Fixed, Per km, Channel or Module 40; name \
             them in the table's `columns`, from {others}"
        )),
        _ => Ok(found),
    }
}

#[cfg(test)]
mod tests {
    use super::Part;

    #[test]
    fn headings() {
        for (heading, part) in [
            ("40", Part::Module(Some(40))),
            ("Price of module 10 (€)", Part::Module(Some(10))),
            ("40.0", Part::Module(Some(40))),
            ("96 ch", Part::Module(Some(96))),
            ("Price [EUR]", Part::Module(None)),
            ("Module size", Part::Size),
            ("Cost/km", Part::PerKm(None)),
            ("per_km 40", Part::PerKm(Some(40))),
            ("channel_80", Part::Channel(Some(80))),
            ("Price per channel", Part::Channel(None)),
            ("FIXED COST", Part::Fixed),
            ("fixed_per_km", Part::FixedPerKm),
        ] {
            assert_eq!(Part::of_heading(heading), Some(part), "{heading}");
        }
        for heading in [
            "",
            "km",
            "Length (km)",
            "Price 2027",
            "100G",
            "Channels",
            "40 channel",
            "Fixed 40",
            "Cost (k€)",
        ] {
            assert_eq!(Part::of_heading(heading), None, "{heading}");
        }
    }
}
