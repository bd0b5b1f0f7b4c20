//! What each span of a design costs, and what for.

use spansweep_design::{Prices, SpanDesign, SpanPrices};
use spansweep_network::Network;

use crate::scheme::{Scheme, Weights};
use crate::{Plan, Row};

/// The cost of a span, or of all, in the user's own unit. The four parts add up to `cost`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Charge {
    /// All of it.
    pub cost: f64,
    /// The new modules, but for what goes by their length.
    pub modules: f64,
    /// What the new modules cost by the kilometre.
    pub km: f64,
    /// The lit channels, working and spare, also in installed units.
    pub channels: f64,
    /// What is paid once for using the span, whether or not it goes by length.
    pub fixed: f64,
}

impl Charge {
    /// The columns of the [`amounts`](Self::amounts).
    pub const COLUMNS: [&str; 5] = [
        "cost",
        "cost_modules",
        "cost_km",
        "cost_channels",
        "cost_fixed",
    ];

    /// The cost, and then its parts.
    pub fn amounts(self) -> [f64; 5] {
        [self.cost, self.modules, self.km, self.channels, self.fixed]
    }
}

/// A design's bill of materials.
#[derive(Clone, Debug, PartialEq)]
pub struct Bill {
    /// Every span, in the network's order.
    pub spans: Vec<Charge>,
    /// Their sum, which is worked out in whole numbers.
    pub total: Charge,
}

impl Plan {
    /// The bill of a row's design, if it has one.
    #[doc(hidden)]
    pub fn bill<T>(&self, network: &Network, row: &Row<T>) -> Option<Bill> {
        let (design, prices) = (row.record.design.as_ref()?, row.prices.as_ref()?);
        let at = self.at(row.index);
        let bare = without_km(at.scheme(), network, at.source.demand_unit());
        let bare = bare.as_ref().unwrap_or(prices);
        // A part may have more decimals than the sum.
        let places = prices.decimals().max(bare.decimals());
        let scale = |own: &Prices| 10_u128.pow(places - own.decimals());
        let real = |parts: [u128; 4]| {
            let real = |amount: u128| amount as f64 / 10_u128.pow(places) as f64;
            let [modules, km, channels, fixed] = parts.map(real);
            Charge {
                cost: real(parts.iter().sum()),
                modules,
                km,
                channels,
                fixed,
            }
        };
        let mut total = [0; 4];
        let offers = prices.spans().iter().zip(bare.spans());
        let spans = design.spans.iter().zip(offers).map(|(span, (own, base))| {
            let modules = modules(span, base) * scale(bare);
            let km = (self::modules(span, own) * scale(prices)).saturating_sub(modules);
            let is_used = span.working > 0 || span.spare > 0 || !span.modules.is_empty();
            let fixed = u128::from(own.fixed) * u128::from(is_used) * scale(prices);
            let parts = [modules, km, channels(span, own) * scale(prices), fixed];
            (total.iter_mut().zip(parts)).for_each(|(sum, part)| *sum += part);
            real(parts)
        });
        Some(Bill {
            spans: spans.collect(),
            total: real(total),
        })
    }
}

/// The prices of modules that are no length at all, if length counts.
fn without_km(scheme: &Scheme, network: &Network, demand_unit: f64) -> Option<Prices> {
    let mut scheme = scheme.goes_by_length().then(|| scheme.clone())?;
    (scheme.spans.0.values_mut().chain([&mut scheme.parts])).for_each(|parts| parts.per_km = None);
    scheme.prices(network, demand_unit, &Weights::Unit).ok()
}

fn count(span: &SpanDesign, size: u32) -> u128 {
    span.modules.get(&size).map_or(0, |&count| count.into())
}

fn modules(span: &SpanDesign, prices: &SpanPrices) -> u128 {
    let offers = prices.modules.iter();
    (offers.map(|module| count(span, module.size) * u128::from(module.price))).sum()
}

/// Channels are lit first where they cost least.
fn channels(span: &SpanDesign, prices: &SpanPrices) -> u128 {
    let bought = prices.modules.iter().map(|module| {
        let room = count(span, module.size) * u128::from(module.size);
        (module.channel_price, room)
    });
    let installed = (prices.installed_channel_price(), span.installed.into());
    let mut rooms = Vec::from_iter(bought.chain([installed]));
    rooms.sort_unstable();
    let mut unlit = u128::from(span.working) + u128::from(span.spare);
    let light = |(price, room): (u64, u128)| {
        let lit = unlit.min(room);
        unlit -= lit;
        lit * u128::from(price)
    };
    rooms.into_iter().map(light).sum()
}
