//! How users' text and counts go into messages, and how names stand in their lists.

/// Whether a character would steer a terminal, or reorder the line that it stands in.
pub fn steers(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with each character that [`steers`] spelt out.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if steers(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// A count with its noun, as in `1 span` and `2 spans`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The entries of a list, which commas part unless they are within double quotes.
pub fn entries(list: &str) -> impl Iterator<Item = &str> {
    parted(list, ',')
}

/// The same with another separator.
pub(crate) fn parted(list: &str, separator: char) -> impl Iterator<Item = &str> {
    let (is_paired, mut in_quotes) = (list.matches('"').count().is_multiple_of(2), false);
    list.split(move |c| {
        in_quotes ^= c == '"' && is_paired;
        c == separator && !in_quotes
    })
}

/// A name in such a list without its double quotes, within which a quote is doubled.
pub fn unquoted(name: &str) -> String {
    let name = name.trim();
    let inside = name
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    inside.map_or(name.into(), |inside| inside.replace("\"\"", "\""))
}

/// A name as it can stand in such a list, whatever it holds.
pub fn listed_name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// A user's text in quotes, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// The first few items, as in `A, B, C and 4 more`.
pub fn some_of(mut items: impl Iterator<Item = String>) -> String {
    let shown = items.by_ref().take(4).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

#[cfg(test)]
mod tests {
    use super::printable;

    #[test]
    fn what_would_steer_a_terminal_is_spelt_out() {
        assert_eq!(
            printable("Łódź\x1b[2J\u{202e}\n"),
            r"Łódź\u{1b}[2J\u{202e}\n"
        );
    }
}
