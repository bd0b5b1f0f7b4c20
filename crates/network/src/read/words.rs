//! What columns and attributes are called. Every word is folded: small letters and digits only.

use super::names::fold;
use super::number;

/// A wider row is a matrix's, and no header.
pub(super) const MOST_COLUMNS: usize = 256;

pub(super) fn among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// The names of a link's two ends, in pairs.
const ENDS: &str = "source:target source:destination source:dest source:dst source:sink src:dst \
                    src:dest src:tgt src:target src:destination from:to origin:destination \
                    origin:dest orig:dest start:end head:tail ingress:egress von:nach \
                    origen:destino origem:destino origine:destination origine:destinazione \
                    quelle:ziel";

/// Names of ends that could as well be nodes' names, unless they go with a word such as `node`.
const BARE_ENDS: &str = "a:b a:z 1:2 u:v i:j s:d s:t o:d de:para de:a";

/// Which end of a link a field holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Source,
    Target,
}

/// The positions of the two ends among folded field names. Ends such as `A` and `B` count only
/// if `bare`.
pub(super) fn ends(fields: &[String], bare: bool) -> Option<[usize; 2]> {
    // `from_node`, `Site A` and `SourceId` are ends; `from_lat` is not.
    let cores: Vec<(&str, bool)> = fields
        .iter()
        .take(MOST_COLUMNS)
        .map(|field| core_of_end(field))
        .collect();
    let find = |pairs: &'static str, bare: bool| {
        let position = |word, bare| {
            cores
                .iter()
                .position(|&(core, dressed)| core == word && (bare || dressed))
        };
        let pairs = pairs.split(' ').filter_map(|pair| pair.split_once(':'));
        let found = pairs.filter_map(|(source, target)| {
            Some([position(source, bare)?, position(target, bare)?])
        });
        found.min_by_key(|&[source, target]| source.max(target))
    };
    // The ends come before such columns as the `Start` and `End` of a lease.
    let found = find(ENDS, true).into_iter().chain(find(BARE_ENDS, false));
    found
        .min_by_key(|&[source, target]| source.max(target))
        .or_else(|| find(BARE_ENDS, bare))
}

fn core_of_end(field: &str) -> (&str, bool) {
    let mut core = field;
    for dress in [
        "name", "id", "node", "site", "city", "location", "station", "endpoint", "end", "vertex",
        "pop", "roadm",
    ] {
        if let Some(rest) = core
            .strip_suffix(dress)
            .or_else(|| core.strip_prefix(dress))
            .filter(|rest| !rest.is_empty())
        {
            core = rest;
        }
    }
    (core, core.len() < field.len())
}

/// Which end an attribute of a graph file's edge holds.
pub(super) fn end(field: &str) -> Option<End> {
    match core_of_end(field) {
        ("source" | "src" | "from" | "origin" | "u", _) | ("a" | "1", true) => Some(End::Source),
        ("target" | "dst" | "dest" | "destination" | "to" | "v", _) | ("b" | "z" | "2", true) => {
            Some(End::Target)
        }
        _ => None,
    }
}

/// The kilometres in one unit of a field that holds a length, as `dist` or `Fibre length (m)` do.
pub(super) fn length(field: &str) -> Option<f64> {
    let kinds = [
        "link", "span", "edge", "fiber", "fibre", "route", "cable", "physical",
    ];
    let field = kinds
        .iter()
        .find_map(|kind| field.strip_prefix(kind))
        .unwrap_or(field);
    let nouns = "length distance dist len lange laenge longueur distancia distanz distanza \
                 longitud comprimento lunghezza entfernung lengte afstand";
    nouns
        .split(' ')
        .chain([""])
        .find_map(|noun| match field.strip_prefix(noun)? {
            // Alone, the Spanish word is a longitude as well, and `m` is anything.
            "" if !matches!(noun, "" | "longitud") => Some(1.0),
            "m" | "ft" | "foot" | "yd" | "yard" | "yards" if noun.is_empty() => None,
            unit => number::unit(unit.strip_prefix("in").unwrap_or(unit)),
        })
}

