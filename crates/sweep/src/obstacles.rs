//! Why cells have no design, and what to do about it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use spansweep_design::{Error, Method, Problem};
use spansweep_network::wording::counted;
use spansweep_network::{RouteError, Routes};

use crate::{Cell, Plan};

/// How many networks stand for a sweep that has many.
const SAMPLE: usize = 12;

/// How long the sample's networks are searched for obstacles, and how long the others.
const SEARCHES: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(1));

/// Words of the solver's message for each cause of an infeasible cell, with the remedy.
const REMEDIES: [(&str, &str); 6] = [
    (
        "drop_spans takes away",
        "Use mjcp, which can route around those spans, or take them out of `drop_spans`. The other \
         methods keep to the shortest paths of the whole network.",
    ),
    (
        "eliminate",
        "Widen `min_eliminated` and `max_eliminated`, or raise `hop_limits`, so that more spans can go.",
    ),
    (
        "no eligible restoration route",
        "Raise `hop_limits`, or use \"auto\", and raise any `length_limits`. A span that no route can \
         restore needs a restoration level of 0.",
    ),
    (
        "no module on offer",
        "Give those spans modules in the cost scheme, and room for them in `max_modules`.",
    ),
    (
        "max_modules hold no design",
        "Raise `max_modules` on those spans, offer larger modules, or raise `hop_limits`.",
    ),
    (
        "not connected",
        "Join its parts, or drop the demands between them with `components`.",
    ),
];

/// The most causes of refusals that are told apart.
const MAX_REFUSALS: usize = 5;

/// Cells that have no design or cannot be solved, by cause.
#[derive(Clone, Debug, Default)]
pub struct Obstacles {
    /// By the position of the cause in `REMEDIES`.
    infeasible: BTreeMap<Option<usize>, Group>,
    /// By the message without its figures.
    refused: BTreeMap<String, Group>,
}

#[derive(Clone, Debug, Default)]
struct Group {
    cells: usize,
    /// The first cell, with its message.
    example: String,
}

impl Group {
    fn add(&mut self, cell: &Cell, message: &str) {
        self.cells += 1;
        if self.example.is_empty() {
            self.example = format!("{cell}: {message}");
        }
    }
}

impl Obstacles {
    /// Counts an infeasible cell, with the solver's message.
    pub fn add_infeasible(&mut self, cell: &Cell, message: &str) {
        let cause = (REMEDIES.iter()).position(|(words, _)| message.contains(words));
        self.infeasible.entry(cause).or_default().add(cell, message);
    }

    fn add_refused(&mut self, cell: &Cell, message: &str) {
        let mut cause = message.replace(|c: char| c.is_ascii_digit(), "");
        if self.refused.len() >= MAX_REFUSALS && !self.refused.contains_key(&cause) {
            cause.clear();
        }
        self.refused.entry(cause).or_default().add(cell, message);
    }

    /// How many cells are infeasible, and how many refused.
    pub fn counts(&self) -> (usize, usize) {
        (
            self.infeasible.values().map(|group| group.cells).sum(),
            self.refused.values().map(|group| group.cells).sum(),
        )
    }

    /// A paragraph for each cause. `verb` gives the words that follow a count of cells.
    pub fn explain(&self, verb: fn(usize) -> &'static str) -> Vec<String> {
        let opening = |&Group { cells, ref example }: &Group, fate: &str| {
            let which = if cells == 1 { ":" } else { ", such as" };
            format!(
                "{} {} {fate}{which} {example}",
                counted(cells, "cell"),
                verb(cells)
            )
        };
        let infeasible = self.infeasible.iter().map(|(cause, group)| match cause {
            Some(cause) => format!("{}\n{}", opening(group, "infeasible"), REMEDIES[*cause].1),
            None => opening(group, "infeasible"),
        });
        let refused = self.refused.values().map(|group| opening(group, "refused"));
        infeasible.chain(refused).collect()
    }
}

