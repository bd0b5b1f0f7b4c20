//! What modules, channels and spans cost.

use std::str::FromStr;

use spansweep_network::Network;

use crate::error::{Error, require};

const MAX_MODULE_TYPES: usize = 256;
const MAX_DECIMALS: u32 = 9;
/// Keeps the cost of any sensible design exact in the `f64` that HiGHS works in.
const MAX_PRICE: u64 = 1_000_000_000_000;
/// More than any span can need.
const MAX_INSTALLED: u64 = 2_000_000_000;

/// A transmission system that can be placed on a span, any number of times.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Module {
    /// The wavelengths that it carries.
    pub size: u32,
    /// The price of one module.
    pub price: u64,
    /// The price of each working or spare wavelength lit in it.
    pub channel_price: u64,
}

impl Module {
    /// A module whose price includes all its channels.
    pub fn new(size: u32, price: u64) -> Self {
        Self {
            size,
            price,
            channel_price: 0,
        }
    }

    /// Every field, so that a new one does not compile until each key has weighed it.
    #[doc(hidden)]
    pub fn fields(&self) -> (u32, u64, u64) {
        let Self {
            size,
            price,
            channel_price,
        } = *self;
        (size, price, channel_price)
    }
}

/// What one span has, what it can be given, and the prices.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SpanPrices {
    /// The modules on offer, each of another size. A span with none has only its installed units.
    pub modules: Vec<Module>,
    /// Paid once if the span carries anything or has a new module.
    pub fixed: u64,
    /// PMSCP's weight on a spare unit, on the same scale as money. `None` is a weight of one.
    pub spare_weight: Option<u64>,
    /// The units in place already. They are free, but for their lit channels.
    pub installed: u64,
    /// The most new modules that the span has room for.
    pub max_modules: Option<u32>,
    /// Whether the span must have a module or installed units. It is never counted as eliminated.
    pub kept: bool,
    /// The price of a lit channel in the installed units, where no module is listed to give one.
    #[doc(hidden)]
    pub bare_channel: u64,
}

/// A span's installed units, its cap on modules, and whether it is kept.
type Existing = (u64, Option<u32>, bool);

impl SpanPrices {
    /// Prices with no fixed cost and a spare weight of one.
    pub fn new(modules: Vec<Module>) -> Self {
        Self {
            modules,
            fixed: 0,
            spare_weight: None,
            installed: 0,
            max_modules: None,
            kept: false,
            bare_channel: 0,
        }
    }

    /// Every field, so that a new one does not compile until each key has weighed it.
    #[doc(hidden)]
    pub fn fields(&self) -> (&[Module], u64, Option<u64>, Existing, u64) {
        let Self {
            modules,
            fixed,
            spare_weight,
            installed,
            max_modules,
            kept,
            bare_channel,
        } = self;
        (
            modules,
            *fixed,
            *spare_weight,
            (*installed, *max_modules, *kept),
            *bare_channel,
        )
    }

    /// The modules that can be placed.
    pub(crate) fn offered(&self) -> &[Module] {
        match self.max_modules {
            Some(0) => &[],
            _ => &self.modules,
        }
    }

    /// The most that the span can carry, unless there is no end to it.
    pub(crate) fn most_capacity(&self) -> Option<u64> {
        let bought = match self.offered().iter().map(|module| module.size).max() {
            Some(largest) => u64::from(largest) * u64::from(self.max_modules?),
            None => 0,
        };
        Some(bought.saturating_add(self.installed))
    }

    /// The price of a lit channel in the installed units: as in the cheapest module.
    #[doc(hidden)]
    pub fn installed_channel_price(&self) -> u64 {
        let prices = (self.modules.iter()).map(|module| (module.price, module.channel_price));
        prices
            .min()
            .map_or(self.bare_channel, |(_, channel)| channel)
    }

    /// Every price that a lit channel can have on the span.
    pub(crate) fn channel_prices(&self) -> impl Iterator<Item = u64> {
        let in_modules = self.modules.iter().map(|module| module.channel_price);
        in_modules.chain([self.installed_channel_price()])
    }

