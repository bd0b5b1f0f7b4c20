//! Numbers are taken as they are written, and not as their nearest binary fractions.

use crate::support::*;

fn units(amounts: &[&str], unit: &str) -> (u64, bool) {
    let rows: String = amounts
        .iter()
        .map(|amount| format!("A,B,{amount}\n"))
        .collect();
    let file = format!("From,To\nA,B\nFrom,To,Demand\n{rows}");
    let reading = read_with(file, &format!(r#""demand_unit": {unit}"#));
    (
        reading.network.total_demand(),
        !notes(&reading, "rounding").is_empty(),
    )
}

#[test]
fn a_demand_is_the_ceiling_of_its_decimals() {
    assert_eq!(units(&["0.3"; 1000], "1"), (300, false));
    assert_eq!(units(&["0.1"; 5000], "2.5"), (200, false));
    assert_eq!(units(&["400000000000001"], "1e11"), (4001, false));
    assert_eq!(units(&["1000", "0.000000000001"], "1"), (1001, false));
    let mut random = Random::new(3);
    for _ in 0..300 {
        let (cents, unit, rows) = (
            1 + random.below(500),
            1 + random.below(40),
            1 + random.below(200),
        );
        let [amount, per] =
            [cents, unit].map(|cents| format!("{}.{:02}", cents / 100, cents % 100));
        let expected = (cents * rows).div_ceil(unit) as u64;
        assert_eq!(
            units(&vec![&*amount; rows], &per),
            (expected, false),
            "{rows} × {amount} / {per}"
        );
    }
}

#[test]
fn the_last_digits_of_a_printed_float_are_not_traffic() {
    assert_eq!(units(&["3.0000000000000004"], "1"), (3, true));
    assert_eq!(units(&["0.666666666666667"; 3], "1"), (2, true));
    assert_eq!(units(&["0.30000000000000004"; 1000], "1").0, 300);
    assert_eq!(units(&["3.000000000001234"], "1"), (4, false));
}

#[test]
fn products_are_exact_too() {
    let file =
        "NODES (\nA\nB\n)\nLINKS (\nL (A B) 0 0 0 0 ()\n)\nDEMANDS (\nD (A B) 100 1.1 UNLIMITED\n)";
    let reading = read(file);
    assert_eq!(
        (reading.network.total_demand(), notes(&reading, "rounding")),
        (110, String::new())
    );
    let large = read("From,To\nA,B\nFrom,To,Demand\nA,B,100000000000001").network;
    assert_eq!(
        large.scaled(1.25).unwrap().total_demand(),
        125_000_000_000_002
    );
}

#[test]
fn gravity_does_not_lose_a_unit_before_its_floor() {
    for length in 1..200 {
        let constant = format!(r#""gravity_constant": {}"#, 3 * length);
        assert_eq!(
            read_with(format!("A B {length}"), &constant)
                .network
                .total_demand(),
            3
        );
    }
}

#[test]
fn directions_take_the_larger_or_the_sum_before_rounding() {
    let file = "From,To,km\nA,B,1\nB,C,1\nC,A,1\n\
                From,To,Demand\nA,B,12\nB,A,9\nB,C,0.1\nC,B,0.2\nC,A,1.2\nA,C,0.7\nC,A,0.1";
    for (fields, expected) in [
        ("", "A-B 12, B-C 1, C-A 2"),
        (r#""directions": "larger""#, "A-B 12, B-C 1, C-A 2"),
        (r#""directions": "sum""#, "A-B 21, B-C 1, C-A 2"),
        (
            r#""directions": "sum", "demand_unit": 0.1"#,
            "A-B 210, B-C 3, C-A 20",
        ),
    ] {
        assert_eq!(demands(&read_with(file, fields).network), expected);
    }
    let by_gravity = read_with("A,B,1\nB,C,1\nC,A,1", r#""directions": "sum""#);
    assert!(notes(&by_gravity, "ignored").contains("`directions` does not apply"));
}
