//! Reading the sweep file.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use spansweep_design::Engine;
use spansweep_sweep::{JSON_SCHEMA, Plan};

use crate::{Folder, KITE, keys, labels};

const EVERYTHING: &str = r#"
networks = [
  { path = "kite.json", name = "Zürich", demand_unit = 2, span_levels = { "C-A" = 0.5 } },
  { generate = { nodes = [5, { from = 6, to = 8, step = 2 }], degree = 3, seeds = [4, 9] } },
]
methods = ["mscp", "pmscp"]
cost_schemes = ["4x2x", "vendor"]
hop_limits = ["auto:3", { working = 4, restoration = "auto" }]
length_limits = "none"
traffic_scales = 1
demand_scales = [1, 1.5]
restoration_levels = 0.9
module_sizes = [10, 40]
route_budget = 50
max_modules = 9
dual_levels = 0
min_eliminated = 1
max_eliminated = "none"

[solver]
time_limit = "2 min"
time_per_node = 45
gap = 0.05
engine = "milp"
threads = 2
seed = 0
trace = false
share = false
memory_limit = "1.5 GB"
attempts = 5
elimination_range = false
keep_all_spans = true
verdicts = true

[pmscp]
rounding = "largest_first"
weights = { "A-B" = 2.5 }

[engines.own]
command = ["sh", "kite.json"]
files = "kite.json"

[prices.vendor]
modules = { 8 = 100.25, 32 = 1_000 }
per_km = { 8 = 0.5, 32 = 1 }
channel = 2
fixed = 7
fixed_per_km = 0.1
spans."B-C" = { modules = { 16 = 3 }, per_km = 0, fixed = 0, fixed_per_km = 0 }
"#;

#[test]
fn only_networks_is_required() {
    let plan = Folder::new().plan("networks = ['kite.json']");
    let expected = ["pmscp", "mscp", "mjcp"].map(|method| {
        ["3x2x", "4x2x", "6x2x"].map(|scheme| format!("kite {method} {scheme} hops=auto"))
    });
    assert_eq!(labels(&plan), expected.concat());
    assert_eq!(
        (plan.time_limit(), plan.attempts()),
        (Duration::from_secs(60), 3)
    );
    assert_eq!(plan.module_sizes(), [12, 24, 48, 96]);
}

#[test]
fn every_key_reaches_the_job() {
    let plan = Folder::new().plan(EVERYTHING);
    assert_eq!(plan.len(), (1 + 3 * 2) * 2 * 2 * 2 * 2);
    assert_eq!(plan.module_sizes(), [8, 10, 16, 32, 40]);
    assert_eq!((plan.memory_limit(), plan.attempts()), (Some(3 << 29), 5));
    assert_eq!(plan.cell(plan.len() - 1).network, "8n12s-seed9");

    assert_eq!(
        plan.cell(15).to_string(),
        "Zürich pmscp vendor hops=4/auto scale=1.5 level=0.9"
    );
    let job = plan.job(15);
    let settings = job.settings();
    assert_eq!(
        (
            settings.time_limit.as_secs(),
            settings.gap,
            settings.threads
        ),
        (120, 0.05, 2)
    );
    assert_eq!(settings.engine, Engine::Milp);
    assert!(!settings.share && !settings.elimination_range && settings.keep_all);
    assert!(settings.verdicts);

    let problem = job.problem().unwrap();
    // Traffic of 9, 4 and 7 is 5, 2 and 4 wavelengths, and then 8, 3 and 6.
    assert_eq!(problem.network.total_demand(), 17);
    let rules = &problem.routes;
    assert_eq!(
        format!("{} {} {}", rules.working, rules.restoration, rules.budget),
        "4 auto 50"
    );
    let levels: Vec<_> = problem.levels.iter().map(|level| level.share()).collect();
    assert_eq!(levels, [0.9, 0.9, 0.9, 0.9, 0.5]);
    assert_eq!(problem.rounding, spansweep_design::Rounding::LargestFirst);

    assert_eq!(problem.prices.spans()[0].max_modules, Some(9));

    // In hundredths. A-B is 10 km long: 100.25 + 0.5 * 10, 1000 + 1 * 10, and 7 + 0.1 * 10.
    assert_eq!(problem.prices.decimals(), 2);
    let [first, second] = [0, 1].map(|span| {
        let prices = &problem.prices.spans()[span];
        let modules = prices
            .modules
            .iter()
            .map(|module| (module.size, module.price, module.channel_price));
        (
            modules.collect::<Vec<_>>(),
            prices.fixed,
            prices.spare_weight,
        )
    });
    assert_eq!(
        first,
        (vec![(8, 10525, 200), (32, 101000, 200)], 800, Some(250))
    );
    assert_eq!(second, (vec![(16, 300, 200)], 0, None));
}