    fn cheapest_channel(&self) -> u64 {
        self.channel_prices().min().unwrap_or(0)
    }

    fn check(&self) -> Result<(), Error> {
        let count = self.modules.len();
        require(count <= MAX_MODULE_TYPES, || {
            format!("{count} module sizes are listed; keep at most {MAX_MODULE_TYPES}")
        })?;
        for (position, module) in self.modules.iter().enumerate() {
            require(module.size > 0, || {
                "a module has size 0; give it at least 1".into()
            })?;
            require(
                self.modules[..position]
                    .iter()
                    .all(|other| other.size != module.size),
                || format!("module size {} is listed twice; keep one", module.size),
            )?;
        }
        require(self.installed <= MAX_INSTALLED, || {
            format!(
                "more than {MAX_INSTALLED} units are installed on a span; set a larger demand_unit"
            )
        })?;
        let amounts = self
            .modules
            .iter()
            .flat_map(|module| [module.price, module.channel_price]);
        let largest = amounts
            .chain([self.fixed, self.bare_channel])
            .chain(self.spare_weight)
            .max()
            .unwrap_or(0);
        require(largest <= MAX_PRICE, || {
            "a price has more than 12 digits; use a larger unit of money or fewer decimals".into()
        })
    }
}

/// The prices on every span of one network.
///
/// All money is a whole number of `10^-decimals`, so that costs compare exactly.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Prices {
    decimals: u32,
    spans: Vec<SpanPrices>,
}

impl Prices {
    /// Prices for each span, in the network's order.
    pub fn new(decimals: u32, spans: Vec<SpanPrices>) -> Result<Self, Error> {
        let prices = Self { decimals, spans };
        prices.check()?;
        Ok(prices)
    }

    /// The same whole-number prices on each of `spans` spans.
    pub fn uniform(modules: Vec<Module>, spans: usize) -> Result<Self, Error> {
        Self::new(0, vec![SpanPrices::new(modules); spans])
    }

    /// The prices of each span.
    pub fn spans(&self) -> &[SpanPrices] {
        &self.spans
    }

    /// The number of decimal places in an amount.
    pub fn decimals(&self) -> u32 {
        self.decimals
    }

    /// A cost, objective or bound in the user's own unit.
    pub fn to_real(&self, amount: u64) -> f64 {
        amount as f64 / self.one() as f64
    }

    /// Every field, so that a new one does not compile until each key has weighed it.
    #[doc(hidden)]
    pub fn fields(&self) -> (u32, &[SpanPrices]) {
        let Self { decimals, spans } = self;
        (*decimals, spans)
    }

    pub(crate) fn take_in(&mut self, network: &Network) {
        for (position, span) in network.spans().iter().enumerate().take(self.spans.len()) {
            if let Some(existing) = span.existing() {
                let prices = &mut self.spans[position];
                (prices.installed, prices.max_modules, prices.kept) = existing;
            }
            if span.dropped {
                self.drop_span(position);
            }
        }
    }

    /// Leaves a span no capacity, and no way to buy any.
    pub(crate) fn drop_span(&mut self, span: usize) {
        (self.spans[span].installed, self.spans[span].max_modules) = (0, Some(0));
    }

    fn one(&self) -> u64 {
        10_u64.pow(self.decimals.min(MAX_DECIMALS))
    }

    /// PMSCP's weight on a spare unit of each span.
    #[doc(hidden)]
    pub fn spare_weights(&self) -> impl Iterator<Item = u64> {
        self.spans
            .iter()
            .map(|span| span.spare_weight.unwrap_or(self.one()))
    }

    pub(crate) fn has_channel_prices(&self) -> bool {
        self.spans
            .iter()
            .flat_map(SpanPrices::channel_prices)
            .any(|price| price > 0)
    }

    /// The least that a lit channel costs on each span.
    pub(crate) fn cheapest_channels(&self) -> Vec<f64> {
        self.spans
            .iter()
            .map(|span| span.cheapest_channel() as f64)
            .collect()
    }

