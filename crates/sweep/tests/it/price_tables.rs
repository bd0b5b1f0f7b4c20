//! Prices by span from a table are those that could be typed as TOML.

use spansweep_sweep::{Checker, Job, Plan, Runner, SingleCell};

use crate::{Folder, keys};

const COMMON: &str = "modules = { 10 = 1500, 40 = 3600 }\nfixed = 70";
const TYPED: &str = "spans.A-B = { fixed = 500, modules = { 10 = 1200, 40 = 3100.5 } }\n\
                     spans.A-C = { fixed = 0, modules = { 40 = 2800 } }\nspans.C-D.per_km = 0.25";
const WIDE: &str =
    "From,To,Fixed,Module 10,40,Cost per km\nB,A,500,1200,3100.50,\nA,C,0,,2800,\nC,D,,,,0.25";

fn sweep(network: &str, prices: &str) -> String {
    format!("networks = [{network}]\nmethods = 'mscp'\n[prices.own]\n{COMMON}\n{prices}")
}

#[track_caller]
fn assert_same(plan: &Plan, typed: &Plan) {
    let plan = Plan::decode(&plan.encode()).unwrap();
    let job = Job::decode(&plan.job(0).encode()).unwrap();
    assert_eq!(
        job.problem().unwrap().prices,
        typed.job(0).problem().unwrap().prices
    );
    assert_eq!(keys(&plan), keys(typed));
}

#[test]
fn every_layout_gives_the_typed_prices() {
    let folder = Folder::new();
    let typed = folder.plan(&sweep("'kite.json'", TYPED));
    for (table, file) in [
        ("'p.csv'", WIDE),
        (
            "'p.csv'",
            "Quotes for 2027\n\nSite A;Site Z;Size;Price;Fixed cost;Per km;Vendor\na;b;10;1.200,00 €;500;;X\n\
             B;A;40;3.100,50 €;;;X\nA;C;40;2.800 €;0;;Y\nD;C;;;;0,25;Y\nTotal;;;7.100,50 €",
        ),
        (
            "{ path = 'p.csv', columns = { source = 'Here', target = 'There', fixed = 'lease', per_km = 1, \
               modules = { 10 = 'Small', 40 = 'Large' } } }",
            "Rate\tHere\tThere\tSmall\tLarge\tLease\tChannel\n\tA\tB\t1200\t3100.5\t500\t9\n\
             \tA\tC\t-\t2800\t0\t9\n0.25\tC\tD\t\t\t\t9",
        ),
        (
            "'p.csv'\nspans.B-A.fixed = 500",
            &WIDE.replace(",500,", ",999,"),
        ),
    ] {
        folder.write("p.csv", file);
        assert_same(
            &folder.plan(&sweep("'kite.json'", &format!("table = {table}"))),
            &typed,
        );
    }
    let plan = folder.plan(&sweep("'kite.json'", "table = 'p.csv'"));
    assert_ne!(keys(&plan), keys(&typed));
    let record = Runner::new().run(&plan.job(0), &[], &mut |_| {});
    Checker::new().check(&plan.job(0), &record).unwrap();
    assert!(Checker::new().check(&typed.job(0), &record).is_err());
}

#[test]
fn a_workbook_gives_the_typed_prices() {
    let folder = Folder::new();
    // Its sheets are Links, Prices with the table `WIDE` under a title, and 2028 with a dearer A-C.
    folder.write("p.xlsx", include_bytes!("../fixtures/prices.xlsx"));
    let dearer = TYPED.replace("2800", "2900");
    for (network, table, typed) in [
        ("'kite.json'", "'p.xlsx'", TYPED),
        (
            "'kite.json'",
            "{ path = 'p.xlsx', sheet = '2028' }",
            &dearer,
        ),
        ("'p.xlsx'", "{ path = 'file', sheet = 'Prices' }", TYPED),
    ] {
        assert_same(
            &folder.plan(&sweep(network, &format!("table = {table}"))),
            &folder.plan(&sweep(network, typed)),
        );
    }
    let missing = sweep("'kite.json'", "table = { path = 'p.xlsx', sheet = '2029' }");
    let error = folder.load(missing).unwrap_err().to_string();
    assert!(
        error.contains("2029") && error.contains("Prices"),
        "{error}"
    );
}

