//! Why no design exists, in words.

use super::failures::Outage;
use crate::Problem;

#[derive(Debug)]
pub(crate) struct Obstacle {
    pub spans: Vec<usize>,
    pub message: String,
}

/// As in `spans A-B, C-D and 3 more`.
fn named(problem: &Problem, spans: &[usize]) -> String {
    const NAMED: usize = 40;
    let names = (spans.iter().take(NAMED)).map(|&span| problem.network.span_label(span));
    let noun = if spans.len() == 1 { "span" } else { "spans" };
    let more = match spans.len().saturating_sub(NAMED) {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    format!("{noun} {}{more}", Vec::from_iter(names).join(", "))
}

impl Obstacle {
    pub(super) fn not_keepable(problem: &Problem, spans: Vec<usize>) -> Self {
        let names = named(problem, &spans);
        Self {
            spans,
            message: format!("no module on offer for {names}, which must be kept"),
        }
    }

    /// No design keeps within the spans' limits, and one passes only those of `spans`.
    pub fn no_room(problem: &Problem, spans: Vec<usize>) -> Self {
        let names = named(problem, &spans);
        Self {
            spans,
            message: format!(
                "the installed units and max_modules hold no design; more room on {names} would give one"
            ),
        }
    }

    /// No design keeps within the bounds on the count of eliminated spans.
    pub fn no_count(problem: &Problem) -> Self {
        let message = match problem.count_in_force() {
            (min, Some(max)) if min > max => {
                format!("min_eliminated is {min}, which is above the max_eliminated of {max}")
            }
            (0, Some(max)) => format!(
                "more spans than the max_eliminated of {max} are dropped or can have no module"
            ),
            (min, None) => {
                format!("no design eliminates as many spans as the min_eliminated of {min}")
            }
            (min, Some(max)) => {
                format!("no design has a count of eliminated spans from {min} to {max}")
            }
        };
        let spans = Vec::new();
        Self { spans, message }
    }

    /// `fatal` gives the outages of a failure that leaves a span no route, unless it has no capacity.
    pub(super) fn new<'a>(
        problem: &Problem,
        stranded: &[usize],
        faulty: &[bool],
        fatal: impl Fn(usize) -> Option<&'a [Outage]>,
    ) -> Self {
        let network = &problem.network;
        let spans: Vec<usize> = (0..faulty.len()).filter(|&span| faulty[span]).collect();
        let (mut alone, mut together, mut dropped, mut bare) = (vec![], vec![], vec![], vec![]);
        for &span in &spans {
            match fatal(span) {
                Some([_]) => alone.push(span),
                Some(_) => together.push(span),
                None if network.spans()[span].dropped => dropped.push(span),
                None => bare.push(span),
            }
        }
        let example = together.first().and_then(|&span| fatal(span)).map(|outages| {
            let cut = Vec::from_iter(outages.iter().map(|outage| outage.span));
            format!(" in a failure of several spans, as when {} are cut (a higher hop limit may help)", named(problem, &cut))
        });
        let mut causes = Vec::new();
        for (these, before, after) in [
            (alone, "no eligible restoration route for", None),
            (together, "no eligible restoration route for", example),
            (dropped, "drop_spans takes away", None),
            (bare, "no module on offer for", None),
        ] {
            if !these.is_empty() {
                let (names, after) = (named(problem, &these), after.unwrap_or_default());
                causes.push(format!("{before} {names}{after}"));
            }
        }
        if causes.is_empty() {
            causes.push("the network is not connected".into());
        }
        let demand = &network.demands()[stranded[0]];
        let pair = format!(
            "{}-{}",
            network.nodes()[demand.source].name,
            network.nodes()[demand.target].name
        );
        let others = if stranded.len() > 1 {
            format!(" and {} more", stranded.len() - 1)
        } else {
            String::new()
        };
        Self {
            spans,
            message: format!(
                "{}, so the demand {pair}{others} cannot be carried",
                causes.join("; ")
            ),
        }
    }
}
