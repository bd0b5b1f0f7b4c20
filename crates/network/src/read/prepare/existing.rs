//! What spans have and must keep: installed units, caps on new modules, and spans that stay or go.

use std::collections::{HashMap, HashSet};

use super::Parts;
use crate::amount::Amount;
use crate::read::ReadOptions;
use crate::read::draft::Link;
use crate::read::error::{ReadError, Result};
use crate::read::finder::{Spellings, enter};
use crate::read::names::similar_name;
use crate::read::outcome::Notes;
use crate::wording::quoted;

/// The capacity that a file puts between each two nodes in one direction, as traffic and as
/// wavelengths. That of twin links adds up.
pub(super) struct InFile(HashMap<[usize; 2], [Amount; 2]>);

impl InFile {
    pub fn of(links: &[Link], options: &ReadOptions) -> Result<Self> {
        let mut sums = HashMap::new();
        for link in links {
            match link.installed {
                Some(capacity) if capacity > 0.0 => {
                    let sum = sums.entry(link.ends).or_insert([Amount::of(0.0); 2]);
                    sum[usize::from(link.in_wavelengths)].add(capacity)
                }
                Some(capacity) if capacity != 0.0 && options.reads_installed() => {
                    let fault = "the installed capacity must be a number from zero up";
                    return Err(ReadError::at(link.line, fault));
                }
                _ => {}
            }
        }
        let is_given = links.iter().any(|link| link.installed.is_some());
        if options.reads_installed() && !is_given {
            return Err(ReadError::new(
                "the file gives no installed capacity; add a column or attribute `installed`, or \
                 list the spans, as in A-B=24,C-D=12",
            ));
        }
        Ok(Self(sums))
    }

    /// A span has the larger of its two directions, in whole wavelengths.
    fn give_to(&self, parts: &mut Parts, options: &ReadOptions, notes: &mut Notes) {
        let unit = options.demand_unit.unwrap_or(1.0);
        let whole = |[traffic, wavelengths]: &[Amount; 2]| {
            let (a, b) = (traffic.whole_units(unit), wavelengths.whole_units(1.0));
            (a.0.saturating_add(b.0), a.1 || b.1)
        };
        let (mut having, mut rounded) = (0, 0);
        for span in &mut parts.spans {
            let ways = [[span.source, span.target], [span.target, span.source]];
            let ways = ways.iter().filter_map(|ends| self.0.get(ends));
            if let Some((units, has_rest)) = ways.map(whole).max() {
                having += 1;
                rounded += usize::from(has_rest);
                span.installed = units * u64::from(options.reads_installed());
            }
        }
        if options.installed.is_none() {
            notes.count("installed", having, "span", |spans| {
                format!(
                    "left out the capacity installed on {spans}; set `installed` to file to use it"
                )
            });
        } else if options.reads_installed() {
            notes.count("installed", rounded, "span", |spans| format!(
                    "rounded the capacity installed on {spans} down to whole wavelengths of {unit}; \
                     a column `Installed (wavelengths)` is not divided by `demand_unit`"
));
        }
    }
}

pub(super) fn apply(
    parts: &mut Parts,
    in_file: &InFile,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    in_file.give_to(parts, options, notes);
    if let Some(listed) = (options.installed.iter()).find_map(|installed| installed.listed.as_ref())
    {
        let spans = find(parts, "installed", listed.keys())?;
        for (span, &units) in spans.into_iter().zip(listed.values()) {
            parts.spans[span].installed = units.into();
        }
    }
    if let Some(caps) = &options.max_modules {
        (parts.spans.iter_mut()).for_each(|span| span.max_modules = caps.default);
        let spans = find(parts, "max_modules", caps.listed.keys())?;
        for (span, &cap) in spans.into_iter().zip(caps.listed.values()) {
            parts.spans[span].max_modules = Some(cap);
        }
    }
    for span in find(parts, "keep_spans", options.keep_spans.iter())? {
        parts.spans[span].kept = true;
    }
    for span in find(parts, "drop_spans", options.drop_spans.iter())? {
        if parts.spans[span].kept {
            return Err(ReadError::new(format!(
                "{} is in both `keep_spans` and `drop_spans`; take it out of one",
                quoted(&parts.label(span))
            )));
        }
        parts.spans[span].dropped = true;
    }
    Ok(())
}

/// The positions of the spans that an option names.
pub(super) fn find<'a>(
    parts: &Parts,
    option: &str,
    names: impl ExactSizeIterator<Item = &'a String>,
) -> Result<Vec<usize>> {
    if names.len() == 0 {
        return Ok(Vec::new());
    }
    let mut known = Spellings::new();
    for (position, span) in parts.spans.iter().enumerate() {
        let [a, b] = [span.source, span.target].map(|node| &parts.nodes[node].name);
        enter(&mut known, format!("{a}-{b}"), position);
        enter(&mut known, format!("{b}-{a}"), position);
    }
    let mut seen = HashSet::new();
    let position = |name: &String| {
        let fault = match known.get(name.trim()) {
            Some(&Some(span)) if seen.insert(span) => return Ok(span),
            Some(Some(_)) => "a second time; keep one".into(),
            Some(None) => "which fits two spans; rename a node".into(),
            None => {
                let mut all = Vec::from_iter(known.keys().map(String::as_str));
                all.sort_unstable();
                match similar_name(name, all.into_iter()) {
                    Some(near) => {
                        format!("but there is no such span; did you mean {}?", quoted(near))
                    }
                    None => format!(
                        "but there is no such span; name one by its ends, as in {}",
                        quoted(&parts.label(0))
                    ),
                }
            }
        };
        Err(ReadError::new(format!(
            "`{option}` names {}, {fault}",
            quoted(name)
        )))
    };
    names.map(position).collect()
}
