//! Matrices with remarks, units or moved columns, and matrices on one line.

use crate::support::*;

const RING: &str = "From,To,km\nAyr,Bude,5\nBude,Cork,6\nCork,Deal,7\nDeal,Ayr,8";
const NUMBERED: &str = "From,To,km\n1,2,5\n2,3,6\n3,4,7\n4,1,8";

fn traffic(network: &str, file: impl AsRef<[u8]>) -> Result<String, String> {
    let reading = with_files(network, &[("demands", file.as_ref())], "")?;
    let nodes = reading.network.nodes();
    let mut all = Vec::from_iter(reading.network.demands().iter().map(|demand| {
        let mut ends = [demand.source, demand.target].map(|end| nodes[end].name.as_str());
        ends.sort_unstable();
        format!("{} {}", ends.join("-"), demand.units)
    }));
    all.sort();
    Ok(all.join(", "))
}

/// Every order of the columns, with and without remarks, units and a corner.
#[test]
fn a_matrix_is_read_whatever_stands_around_it() {
    let values = [[0, 3, 0, 2], [1, 0, 4, 0], [0, 0, 0, 1], [5, 0, 0, 0]];
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let (network, names) = [
            (RING, ["Ayr", "Bude", "Cork", "Deal"]),
            (NUMBERED, ["1", "2", "3", "4"]),
        ][random.below(2)];
        let mut columns = vec![vec![
            ["", "Site", "From/To"][random.below(3)].to_owned(),
            String::new(),
        ]];
        columns[0].extend(names.map(String::from));
        for (place, name) in names.into_iter().enumerate() {
            let mut column = vec![name.to_owned(), "Gb/s".into()];
            column.extend(values.map(|row| row[place].to_string()));
            columns.push(column);
        }
        let has_remarks = random.below(2) == 0;
        if has_remarks {
            let heading = ["Remarks", "Checked by"][random.below(2)];
            columns.push(
                [heading, "", "new site", "", "see plan B", ""]
                    .map(String::from)
                    .into(),
            );
        }
        for last in 1..columns.len() * random.below(2) {
            columns.swap(last, random.below(last + 1));
        }
        let has_units = random.below(2) == 0;
        let rows = (0..6).filter(|&row| row != 1 || has_units);
        let line =
            |row: usize| Vec::from_iter(columns.iter().map(|column| &*column[row])).join(",");
        let text = Vec::from_iter(rows.map(line)).join("\n");
        let file = match random.below(3) {
            0 => workbook(&[("Sheet1", &text)]),
            1 => text.replace(',', "\t").into(),
            _ => text.clone().into(),
        };
        let [a, b, c, d] = names;
        let expected = format!("{a}-{b} 3, {a}-{d} 5, {b}-{c} 4, {c}-{d} 1");
        assert_eq!(traffic(network, &file), Ok(expected), "seed {seed}\n{text}");
        let reading = with_files(network, &[("demands", &file)], "").unwrap();
        assert_eq!(
            notes(&reading, "demand-unit").contains("Gb/s"),
            has_units,
            "{text}"
        );
        assert_eq!(
            notes(&reading, "ignored").contains("columns were not read"),
            has_remarks,
            "{text}"
        );
    }
}

#[test]
fn slips_in_such_a_matrix_are_named() {
    for (file, fault) in [
        (
            ",Ayr,Bude,Corck,Notes\nAyr,0,1,2,ok\nBude,1,0,3,7\nCork,2,3,0,",
            "did you mean \"Cork\"",
        ),
        (
            ",Ayr,Bude,Cork,Notes\nAyr,0,1,2,ok\nBudee,1,0,3,\nCork,2,3,0,",
            "did you mean \"Bude\"",
        ),
        (
            ",Ayr,Bude,Cork\n,Gb/s,Mb/s,Gb/s\nAyr,0,1,2\nBude,1,0,3\nCork,2,3,0",
            "give all in one unit",
        ),
        (
            ",Ayr,Bude,Cork,Notes\nAyr,0,1,two,ok\nBude,1,0,3,\nCork,2,3,0,",
            "\"two\" is not a number",
        ),
    ] {
        let error = traffic(RING, file).unwrap_err();
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn a_matrix_of_lengths_takes_its_unit_from_a_row() {
    let file = "Ayr;Bude;Town;Cork;Remarks\nm;m;;m;\n0;1500;Ayr;2000;leased\n1500;0;Bude;500;\n2000;500;Cork;0;";
    assert_eq!(
        spans(&read(file).network),
        "Ayr-Bude 1.5, Ayr-Cork 2, Bude-Cork 0.5"
    );
}

#[test]
fn a_matrix_may_stand_on_one_line() {
    let line = "9 3 0 2 1 8 4 0 0 0 7 1 5 0 0 6";
    for file in [
        line.to_owned(),
        format!("# 2027\n  {}  \n\n", line.replace(' ', ".0\t")),
        format!("[{}]", line.replace(' ', ", ")),
        format!("tm = [{line}];"),
    ] {
        assert_eq!(
            traffic(NUMBERED, &file).as_deref(),
            Ok("1-2 3, 1-4 5, 2-3 4, 3-4 1"),
            "{file}"
        );
    }
    assert_eq!(
        spans(&read("0,5,7,5,0,6,7,6,0").network),
        "1-2 5, 1-3 7, 2-3 6"
    );
    for (network, file, fault) in [
        (
            NUMBERED,
            format!("{line}\n{line}"),
            "demands:2: each line holds a whole matrix",
        ),
        (
            NUMBERED,
            "0 1 2 1 0 3 2 3 0".into(),
            "3 rows and the network 4 nodes",
        ),
        (RING, line.into(), "nothing says which node"),
    ] {
        let error = traffic(network, file).unwrap_err();
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn an_unknown_demand_is_left_out_with_a_note() {
    let file = b",Ayr,Bude,Cork\nAyr,NaN,1,-\nBude,,NaN,n/a\nCork,inf,x,NaN";
    let reading = with_files(RING, &[("demands", file)], "").unwrap();
    assert_eq!(demands(&reading.network), "Ayr-Bude 1");
    assert!(notes(&reading, "ignored").ends_with("2 demands with no amount: line 3, line 4"));
}