#[test]
fn each_network_s_links_may_hold_its_prices() {
    let folder = Folder::new();
    let links = "Id,Name\n1,A\n2,B\n3,C\n4,D\nFrom,To,km,Fixed,10,40,Per km\n1,2,10,500,1200,3100.5,\n\
                 2,1,10,500,1200,3100.5,\n2,3,11,,,,\n3,4,12,,,,0.25\n4,1,13,,,,\n1,3,14,0,,2800,";
    folder.write("one.csv", links);
    folder.write("two.csv", links.replace("2800", "2900"));
    let both = folder.plan(&sweep("'one.csv', 'two.csv'", "table = 'file'"));
    assert!(
        both.warnings()
            .iter()
            .all(|warning| !warning.contains("not read")),
        "{:?}",
        both.warnings()
    );
    assert_same(
        &folder.plan(&sweep("'one.csv'", "table = 'file'")),
        &folder.plan(&sweep("'one.csv'", TYPED)),
    );
    let dearer = folder.plan(&sweep("'two.csv'", &TYPED.replace("2800", "2900")));
    assert_eq!(
        both.job(1).problem().unwrap().prices,
        dearer.job(0).problem().unwrap().prices
    );
    assert_ne!(
        both.job(0).problem().unwrap().prices,
        both.job(1).problem().unwrap().prices
    );
}

#[test]
fn one_cell_takes_a_table_with_a_scheme_for_the_rest() {
    let folder = Folder::new();
    folder.write("p.csv", format!("{WIDE}\nA,Z,1,,,"));
    let mut cell = SingleCell::default();
    cell.prices = Some(folder.0.path().join("p.csv"));
    let network = folder.0.path().join("kite.json");
    assert!(
        cell.plan(&network)
            .unwrap_err()
            .to_string()
            .contains("span B-C: it has no prices")
    );
    cell.cost_scheme = Some("10=1500,40=3600".into());
    let plan = cell.plan(&network).unwrap();
    assert!(plan.warnings()[0].contains("p.csv:5: no designed network has the span `A-Z`"));
    let typed = folder.plan(&sweep("'kite.json'", TYPED).replace("fixed = 70", ""));
    assert_eq!(
        plan.job(0).problem().unwrap().prices,
        typed.job(0).problem().unwrap().prices
    );
}

