//! Cost schemes, and the prices that they give on each span of a network.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use spansweep_design::{Economy, Module, Prices, SpanPrices};
use spansweep_network::wording::{entries, unquoted};
use spansweep_network::{Network, Span};

use crate::decimal::Decimal;
use crate::key::{Digest, Hasher};
use crate::number::whole_quotient;
use crate::span_table::SpanTable;

/// The paper's module sizes.
pub(crate) const DEFAULT_SIZES: [u32; 4] = [12, 24, 48, 96];
/// What the smallest module costs under `AxBx`.
const BASE_PRICE: u64 = 120;
/// The word for what a network's own file lists.
pub(crate) const FROM_FILE: &str = "file";
/// The fault of a span for which a scheme lists no modules.
pub(crate) const UNPRICED: &str = "it has no prices; list it, or give `modules` for all spans";

/// A named way to price any network.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scheme {
    pub name: String,
    pub parts: Parts,
    /// Parts that replace the common ones on single spans.
    pub spans: SpanTable<Parts>,
    /// The `module_sizes` as the results show them, if the prices depend on those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sizes: Option<String>,
}

/// What a span's cost is made of. A part that is not given costs nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Parts {
    pub modules: Option<Listed<PriceBySize>>,
    pub per_km: Option<Rate>,
    pub channel: Option<Rate>,
    pub fixed: Option<Listed<Decimal>>,
    pub fixed_per_km: Option<Decimal>,
}

pub(crate) type PriceBySize = BTreeMap<u32, Decimal>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Listed<T> {
    Here(T),
    InNetworkFile,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Rate {
    AnySize(Decimal),
    BySize(PriceBySize),
}

/// PMSCP's weight on a spare unit of each span.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Weights {
    #[default]
    Unit,
    Length,
    /// One, on the spans that are not listed.
    BySpan(SpanTable<Decimal>),
}

/// A span's prices before they are put on one scale.
struct Exact {
    /// The size, price and channel price of each.
    modules: Vec<(u32, Decimal, Decimal)>,
    fixed: Decimal,
    spare_weight: Option<Decimal>,
    /// The price of a lit channel on a span that has installed units and no modules.
    bare_channel: Decimal,
}

impl Scheme {
    /// The scheme that needs no definition: `AxBx`, `file`, or a list such as `10=1200,40=3100.5`.
    pub fn built_in(name: &str, sizes: &[u32]) -> Result<Self, String> {
        Ok(Self {
            name: name.trim().into(),
            parts: Parts {
                modules: Some(modules_named(name, sizes)?),
                ..Parts::default()
            },
            spans: SpanTable::default(),
            sizes: sizes_behind(name, sizes),
        })
    }

    /// The prices on each span. `demand_unit` is the traffic of one wavelength in the network's
    /// file.
    pub fn prices(
        &self,
        network: &Network,
        demand_unit: f64,
        weights: &Weights,
    ) -> Result<Prices, String> {
        let exact = (0..network.spans().len())
            .map(|span| {
                self.exact(network, span, demand_unit, weights)
                    .map_err(|cause| {
                        let label = network.span_label(span);
                        format!("cost scheme `{}`, span {label}: {cause}", self.name)
                    })
            })
            .collect::<Result<Vec<_>, _>>()?;
        on_one_scale(&exact).map_err(|cause| format!("cost scheme `{}`: {cause}", self.name))
    }

    fn exact(
        &self,
        network: &Network,
        position: usize,
        demand_unit: f64,
        weights: &Weights,
    ) -> Result<Exact, String> {
        let span = &network.spans()[position];
        let (own, common) = (self.spans.get(network, position), &self.parts);
        let layers = || own.into_iter().chain([common]);
        let per_km = layers().find_map(|parts| parts.per_km.as_ref());
        let channel = layers().find_map(|parts| parts.channel.as_ref());
        let with_length = |price: Decimal, rate: Decimal| match rate {
            Decimal::ZERO => Ok(price),
            _ => (rate.checked_mul(length(span)?))
                .and_then(|part| price.checked_add(part))
                .ok_or_else(too_long),
        };

        let from_file;
        let listed = match layers().find_map(|parts| parts.modules.as_ref()) {
            Some(Listed::Here(listed)) => listed,
            Some(Listed::InNetworkFile) => {
                from_file = modules_in_file(span, demand_unit)?;
                &from_file
            }
            None => return Err(UNPRICED.into()),
        };
        let modules = listed.iter().map(|(&size, &price)| {
            let price = with_length(price, rate_for(per_km, size, "per_km")?)?;
            Ok((size, price, rate_for(channel, size, "channel")?))
        });
        let fixed = match layers().find_map(|parts| parts.fixed.as_ref()) {
            Some(Listed::Here(fixed)) => *fixed,
            Some(Listed::InNetworkFile) => span.setup_cost.to_string().parse()?,
            None => Decimal::ZERO,
        };
        let fixed_per_km = layers().find_map(|parts| parts.fixed_per_km);
        let weight = match weights {
            Weights::Unit => None,
            Weights::Length => Some(length(span)?),
            Weights::BySpan(table) => table.get(network, position).copied(),
        };
        let bare_channel = match channel.filter(|_| listed.is_empty() && span.installed > 0) {
            Some(Rate::AnySize(rate)) => *rate,
            Some(Rate::BySize(rates)) => rates.values().next().copied().unwrap_or_default(),
            None => Decimal::ZERO,
        };
        Ok(Exact {
            modules: modules.collect::<Result<_, String>>()?,
            fixed: with_length(fixed, fixed_per_km.unwrap_or_default())?,
            spare_weight: weight,
            bare_channel,
        })
    }

