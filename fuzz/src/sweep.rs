//! A sweep that loads must survive being stored, and state its problems.

use spansweep_sweep::Plan;

pub fn file(bytes: &[u8]) {
    if let Some(text) = str::from_utf8(bytes)
        .ok()
        .filter(|text| is_confined(text) && is_small(text))
    {
        load(text);
    }
}

pub fn prices(bytes: &[u8]) {
    std::fs::write("input", bytes).unwrap();
    load(match bytes.len() % 2 {
        0 => "networks = 'nordic.json'\nprices.own = { table = 'input', modules = '3x2x' }",
        _ => "networks = 'input'\nprices.own.table = 'file'",
    });
}

fn load(text: &str) {
    let Ok(plan) = Plan::parse(text, "sweep.toml".as_ref()) else {
        return;
    };
    let stored = Plan::decode(&plan.encode()).unwrap();
    assert_eq!(stored.key(plan.len() - 1), plan.key(plan.len() - 1));
    stored.job(0).problem().unwrap();
}

/// Whether no path in the text can lead out of the scratch folder.
fn is_confined(text: &str) -> bool {
    let bytes = text.as_bytes();
    let is_inner = |at: usize| at > 0 && bytes[at - 1].is_ascii_alphanumeric();
    !text.contains(['\\', '~'])
        && !text.contains("..")
        && text.match_indices('/').all(|(at, _)| is_inner(at))
}

/// Generating large networks is slow by right.
fn is_small(text: &str) -> bool {
    let is_large = |digits: &[u8]| {
        digits
            .iter()
            .all(|byte| byte.is_ascii_digit() || b"_ex".contains(byte))
            && digits[0].is_ascii_digit()
    };
    !text.to_lowercase().contains("generate") || !text.as_bytes().windows(3).any(is_large)
}