#[test]
fn slips_are_refused_with_their_line() {
    let folder = Folder::new();
    for (file, fault) in [
        (
            "From,To,Fixed\nA,B,5\nA,E,6",
            "p.csv:3: no designed network has the span `A-E`",
        ),
        (
            "From,To,Fixed\nA,B,5\nB,A,6",
            "p.csv:3: the span B-A has the price 6 here and 5 on line 2",
        ),
        (
            "From,To,Fixed\nA,B,-5",
            "p.csv:2: the price \"-5\" is negative",
        ),
        (
            "From,To,Fixed\nA,B,5K",
            "p.csv:2: the price \"5K\" is not a number",
        ),
        (
            "From,To,Fixed\nA,B,$5\nA,C,€5",
            "p.csv:3: this price is in \"€\" and another in \"$\"",
        ),
        ("From;To;Fixed\nA;B;1.200", "could be 1.2 or 1200"),
        ("From,To,Fixed\nA,B,1.0000000000000000001", "over 15 digits"),
        (
            "From,To,Price\nA,B,5",
            "p.csv:1: `Price` does not say what it is the price of",
        ),
        ("From,To,Fixed\nA,B,", "p.csv: the table has no prices"),
        ("From,To,Lease\nA,B,5", "no column has a heading of prices"),
        (
            "From,To,Fixed,Setup\nA,B,5,6",
            "`Fixed` and `Setup` give the same price",
        ),
        (
            "From,To,Size,Price\nA,B,,5",
            "p.csv:2: this price has no module size",
        ),
        (
            "From,To,Size,Price\nA,B,2.5,5",
            "p.csv:2: `2.5` is not a module size",
        ),
        (
            "From,To,Channel,Channel 10\nA,B,1,2",
            "p.csv:2: this span has a rate for any size",
        ),
    ] {
        folder.write("p.csv", file);
        let error = folder
            .load(sweep("'kite.json'", "table = 'p.csv'"))
            .unwrap_err()
            .to_string();
        assert!(error.contains(fault), "{error}");
    }
    for (network, prices, fault) in [
        (
            "'kite.json'",
            "table = 'file'",
            "need a CSV file or a workbook",
        ),
        (
            "{ generate = { nodes = 6 } }",
            "table = 'file'",
            "a generated network lacks",
        ),
        ("'kite.json'", "spans = 'p.csv'", "goes under `table`"),
        ("'kite.json'", "table = 'q.csv'", "there is no file"),
        (
            "'kite.json'",
            "table = { path = 'p.csv', columns.fixed = 'Rent' }",
            "no column is headed `Rent`",
        ),
    ] {
        let error = folder.load(sweep(network, prices)).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
    // A longer list than the network needs is no slip.
    folder.write(
        "p.csv",
        "From,To,Fixed\nA,B,1\nB,C,1\nC,D,1\nD,A,1\nA,C,1\nB,D,1",
    );
    assert!(
        folder
            .plan(&sweep("'kite.json'", "table = 'p.csv'"))
            .warnings()[0]
            .contains("`B-D`")
    );
}

#[test]
fn prices_are_in_one_currency_wherever_it_is_named() {
    let folder = Folder::new();
    let load = |file: &str| {
        folder.write("p.csv", file);
        folder.load(sweep("'kite.json'", "table = 'p.csv'"))
    };
    for (file, line, [one, other]) in [
        ("From,To,Fixed £,40 [CHF]\nA,B,5,6", 1, ["CHF", "£"]),
        (
            "From,To,fixed_eur,40 in dollars\nA,B,5,6",
            1,
            ["dollars", "eur"],
        ),
        ("From,To,Fixed (GBP)\nA,B,5\nA,C,$5", 3, ["$", "GBP"]),
        (
            "From,To,Fixed,Currency\nA,B,5,NOK\nA,C,5,ISK",
            3,
            ["ISK", "NOK"],
        ),
        ("From,To,Fixed,40\n,,USD,CAD\nA,B,5,6", 3, ["CAD", "USD"]),
    ] {
        let error = load(file).unwrap_err().to_string();
        let fault = format!("is in \"{one}\" and another in \"{other}\"");
        assert!(
            error.contains(&format!("p.csv:{line}: ")) && error.contains(&fault),
            "{error}"
        );
    }
    let typed = "spans.A-B = { fixed = 5, modules = { 40 = 6 } }";
    for file in [
        "From,To,Fixed (€),40 (EUR)\nA,B,5 EUR,€6",
        "From,To,FIXED CAD,40,Currency\nA,B,$5,6,cad",
    ] {
        assert_same(
            &load(file).unwrap(),
            &folder.plan(&sweep("'kite.json'", typed)),
        );
    }
}

#[test]
fn a_refusal_points_at_the_table_of_prices() {
    let folder = Folder::new();
    let mut cell = SingleCell::default();
    cell.prices = Some(folder.0.path().join("p.csv"));
    for (file, fault) in [
        (
            "From,To,10\nA,B,1\nB,C,1\nC,Dd,1\nD,A,1\nA,C,1",
            "p.csv:4: no designed network has the span `C-Dd`",
        ),
        (
            "From;To;10;Channel\nA;B;1;2\nB;C;1;#N/A",
            "p.csv:3: the price \"#N/A\" is a spreadsheet's error",
        ),
        ("Module,Cost\n8,70.5\n32,200", "`--cost-scheme 10="),
    ] {
        folder.write("p.csv", file);
        let error = cell.plan(&folder.0.path().join("kite.json")).unwrap_err();
        assert!(error.to_string().contains(fault), "{error}");
    }
}
