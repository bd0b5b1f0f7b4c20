//! Whether any flows keep within the spans' limits, and leave enough spans empty. As in the first
//! phase of the simplex method, each is a problem of the same kind under other prices.

use crate::engine::count::Count;
use crate::engine::covers::Covers;
use crate::engine::flows::Flows;
use crate::engine::found::Found;
use crate::engine::log::Part;
use crate::engine::task::{Goal, Task};
use crate::{Error, Module, Prices, SpanPrices};

const PART: Part = "making room";
/// Capacity past a limit is sold in this part of the limit: fine enough for the heuristics to see
/// progress, and coarse enough for few levels.
const PARTS_OF_LIMIT: u64 = 8;

pub(crate) enum Room {
    Enough(Flows),
    /// It is proved that no flows will do.
    Lacking {
        lack: Lack,
        rests_on_highs: bool,
    },
    /// The time or the work ran out.
    Unknown,
}

pub(crate) enum Lack {
    /// No flows fit. Some pass the limits of these spans only.
    Capacity(Vec<usize>),
    /// No design eliminates as many spans as it must, or as few.
    Count,
}

/// Flows that make a design of the task, sought from `start` by an engine's `solve`.
pub(crate) fn find(
    task: &Task,
    start: Flows,
    solve: impl Fn(&Task, Flows) -> Result<Found, Error>,
) -> Result<Room, Error> {
    let unusable = task.covers.iter().filter(|covers| !covers.usable());
    if task.count.excess(unusable.count().max(task.count.min)) > 0 {
        return Ok(Room::Lacking {
            lack: Lack::Count,
            rests_on_highs: false,
        });
    }
    match within_limits(task, start, &solve)? {
        Room::Enough(flows) if !task.admits(&flows) => match task.thinned(&flows) {
            Some(flows) => Ok(Room::Enough(flows)),
            None => on_fewer_spans(task, flows, &solve),
        },
        room => Ok(room),
    }
}

/// The task under other prices.
fn priced<'a>(task: &Task<'a>, prices: &'a Prices, covers: &'a [Covers]) -> Task<'a> {
    Task {
        prices,
        covers,
        goal: Goal::Cost,
        count: Count::default(),
        held: None,
        gap: 0.0,
        ties: false,
        proves: true,
        ..*task
    }
}

/// All capacity up to a limit is installed, and any more has a price.
fn within_limits(
    task: &Task,
    mut start: Flows,
    solve: impl Fn(&Task, Flows) -> Result<Found, Error>,
) -> Result<Room, Error> {
    if task.fits(&start) {
        return Ok(Room::Enough(start));
    }
    let prices = prices_of_excess(task)?;
    let covers = Covers::of_spans(prices.spans(), task.instance.highest_ceiling())?;
    // A brief search for the least excess names few spans. After it, any bound above zero will do.
    let mut excess = Task {
        brief: true,
        ..priced(task, &prices, &covers)
    };
    loop {
        let attempt = |log: &_| solve(&Task { log, ..excess }, start.clone());
        let found = task.log.aside(PART, attempt)?;
        start = excess.better(start, found.flows);
        let spans = Vec::from_iter(task.overloaded(&start.loads(task.instance)));
        if spans.is_empty() {
            return Ok(Room::Enough(start));
        } else if found.bound > 0 {
            return Ok(Room::Lacking {
                lack: Lack::Capacity(spans),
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

/// Each span has all the capacity that it could use, and costs 1 if it is in use and could be eliminated.
fn on_fewer_spans(
    task: &Task,
    start: Flows,
    solve: impl Fn(&Task, Flows) -> Result<Found, Error>,
) -> Result<Room, Error> {
    let Some(most) = task.eliminable().len().checked_sub(task.count.min) else {
        return Ok(Room::Lacking {
            lack: Lack::Count,
            rests_on_highs: false,
        });
    };
    let prices = (0..task.instance.spans()).map(|span| SpanPrices {
        installed: (task.covers[span].limit()).min(task.instance.ceiling[span]),
        fixed: task.is_eliminable(span).into(),
        ..SpanPrices::new(Vec::new())
    });
    let prices = Prices::new(0, prices.collect())?;
    let covers = Covers::of_spans(prices.spans(), task.instance.highest_ceiling())?;
    let fewest = Task {
        target: Some(most as u64),
        ..priced(task, &prices, &covers)
    };
    let found = (task.log).aside(PART, |log| solve(&Task { log, ..fewest }, start))?;
    Ok(match found.flows.filter(|flows| task.admits(flows)) {
        Some(flows) => Room::Enough(flows),
        None if found.bound > most as u64 => Room::Lacking {
            lack: Lack::Count,
            rests_on_highs: found.rests_on_highs,
        },
        None => Room::Unknown,
    })
}
