//! Random networks, written as data tools write them. Each is read as it is, or refused with a flag
//! that reads it so.

use std::collections::BTreeMap;

use spansweep_network::{Generator, Network};

use crate::support::*;

/// A value for each pair of names, the lesser first.
type Values = BTreeMap<[String; 2], f64>;
type Grid = Vec<Vec<String>>;

#[derive(Clone, Copy, Debug)]
enum Tool {
    Pandas,
    R,
    NumPy,
    Matlab,
    Spreadsheet,
}

struct Case {
    random: Random,
    names: Vec<String>,
    numbered: bool,
}

impl Case {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.below(choices.len())]
    }

    fn coin(&mut self) -> bool {
        self.pick(&[true, false])
    }

    /// The rows of a list or a matrix, with the headings and the names of rows that its maker gave.
    fn table(
        &mut self,
        pairs: &[(usize, usize, f64)],
        value: &str,
        is_matrix: bool,
    ) -> (Grid, Option<Vec<String>>) {
        if is_matrix {
            let size = self.names.len();
            let none = if value == "demand" {
                "0"
            } else {
                self.pick(&["0", "0", "inf", "9999", "1000000"])
            };
            let mut grid = vec![vec![none.to_owned(); size]; size];
            (0..size).for_each(|node| grid[node][node] = "0".into());
            for &(a, b, value) in pairs {
                [grid[a][b], grid[b][a]] = [value.to_string(), value.to_string()];
            }
            let from_one = self.numbered && self.names[0] == "1";
            return (grid, (!from_one || self.coin()).then(|| self.names.clone()));
        }
        let row = |&(a, b, value): &(usize, usize, f64)| {
            vec![
                self.names[a].clone(),
                self.names[b].clone(),
                value.to_string(),
            ]
        };
        let grid = pairs.iter().map(row).collect();
        let [source, target] = self.pick(&[
            ["from", "to"],
            ["source", "target"],
            ["u", "v"],
            ["n1", "n2"],
        ]);
        (
            grid,
            self.coin()
                .then(|| [source, target, value].map(String::from).to_vec()),
        )
    }

    fn write(&mut self, tool: Tool, pairs: &[(usize, usize, f64)], value: &str) -> Vec<u8> {
        let bare = matches!(tool, Tool::NumPy | Tool::Matlab);
        let is_matrix = (!bare || self.names[0] == "1") && self.random.below(3) == 0;
        let (mut grid, headings) = self.table(pairs, value, is_matrix);
        let (rows, width) = (grid.len(), grid[0].len());
        let made_up = |prefix: &str, first: usize, count: usize| {
            Vec::from_iter((first..first + count).map(|n| format!("{prefix}{n}")))
        };
        let labels = headings.clone().filter(|_| is_matrix);
        let frame =
            |grid: &mut Grid, top: Option<Vec<String>>, side: Option<Vec<String>>, corner: bool| {
                let has_side = side.is_some();
                (grid.iter_mut().zip(side.into_iter().flatten()))
                    .for_each(|(row, name)| row.insert(0, name));
                if let Some(mut top) = top {
                    top.splice(..0, (has_side && corner).then(String::new));
                    grid.insert(0, top);
                }
            };
        let separator = match tool {
            Tool::Pandas => {
                let top = headings.or((!is_matrix && self.coin()).then(|| made_up("", 0, width)));
                let side = labels.or((!is_matrix && self.coin()).then(|| made_up("", 0, rows)));
                // Between spaces and above small numbers, `0 1 2` is read as data, with a warning.
                let passes_for_data =
                    value == "demand" && top.as_ref().is_some_and(|top| top[0] == "0");
                frame(&mut grid, top, side, true);
                self.pick(&[",", ",", "\t", ";", " "][..if passes_for_data { 4 } else { 5 }])
            }
            Tool::R => {
                let quote = |names: Vec<String>| {
                    Vec::from_iter(names.iter().map(|name| format!("\"{name}\"")))
                };
                let side = labels.or((is_matrix || self.coin()).then(|| made_up("", 1, rows)));
                let top = headings.unwrap_or_else(|| made_up("V", 1, width));
                let separator = self.pick(&[",", " ", "\t", ";"]);
                let corner = separator == "," || separator == ";";
                frame(&mut grid, Some(quote(top)), side.map(quote), corner);
                separator
            }
            Tool::NumPy => {
                for cell in grid.iter_mut().flatten().filter(|cell| *cell != "inf") {
                    let text = format!("{:.18e}", cell.parse::<f64>().unwrap());
                    *cell = text.replace('e', "e+0");
                }
                if is_matrix && self.coin() {
                    grid = vec![grid.concat()];
                }
                let top = headings.filter(|_| !is_matrix).map(|mut top| {
                    top[0].insert_str(0, "# ");
                    top
                });
                frame(&mut grid, top, None, false);
                self.pick(&[" ", ",", "\t"])
            }
            Tool::Matlab => match self.random.below(3) {
                0 => {
                    let rows =
                        Vec::from_iter(grid.iter().map(|row| row.join(" ").replace("inf", "Inf")));
                    return format!("net = [{}];\n", rows.join(self.pick(&[";", ";\n  ", "\n"])))
                        .into();
                }
                1 => {
                    for cell in grid.iter_mut().flatten() {
                        *cell =
                            format!("   {:.7e}", cell.parse::<f64>().unwrap()).replace('e', "e+0");
                    }
                    ""
                }
                _ => {
                    frame(
                        &mut grid,
                        (!is_matrix && self.coin()).then(|| made_up("Var", 1, width)),
                        None,
                        false,
                    );
                    ","
                }
            },
            Tool::Spreadsheet => {
                frame(&mut grid, headings, labels, true);
                if self.coin() {
                    grid.splice(..0, [vec!["Backbone plan".into()], Vec::new()]);
                }
                if self.coin() {
                    grid.iter_mut().for_each(|row| row.insert(0, String::new()));
                }
                let text = |separator| {
                    Vec::from_iter(grid.iter().map(|row| row.join(separator))).join("\r\n")
                };
                return match self.random.below(3) {
                    0 => workbook(&[("Sheet1", &text(","))]),
                    1 => text(";").replace('.', ",").into(),
                    _ => format!("\u{feff}{}", text(",")).into(),
                };
            }
        };
        // Between spaces, an empty cell is written as two quotes.
        let cell = |text: &String| {
            if text.is_empty() && separator == " " {
                "\"\"".into()
            } else {
                text.clone()
            }
        };
        let line = |row: &Vec<String>| Vec::from_iter(row.iter().map(cell)).join(separator) + "\n";
        grid.iter().map(line).collect::<String>().into()
    }
}

