//! The best design with each span kept, and with it dropped.
//!
//! Each of those is an *alternative*: the problem with one more condition. Any design serves one
//! alternative of every span, and the problem's own bound and cuts hold for all of them.

use std::sync::Arc;

use crate::deadline::Deadline;
use crate::engine::covers::Covers;
use crate::engine::flows::{Flows, Lists};
use crate::engine::found::Found;
use crate::engine::instance::Instance;
use crate::engine::log::Part;
use crate::engine::milp::precision;
use crate::engine::room::Room;
use crate::engine::search::Pool;
use crate::engine::task::Task;
use crate::solver::reports::Reports;
use crate::solver::run::Run;
use crate::{Alternative, Error, Problem, SpanVerdict};

const PART: Part = "verdicts";
const KEPT: usize = 0;
const DROPPED: usize = 1;
/// Unless the best design is proved, a first pass over the alternatives gets this share of the time.
/// It shows which of them a bound could decide.
const SHARE_FOR_FIRST_PASS: f64 = 0.5;
/// Alternatives keep their best flows as a start, unless the spans times the flows are more than this.
const MOST_KEPT_FLOWS: usize = 3_000_000;

#[derive(Clone, Default)]
struct Side {
    known: Alternative,
    start: Option<Arc<Lists>>,
    /// Whether a solve has done all that it can, or that was asked for.
    is_done: bool,
}

pub(super) struct Verdicts<'a> {
    run: &'a Run<'a>,
    /// For each span, when it is `KEPT` and when it is `DROPPED`.
    sides: Vec<[Side; 2]>,
}

impl<'a> Verdicts<'a> {
    /// What the problem's own solve shows.
    pub fn new(run: &'a Run<'a>, best: &Flows, main: &Found) -> Result<Self, Error> {
        let task = &run.task;
        let sides = (0..task.instance.spans()).map(|span| {
            [task.covers[span].usable(), task.is_eliminable(span)].map(|is_possible| Side {
                known: Alternative {
                    cost: None,
                    lower_bound: is_possible.then_some(main.bound),
                },
                ..Side::default()
            })
        });
        let sides = sides.collect();
        let mut verdicts = Self { run, sides };
        verdicts.enter(best.to_lists(task.instance))?;
        if let Some(ties) = main.range.as_ref().filter(|ties| ties.are_by_span()) {
            // Every optimal design has been looked at, so an alternative that has none costs more.
            ties.others()
                .try_for_each(|lists| verdicts.enter(lists.clone()).map(drop))?;
            for Side { known, .. } in verdicts.sides.iter_mut().flatten() {
                if known.cost != Some(main.bound) {
                    known.lower_bound = (known.lower_bound).map(|own| own + precision::step(task));
                }
            }
        }
        Ok(verdicts)
    }

    /// Verifies flows, and offers them to every alternative. Returns their cost in the problem itself.
    pub fn enter(&mut self, lists: Lists) -> Result<u64, Error> {
        let (task, lists) = (&self.run.task, Arc::new(lists));
        let design = self.run.assembler.assemble(Lists::clone(&lists))?;
        let loads = Flows::from_lists(task.instance, &lists.0, &lists.1)
            .ok_or_else(|| Error::Solver("a design's route is not eligible".into()))?
            .loads(task.instance);
        let empty = task.empty(loads.totals());
        let carrying = task.cost_of_loads(&loads);
        let with_held = |empty: &[usize], barred: Option<usize>| {
            let cost = |span| task.holding_cost(span).filter(|_| Some(span) != barred);
            let held = task.count.held(empty, cost)?;
            Some(carrying + held.iter().map(|own| own.0).sum::<u64>())
        };
        let is_small = (lists.0.len() + lists.1.len()) * self.sides.len() <= MOST_KEPT_FLOWS;
        for (span, sides) in self.sides.iter_mut().enumerate() {
            let costs = match empty.binary_search(&span) {
                Err(_) => [with_held(&empty, None), None],
                Ok(place) => {
                    let others = [&empty[..place], &empty[place + 1..]].concat();
                    let kept = with_held(&others, None).zip(task.holding_cost(span));
                    [kept.map(|(a, b)| a + b), with_held(&empty, Some(span))]
                }
            };
            for (side, cost) in sides.iter_mut().zip(costs) {
                if cost.is_some_and(|cost| side.known.cost.is_none_or(|known| cost < known)) {
                    side.known.cost = cost;
                    side.start = is_small.then(|| Arc::clone(&lists));
                }
            }
        }
        Ok(design.cost)
    }

