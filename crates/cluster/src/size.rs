//! Amounts of memory, as people and Slurm write them.
//!
//! The `parse-size` crate would not do: it refuses `.5G`, and reads `1 5G` as 15 gigabytes.

use crate::error::{Error, Result};

/// Reads an amount of memory such as `512M` or `4 GB`, in powers of 1024. Like Slurm, it takes a
/// bare number for megabytes.
pub fn parse_size(text: &str) -> Result<u64> {
    let upper = text.trim().to_ascii_uppercase();
    let unit = upper.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let shift = match unit.trim() {
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" | "GI" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let number = upper[..upper.len() - unit.len()].parse::<f64>().ok();
    let bytes = number
        .zip(shift)
        .map(|(number, shift)| (number * (1_u64 << shift) as f64) as u64);
    let invalid = || {
        Error::input(format!(
            "{text:?} is not an amount of memory such as 500M or 4G"
        ))
    };
    bytes.filter(|&bytes| bytes > 0).ok_or_else(invalid)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for (text, bytes) in [
            ("512", 512 << 20),
            ("1.5g", 3 << 29),
            (" 4 GiB", 4 << 30),
            ("2K", 2048),
            (".5G", 1 << 29),
        ] {
            assert_eq!(parse_size(text).unwrap(), bytes, "{text}");
        }
        for text in ["", "G", "-1G", "0", "4 apples", "1.2.3M", "1 5G", "é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