#[test]
fn the_example_has_every_key_of_the_schema() {
    let schema: serde_json::Value = serde_json::from_str(JSON_SCHEMA).unwrap();
    for table in [
        "",
        "/properties/solver",
        "/properties/pmscp",
        "/definitions/prices",
    ] {
        for key in schema.pointer(table).unwrap()["properties"]
            .as_object()
            .unwrap()
            .keys()
        {
            // A table needs a file of its own, and has its tests in `price_tables`.
            assert!(EVERYTHING.contains(key.as_str()) || key == "table", "{key}");
        }
    }
}

#[test]
fn mistakes_are_refused_with_their_line_and_fix() {
    let folder = Folder::new();
    folder.write("broken.json", "{ \"nodes\": [");
    for (rest, line, fix) in [
        ("method = ['mscp']", 2, "did you mean `methods`?"),
        ("hoplimits = 4", 2, "did you mean `hop_limits`?"),
        ("time_limit = 5", 2, "belongs under [solver]"),
        ("demand_unit = 40", 2, "belongs in a network's entry"),
        ("[solver]\ntimelimit = 5", 3, "did you mean `time_limit`?"),
        ("[solver]\nmethods = 'mscp'", 3, "above every [table]"),
        ("[solver]\ngap = 5", 3, "write 5% as 0.05"),
        ("[solver]\ngap = 0,05", 3, "decimal point"),
        ("[solver]\ntime_limit = 0", 3, "above 0"),
        ("[solver]\ntime_limit = nan", 3, "takes seconds"),
        ("[solver]\nengine = milp", 3, "quotes"),
        ("[solver]\nmemory_limit = 4", 3, "\"4 GB\""),
        ("[solver]\nthreads = 1.5", 3, "whole number"),
        ("[solver]\nshare = 'no'", 3, "true or false"),
        ("methods = [\n'mscp',\n'mcjp']", 4, "did you mean `mjcp`?"),
        ("methods = ['mscp'\n'mjcp']", 3, "add one after"),
        ("methods = ['mscp',\nhop_limits = 4", 3, "closing ]"),
        ("[prices.v]\nmodules = { 4 = €1 }", 3, "currency sign"),
        ("methods = []", 2, "list at least one"),
        ("hop_limits = [0]", 2, "whole number from 1"),
        ("length_limits = [0]", 2, "give a number of km"),
        (
            "length_limits = [9,\n'9/far']",
            3,
            "\"far\" is not a length limit",
        ),
        (
            "length_limits = { workng = 9 }",
            2,
            "did you mean `working`?",
        ),
        ("length_limits = { from = 9, to = 3 }", 2, "a range rises"),
        (
            "hop_limits = [3, 4]\nlength_limits = { from = 1, to = 5001 }",
            3,
            "list fewer",
        ),
        ("route_budget = 'all'", 2, "or \"none\""),
        ("cost_schemes = ['3x2']", 2, "AxBx"),
        ("cost_schemes = 'file'", 1, "only SNDlib files"),
        ("module_sizes = [12, 12]", 2, "listed twice"),
        ("restoration_levels = [80]", 2, "write 80% as 0.8"),
        (
            "restoration_levels = [1/6]",
            2,
            "put a fraction or a path in quotes",
        ),
        ("restoration_levels = ['1/0']", 2, "a fraction such as 1/6"),
        ("restoration_levels = 1e-30", 2, "more than 19 decimals"),
        ("demand_scales = 1.00000000000000001", 2, "more digits"),
        ("demand_scales = [-1]", 2, "above 0"),
        ("demand_scales = [1, 1e9]", 1, "demand_unit"),
        (
            "cost_schemes = 'vendr'\n[prices.vendor]\nmodules = '3x2x'",
            2,
            "did you mean `vendor`?",
        ),
        ("[prices]\nmodules = { 4 = 1 }", 3, "need a name"),
        ("[prices.v]\nfixed = 5", 2, "no modules"),
        ("[prices.v]\nmodules = { 4 = -1 }", 3, "negative"),
        (
            "[prices.v]\nmodules = { 2.5 = 1 }",
            3,
            "whole number of wavelengths",
        ),
        (
            "[prices.v]\nmodules = { 4 = 0.1234567891234 }",
            3,
            "too many digits",
        ),
        (
            "[prices.v]\nmodules = { 4 = 1 }\nper_km = { 5 = 1 }",
            4,
            "size 5",
        ),
        (
            "[prices.v]\nmodules = { 4 = 1, 8 = 2 }\nchannel = { 4 = 1 }",
            1,
            "size 8",
        ),
        (
            "[prices.v]\nmodules = '3x2x'\nspans.B-D = { fixed = 1 }",
            4,
            "no span `B-D`",
        ),
        ("[pmscp]\nweights = { A-B = 1, B-A = 2 }", 3, "same span"),
    ] {
        let error = folder
            .load(format!("networks = ['kite.json']\n{rest}"))
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(&format!("sweep.toml:{line}: ")) && error.contains(fix),
            "{rest}\n{error}"
        );
    }
    for (network, fix) in [
        ("'kit.json'", "did you mean `kite.json`?"),
        ("'*.gml'", "no file matches"),
        ("'.'", "is a folder"),
        ("'broken.json'", "broken.json"),
        ("\"data\\net.json\"", "/ in place of \\"),
        (r#""C:\Users\net.json""#, "/ in place of \\"),
        (r#""nets\xyz.json""#, "/ in place of \\"),
        (r#""nets\polska.json""#, "/ in place of \\"),
        ("{ demand_unit = 4 }", "one of `path` and `generate`"),
        (
            "{ path = 'kite.json', demand_units = 4 }",
            "did you mean `demand_unit`?",
        ),
        ("{ path = 'kite.json', demand_unit = 0 }", "above zero"),
        (
            "{ path = 'kite.json', bridges = 'trimm' }",
            "did you mean `trim`?",
        ),
        (
            "{ path = 'kite.json', span_levels = { A-X = 0 } }",
            "no span `A-X`",
        ),
        ("{ generate = { node = 9 } }", "did you mean `nodes`?"),
        ("{ generate = { nodes = 4, degree = 9 } }", "degree from 2"),
        (
            "{ generate = { nodes = 9, seeds = 4000000000 } }",
            "split it",
        ),
    ] {
        let error = folder
            .load(format!("networks = [\n  {network},\n]"))
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("sweep.toml:2: ") && error.contains(fix),
            "{network}\n{error}"
        );
    }
    assert!(
        folder
            .load("")
            .unwrap_err()
            .to_string()
            .contains("`networks` is missing")
    );
}

#[test]
fn files_as_people_save_them_give_the_same_cells() {
    let folder = Folder::new();
    let clean = folder.plan(EVERYTHING);
    let utf16 = format!("\u{feff}{EVERYTHING}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let latin1 = EVERYTHING.chars().map(|c| c as u8).collect();
    let texts = [
        format!("\u{feff}{EVERYTHING}"),
        EVERYTHING.replace('\n', "\r\n"),
        EVERYTHING.replace(" = ", "\u{a0}=\t"),
        EVERYTHING.replace("\"milp\"", "“MILP”"),
        EVERYTHING.replace("[solver]\ntime_limit", "[Solver]\nTIME_LIMIT"),
        EVERYTHING.replace("\"kite.json\"", "'.\\kite.json '"),
    ];
    for bytes in texts
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16, latin1])
    {
        let plan = folder.load(bytes).unwrap();
        assert_eq!((labels(&plan), keys(&plan)), (labels(&clean), keys(&clean)));
    }
}

