//! Keeps users' names as text in each output, and words numbers.

use std::borrow::Cow;

use minijinja::Value;
use spansweep_network::wording::steers;

/// `text` without the characters that steer a terminal, reorder a line or are illegal in XML.
pub(crate) fn printable(text: &str) -> String {
    let shown = |c| match c {
        '\t' | '\n' | '\r' => ' ',
        c if steers(c) || matches!(c, '\u{fffe}' | '\u{ffff}') => '\u{fffd}',
        c => c,
    };
    text.chars().map(shown).collect()
}

/// `text` cut to at most `most` characters, with an ellipsis if it was longer.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        return text.to_owned();
    }
    // Names in a family often differ only at the end, so the middle goes.
    let tail = most / 3;
    let head = text.chars().take(most - tail - 1);
    head.chain(['…'])
        .chain(text.chars().skip(text.chars().count() - tail))
        .collect()
}

/// `text` as the content of an XML element or attribute.
pub(crate) fn xml(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// `text` as LaTeX that prints it.
pub(crate) fn latex(text: &str) -> String {
    let mut out = String::new();
    for c in printable(text).chars() {
        match c {
            '&' | '%' | '#' | '_' | '{' | '}' => out.extend(['\\', c]),
            // After the `\\` that ends a row, these two would be read as its arguments.
            '[' | '*' => out.extend(['{', c, '}']),
            '\\' => out.push_str(r"\textbackslash{}"),
            '~' => out.push_str(r"\textasciitilde{}"),
            '^' => out.push_str(r"\textasciicircum{}"),
            '<' => out.push_str(r"\textless{}"),
            '>' => out.push_str(r"\textgreater{}"),
            '|' => out.push_str(r"\textbar{}"),
            '−' => out.push_str("$-$"),
            '–' => out.push_str("--"),
            // The text font's own would come as a bitmap from a small installation.
            '$' => out.push_str(r"$\$$"),
            '†' => out.push_str(r"$\dagger$"),
            '\u{fffd}' => out.push('?'),
            c => out.push(c),
        }
    }
    out
}

/// The parts of a sentence, each with whether it stands between backticks as code.
pub(crate) fn code_parts(text: &str) -> Vec<(&str, bool)> {
    let parts: Vec<&str> = text.split('`').collect();
    match parts.len() % 2 {
        1 => parts
            .into_iter()
            .zip([false, true].into_iter().cycle())
            .collect(),
        _ => vec![(text, false)],
    }
}

/// Sentences as HTML, with code for what stands between backticks.
pub(crate) fn prose(words: &str) -> Value {
    let part = |(words, is_code)| match is_code {
        true => format!("<code>{}</code>", xml(words)),
        false => xml(words),
    };
    Value::from_safe_string(code_parts(words).into_iter().map(part).collect())
}

/// `text` with an apostrophe in front if a spreadsheet would run it as a formula.
pub(crate) fn inert(text: &str) -> Cow<'_, str> {
    if text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// `text` as a part of a file name that is safe on every system.
pub(crate) fn slug(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words
        .collect::<Vec<_>>()
        .join("-")
        .to_ascii_lowercase()
        .chars()
        .take(60)
        .collect()
}

/// "1 network", "1,200 networks".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(count),
        if count == 1 { "" } else { "s" }
    )
}

/// A whole number with commas between the thousands.
pub(crate) fn grouped(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// `value` with a fixed number of decimals and a true minus sign, which zero never has.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let is_zero = digits.bytes().all(|b| b == b'0' || b == b'.');
    if value < 0.0 && !is_zero {
        format!("−{digits}")
    } else {
        digits
    }
}

/// The same with a plus sign, unless it rounds to zero.
pub(crate) fn signed(value: f64, decimals: usize) -> String {
    let is_positive = fixed(-value, decimals).starts_with('−');
    format!(
        "{}{}",
        if is_positive { "+" } else { "" },
        fixed(value, decimals)
    )
}

/// `text` with a capital first letter.
pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// `value` with at most `decimals` decimals.
pub(crate) fn trimmed(value: f64, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// "a", "a and b", "a, b and c".
pub(crate) fn listed(items: &[String]) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    }
}

/// The same, but of many items only the first `most` less one, and then "and 12 more".
pub(crate) fn listed_up_to(items: &[String], most: usize) -> String {
    match items.len() > most {
        true => format!(
            "{} and {} more",
            items[..most - 1].join(", "),
            grouped(items.len() + 1 - most)
        ),
        false => listed(items),
    }
}

/// Breaks `text` at spaces into lines of at most `width` characters.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let options = textwrap::Options::new(width)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let lines = textwrap::wrap(&line, options).into_iter();
    lines
        .filter(|line| !line.is_empty())
        .map(Cow::into_owned)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_in_every_format() {
        assert_eq!(
            xml("<a b=\"c\">&\u{0}"),
            "&lt;a b=&quot;c&quot;&gt;&amp;\u{fffd}"
        );
        assert_eq!(
            latex(r"[\input{x}_^"),
            r"{[}\textbackslash{}input\{x\}\_\textasciicircum{}"
        );
        assert_eq!(printable("\x1b[2J\n"), "\u{fffd}[2J ");
        assert_eq!(slug("../My Prices/2"), "my-prices-2");
        for formula in ["=1+1", "+1", "-1", "@A1", " =1", "\tx"] {
            assert_eq!(inert(formula), format!("'{formula}"));
        }
        assert_eq!(inert("a=b"), "a=b");
    }

    #[test]
    fn numbers_read_well() {
        assert_eq!(counted(1_002_003, "cell"), "1,002,003 cells");
        assert_eq!([fixed(-0.04, 1), fixed(-0.06, 1)], ["0.0", "−0.1"]);
        assert_eq!(
            [trimmed(100.0, 2), trimmed(100.0, 0), trimmed(2.50, 2)],
            ["100", "100", "2.5"]
        );
        assert_eq!(
            [0.04, 0.06, -0.06].map(|value| signed(value, 1)),
            ["0.0", "+0.1", "−0.1"]
        );
        assert_eq!(shortened("abcdefghij", 6), "abc…ij");
    }
}
