//! `.xls` workbooks, written here record by record.

use std::io::{Cursor, Write};

use spansweep_network::Format;

use crate::support::*;

fn record(kind: u16, data: &[u8]) -> Vec<u8> {
    [
        &kind.to_le_bytes(),
        &(data.len() as u16).to_le_bytes(),
        data,
    ]
    .concat()
}

fn opening(kind: u8) -> Vec<u8> {
    record(0x0809, &[0, 6, kind, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0])
}

fn office_file(stream: &str, bytes: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream)
        .unwrap()
        .write_all(bytes)
        .unwrap();
    file.into_inner().into_inner()
}

/// The records of sheets that are given as for [`workbook`]. `*` is a text of 30,000 characters.
fn records(sheets: &[(&str, &str)]) -> Vec<u8> {
    let (mut texts, mut bodies) = (Vec::new(), Vec::new());
    for (_, lines) in sheets {
        let mut body = opening(0x10);
        for (row, line) in (0_u16..).zip(lines.lines()) {
            for (column, text) in (0_u16..)
                .zip(line.split(','))
                .filter(|(_, text)| !text.is_empty())
            {
                let at = [row, column, 0].map(u16::to_le_bytes).concat();
                body.extend(match (text.strip_prefix('='), text.parse::<f64>()) {
                    _ if text == "^" => record(
                        0x00E5,
                        &[1, row - 1, row, column, column]
                            .map(u16::to_le_bytes)
                            .concat(),
                    ),
                    (Some(formula), _) => {
                        let saved = formula
                            .split_once('=')
                            .map(|(_, value)| value.parse().unwrap());
                        let value = saved.map_or([3, 0, 0, 0, 0, 0, 255, 255], f64::to_le_bytes);
                        record(
                            0x0006,
                            &[&at[..], &value, &[0; 6], &[3, 0, 0x1E, 1, 0]].concat(),
                        )
                    }
                    (_, Ok(number)) => record(0x0203, &[&at[..], &number.to_le_bytes()].concat()),
                    _ => {
                        if !texts.contains(&text) {
                            texts.push(text);
                        }
                        let place = texts.iter().position(|known| *known == text).unwrap() as u32;
                        record(0x00FD, &[&at[..], &place.to_le_bytes()].concat())
                    }
                });
            }
        }
        bodies.push([body, record(0x000A, &[])].concat());
    }
    // Each text runs on into a further record, as those of a large workbook do.
    let mut shared = record(0x00FC, &[0; 8]);
    for text in texts {
        let units = Vec::from_iter(
            text.replace('*', &"x".repeat(30_000))
                .encode_utf16()
                .flat_map(u16::to_le_bytes),
        );
        let length = (units.len() as u16 / 2).to_le_bytes();
        shared.extend(record(0x003C, &[&length[..], &[1], &units[..2]].concat()));
        for rest in units[2..].chunks(8_000) {
            shared.extend(record(0x003C, &[&[1], rest].concat()));
        }
    }
    let globals = |mut start: usize| {
        let mut all = opening(0x05);
        for ((name, _), body) in sheets.iter().zip(&bodies) {
            let (hidden, name) = (name.starts_with('~'), name.trim_start_matches('~'));
            let about = [hidden.into(), 0, name.len() as u8, 0];
            all.extend(record(
                0x0085,
                &[&(start as u32).to_le_bytes(), &about, name.as_bytes()].concat(),
            ));
            start += body.len();
        }
        [all, shared.clone(), record(0x000A, &[])].concat()
    };
    [globals(globals(0).len()), bodies.concat()].concat()
}

fn xls(sheets: &[(&str, &str)]) -> Vec<u8> {
    office_file("Workbook", &records(sheets))
}

#[test]
fn is_read_as_the_same_xlsx_is() {
    let sheets = [
        ("Cover", "Plan for 2027"),
        (
            "Spans",
            "\n,From,To,Length (km)\n,Łódź,Kraków,=200+5=205\n,^,Toruń,160.25\n,Toruń,Kraków,350",
        ),
        ("~Old traffic", "From,To,Demand\nŁódź,Toruń,99"),
        ("Demands", ",Łódź,Toruń\nKraków,4,7\nToruń,2,"),
    ];
    let (old, new) = (read(gzip(&xls(&sheets))), read(workbook(&sheets)));
    assert_eq!(old.format, Format::Xls);
    assert_eq!(
        spans(&old.network),
        "Łódź-Kraków 205, Łódź-Toruń 160.25, Toruń-Kraków 350"
    );
    assert_eq!(old.counts.total_demand, 13);
    assert_eq!((old.network, old.notes), (new.network, new.notes));
}

/// The fixture was written by Python's xlwt.
#[test]
fn another_program_s_workbook_is_read() {
    let network = read(bytes_of("nordic.xls")).network;
    assert_eq!((&*spans(&network), &*demands(&network)), (SPANS, DEMANDS));
}

#[test]
fn what_cannot_be_read_is_named() {
    refuses(
        xls(&[("Links", "From,To,km\nA,B,=1+1\nB,C,2")]),
        "formula with no saved value",
    );
    refuses(
        office_file("EncryptedPackage", b"?"),
        "protected by a password",
    );
    refuses(
        office_file("Workbook", &[opening(5), record(0x002F, &[0; 6])].concat()),
        "protected by a password",
    );
    refuses(office_file("WordDocument", b"?"), "is no workbook");
    let whole = records(&[("Links", "From,To,km\nA,B,1\nB,C,2")]);
    refuses(
        office_file("Workbook", &whole[..whole.len() - 30]),
        "cut short",
    );
    refuses(&office_file("Workbook", &whole)[..600], "cannot be read");
}

#[test]
fn a_record_that_claims_more_than_it_holds_is_refused() {
    let whole = records(&[("Links", "From,To,km\nA,B,1\nB,C,2")]);
    let (sheet, end) = whole.split_at(whole.len() - 4);
    for (kind, data) in [
        (0x00E5, &[][..]),
        (0x00E5, &[2, 0, 0, 0, 1, 0, 0, 0, 0, 0]),
        (0x00BD, &[0, 0, 5, 0, 4, 0]),
        (0x0006, &[0; 21]),
    ] {
        let damaged = [sheet, &record(kind, data), end].concat();
        refuses(office_file("Workbook", &damaged), "not as long as it says");
    }
}

#[test]
fn keeps_to_the_limits() {
    refuses(
        xls(&[("Links", &"*,*\n".repeat(2_500))]),
        "limit of 128 MiB",
    );
    refuses(xls(&[("Links", "1,2"); 101]), "limit of 100 sheets");
    let stray = format!("1{}{}1", "\n".repeat(60_000), ",".repeat(200));
    refuses(xls(&[("Links", &stray)]), "limit of 5000000 cells");
}