#[test]
fn a_guessed_encoding_is_no_secret() {
    let plan = Folder::new().load(b"networks = [{ path = 'kite.json', name = 'Z\xfcrich' }]");
    assert!(plan.unwrap().warnings()[0].contains("read as Windows-1252"));
}

#[test]
fn networks_get_unique_names_and_repeats_count_once() {
    let folder = Folder::new();
    for name in [
        "a [1]/kite.json",
        "a [1]/kite-2.json",
        "a [1]/5n8s-seed2.json",
        "a [1]/.hidden.json",
    ] {
        folder.write(name, KITE);
    }
    folder.write(
        "a [1]/sweep.toml",
        "networks = ['../kite.json', '*.json', 'kite.json',
           { generate = { nodes = 5, degree = [3, 3.2], seeds = [2] } },
           { generate = { nodes = 5, degree = 3, seeds = 3 } }]",
    );
    let plan = Plan::load(folder.0.path().join("a [1]/sweep.toml")).unwrap();
    let names = (0..plan.network_count()).map(|network| plan.network_info(network).name);
    assert_eq!(
        names.collect::<Vec<_>>().join(" "),
        "kite 5n8s-seed2-2 kite-2 kite-3 5n8s-seed2 5n8s-seed1 5n8s-seed3"
    );
    let repeats = plan
        .warnings()
        .iter()
        .filter(|warning| warning.contains("more than once"));
    assert_eq!(repeats.count(), 3);
}

#[test]
fn a_mangled_file_is_a_plan_or_an_error_that_names_it() {
    let folder = Folder::new();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let pieces = [
        "", "0", "-1", "1e308", "[", "]", "{", "}", "\"", "=", ",", "\n", "é", ".", "x",
    ];
    let path = folder.0.path().join("sweep.toml");
    let mut loaded = 0;
    for _ in 0..1500 {
        let mut text = EVERYTHING.to_owned();
        let start = text.floor_char_boundary(random.random_range(0..text.len()));
        let end = text.floor_char_boundary(start + random.random_range(0..4));
        text.replace_range(start..end, pieces[random.random_range(0..pieces.len())]);
        match Plan::parse(&text, &path) {
            Ok(plan) => loaded += usize::from(plan.job(plan.len() - 1).problem().is_ok()),
            Err(error) => assert!(error.to_string().contains("sweep.toml:"), "{error}"),
        }
    }
    assert!(loaded > 20);
}