    /// Solves the alternatives until each is settled or the time is up. A cheaper design that one of
    /// them finds replaces `best`, and their bounds raise the problem's own.
    pub fn seek(
        &mut self,
        (best, main): (&mut Flows, &mut Found),
        pool: &Pool,
        reports: &mut Reports,
    ) -> Result<(), Error> {
        let (run, task) = (self.run, &self.run.task);
        let is_proved = task.settled(task.value(best), main.bound);
        let mut end = (task.deadline).share(if is_proved { 1.0 } else { SHARE_FOR_FIRST_PASS });
        while self.open().next().is_some() && !task.deadline.passed() {
            let pass = Vec::from_iter(self.open());
            for (done, &(span, side)) in pass.iter().enumerate() {
                reports.offer_verdicts(run, (best, main.bound), self.list()?);
                if task.deadline.passed() || !self.sides[span][side].is_open() {
                    continue;
                }
                let deadline = end.share(1.0 / (pass.len() - done) as f64);
                let mut remind = |_: Option<&Flows>, _| reports.offer(run, None, 0, task.deadline);
                let found = self.solve((span, side), (best, main), deadline, pool, &mut remind)?;
                if let Some(lists) = found
                    && self.enter(lists.clone())? < task.value(best)
                    && let Some(flows) = Flows::from_lists(task.instance, &lists.0, &lists.1)
                {
                    task.note(PART, &flows);
                    *best = flows;
                }
                self.share_bounds(main);
            }
            end = task.deadline;
        }
        main.timed_out |= self.open().next().is_some();
        Ok(())
    }

    /// The alternatives that are not settled. Those with no design yet come first.
    fn open(&self) -> impl Iterator<Item = (usize, usize)> {
        let all = (0..self.sides.len()).flat_map(|span| [(span, KEPT), (span, DROPPED)]);
        let open = all.filter(|&(span, side)| self.sides[span][side].is_open());
        let has_cost = |&(span, side): &(usize, usize)| self.sides[span][side].known.cost.is_some();
        let without = open.clone().filter(move |own| !has_cost(own));
        without.chain(open.filter(has_cost))
    }

    /// Every design either keeps a span or drops it.
    fn share_bounds(&mut self, main: &mut Found) {
        let lower = |sides: &[Side; 2]| sides.iter().filter_map(|own| own.known.lower_bound).min();
        main.bound = self
            .sides
            .iter()
            .filter_map(lower)
            .fold(main.bound, u64::max);
        let bounds = self.sides.iter_mut().flatten();
        (bounds.filter_map(|side| side.known.lower_bound.as_mut()))
            .for_each(|bound| *bound = main.bound.max(*bound));
        self.run.task.log.bound(PART, main.bound);
    }