fn values<'a>(
    name: impl Fn(usize) -> &'a String,
    pairs: impl Iterator<Item = (usize, usize, f64)>,
) -> Values {
    let entry = |(a, b, value)| {
        (
            [name(a).min(name(b)).clone(), name(a).max(name(b)).clone()],
            value,
        )
    };
    pairs.map(entry).collect()
}

fn lengths(network: &Network) -> Values {
    let spans = network
        .spans()
        .iter()
        .map(|span| (span.source, span.target, span.length));
    values(|node| &network.nodes()[node].name, spans)
}

fn traffic(network: &Network) -> Values {
    let demands = network
        .demands()
        .iter()
        .map(|d| (d.source, d.target, d.units as f64));
    values(|node| &network.nodes()[node].name, demands)
}

/// Whether it was read with no flag. If it was not, some flags that the refusals offer must do.
#[track_caller]
fn check(read: &dyn Fn(&str) -> Result<Values, String>, expected: &Values, context: &str) -> bool {
    let error = match read("") {
        Ok(found) => {
            assert_eq!(&found, expected, "{context}");
            return true;
        }
        Err(error) => error,
    };
    let is_right = |flag: &String| match read(flag) {
        Ok(found) => found == *expected,
        Err(next) => offers(&next).iter().any(|more| {
            let added = more.rsplit('"').nth(1).unwrap();
            let is_new = !flag.contains(added.split('=').next().unwrap());
            is_new
                && read(&format!("{},{added}\"", flag.trim_end_matches('"'))).as_ref()
                    == Ok(expected)
        }),
    };
    assert!(offers(&error).iter().any(is_right), "{error}\n{context}");
    false
}

#[test]
fn exported_tables_give_the_same_network_or_a_refusal_with_its_flag() {
    const TOWNS: [&str; 12] = [
        "Ayr", "Bude", "Cork", "Deal", "Ely", "Fife", "Goole", "Hull", "Iona", "Jarrow", "Kew",
        "Looe",
    ];
    let seeds = 200;
    for tool in [
        Tool::Pandas,
        Tool::R,
        Tool::NumPy,
        Tool::Matlab,
        Tool::Spreadsheet,
    ] {
        let mut unaided = 0;
        for seed in 0..seeds {
            let mut random = Random::new(seed);
            let size = 4 + random.below(9);
            let degree = 2.0 + random.below(3) as f64 / 2.0;
            let shape = Generator::new(size, degree, seed).generate().unwrap();
            let numbered = matches!(tool, Tool::NumPy | Tool::Matlab) || random.below(2) == 0;
            let first = random.below(2);
            let name = |node: usize| {
                if numbered {
                    (node + first).to_string()
                } else {
                    TOWNS[node].into()
                }
            };
            let names = (0..size).map(name).collect();
            let mut case = Case {
                random,
                names,
                numbered,
            };
            let halves = case.pick(&[0.0, 0.5]);
            let mut links = Vec::new();
            for span in shape.spans() {
                let length = 20.0 + case.random.below(880) as f64 + halves;
                let (a, b) = case.pick(&[(span.source, span.target), (span.target, span.source)]);
                let place = case.random.below(links.len() + 1);
                links.insert(
                    if seed % 2 == 0 { place } else { links.len() },
                    (a, b, length),
                );
            }
            let mut wanted = Vec::new();
            for (a, b) in (0..size).flat_map(|a| (a + 1..size).map(move |b| (a, b))) {
                if (wanted.len() < 3 && a + 3 >= size) || case.random.below(3) == 0 {
                    wanted.push((a, b, 1.0 + case.random.below(30) as f64));
                }
            }

            let file = case.write(tool, &links, "length");
            let context =
                |file: &[u8]| format!("{tool:?}, seed {seed}\n{}", String::from_utf8_lossy(file));
            let expected = values(|node| &case.names[node], links.iter().copied());
            let read = |flags: &str| with_files(&file, &[], flags).map(|r| lengths(&r.network));
            unaided += u64::from(check(&read, &expected, &context(&file)));

            let row =
                |&(a, b, _): &(usize, usize, f64)| format!("{},{}\n", case.names[a], case.names[b]);
            let plain = format!("From,To\n{}", links.iter().map(row).collect::<String>());
            let file = case.write(tool, &wanted, "demand");
            let expected = values(|node| &case.names[node], wanted.iter().copied());
            let read = |flags: &str| {
                with_files(&plain, &[("demands", &file)], flags).map(|r| traffic(&r.network))
            };
            unaided += u64::from(check(&read, &expected, &context(&file)));
        }
        // Refusing everything would be no reader.
        assert!(unaided * 10 >= seeds * 2 * 8, "{tool:?}: {unaided}");
    }
}
