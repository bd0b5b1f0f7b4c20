//! The same file, saved in other ways.

use spansweep_network::decode_text;

use crate::support::*;

#[test]
fn encodings_line_ends_and_gzip_change_nothing() {
    for name in NETWORKS.into_iter().filter(|name| !name.ends_with("xlsx")) {
        let expected = read(bytes_of(name)).network;
        let text = decode_text(&bytes_of(name)).unwrap();
        let marked = format!("\u{feff}{text}");
        let saved: [Vec<u8>; 11] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked
                .chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
            text.chars().map(|c| c as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\n\n{}\u{1a}", text.replace('\n', "  \n\n")).into(),
            text.trim_end().into(),
            gzip(text.as_bytes()),
        ];
        for (way, bytes) in saved.iter().enumerate() {
            assert_eq!(read(bytes).network, expected, "{name}, saved in way {way}");
        }
    }
}

#[test]
fn a_code_page_is_a_guess_until_it_is_named() {
    let polish = b"\xa3\xf3d\x9f,Pozna\xf1,200";
    assert!(notes(&read(polish), "encoding").contains("Windows-1252"));
    let named = read_with(polish, r#""encoding": "cp1250""#);
    assert_eq!(
        (spans(&named.network), notes(&named, "encoding")),
        ("Łódź-Poznań 200".into(), String::new())
    );
    refuses_with(polish, r#""encoding": "klingon""#, "not a known encoding");
}

#[test]
fn mixed_encodings_are_refused() {
    refuses(
        ["Malmö,Lund,1\nLund,Malm".as_bytes(), b"\xf6,2"].concat(),
        "line 2: this line is not valid UTF-8",
    );
}

#[test]
fn a_network_is_named_after_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("north.v2.gml.gz");
    std::fs::write(&path, gzip(&bytes_of("nordic.gml"))).unwrap();
    assert_eq!(
        spansweep_network::read(&path, &options(""))
            .unwrap()
            .network
            .name(),
        "north.v2"
    );
    let error =
        spansweep_network::read(folder.path().join("north.v2.gml"), &options("")).unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("there is no such file; did you mean \"north.v2.gml.gz\"?"),
        "{error}"
    );
}

#[test]
fn messages_hold_no_control_characters() {
    refuses("From,To,km\nA,B,\u{1b}[2J", r"\u{1b}[2J");
}
