//! A span's verdict in a planner's words.

use spansweep_design::{Alternative, Prices, SpanVerdict, Verdict};

/// What the best design costs with the span kept, what it costs with it dropped, and what follows.
pub fn advice(span: SpanVerdict, prices: &Prices) -> [String; 3] {
    let money = |amount: u64| prices.to_real(amount);
    let range = |least: u64, most: Option<u64>| match most {
        Some(most) if most <= least => money(most).to_string(),
        Some(most) => format!("{} to {}", money(least), money(most)),
        None => format!("at least {}", money(least)),
    };
    let known = |own: Alternative| match own.lower_bound {
        Some(bound) => range(bound, own.cost),
        None => "no design".into(),
    };
    let dearer = |way: &str, worse: Alternative, better: Alternative| {
        let least = worse.lower_bound?.saturating_sub(better.cost?);
        let most = (worse.cost.zip(better.lower_bound)).map(|(a, b)| a.saturating_sub(b));
        Some(format!("{way} it costs {} more", range(least, most)))
    };
    let (kept, dropped) = (span.kept, span.dropped);
    let meaning = match (span.verdict(), kept.cost, dropped.cost) {
        (Verdict::Keep, ..) => {
            dearer("dropping", dropped, kept).unwrap_or("no design can do without it".into())
        }
        (Verdict::Drop, ..) => {
            dearer("keeping", kept, dropped).unwrap_or("no design can keep it".into())
        }
        (Verdict::Either, ..) => "it makes no difference to the cost".into(),
        (_, Some(with), Some(without)) if with < without => {
            format!("so far, dropping it costs {} more", money(without - with))
        }
        (_, Some(with), Some(without)) if with > without => {
            format!("so far, keeping it costs {} more", money(with - without))
        }
        (_, Some(_), Some(_)) => "so far, it makes no difference".into(),
        (_, _, None) => "no design without it was found".into(),
        (_, None, _) => "no design with it was found".into(),
    };
    [known(kept), known(dropped), meaning]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cost and the bound with the span kept, and with it dropped, in cents. Zero is none.
    fn words(cents: [u64; 4]) -> String {
        let [cost, bound, other_cost, other_bound] = cents.map(|own| (own > 0).then_some(own));
        let mut span = SpanVerdict::default();
        (span.kept.cost, span.kept.lower_bound) = (cost, bound);
        (span.dropped.cost, span.dropped.lower_bound) = (other_cost, other_bound);
        advice(span, &Prices::new(2, Vec::new()).unwrap()).join("; ")
    }

    #[test]
    fn words_claim_no_more_than_the_bounds_prove() {
        for (cents, expected) in [
            ([110, 110, 130, 130], "1.1; 1.3; dropping it costs 0.2 more"),
            (
                [200, 100, 900, 500],
                "1 to 2; 5 to 9; dropping it costs 3 to 8 more",
            ),
            (
                [0, 500, 200, 200],
                "at least 5; 2; keeping it costs at least 3 more",
            ),
            (
                [200, 100, 0, 0],
                "1 to 2; no design; no design can do without it",
            ),
            ([0, 0, 200, 200], "no design; 2; no design can keep it"),
            ([200; 4], "2; 2; it makes no difference to the cost"),
            (
                [300, 100, 400, 200],
                "1 to 3; 2 to 4; so far, dropping it costs 1 more",
            ),
            (
                [400, 100, 300, 300],
                "1 to 4; 3; so far, keeping it costs 1 more",
            ),
            (
                [300, 100, 0, 100],
                "1 to 3; at least 1; no design without it was found",
            ),
        ] {
            assert_eq!(words(cents), expected);
        }
    }
}
