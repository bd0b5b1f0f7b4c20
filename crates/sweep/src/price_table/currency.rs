//! Checks that the prices of a table are all in one currency.

use spansweep_network::SpanRow;

/// Each sign or word, with the codes that it may stand for.
const NAMES: [(&str, &str); 8] = [
    ("€ euro euros", "EUR"),
    ("£ pound pounds", "GBP"),
    ("₹ rupee rupees", "INR"),
    ("¥", "JPY CNY"),
    ("$ dollar dollars", "USD CAD AUD NZD SGD HKD MXN"),
    ("us$", "USD"),
    ("r$", "BRL"),
    ("kr", "SEK NOK DKK"),
];
/// Further codes that are known in a heading, where other words have three letters too.
const CODES: &str = "CHF PLN CZK HUF RON ZAR KRW AED SAR ILS NGN KES IDR THB";

/// Whether a word of a heading names a currency.
pub(super) fn is_known(word: &str) -> bool {
    let lists = NAMES.iter().flat_map(|&(names, codes)| [names, codes]);
    (lists.chain([CODES]).flat_map(|list| list.split(' ')))
        .any(|own| own.eq_ignore_ascii_case(word))
}

fn is_sign(c: char) -> bool {
    matches!(c, '$' | '£' | '¥' | '\u{20a0}'..='\u{20cf}')
}

/// The currencies that a text names. Outside a heading, any three capitals are one.
fn named_in(text: &str, is_heading: bool) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_alphabetic() && !is_sign(c));
    words.filter_map(move |word| {
        let is_code = word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
        match word.matches(is_sign).next() {
            // Two letters are part of a sign, as in US$, and more are a word beside it.
            Some(sign) if word.chars().count() > 3 => Some(sign),
            Some(_) => Some(word),
            None => (is_known(word) || (is_code && !is_heading)).then_some(word),
        }
    })
}

fn may_be_same(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(|name| {
        let is_it = |own: &str| own.eq_ignore_ascii_case(name);
        let known = NAMES.iter().find(|(names, _)| names.split(' ').any(is_it));
        known.map_or(name, |&(_, codes)| codes)
    });
    (a.split(' ')).any(|code| b.split(' ').any(|other| other.eq_ignore_ascii_case(code)))
}

/// The currencies that a table has named so far.
#[derive(Default)]
pub(super) struct Currencies(Vec<String>);

impl Currencies {
    pub fn add_heading(&mut self, heading: &str) -> Result<(), String> {
        let added = named_in(heading, true).try_for_each(|name| self.add(name));
        added.map_err(|fault| format!("`{heading}` {fault}"))
    }

    pub fn add_row(&mut self, row: &SpanRow) -> Result<(), String> {
        let labels = (row.labels.iter()).filter(|_| row.amounts.iter().any(Option::is_some));
        let mut names = labels.flat_map(|label| named_in(label, false));
        let added = names.try_for_each(|name| self.add(name));
        added.map_err(|fault| format!("this price {fault}"))
    }

    fn add(&mut self, name: &str) -> Result<(), String> {
        if let Some(other) = self.0.iter().find(|other| !may_be_same(name, other)) {
            return Err(format!(
                "is in \"{name}\" and another in \"{other}\"; give all in one currency"
            ));
        }
        if !self.0.iter().any(|known| known == name) {
            self.0.push(name.into());
        }
        Ok(())
    }
}
