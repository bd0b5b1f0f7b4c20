//! One cell of a plan: where it lies, its name, its keys and its job.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use spansweep_design::Method;
use spansweep_network::{Generator, Network};

use crate::axes::{HopSetting, LengthSetting, Place};
use crate::key::{Digest, Hasher};
use crate::options::Options;
use crate::scheme::Scheme;
use crate::source::{Recipe, Source};
use crate::{Field, Job, JobKey, LABELS, Plan};

/// The labels of one cell, spelt as in the sweep file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The network's name.
    pub network: String,
    /// The design method.
    pub method: Method,
    /// The cost scheme's name.
    pub cost_scheme: String,
    /// The hop limit, or `WORKING/RESTORATION` where the two differ.
    pub hop_limit: String,
    /// The length limit in km or `none`, or `WORKING/RESTORATION` where the two differ.
    pub length_limit: String,
    /// The factor on the network's traffic, before that is rounded to wavelengths.
    pub traffic_scale: f64,
    /// The factor on the network's demands.
    pub demand_scale: f64,
    /// The restoration level of every span that has none of its own.
    pub restoration_level: f64,
    /// The column and the value of each setting that the sweep varies and that applies here, and of a
    /// dual level or a bound on the count that is in force.
    pub settings: Vec<(&'static str, String)>,
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (network, scheme, hops) = (&self.network, &self.cost_scheme, &self.hop_limit);
        write!(f, "{network} {} {scheme} hops={hops}", self.method)?;
        if self.length_limit != "none" {
            write!(f, " length={}", self.length_limit)?;
        }
        if self.traffic_scale != 1.0 {
            write!(f, " traffic={}", self.traffic_scale)?;
        }
        if self.demand_scale != 1.0 {
            write!(f, " scale={}", self.demand_scale)?;
        }
        if self.restoration_level != 1.0 {
            write!(f, " level={}", self.restoration_level)?;
        }
        (self.settings.iter()).try_for_each(|(column, value)| write!(f, " {column}={value}"))
    }
}

/// A cell, found in its plan.
pub(crate) struct At<'a> {
    pub plan: &'a Plan,
    pub number: usize,
    pub place: Place,
    pub source: &'a Source,
    /// Its network's position in the source.
    pub member: usize,
}

impl<'a> At<'a> {
    pub fn method(&self) -> Method {
        self.plan.axes.methods[self.place.method]
    }

    pub fn options(&self) -> &'a Arc<Options> {
        &self.plan.axes.options[self.place.method]
    }

    pub fn scheme(&self) -> &'a Arc<Scheme> {
        self.source
            .scheme(&self.plan.axes.schemes, self.place.scheme)
    }

    pub fn hops(&self) -> &'a HopSetting {
        &self.plan.axes.hop_limits[self.place.hop_limit]
    }

    pub fn lengths(&self) -> LengthSetting {
        self.plan.axes.length_limits[self.place.length_limit]
    }

    /// That of the source's first network.
    pub fn generator(&self) -> Option<Generator> {
        match self.source.first {
            Recipe::Generated(generator) => Some(generator),
            Recipe::Given(_) => None,
        }
    }

    /// The network of a file, before it is scaled.
    pub fn given(&self) -> Option<&'a Network> {
        match &self.source.first {
            Recipe::Given(network) => Some(network),
            Recipe::Generated(_) => None,
        }
    }

    pub fn time_limit(&self) -> Duration {
        self.options().time_limit(self.source.first.size().0)
    }

    /// The hash of how the cell is solved, if the plan solves its problems in several ways.
    pub fn manner(&self) -> Option<Digest> {
        let options = self.options();
        (self.plan.compares).then(|| options.manner(options.seed(self.method())))
    }

    pub fn cell(&self) -> Cell {
        let (axes, place) = (&self.plan.axes, self.place);
        let named = LABELS.iter().filter(|label| label.is_in_name(self));
        let settings = (named.map(|label| (label.column, label.of(self.plan, self.number))))
            .filter(|(_, value)| *value != Field::Null);
        Cell {
            network: self.source.recipe(self.member).name(),
            method: self.method(),
            cost_scheme: self.scheme().name.clone(),
            hop_limit: self.hops().label.clone(),
            length_limit: self.lengths().to_string(),
            traffic_scale: axes.traffic_scales[place.traffic],
            demand_scale: axes.scales[place.scale],
            restoration_level: axes.levels[place.level].share(),
            settings: Vec::from_iter(settings.map(|(column, value)| (column, value.to_string()))),
        }
    }

    pub fn key(&self) -> JobKey {
        self.key_with(self.plan.method_digests[self.place.method])
    }

    pub fn problem_key(&self) -> JobKey {
        self.key_with(self.options().problem_digest(self.method()))
    }

    /// `method` is the hash of the method with its settings.
    fn key_with(&self, method: Digest) -> JobKey {
        let (plan, axes) = (self.plan, &self.plan.axes);
        // The base has become a source and a member.
        let Place {
            base: _,
            traffic,
            scale,
            hop_limit,
            length_limit,
            level,
            method: _,
            scheme,
        } = self.place;
        // The identity covers the network and its span levels. Of a file's facts only the demand
        // unit counts, through the demands and the prices. Its schemes count through the prices.
        // A precision only says how many of its networks are solved, and rates change no design.
        let Source {
            first: _,
            count: _,
            file: _,
            span_levels: _,
            content: _,
            identity,
            prices,
            schemes: _,
            rescaled,
            precision: _,
            rates: _,
        } = self.source;
        let mut hasher = Hasher::new("cell");
        hasher
            .digest(*identity)
            .number(self.source.seed(self.member));
        if let Some((_recipe, content)) = rescaled.get(&traffic) {
            hasher
                .text("traffic")
                .real(axes.traffic_scales[traffic])
                .digest(*content);
        }
        hasher.real(axes.scales[scale]).level(axes.levels[level]);
        hasher.digest(plan.hop_digests[axes.limit_pair(hop_limit, length_limit)]);
        JobKey(hasher.digest(method).digest(prices[scheme]).finish())
    }

    pub fn job(&self) -> Job {
        let (axes, place, source) = (&self.plan.axes, self.place, self.source);
        let demand_scale = axes.scales[place.scale];
        let mut content = Hasher::new("content");
        content
            .digest(source.content_at(place.traffic))
            .number(source.seed(self.member))
            .real(demand_scale);
        let mut options = self.options().clone();
        if options.time_per_node.is_some() {
            Arc::make_mut(&mut options).settings.time_limit = self.time_limit();
        }
        let own_engine = options.own_engine.as_ref();
        Job {
            key: self.key(),
            content: content.finish(),
            recipe: source.recipe_at(place.traffic, self.member),
            demand_unit: source.demand_unit(),
            demand_scale,
            method: self.method(),
            scheme: self.scheme().clone(),
            rules: self.hops().rules_within(self.lengths()),
            name: self.cell().to_string(),
            level: axes.levels[place.level],
            span_levels: source.span_levels.clone(),
            program: own_engine.and_then(|(name, _)| self.plan.programs.get(name).cloned()),
            manner: self.manner(),
            rates: source.rates,
            options,
        }
    }
}