    /// Whether the scheme takes some span's modules from the network's file.
    pub fn reads_file(&self) -> bool {
        let mut layers = self.spans.0.values().chain([&self.parts]);
        layers.any(|parts| parts.modules == Some(Listed::InNetworkFile))
    }

    /// Whether any price has a part by the kilometre.
    pub fn goes_by_length(&self) -> bool {
        let mut layers = self.spans.0.values().chain([&self.parts]);
        layers.any(|parts| parts.per_km.is_some() || parts.fixed_per_km.is_some())
    }

    /// The sizes that the scheme itself lists, for all spans or for any one.
    pub fn listed_sizes(&self) -> impl Iterator<Item = u32> {
        let layers = self.spans.0.values().chain([&self.parts]);
        let lists = layers.filter_map(|parts| match &parts.modules {
            Some(Listed::Here(prices)) => Some(prices.keys().copied()),
            _ => None,
        });
        lists.flatten()
    }

    /// The hash of the definition, for networks that are not at hand to be priced.
    pub fn digest(&self) -> Digest {
        let Self {
            name: _,
            parts,
            spans,
            // They count through the parts.
            sizes: _,
        } = self;
        let mut hasher = Hasher::new("scheme");
        parts.hash(&mut hasher);
        for (span, parts) in &spans.0 {
            parts.hash(hasher.text("span").text(span));
        }
        hasher.finish()
    }
}

impl Parts {
    /// These parts, and the `others` where these give none.
    pub fn or(self, others: Self) -> Self {
        Self {
            modules: self.modules.or(others.modules),
            per_km: self.per_km.or(others.per_km),
            channel: self.channel.or(others.channel),
            fixed: self.fixed.or(others.fixed),
            fixed_per_km: self.fixed_per_km.or(others.fixed_per_km),
        }
    }

    fn hash(&self, hasher: &mut Hasher) {
        let Self {
            modules,
            per_km,
            channel,
            fixed,
            fixed_per_km,
        } = self;
        let table = |hasher: &mut Hasher, prices: &PriceBySize| {
            hasher.text("by size").count(prices.len());
            for (&size, price) in prices {
                hasher.number(size.into()).shown(price);
            }
        };
        match modules {
            Some(Listed::Here(prices)) => table(hasher.text("modules"), prices),
            Some(Listed::InNetworkFile) => _ = hasher.text("modules").text(FROM_FILE),
            None => {}
        }
        for (name, rate) in [("per_km", per_km), ("channel", channel)] {
            match rate {
                Some(Rate::AnySize(rate)) => _ = hasher.text(name).shown(rate),
                Some(Rate::BySize(rates)) => table(hasher.text(name), rates),
                None => {}
            }
        }
        match fixed {
            Some(Listed::Here(fixed)) => _ = hasher.text("fixed").shown(fixed),
            Some(Listed::InNetworkFile) => _ = hasher.text("fixed").text(FROM_FILE),
            None => {}
        }
        if let Some(rate) = fixed_per_km {
            hasher.text("fixed_per_km").shown(rate);
        }
    }
}

/// The hash of the module and span prices themselves.
pub(crate) fn prices_digest(prices: &Prices) -> Digest {
    let (decimals, spans) = prices.fields();
    let mut hasher = Hasher::new("prices");
    hasher.number(decimals.into());
    // The weights are hashed with the method that uses them, and what exists with the network.
    for span in spans {
        let (modules, fixed, _spare_weight, _existing, bare_channel) = span.fields();
        hasher.number(fixed).count(modules.len());
        if bare_channel > 0 {
            hasher.text("channel").number(bare_channel);
        }
        for (size, price, channel_price) in modules.iter().map(Module::fields) {
            hasher
                .number(size.into())
                .number(price)
                .number(channel_price);
        }
    }
    hasher.finish()
}

/// The modules of `AxBx` at these sizes, of `file`, or of a list such as `10=1200,40=3100.5`.
pub(crate) fn modules_named(name: &str, sizes: &[u32]) -> Result<Listed<PriceBySize>, String> {
    if name.trim().eq_ignore_ascii_case(FROM_FILE) {
        return Ok(Listed::InNetworkFile);
    }
    let mut listed = PriceBySize::new();
    if name.contains('=') {
        for (size, price) in pairs(name, "10=1200,40=3100.5")? {
            if listed.insert(module_size(&size)?, price.parse()?).is_some() {
                return Err(format!("module size {size} is listed twice; keep one"));
            }
        }
    } else {
        let modules = name
            .parse()
            .and_then(|economy: Economy| economy.modules(sizes, BASE_PRICE))
            .map_err(|error| error.to_string())?;
        listed.extend(
            modules
                .iter()
                .map(|module| (module.size, Decimal::whole(module.price))),
        );
    }
    Ok(Listed::Here(listed))
}

