//! Factors on traffic, and on demands in wavelengths.

use spansweep_sweep::{Changes, Job, Plan};

use crate::{Folder, keys, labels};

const RING: &str = "From,To,km\nP,Q,5\nQ,R,6\nR,S,7\nS,P,8\n";
const ONE_CELL: &str = "methods = 'mscp'\ncost_schemes = '3x2x'";

fn with_traffic(folder: &Folder, first: u32, axes: &str) -> Plan {
    let traffic = format!("From,To,Demand\nP,R,{first}\nQ,S,380\nP,Q,1000\nP,Q,3000");
    folder.write("ring.csv", format!("{RING}{traffic}"));
    let networks = "networks = [{ path = 'ring.csv', demand_unit = 400 }]";
    folder.plan(&format!("{networks}\n{ONE_CELL}\n{axes}"))
}

/// Each cell's demands, as a worker gets them from a stored plan.
fn demands(plan: &Plan) -> Vec<Vec<u64>> {
    let plan = Plan::decode(&plan.encode()).unwrap();
    let of_cell = |cell| {
        let job = Job::decode(&plan.job(cell).encode()).unwrap();
        let network = job.problem().unwrap().network;
        Vec::from_iter(network.demands().iter().map(|demand| demand.units))
    };
    (0..plan.len()).map(of_cell).collect()
}

#[test]
fn traffic_is_scaled_exactly_and_then_rounded() {
    let axes = "traffic_scales = [1.1, 1, 0.5]\ndemand_scales = [1, 3]";
    let plan = with_traffic(&Folder::new(), 90, axes);
    assert_eq!(
        demands(&plan),
        [
            [1, 2, 11],
            [3, 6, 33],
            [1, 1, 10],
            [3, 3, 30],
            [1, 1, 5],
            [3, 3, 15]
        ]
    );
    assert_eq!(
        labels(&plan)[1],
        "ring mscp 3x2x hops=auto traffic=1.1 scale=3"
    );
    assert!(plan.warnings().is_empty(), "{:?}", plan.warnings());
}

#[test]
fn a_key_covers_the_demands_at_its_own_traffic_scale() {
    let (folder, axes) = (Folder::new(), "traffic_scales = [1, 2]");
    // Both are one wavelength, until they are doubled.
    let [low, high] = [90, 290].map(|first| with_traffic(&folder, first, axes));
    assert_eq!(keys(&low)[0], keys(&with_traffic(&folder, 90, ""))[0]);
    assert_eq!(keys(&low)[0], keys(&high)[0]);
    assert_ne!(keys(&low)[1], keys(&high)[1]);
    let changes = Changes::new(&high, &low);
    assert_eq!(changes.reason(0), None);
    assert!(changes.reason(1).unwrap().contains("edited"));
}

#[test]
fn gravity_makes_its_demands_from_the_scaled_amount() {
    let folder = Folder::new();
    folder.write("ring.csv", RING);
    for (network, amount, scaled) in [
        ("{ path = 'ring.csv', gravity_total = X }", "40", "60"),
        ("{ path = 'ring.csv', gravity_constant = X }", "10", "15"),
        (
            "{ generate = { nodes = 7, seeds = 2, load_per_span = X } }",
            "8",
            "12",
        ),
    ] {
        let plan = |amount, axes| {
            let network = network.replace('X', amount);
            folder.plan(&format!("networks = [{network}]\n{ONE_CELL}\n{axes}"))
        };
        let (plain, grown) = (plan(amount, ""), plan(amount, "traffic_scales = 1.5"));
        assert_eq!(demands(&grown), demands(&plan(scaled, "")), "{network}");
        assert_ne!(demands(&grown), demands(&plain));
        assert_eq!(grown.cell(0).network, plain.cell(0).network);
    }
}

#[test]
fn a_demand_scale_warns_where_rounding_outweighs_it() {
    let folder = Folder::new();
    for (scales, warning) in [
        ("[2, 1.1]", Some("1.1 makes 15 wavelengths of 12")),
        ("0.95", Some("0.95 makes 12 wavelengths of 12")),
        ("[1, 1.2, 1.5, 0.5, 4]", None),
    ] {
        let plan = with_traffic(&folder, 90, &format!("demand_scales = {scales}"));
        match (plan.warnings(), warning) {
            ([], None) => {}
            ([said], Some(words)) if said.contains(words) && said.contains("--traffic-scale") => {}
            (said, _) => panic!("{scales}: {said:?}"),
        }
    }
    let generated = "networks = [{ generate = { nodes = [7, 8, 9] } }]\ndemand_scales = 1.01";
    assert_eq!(folder.plan(generated).warnings().len(), 1);
}

#[test]
fn a_traffic_scale_out_of_range_is_refused() {
    let folder = Folder::new();
    for (network, scale, fault) in [
        ("'kite.json'", "0", "a traffic scale must be above 0"),
        ("'kite.json'", "[1, 1e9]", "demand_unit"),
        (
            "{ generate = { nodes = 6 } }",
            "1e12",
            "at the traffic scale",
        ),
    ] {
        let sweep = format!("networks = [{network}]\ntraffic_scales = {scale}");
        let error = folder.load(sweep).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
}