    /// Works on one alternative until the deadline, and gives the best flows that it found.
    fn solve(
        &mut self,
        (span, side): (usize, usize),
        (best, main): (&Flows, &mut Found),
        deadline: Deadline,
        pool: &Pool,
        remind: &mut dyn FnMut(Option<&Flows>, u64),
    ) -> Result<Option<Lists>, Error> {
        let (run, own) = (self.run, &mut self.sides[span][side]);
        let (cost, bound) = (run.task.value(best), main.bound);
        // With a gap like the problem's own, a bound would decide nothing on an alternative that is nearer.
        let can_decide = own.known.cost.is_some_and(|own| own - cost > cost - bound);
        let mut task = Task {
            deadline,
            ties: false,
            ties_by_span: false,
            proves: run.task.proves && (run.task.settled(cost, bound) || can_decide),
            focus: Some(span),
            held: (side == KEPT).then_some(span),
            ..run.task
        };
        let without;
        let mut pool = pool;
        if side == DROPPED {
            let Some(parts) = Without::new(run, span, pool)? else {
                own.known.lower_bound = None;
                return Ok(None);
            };
            without = parts;
            (task.instance, task.prices) = (&without.instance, &without.problem.prices);
            (task.covers, pool) = (&without.covers, &without.pool);
        }
        let known =
            (own.start.as_ref()).and_then(|own| Flows::from_lists(task.instance, &own.0, &own.1));
        let start = best
            .moved(run.task.instance, task.instance)
            .filter(|flows| task.fits(flows))
            .unwrap_or_else(|| {
                let capacities = run.task.capacities(best.loads(run.task.instance).totals());
                Flows::near(
                    task.instance,
                    best.to_lists(run.task.instance).0,
                    &capacities,
                )
            });
        let start = task.better(start, known);
        let found = run.task.log.aside(PART, |log| {
            let alternative = Run {
                task: Task { log, ..task },
                ..*run
            };
            Ok::<_, Error>(match alternative.flows_from(start, pool)? {
                Room::Enough(start) => alternative.solve(&alternative.task, start, pool, remind)?,
                Room::Lacking { rests_on_highs, .. } => {
                    own.known.lower_bound = None;
                    Found {
                        rests_on_highs,
                        ..Found::default()
                    }
                }
                Room::Unknown => Found {
                    timed_out: deadline.passed(),
                    ..Found::default()
                },
            })
        })?;
        own.known.lower_bound = own.known.lower_bound.map(|own| own.max(found.bound));
        own.is_done = !found.timed_out && !deadline.passed() && task.proves == run.task.proves;
        main.rests_on_highs |= found.rests_on_highs;
        Ok(found.flows.map(|flows| flows.to_lists(task.instance)))
    }

    pub fn list(&self) -> Result<Vec<SpanVerdict>, Error> {
        let sound = |known: Alternative| match (known.cost, known.lower_bound) {
            (Some(cost), bound) if bound.is_none_or(|bound| bound > cost) => Err(Error::Solver(
                format!("a verdict's bound is above a verified design of {cost}"),
            )),
            _ => Ok(known),
        };
        let verdict = |sides: &[Side; 2]| {
            Ok(SpanVerdict {
                kept: sound(sides[KEPT].known)?,
                dropped: sound(sides[DROPPED].known)?,
            })
        };
        self.sides.iter().map(verdict).collect()
    }
}

impl Side {
    fn is_open(&self) -> bool {
        !(self.is_done || self.known.is_proved())
    }
}

/// The problem with one span dropped.
struct Without {
    problem: Problem,
    instance: Instance,
    covers: Vec<Covers>,
    /// It starts with the problem's cuts. Its own do not hold where the span is there.
    pool: Pool,
}

impl Without {
    /// `None` if some demand then has no route.
    fn new(run: &Run, span: usize, pool: &Pool) -> Result<Option<Self>, Error> {
        let mut problem = run.assembler.problem.clone();
        problem.prices.drop_span(span);
        let Ok(instance) = Instance::new(&problem, problem.method, run.assembler.routes) else {
            return Ok(None);
        };
        let mut covers = run.task.covers.to_vec();
        covers.splice(
            span..=span,
            Covers::of_spans(&problem.prices.spans()[span..=span], 0)?,
        );
        Ok(Some(Self {
            problem,
            instance,
            covers,
            pool: pool.copy(),
        }))
    }
}
