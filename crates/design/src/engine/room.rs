//! Whether any flows keep within the spans' limits. As in the first phase of the simplex method,
//! that is a problem of the same kind: all capacity up to a limit is installed, and any more has a
//! price.

use crate::engine::covers::Covers;
use crate::engine::flows::Flows;
use crate::engine::log::Part;
use crate::engine::task::{Found, Goal, Task};
use crate::{Error, Module, Prices, SpanPrices};

const PART: Part = "making room";
/// Capacity past a limit is sold in this part of the limit: fine enough for the heuristics to see
/// progress, and coarse enough for few levels.
const PARTS_OF_LIMIT: u64 = 8;

pub(crate) enum Room {
    Enough(Flows),
    /// It is proved that no flows fit. Some pass the limits of these spans only.
    Lacking {
        spans: Vec<usize>,
        rests_on_highs: bool,
    },
    /// The time or the work ran out.
    Unknown,
}

/// Flows within the task's limits, sought from `start` by an engine's `solve`.
pub(crate) fn find(
    task: &Task,
    mut start: Flows,
    solve: impl Fn(&Task, Flows) -> Result<Found, Error>,
) -> Result<Room, Error> {
    if task.fits(&start) {
        return Ok(Room::Enough(start));
    }
    let prices = prices_of_excess(task)?;
    let most = task.instance.highest_ceiling();
    let covers = Covers::of_spans(prices.spans(), most)?;
    let mut excess = Task {
        prices: &prices,
        covers: &covers,
        goal: Goal::Cost,
        gap: 0.0,
        ties: false,
        brief: true,
        proves: true,
        ..*task
    };
    // A brief search for the least excess names few spans. After it, any bound above zero will do.
    loop {
        let attempt = |log: &_| solve(&Task { log, ..excess }, start.clone());
        let found = task.log.aside(PART, attempt)?;
        start = excess.better(start, found.flows);
        let spans = Vec::from_iter(task.overloaded(&start.loads(task.instance)));
        if spans.is_empty() {
            return Ok(Room::Enough(start));
        } else if found.bound > 0 {
            return Ok(Room::Lacking {
                spans,
                rests_on_highs: found.rests_on_highs,
            });
        } else if task.brief == excess.brief {
            return Ok(Room::Unknown);
        }
        (excess.brief, excess.gap) = (false, 1.0 - 0.5 / excess.value(&start) as f64);
    }
}

fn prices_of_excess(task: &Task) -> Result<Prices, Error> {
    let spans = task.covers.iter().zip(&task.instance.ceiling);
    let spans = spans.map(|(covers, &ceiling)| {
        let installed = covers.limit().min(ceiling);
        let module = Module::new(installed.div_ceil(PARTS_OF_LIMIT).max(1) as u32, 1);
        SpanPrices {
            installed,
            ..SpanPrices::new(Vec::from_iter(covers.usable().then_some(module)))
        }
    });
    Prices::new(0, spans.collect())
}
