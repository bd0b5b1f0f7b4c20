//! The paper's three models: the flow equations with an objective, and with modules where the
//! method has them.

use good_lp::{Expression, Variable, constraint, variable};

use super::equations::{Equations, Numbers, columns_of};
use crate::engine::covers::gcd;
use crate::engine::flows::{Flows, Loads};
use crate::engine::task::{Goal, Task};

/// Which spans get a variable that says whether they are in use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Switches {
    WhereFixedCostsApply,
    Everywhere,
}

pub(super) struct Model<'a> {
    pub equations: Equations<'a>,
    /// The goal's value, divided by `scale`.
    pub objective: Expression,
    pub scale: u64,
    /// The number of spans in use, of those that have a switch and need not be kept.
    pub kept: Expression,
    /// A value for every column, if a start was given.
    pub start: Option<Vec<f64>>,
}

impl<'a> Model<'a> {
    pub fn new(task: &Task<'a>, switches: Switches, start: Option<&Flows>) -> Self {
        let instance = task.instance;
        let mut model = Self {
            equations: Equations::new(instance, Numbers::Whole),
            objective: Expression::default(),
            scale: 1,
            kept: Expression::default(),
            start: start.map(|flows| columns_of(instance, flows)),
        };
        if task.goal == Goal::Spare {
            model.spare_is_weighed(task);
            model.limits_are_kept(task);
        } else {
            let loads = start.map(|flows| flows.loads(instance));
            let held = loads.as_ref().and_then(|loads| task.held_for_count(loads));
            let mut totals = loads.iter().flat_map(Loads::totals);
            for span in 0..instance.spans() {
                let is_held = held.iter().flatten().any(|own| own.1 == span);
                let start = (totals.next().unwrap_or(0), is_held);
                model.modules_hold_the_load(task, span, switches, start);
            }
            model.count_is_kept(task);
        }
        model
    }

    fn count_is_kept(&mut self, task: &Task) {
        let eliminable = task.eliminable().len() as f64;
        let eliminated = || eliminable - self.kept.clone();
        let at_least =
            (task.count.min > 0).then(|| constraint!(eliminated() >= task.count.min as f64));
        let at_most = (task.count.max).map(|max| constraint!(eliminated() <= max as f64));
        (at_least.into_iter().chain(at_most)).for_each(|row| self.equations.require(row));
    }

    /// Equation 1. The weights lose their common factor, so that the unit of money cannot change
    /// the solution.
    fn spare_is_weighed(&mut self, task: &Task) {
        self.scale = task.prices.spare_weights().fold(0, gcd).max(1);
        for (&spare, weight) in self.equations.spare.iter().zip(task.prices.spare_weights()) {
            self.objective += spare * (weight / self.scale) as f64;
        }
    }

    /// PMSCP chooses its modules afterwards, and they must be able to hold its loads.
    fn limits_are_kept(&mut self, task: &Task) {
        for (span, covers) in task.covers.iter().enumerate() {
            if covers.limit() < task.instance.ceiling[span] {
                let load = self.equations.load(span);
                self.equations
                    .require(constraint!(load <= covers.limit() as f64));
            }
        }
    }

    /// Equations 4 and 5, with the lit channels of Section II-E, the installed units, the cap on
    /// modules and the span's fixed cost.
    fn modules_hold_the_load(
        &mut self,
        task: &Task,
        span: usize,
        switches: Switches,
        (start_load, is_held): (u64, bool),
    ) {
        let (prices, keep) = (&task.prices.spans()[span], task.must_open(span));
        let idle = task.covers[span].holding().and_then(|way| way.0);
        let start_counts = match start_load {
            0 if keep || is_held => idle.map(|size| (size, 1)).into_iter().collect(),
            _ => task.covers[span].cheapest(start_load).0,
        };
        let by_channel = prices.channel_prices().any(|price| price > 0);
        // The installed units stand as `None` among the modules, in the order of lighting.
        let modules = prices.offered().iter();
        let mut holders =
            Vec::from_iter(modules.map(|module| (module.channel_price, Some(module))));
        holders.extend((prices.installed > 0).then(|| (prices.installed_channel_price(), None)));
        holders.sort_by_key(|&(channel_price, _)| channel_price);

        let (mut capacity, mut count) = (Expression::default(), Expression::default());
        let mut start_unlit = start_load;
        for (channel_price, module) in holders {
            let (name, room, start_room) = match module {
                Some(module) => {
                    let name = format!("{span}_{}", module.size);
                    let start = start_counts.get(&module.size).copied().unwrap_or(0);
                    let placed =
                        self.column(format!("n_{name}"), f64::INFINITY, module.price, start);
                    count += placed;
                    let room = placed * f64::from(module.size);
                    (name, room, start * u64::from(module.size))
                }
                None => {
                    let room = Expression::from(prices.installed as f64);
                    (format!("{span}_installed"), room, prices.installed)
                }
            };
            if by_channel {
                let start = start_unlit.min(start_room);
                start_unlit -= start;
                let lit = self.column(format!("lit_{name}"), f64::INFINITY, channel_price, start);
                self.equations.require(constraint!(lit <= room));
                capacity += lit;
            } else {
                capacity += room;
            }
        }
        let load = self.equations.load(span);
        self.equations
            .require(constraint!(load.clone() <= capacity));
        if let Some(cap) = prices.max_modules.filter(|_| !prices.offered().is_empty()) {
            self.equations
                .require(constraint!(count.clone() <= f64::from(cap)));
        }

        if keep || prices.fixed > 0 || switches == Switches::Everywhere || task.count.is_bounded() {
            let start = u64::from(keep || is_held || start_load > 0);
            let used = self.column(format!("used_{span}"), 1.0, prices.fixed, start);
            let ceiling = task.instance.ceiling[span].max(1) as f64;
            self.equations
                .require(constraint!(load.clone() <= used * ceiling));
            if prices.installed > 0 {
                count += load;
            }
            self.equations.require(constraint!(used <= count));
            if keep {
                self.equations.require(constraint!(used >= 1));
            }
            if task.is_eliminable(span) {
                self.kept += used;
            }
        }
    }

    /// A whole-number column with its price, and its value in the start.
    fn column(&mut self, name: String, most: f64, price: u64, start: u64) -> Variable {
        let column = self
            .equations
            .add(variable().integer().min(0).max(most).name(name));
        self.objective += column * price as f64;
        if let Some(values) = &mut self.start {
            values.push(start as f64);
        }
        column
    }
}
