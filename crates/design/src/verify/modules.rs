//! A span's modules, checked against its load and its prices.

use crate::{SpanDesign, SpanPrices};

macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err(format!($($message)+));
        }
    };
}

/// Equations 4 and 5 for one span. Channels are lit where they cost least. A span that `is_held` in
/// use may have a module that carries nothing.
pub(crate) fn cost_of_span(
    span: &SpanDesign,
    prices: &SpanPrices,
    is_held: bool,
) -> Result<u128, String> {
    ensure!(
        (span.installed, span.kept) == (prices.installed, prices.kept),
        "misstates its installed units, or whether it must be kept"
    );
    let load = u128::from(span.working) + u128::from(span.spare);
    let mut placed = Vec::new();
    for (&size, &count) in &span.modules {
        let Some(module) = prices.modules.iter().find(|module| module.size == size) else {
            return Err(format!(
                "has a module of size {size}, which is not on offer"
            ));
        };
        ensure!(count > 0, "lists no modules of size {size}");
        placed.push((module, u128::from(count)));
    }
    let count: u128 = placed.iter().map(|(_, count)| count).sum();
    let cap = prices.max_modules.map_or(u128::MAX, u128::from);
    ensure!(count <= cap, "has {count} new modules, but room for {cap}");
    let needs_a_module = prices.kept && prices.installed == 0;
    ensure!(
        count > 0 || !needs_a_module,
        "must be kept, but has no module"
    );
    let may_idle = (needs_a_module || is_held) && count == 1;

    placed.sort_by_key(|(module, _)| (module.channel_price, std::cmp::Reverse(module.size)));
    let mut cost = u128::from(prices.fixed) * u128::from(load > 0 || count > 0);
    let (mut unlit, mut dark) = (load, u128::from(prices.installed));
    let installed_price = prices.installed_channel_price();
    let mut light_installed = |unlit: &mut u128| {
        let lit = std::mem::take(&mut dark).min(*unlit);
        *unlit -= lit;
        lit * u128::from(installed_price)
    };
    for (module, count) in placed {
        if installed_price <= module.channel_price {
            cost += light_installed(&mut unlit);
        }
        let size = u128::from(module.size);
        let lit = unlit.min(count * size);
        ensure!(
            lit > (count - 1) * size || may_idle,
            "has a module of size {size} that carries nothing"
        );
        cost += count * u128::from(module.price) + lit * u128::from(module.channel_price);
        unlit -= lit;
    }
    cost += light_installed(&mut unlit);
    ensure!(
        unlit == 0,
        "carries {load} units, but its modules hold {}",
        load - unlit
    );
    Ok(cost)
}
