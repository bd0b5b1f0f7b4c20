//! Why no design exists, in words.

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

    pub(super) fn new(
        problem: &Problem,
        stranded: &[usize],
        faulty: &[bool],
        for_sale: &[bool],
    ) -> Self {
        let network = &problem.network;
        let spans: Vec<usize> = (0..faulty.len()).filter(|&span| faulty[span]).collect();
        let mut causes = Vec::new();
        for (sold, cause) in [
            (true, "no eligible restoration route for"),
            (false, "no module on offer for"),
        ] {
            let these = spans.iter().copied().filter(|&span| for_sale[span] == sold);
            let these = Vec::from_iter(these);
            if !these.is_empty() {
                causes.push(format!("{cause} {}", named(problem, &these)));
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
