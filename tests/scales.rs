//! A traffic scale, from the flag and the sweep to the tables and the report.

use crate::support::Sandbox;

#[test]
fn a_traffic_scale_is_an_axis_like_any_other() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "net.csv",
        "From,To,km\nP,Q,5\nQ,R,6\nR,P,7\nFrom,To,Demand\nP,Q,110\nQ,R,2",
    );
    sandbox.write(
        "sweep.toml",
        "networks = [{ path = 'net.csv', demand_unit = 10 }]
         cost_schemes = '3x2x'
         traffic_scales = [1, 1.2]",
    );
    sandbox.run("run sweep.toml --out out").succeeds();
    sandbox.run("verify out").succeeds();
    let results = sandbox.results("out");
    let joint = Vec::from_iter(results.iter().filter(|row| row["method"] == "mjcp"));
    let figures = joint
        .iter()
        .map(|row| ["traffic_scale", "total_demand"].map(|name| row[name].parse::<f64>().unwrap()));
    assert_eq!(Vec::from_iter(figures), [[1.0, 12.0], [1.2, 15.0]]);

    let solve = "solve net.csv --demand-unit 10 --traffic-scale 1.2 --json";
    let show = "show out --only method=mjcp --only traffic_scale=1.2 --json";
    for line in [solve, show] {
        let design = sandbox.run(line).succeeds().json();
        assert_eq!(design["job_key"], joint[1]["job_key"].as_str());
        assert_eq!(design["traffic_scale"], 1.2);
        assert_eq!(design["cost"].as_f64(), joint[1]["cost"].parse().ok());
    }
    sandbox.run("report out").succeeds();
    assert!(sandbox.read("out/report.html").contains("Traffic scale"));
}