    /// Prices at which each span sells any number of units at its cheapest channel's price, and nothing else.
    pub(crate) fn of_channels_alone(&self) -> Self {
        let span =
            |span: &SpanPrices| SpanPrices::new(vec![Module::new(1, span.cheapest_channel())]);
        Self {
            decimals: self.decimals,
            spans: self.spans.iter().map(span).collect(),
        }
    }

    /// Prices with none on channels, in which each module has those of this share of its
    /// channels, and of no more than `most`.
    pub(crate) fn with_channels_in_modules(&self, share: f64, most: u64) -> Self {
        let mut prices = self.clone();
        for span in &mut prices.spans {
            span.bare_channel = 0;
            for module in &mut span.modules {
                let lit = (share * f64::from(module.size)).min(most as f64)
                    * std::mem::take(&mut module.channel_price) as f64;
                module.price = module.price.saturating_add(lit as u64);
            }
        }
        prices
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        require(self.decimals <= MAX_DECIMALS, || {
            format!("prices may have at most {MAX_DECIMALS} decimals")
        })?;
        self.spans.iter().try_for_each(SpanPrices::check)
    }
}

/// The economy of scale `AxBx`: A times the capacity costs B times as much.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Economy {
    capacity: f64,
    cost: f64,
}

impl Economy {
    /// The power of capacity that prices grow by, `ln B / ln A`.
    pub fn exponent(&self) -> f64 {
        self.cost.ln() / self.capacity.ln()
    }

    /// Modules of these sizes, the smallest at `base_price` and the others rounded to the nearest
    /// whole amount.
    pub fn modules(&self, sizes: &[u32], base_price: u64) -> Result<Vec<Module>, Error> {
        let smallest = f64::from(sizes.iter().copied().min().unwrap_or(1));
        let price = |size: u32| {
            (base_price as f64 * (f64::from(size) / smallest).powf(self.exponent())).round() as u64
        };
        let prices = SpanPrices::new(
            sizes
                .iter()
                .map(|&size| Module::new(size, price(size)))
                .collect(),
        );
        prices.check()?;
        Ok(prices.modules)
    }

    /// The paper's modules: sizes 12, 24, 48 and 96, the smallest at 120.
    pub fn paper_modules(&self) -> Result<Vec<Module>, Error> {
        self.modules(&[12, 24, 48, 96], 120)
    }
}

impl FromStr for Economy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_lowercase().replace('×', "x");
        let number = |part: &str| part.parse::<f64>().ok().filter(|value| value.is_finite());
        let factors = lower
            .strip_suffix('x')
            .and_then(|rest| rest.split_once('x'));
        match factors.and_then(|(capacity, cost)| number(capacity).zip(number(cost))) {
            Some((capacity, cost)) if capacity > 1.0 && cost >= 1.0 => Ok(Self { capacity, cost }),
            Some(_) => Err(Error::Input(format!(
                "in the cost scheme {text:?}, A must be above 1 and B at least 1, as in \"3x2x\""
            ))),
            None => Err(Error::Input(format!(
                "{text:?} is not a cost scheme of the form AxBx, such as \"3x2x\""
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_schemes_give_table_three() {
        for (scheme, expected) in [
            ("3x2x", [120, 186, 288, 446]),
            ("4x2x", [120, 170, 240, 339]),
            ("6X2X", [120, 157, 205, 268]),
        ] {
            let modules = scheme.parse::<Economy>().unwrap().paper_modules().unwrap();
            assert_eq!(
                modules
                    .iter()
                    .map(|module| module.price)
                    .collect::<Vec<_>>(),
                expected
            );
        }
    }

    #[test]
    fn senseless_schemes_and_lists_are_refused() {
        for scheme in ["", "3x2", "1x2x", "3x0.5x", "infx2x", "nanx2x", "3x2x1x"] {
            assert!(scheme.parse::<Economy>().is_err(), "{scheme}");
        }
        assert!(
            "1.001x9x"
                .parse::<Economy>()
                .unwrap()
                .paper_modules()
                .is_err()
        );
        assert!(Prices::uniform(vec![Module::new(0, 1)], 1).is_err());
        assert!(Prices::uniform(vec![Module::new(4, 1), Module::new(4, 2)], 1).is_err());
    }
}
