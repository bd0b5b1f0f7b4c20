//! The risk groups that a user lists, as in `duct=A-B+A-C,bridge=C-D+C-E@0.1/48`.

use crate::wording::{entries, parted, printable, quoted, unquoted};

/// The entry that stands for all the groups in the network's file.
pub(super) const IN_FILE: &str = "file";

const FORM: &str = "write `file`, or groups as in duct=A-B+A-C,bridge=C-D+C-E@0.1/48, where 0.1 is \
    the cuts a year and 48 the hours to repair; a name that holds one of , = + @ goes in double quotes";

pub(super) struct Listed {
    pub name: String,
    /// With none, it gives rates to a group of the file.
    pub spans: Vec<String>,
    pub cuts_per_year: Option<f64>,
    pub repair_hours: Option<f64>,
}

/// Every entry of the lists.
pub(super) fn all_entries(lists: &[String]) -> impl Iterator<Item = &str> {
    let all = lists.iter().flat_map(|list| entries(list));
    all.map(str::trim).filter(|entry| !entry.is_empty())
}

pub(super) fn parse(lists: &[String]) -> Result<Vec<Listed>, String> {
    let mut names = std::collections::HashSet::new();
    let listed = |entry| {
        let group =
            group(entry).ok_or_else(|| format!("{} is no risk group; {FORM}", quoted(entry)))?;
        match names.insert(group.name.clone()) {
            true => Ok(group),
            false => Err(format!(
                "the risk group {} is listed twice; join its spans with +",
                quoted(&group.name)
            )),
        }
    };
    all_entries(lists)
        .filter(|entry| !entry.eq_ignore_ascii_case(IN_FILE))
        .map(listed)
        .collect::<Result<_, String>>()
        .map_err(|fault| printable(&fault))
}

fn group(entry: &str) -> Option<Listed> {
    let (name, rest) = split_once(entry, '=');
    let (spans, rates) = split_once(rest?, '@');
    let (cuts, hours) = split_once(rates.unwrap_or_default(), '/');
    let rate = |text: &str| match text.trim() {
        "" => Some(None),
        text => (text.parse().ok())
            .filter(|rate: &f64| rate.is_finite() && *rate >= 0.0)
            .map(Some),
    };
    let spans = parted(spans, '+').map(unquoted);
    let group = Listed {
        name: unquoted(name),
        spans: spans.filter(|span| !span.is_empty()).collect(),
        cuts_per_year: rate(cuts)?,
        repair_hours: rate(hours.unwrap_or_default())?,
    };
    (!group.name.is_empty() && (rates.is_some() || !group.spans.is_empty())).then_some(group)
}

/// At the first `separator` outside double quotes.
fn split_once(text: &str, separator: char) -> (&str, Option<&str>) {
    let first = parted(text, separator).next().unwrap_or(text);
    (first, text.get(first.len() + 1..))
}
