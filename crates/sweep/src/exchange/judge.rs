//! Whether a written design solves a problem.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use serde::Serialize;
use spansweep_design::{
    Appraisal, Appraiser, Design, MultipleRestoration, Outcome, Problem, SolveStatus, Subject,
    Violation, WorkingFlow,
};
use spansweep_network::wording::printable;
use spansweep_network::{Network, Routes};

use super::design::{Content, Flows, MultipleRoute, RestorationRoute, SpanModules, Submission};
use crate::{InputError, Job, Record};

/// What a written design turned out to be.
#[derive(Debug)]
pub enum Verdict {
    /// It is valid, and this is it with the least spare and the modules that its flows need.
    Valid(Design),
    /// It breaks these conditions.
    Broken(Vec<Broken>),
    /// It gives only modules, and the time ran out before flows were found in them or ruled out.
    Undecided,
}

/// A condition that a design breaks.
#[derive(Debug, Default, Serialize)]
pub struct Broken {
    /// What is wrong.
    pub message: String,
    /// The id of the span that cannot hold its load, or have its modules.
    pub span: Option<usize>,
    /// The ends of the demand that is not carried as it must be.
    pub demand: Option<[String; 2]>,
    /// The id of the span whose failure is not restored as it must be, alone or with others.
    pub failure: Option<usize>,
}

/// Judges the designs of one problem.
pub struct Judge<'a> {
    problem: &'a Problem,
    appraiser: Appraiser<'a>,
    /// Each demand, by the names of its ends in either order.
    demands: HashMap<[&'a str; 2], usize>,
}

impl<'a> Judge<'a> {
    /// `routes` are the problem's eligible routes.
    pub fn new(problem: &'a Problem, routes: &'a Routes) -> Result<Self, InputError> {
        let network = &problem.network;
        let ends = (0..network.demands().len()).map(|demand| (ends(network, demand), demand));
        Ok(Self {
            problem,
            appraiser: Appraiser::new(problem, routes)
                .map_err(|error| InputError(error.to_string()))?,
            demands: ends
                .flat_map(|([a, b], demand)| [([a, b], demand), ([b, a], demand)])
                .collect(),
        })
    }

    /// Where only modules are given, flows are sought for so much `time`.
    pub fn judge(&self, submission: Submission, time: Duration) -> Result<Verdict, InputError> {
        let mut broken = Vec::new();
        let appraisal = match submission.content {
            Some(Content::Modules(spans)) => {
                let modules = self.modules(spans, &mut broken);
                match broken.is_empty() {
                    true => (self.appraiser.modules(&modules, time))
                        .map_err(|error| InputError(error.to_string()))?,
                    false => Appraisal::Undecided,
                }
            }
            Some(Content::Flows(flows)) => self.flows(flows, &mut broken),
            None => self.flows(Flows::default(), &mut broken),
        };
        Ok(match appraisal {
            Appraisal::Valid(design) if broken.is_empty() => Verdict::Valid(design),
            Appraisal::Undecided if broken.is_empty() => Verdict::Undecided,
            Appraisal::Broken(violations) => {
                broken.extend(violations.iter().map(|violation| self.broken(violation)));
                Verdict::Broken(broken)
            }
            _ => Verdict::Broken(broken),
        })
    }

    /// The record of a valid design that was made elsewhere. It has no bound.
    pub fn record(&self, job: &Job, design: Design) -> Record {
        let mut outcome = Outcome::default();
        outcome.status = match self.problem.objective(&design) {
            0 => SolveStatus::Optimal,
            _ => SolveStatus::Feasible,
        };
        (outcome.design, outcome.lower_bound) = (Some(design), Some(0));
        Record {
            is_external: true,
            rests_on_highs: None,
            ..Record::of_outcome(job, self.problem, outcome)
        }
    }

    fn flows(&self, flows: Flows, broken: &mut Vec<Broken>) -> Appraisal {
        let mut working = Vec::new();
        for route in flows
            .working_routes
            .into_iter()
            .filter(|route| route.flow > 0)
        {
            let Some(&demand) = self.demands.get(&[&*route.source, &*route.target]) else {
                let [source, target] = [&route.source, &route.target].map(|name| printable(name));
                broken.push(Broken {
                    message: format!(
                        "a working route joins {source} and {target}, which have no demand"
                    ),
                    demand: Some([route.source, route.target]),
                    ..Broken::default()
                });
                continue;
            };
            let mut flow = WorkingFlow::default();
            (flow.demand, flow.spans, flow.flow) = (demand, route.spans, route.flow);
            working.push(flow);
        }
        let restoration = flows.restoration_routes.into_iter();
        let restoration = restoration.map(RestorationRoute::into_flow).collect();
        let mut by_cut = BTreeMap::<_, Vec<_>>::new();
        for MultipleRoute { mut cut, route } in flows.multiple_restoration_routes {
            cut.sort_unstable();
            cut.dedup();
            by_cut.entry(cut).or_default().push(route.into_flow());
        }
        let multiple = by_cut.into_iter().map(|own| {
            let mut failure = MultipleRestoration::default();
            (failure.cut, failure.restoration) = own;
            failure
        });
        (self.appraiser).flows(working, restoration, multiple.collect())
    }

    /// The modules of every span. One that is not listed has none.
    fn modules(
        &self,
        spans: Vec<SpanModules>,
        broken: &mut Vec<Broken>,
    ) -> Vec<BTreeMap<u32, u64>> {
        let mut all = vec![None; self.problem.network.spans().len()];
        for SpanModules { id, modules } in spans {
            let fault = match all.get_mut(id) {
                Some(own @ None) => {
                    *own = Some(
                        modules
                            .into_iter()
                            .map(|(size, count)| (size, count.0))
                            .collect(),
                    );
                    continue;
                }
                Some(Some(_)) => "is listed twice",
                None => "does not exist",
            };
            broken.push(Broken {
                message: format!("the span with the id {id} {fault}"),
                span: Some(id),
                ..Broken::default()
            });
        }
        all.into_iter().map(Option::unwrap_or_default).collect()
    }

    fn broken(&self, violation: &Violation) -> Broken {
        let mut broken = Broken {
            message: violation.to_string(),
            ..Broken::default()
        };
        match violation.subject() {
            Subject::Design => {}
            Subject::Demand(demand) => {
                broken.demand = Some(ends(&self.problem.network, demand).map(Into::into))
            }
            Subject::Failure(span) => broken.failure = Some(span),
            Subject::Span(span) => broken.span = Some(span),
        }
        broken
    }
}

fn ends(network: &Network, demand: usize) -> [&str; 2] {
    let demand = &network.demands()[demand];
    [demand.source, demand.target].map(|node| network.nodes()[node].name.as_str())
}