/// Why a job's problem has no design, if that shows without a search. Only MJCP's have bounds on the count.
pub(crate) fn obstacle(problem: &Problem, routes: &Routes) -> Result<Option<String>, Error> {
    match (problem.min_eliminated, problem.max_eliminated) {
        (min, Some(max)) if min > max => Ok(Some(format!(
            "min_eliminated is {min}, which is above the max_eliminated of {max}"
        ))),
        _ => spansweep_design::obstacle(problem, routes),
    }
}

impl Plan {
    /// A few networks from end to end, in order. With `all`, or if there are few, it is every one.
    #[doc(hidden)]
    pub fn sample_networks(&self, all: bool) -> Vec<usize> {
        let count = self.network_count();
        if all || count <= 2 * SAMPLE {
            return (0..count).collect();
        }
        Vec::from_iter((0..SAMPLE).map(|step| step * (count - 1) / (SAMPLE - 1)))
    }

    /// The cells that will be infeasible or refused, and how many there was no time to check. The
    /// sample goes first. With `all` there is no time limit.
    #[doc(hidden)]
    pub fn foresee(&self, all: bool) -> (Obstacles, usize) {
        let (mut found, sample) = (Obstacles::default(), self.sample_networks(all));
        let others =
            (0..self.network_count()).filter(|network| sample.binary_search(network).is_err());
        let mut search = |networks: &mut dyn Iterator<Item = usize>, time| {
            let deadline = (!all).then(|| Instant::now() + time);
            let unchecked =
                networks.map(|network| self.foresee_network(network, deadline, &mut found));
            unchecked.sum::<usize>()
        };
        let unchecked =
            search(&mut sample.iter().copied(), SEARCHES.0) + search(&mut { others }, SEARCHES.1);
        (found, unchecked)
    }

    /// Adds the cells of a network that will be infeasible or refused, without solving any. Returns
    /// how many it could not look at before the deadline.
    fn foresee_network(
        &self,
        network: usize,
        deadline: Option<Instant>,
        found: &mut Obstacles,
    ) -> usize {
        let cells = self.cells_of(network);
        let is_late = || deadline.is_some_and(|deadline| Instant::now() > deadline);
        let made = std::cell::LazyCell::new(|| self.job(cells.start).network());
        // The last lists of each scope, which the cells of one pair of limits share.
        let mut lists = [None, None];
        let mut look = |problem: &mut Problem, method: Method| {
            problem.method = method;
            let kept = &mut lists[usize::from(method.is_joint())];
            kept.take_if(|(rules, _)| *rules != problem.routes);
            let list = || {
                (
                    problem.routes.clone(),
                    problem.route_request().list(deadline),
                )
            };
            let routes: &Result<Routes, _> = &kept.get_or_insert_with(list).1;
            let routes = routes.as_ref().map_err(Clone::clone)?;
            Ok(obstacle(problem, routes))
        };
        for cell in cells.clone() {
            if is_late() {
                return cells.end - cell;
            }
            let job = self.job(cell);
            let verdict = match (*made).clone().and_then(|made| job.problem_on(made)) {
                // MJCP may use the shortest paths, so its long lists are needed only if those fail.
                Ok(mut problem) => match look(&mut problem, Method::Mscp) {
                    Ok(Ok(Some(_))) if job.method().is_joint() => look(&mut problem, job.method()),
                    verdict => verdict,
                },
                Err(error) => {
                    found.add_refused(&self.cell(cell), &error.to_string());
                    continue;
                }
            };
            match verdict {
                Ok(Ok(None)) => {}
                Ok(Ok(Some(message))) => found.add_infeasible(&self.cell(cell), &message),
                Ok(Err(error)) => found.add_refused(&self.cell(cell), &error.to_string()),
                Err(RouteError::OutOfTime) => return cells.end - cell,
                Err(error) => found.add_refused(&self.cell(cell), &error.to_string()),
            }
        }
        0
    }
}
