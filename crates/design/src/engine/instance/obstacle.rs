//! Why no design exists, in words.

use crate::Problem;

#[derive(Debug)]
pub(crate) struct Obstacle {
    pub spans: Vec<usize>,
    pub message: String,
}

impl Obstacle {
    pub(super) fn new(
        problem: &Problem,
        stranded: &[usize],
        faulty: &[bool],
        for_sale: &[bool],
    ) -> Self {
        const NAMED: usize = 40;
        let network = &problem.network;
        let spans: Vec<usize> = (0..faulty.len()).filter(|&span| faulty[span]).collect();
        let mut causes = Vec::new();
        for (sold, cause) in [
            (true, "no eligible restoration route for"),
            (false, "no module on offer for"),
        ] {
            let names: Vec<_> = spans
                .iter()
                .filter(|&&span| for_sale[span] == sold)
                .map(|&span| network.span_label(span))
                .collect();
            let more = if names.len() > NAMED {
                format!(" and {} more", names.len() - NAMED)
            } else {
                String::new()
            };
            if !names.is_empty() {
                let noun = if names.len() == 1 { "span" } else { "spans" };
                causes.push(format!(
                    "{cause} {noun} {}{more}",
                    names[..names.len().min(NAMED)].join(", ")
                ));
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