/// The sizes as the results show them, if the modules of this name depend on them.
pub(crate) fn sizes_behind(name: &str, sizes: &[u32]) -> Option<String> {
    let sizes = BTreeSet::from_iter(sizes).into_iter().map(u32::to_string);
    name.parse::<Economy>()
        .ok()
        .map(|_| Vec::from_iter(sizes).join(","))
}

/// Splits `a=1,b=2`.
pub(crate) fn pairs<'t>(text: &'t str, example: &str) -> Result<Vec<(String, &'t str)>, String> {
    entries(text)
        .map(|pair| match pair.rsplit_once('=') {
            Some((name, value)) => Ok((unquoted(name), value.trim())),
            None => Err(format!("`{text}` is not a list such as `{example}`")),
        })
        .collect()
}

pub(crate) fn module_size(text: &str) -> Result<u32, String> {
    let size = text.trim().parse().ok().filter(|&size| size > 0);
    size.ok_or_else(|| format!("`{text}` is not a module size; give whole wavelengths, from 1"))
}

/// The whole wavelengths that a module of a network's file carries, and whether any traffic
/// capacity is left over.
pub(crate) fn wavelengths(capacity: f64, demand_unit: f64) -> (u32, bool) {
    let (whole, remainder) = whole_quotient(capacity, demand_unit);
    u32::try_from(whole).map_or((u32::MAX, true), |whole| (whole, remainder))
}

fn modules_in_file(span: &Span, demand_unit: f64) -> Result<PriceBySize, String> {
    let mut cheapest = BTreeMap::new();
    for module in &span.modules {
        if let (size @ 1.., _) = wavelengths(module.capacity, demand_unit) {
            let price = cheapest.entry(size).or_insert(module.cost);
            *price = module.cost.min(*price);
        }
    }
    if span.modules.is_empty() && span.installed == 0 {
        return Err(
            "the network's file lists no modules for it; only SNDlib files do, and a link \
             that has only installed capacity needs `installed` set to file"
                .into(),
        );
    } else if cheapest.is_empty() && span.installed == 0 {
        return Err(format!(
            "none of its modules carries one wavelength of {demand_unit}; lower demand_unit"
        ));
    }
    let exact = cheapest.into_iter();
    exact
        .map(|(size, price)| Ok((size, price.to_string().parse()?)))
        .collect()
}

fn rate_for(rate: Option<&Rate>, size: u32, key: &str) -> Result<Decimal, String> {
    match rate {
        None => Ok(Decimal::ZERO),
        Some(Rate::AnySize(rate)) => Ok(*rate),
        Some(Rate::BySize(rates)) => rates.get(&size).copied().ok_or_else(|| {
            format!("`{key}` has no price for module size {size}; add one, even if it is 0")
        }),
    }
}

/// Whether [`length`] changes the span's length.
pub(crate) fn is_finer_than_metres(span: &Span) -> bool {
    format!("{:.3}", span.length).parse() != Ok(span.length)
}

/// A span's length to the metre.
fn length(span: &Span) -> Result<Decimal, String> {
    match Decimal::rounded(span.length, 3) {
        Some(Decimal::ZERO) if span.length > 0.0 => Err(format!(
            "its length of {} is under a metre; give lengths in kilometres",
            span.length
        )),
        Some(length) => Ok(length),
        None => Err(too_long()),
    }
}

/// Turns all amounts into whole numbers of the smallest decimal place that any of them uses.
fn on_one_scale(spans: &[Exact]) -> Result<Prices, String> {
    let amounts = spans.iter().flat_map(|span| {
        let modules = (span.modules.iter()).flat_map(|&(_, price, channel)| [price, channel]);
        (modules.chain([span.fixed, span.bare_channel])).chain(span.spare_weight)
    });
    let places = amounts.map(Decimal::places).max().unwrap_or(0);
    let whole = |amount: Decimal| amount.in_places(places).ok_or_else(too_long);
    let scaled = spans.iter().map(|span| {
        let mut prices = SpanPrices::new(Vec::with_capacity(span.modules.len()));
        for &(size, price, channel) in &span.modules {
            let mut module = Module::new(size, whole(price)?);
            module.channel_price = whole(channel)?;
            prices.modules.push(module);
        }
        prices.fixed = whole(span.fixed)?;
        prices.bare_channel = whole(span.bare_channel)?;
        prices.spare_weight = span.spare_weight.map(whole).transpose()?;
        Ok(prices)
    });
    Prices::new(places, scaled.collect::<Result<_, String>>()?).map_err(|error| error.to_string())
}

fn too_long() -> String {
    "a price has too many digits; use a larger unit of money or fewer decimals".into()
}
