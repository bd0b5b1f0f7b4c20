//! Amounts of memory, as people, Slurm and Kubernetes write them.
//!
//! The `parse-size` crate would not do: it refuses `.5G`, and reads `1 5G` as 15 gigabytes.

/// The bytes in an amount such as `512Mi` or `4 GB`. Like Slurm, it counts in powers of 1024, and
/// takes a bare number for megabytes.
pub fn parse_memory(text: &str) -> Result<u64, String> {
    let upper = text.trim().to_ascii_uppercase();
    let number = upper.trim_end_matches(char::is_alphabetic);
    let shift = match &upper[number.len()..] {
        "K" | "KB" | "KI" | "KIB" => Some(10),
        "" | "M" | "MB" | "MI" | "MIB" => Some(20),
        "G" | "GB" | "GI" | "GIB" => Some(30),
        "T" | "TB" | "TI" | "TIB" => Some(40),
        _ => None,
    };
    let amount = number.trim().parse::<f64>().ok().zip(shift);
    let bytes = amount.map(|(amount, shift)| amount * (1_u64 << shift) as f64);
    let bytes = bytes.filter(|bytes| (1.0..f64::INFINITY).contains(bytes));
    bytes.map(|bytes| bytes as u64).ok_or_else(|| refusal(text))
}

/// A sweep's limit for one solve. It needs a unit, or `4` would be megabytes.
pub(crate) fn limit(text: &str) -> Result<u64, String> {
    let has_unit = text.trim().ends_with(char::is_alphabetic);
    let is_sensible = |bytes: &u64| has_unit && (1e6..1e18).contains(&(*bytes as f64));
    (Some(parse_memory(text)?).filter(is_sensible)).ok_or_else(|| refusal(text))
}

fn refusal(text: &str) -> String {
    format!("`{text}` is not an amount of memory such as \"4 GB\" or \"500 MB\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_and_sweeps_read_the_same_sizes() {
        for (text, bytes) in [
            ("1.5g", 3 << 29),
            (" 4 GiB", 4 << 30),
            ("2048K", 2 << 20),
            ("3072Ki", 3 << 20),
            ("768Mi", 768 << 20),
            ("2gi", 2 << 30),
            ("1 Ti", 1 << 40),
            (".5G", 1 << 29),
        ] {
            assert_eq!((parse_memory(text), limit(text)), (Ok(bytes), Ok(bytes)));
        }
        for text in [
            "", "G", "-1G", "0", "4 apples", "1.2.3M", "1 5G", "é", "inf G",
        ] {
            assert!(
                parse_memory(text).is_err() && limit(text).is_err(),
                "{text}"
            );
        }
    }

    #[test]
    fn only_a_flag_may_have_no_unit() {
        assert_eq!(parse_memory("512"), Ok(512 << 20));
        assert!(limit("512").is_err());
    }
}
