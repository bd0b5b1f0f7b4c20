//! Input past each limit is refused.

use crate::support::*;

#[test]
fn nesting() {
    for (start, level) in [("", "["), ("graph [", " a ["), ("", "<a>")] {
        refuses(
            format!("{start}{}", level.repeat(100_000)),
            "64 levels of nesting",
        );
    }
}

#[test]
fn xml_entities_are_never_expanded() {
    let dtd = r#"<!DOCTYPE graphml [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]>"#;
    refuses(
        format!(r#"{dtd}<graphml><graph><node id="&b;"/></graph></graphml>"#),
        "defines XML entities",
    );
}

#[test]
fn compressed_files() {
    let mebibyte = vec![b' '; 1 << 20];
    refuses(gzip(&mebibyte).repeat(2_000), "limit of 128 MiB");
    refuses(
        workbook(&[("Links", &"x".repeat(128 << 20))]),
        "limit of 128 MiB",
    );
    refuses(
        &gzip(&bytes_of("nordic.gml"))[..100],
        "gzip data is damaged",
    );
}

#[test]
fn cells_far_to_the_right() {
    let rows: String = (1..1_000).map(|row| format!("@XFD{row}=x\n")).collect();
    refuses(workbook(&[("Links", &rows)]), "limit of 5000000 cells");
}

#[test]
fn lines() {
    refuses(
        gzip("a\n".repeat(2_000_001).as_bytes()),
        "limit of 2000000 lines",
    );
}

#[test]
fn nodes_names_and_amounts() {
    let chain = |nodes: usize| {
        (1..nodes).fold("From,To\n".to_owned(), |file, n| {
            file + &format!("{n},{}\n", n + 1)
        })
    };
    refuses(chain(200_001), "limit of 200000 nodes");
    refuses(chain(2_001), "limit of 2000 for gravity demands");
    let long = read(chain(50_000) + "From,To,Demand\n1,50000,1");
    assert_eq!(long.counts.bridges, 49_999);
    refuses(
        format!("From,To\nA,{}", "B".repeat(1_001)),
        "limit of 1000 bytes",
    );
    refuses("A,B,1e16", "limit of 1e15");
}
