//! Times as people type them.

use std::time::Duration;

/// Reads a number of seconds, a time with units such as `10 min`, or `[D-]H:MM:SS`.
pub fn parse_time(text: &str) -> Result<Duration, String> {
    let text = text.trim();
    let seconds = text.parse().ok().or_else(|| clock(text));
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.or_else(|| humantime::parse_duration(text).ok())
        .ok_or_else(|| match (clock(&format!("{text}:00")), clock(&format!("0:{text}"))) {
            (Some(_), Some(_)) => format!(
                "{text} may be hours and minutes, or minutes and seconds; write {text}:00 or 00:{text}"
            ),
            _ => "give a time such as 30s, 15m, 4h or 00:10:00".into(),
        })
}

fn clock(text: &str) -> Option<f64> {
    let (days, time) = text.split_once('-').unwrap_or(("0", text));
    let (time, fraction) = time.split_once('.').unwrap_or((time, "0"));
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let number = |text: &str| text.parse::<f64>().ok().filter(|_| is_digits(text));
    let [hours, minutes, seconds] = Vec::from_iter(time.splitn(4, ':').map(number))[..] else {
        return None;
    };
    let [minutes, seconds] = [minutes, seconds].map(|part| part.filter(|&part| part < 60.0));
    let fraction: f64 = format!("0.{fraction}")
        .parse()
        .ok()
        .filter(|_| is_digits(fraction))?;
    Some(((number(days)? * 24.0 + hours?) * 60.0 + minutes?) * 60.0 + seconds? + fraction)
}

#[cfg(test)]
mod tests {
    use super::parse_time;

    #[test]
    fn reads_each_spelling() {
        for (text, seconds) in [
            ("90", 90.0),
            ("1h 30min", 5400.0),
            ("00:10:00", 600.0),
            (" 0:00:02.5", 2.5),
            ("48:00:01", 172_801.0),
            ("1-12:00:00", 129_600.0),
        ] {
            assert_eq!(parse_time(text).unwrap().as_secs_f64(), seconds, "{text}");
        }
        for text in [
            "",
            "-1",
            "0:60:00",
            "1:2:3:4",
            "-1:00:00",
            "0:0:1.5e3",
            "1::0",
            "soon",
        ] {
            assert!(parse_time(text).is_err(), "{text}");
        }
        assert!(
            parse_time("10:30")
                .unwrap_err()
                .ends_with("10:30:00 or 00:10:30")
        );
    }
}