/// The kilometres in the unit that a heading names, as `Total distance (m)` and `lengthKm` do.
pub(super) fn stated_unit(heading: &str) -> Option<f64> {
    let field = fold(heading);
    let known =
        length(&field).filter(|&km| km != 1.0 || field.contains("km") || field.contains("kilo"));
    let mut words = heading
        .rsplit(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    known.or_else(|| {
        number::unit(
            words
                .next()
                .filter(|&word| word != heading || word.len() > 2)?,
        )
    })
}

/// Whether a heading is that of free text.
pub(super) fn is_remark(heading: &str) -> bool {
    let field = fold(heading);
    let nouns =
        "remark note comment description bemerkung bemerkungen kommentar remarque commentaire";
    among(field.trim_end_matches('s'), nouns)
}

/// Whether a field holds the unit of another.
pub(super) fn names_unit(field: &str) -> bool {
    among(field, "unit units uom einheit unite unidad") || names_length_unit(field)
}

/// Whether a field holds the unit of lengths, as `length_units` does.
pub(super) fn names_length_unit(field: &str) -> bool {
    let of = field.strip_suffix("units").or(field.strip_suffix("unit"));
    of.or(field.strip_prefix("unitof"))
        .is_some_and(|noun| length(noun).is_some())
}

/// Whether a text names a bit rate, as `Traffic (Gb/s)` does.
pub(super) fn is_rate(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    ["bps", "b/s", "bit/s", "bits/s", "gbit", "mbit", "tbit"]
        .iter()
        .any(|unit| text.contains(unit))
}

/// Whether a field may hold a length, as `Total fibre distance` or `Longitud` may.
pub(super) fn hints_at_length(field: &str) -> bool {
    let field = field.replace("wavelength", "").replace("longitude", "");
    ["length", "dist", "longitud"]
        .iter()
        .any(|word| field.contains(word))
}

/// Whether a field stands in for the length where a file gives none.
pub(super) fn is_weight(field: &str) -> bool {
    among(field, "weight metric")
}

/// Whether a field that holds the installed capacity counts it in wavelengths. `None` for any other.
pub(super) fn installed(field: &str) -> Option<bool> {
    let (before, after) = field.split_once("installed")?;
    let unit = [before.trim_end_matches("pre"), after]
        .concat()
        .replace("capacity", "");
    let in_wavelengths = is_wavelengths(unit.trim_start_matches("in"));
    (unit.is_empty() || in_wavelengths).then_some(in_wavelengths)
}

/// Whether a field holds the user's own id for a link, as `Link ID` and `span_name` do.
pub(super) fn is_link_id(field: &str) -> bool {
    let nouns = "link span edge fiber fibre cable circuit";
    nouns.split(' ').any(|noun| match field.strip_prefix(noun) {
        Some("") => among(noun, "link span"),
        Some(rest) => among(rest, "id ids name ref code no nr number"),
        None => false,
    })
}

/// Whether a field names risk groups, as `SRLG`, `SRLG 2` and `risk_groups` do.
pub(super) fn is_risk_group(field: &str) -> bool {
    let noun = field.trim_end_matches(|c: char| c.is_ascii_digit() || c == 's');
    among(
        noun.strip_suffix("id").unwrap_or(noun),
        "srlg srg riskgroup sharedriskgroup sharedrisklinkgroup",
    )
}

pub(super) fn is_cuts_per_year(field: &str) -> bool {
    among(field, "cutsperyear cutsayear cutsyear cutsyr cutsperyr")
}

pub(super) fn is_repair_hours(field: &str) -> bool {
    among(
        field,
        "repairhours repairh repairtimehours repairtimeh hourstorepair mttrhours mttrh",
    )
}

pub(super) fn is_wavelengths(word: &str) -> bool {
    among(
        word.trim_end_matches('s'),
        "wavelength wave lambda λ channel ch unit",
    )
}

/// Whether a field holds traffic, as `Demand` or `traffic_gbps` do.
pub(super) fn is_traffic(field: &str) -> bool {
    let nouns = "demand traffic offeredtraffic wavelength lambda lightpath units volume bedarf \
                 trafic trafego";
    !field.ends_with("id") && nouns.split(' ').any(|noun| field.starts_with(noun))
}

/// The heading of the Gbit/s in GNPy's sheet of requests.
pub(super) const REQUESTED_RATE: &str = "pathbandwidth";

/// Whether a field holds the amount in what is known to be a list of demands.
pub(super) fn is_amount(field: &str) -> bool {
    is_traffic(field)
        || field == REQUESTED_RATE
        || among(
            field,
            "tbps kbps gbs mbs gbits mbits bandwidthgbps bitrategbps rategbps \
             value amount weight count size load rate bitrate bandwidth gbps mbps channels",
        )
}

/// What a field of a node holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NodeField {
    Id,
    Name,
    Label,
    Longitude,
    Latitude,
    X,
    Y,
    Position,
    Population,
}

impl NodeField {
    pub fn is_number(self) -> bool {
        !matches!(self, Self::Id | Self::Name | Self::Label | Self::Position)
    }
}

pub(super) fn node_field(field: &str) -> Option<NodeField> {
    let field = ["degrees", "deg"]
        .iter()
        .find_map(|unit| field.strip_suffix(unit))
        .unwrap_or(field);
    [
        (NodeField::Id, "id nodeid siteid node site key uid code"),
        (NodeField::Name, "name nodename sitename nom nombre nome"),
        (NodeField::Label, "label city cityname town station"),
        (
            NodeField::Longitude,
            "longitude lon long lng longitud langengrad",
        ),
        (NodeField::Latitude, "latitude lat latitud breitengrad"),
        (NodeField::X, "x xcoord xkm posx xpos easting"),
        (NodeField::Y, "y ycoord ykm posy ypos northing"),
        (NodeField::Position, "pos position coordinates coords coord"),
        (
            NodeField::Population,
            "population inhabitants einwohner habitants poblacion populacao",
        ),
    ]
    .into_iter()
    .find_map(|(kind, words)| among(field, words).then_some(kind))
}

/// Whether a key is the folded `word`, without making a string of it.
pub(super) fn is(key: &str, word: &str) -> bool {
    if !key.is_ascii() {
        return fold(key) == word;
    }
    key.bytes()
        .filter(u8::is_ascii_alphanumeric)
        .map(|byte| byte.to_ascii_lowercase())
        .eq(word.bytes())
}
