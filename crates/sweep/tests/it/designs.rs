//! Designs that are written elsewhere.

use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use spansweep_sweep::{Flows, Judge, Runner, Submission, Verdict};

use crate::{Folder, KITE};

/// Replaces one value, anywhere within.
fn mangle(value: &mut Value, random: &mut impl RngExt) {
    let wild = json!([
        0,
        1,
        2,
        3,
        4,
        5,
        12,
        -1,
        0.5,
        4294967295_u32,
        1e19,
        1e300,
        "A",
        "C",
        "",
        null,
        [],
        {},
        [0, 0],
        [4]
    ]);
    let mut inner = match value {
        Value::Array(items) => Vec::from_iter(items),
        Value::Object(fields) => Vec::from_iter(fields.values_mut()),
        _ => Vec::new(),
    };
    if !inner.is_empty() && random.random_bool(0.9) {
        return mangle(
            inner.swap_remove(random.random_range(0..inner.len())),
            random,
        );
    }
    *value = wild.as_array().unwrap().choose(random).unwrap().clone();
}

#[test]
fn no_mangled_design_panics_or_beats_the_optimum() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for model in [
        "hop_limits = 'none'",
        "hop_limits = 2\nmax_modules = 1",
        "restoration_levels = 0.5",
    ] {
        let job = Folder::new()
            .plan(&format!(
                "networks = 'kite.json'\nmethods = 'mjcp'\n{model}"
            ))
            .job(0);
        let (best, problem) = (
            Runner::new().run(&job, &[], &mut |_| {}).design.unwrap(),
            job.problem().unwrap(),
        );
        let routes = problem.list_routes().unwrap();
        let judge = Judge::new(&problem, &routes).unwrap();
        let modules = (0..)
            .zip(&best.spans)
            .map(|(id, span)| json!({ "id": id, "modules": span.modules }));
        let forms = [
            json!(Flows::of(&problem.network, Some(&best))),
            json!({ "spans": Vec::from_iter(modules) }),
        ];
        let mut verdicts = [0; 3];
        for _ in 0..2000 {
            let mut design = forms[usize::from(random.random_bool(0.1))].clone();
            (0..random.random_range(1..3)).for_each(|_| mangle(&mut design, &mut random));
            let parsed = Submission::parse(design.to_string().as_bytes()).ok();
            match parsed.map(|parsed| judge.judge(parsed, Duration::from_secs(60)).unwrap()) {
                Some(Verdict::Valid(valid)) => {
                    assert!(valid.cost >= best.cost, "{design}");
                    verdicts[0] += 1;
                }
                Some(_) => verdicts[1] += 1,
                None => verdicts[2] += 1,
            }
        }
        assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
    }
}

#[test]
fn an_accent_may_be_written_either_way() {
    let folder = Folder::new();
    folder.write("kite.json", KITE.replace("\"D\"", "\"D\u{fc}\""));
    let job = folder
        .plan("networks = 'kite.json'\nmethods = 'mscp'")
        .job(0);
    let (design, problem) = (
        Runner::new().run(&job, &[], &mut |_| {}).design,
        job.problem().unwrap(),
    );
    let text = json!(Flows::of(&problem.network, design.as_ref()))
        .to_string()
        .replace('\u{fc}', "u\u{308}");
    let routes = problem.list_routes().unwrap();
    let verdict = Judge::new(&problem, &routes)
        .unwrap()
        .judge(Submission::parse(text.as_bytes()).unwrap(), Duration::ZERO);
    assert!(text.contains('\u{308}') && matches!(verdict, Ok(Verdict::Valid(_))));
}
