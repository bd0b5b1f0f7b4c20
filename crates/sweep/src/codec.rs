//! The bytes of plans, jobs and records: a format number, then MessagePack with named fields.
//!
//! A field that is added with a default needs no new format number. Old bytes lack it, and an old
//! release passes over it. A setting that a worker must not pass over is listed in
//! [`Abilities`](crate::Abilities).

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::DecodeError;

/// The format in which this release encodes plans, jobs and records. It reads all earlier ones.
pub const FORMAT: u8 = 1;

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(2048);
    bytes.push(FORMAT);
    rmp_serde::encode::write_named(&mut bytes, value)
        .expect("plain data can always be written to memory");
    bytes
}

pub(crate) fn decode<T: DeserializeOwned>(
    what: &'static str,
    bytes: &[u8],
) -> Result<T, DecodeError> {
    let damaged = |cause: String| DecodeError::Damaged { what, cause };
    match bytes {
        [] | [0, ..] => Err(damaged("it has no format number".into())),
        [FORMAT, body @ ..] => {
            let mut reader = rmp_serde::Deserializer::from_read_ref(body);
            reader.set_max_depth(32);
            T::deserialize(&mut reader).map_err(|error| damaged(error.to_string()))
        }
        &[found, ..] => Err(DecodeError::Newer { what, found }),
    }
}

/// A design as nested arrays. It is the bulk of a store, and field names would be most of it.
pub(crate) mod packed_design {
    use std::collections::BTreeMap;

    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};
    use spansweep_design::{Design, MultipleRestoration, RestorationFlow, SpanDesign, WorkingFlow};
    use spansweep_network::Route;

    /// The demand or failed span, the units, and the route.
    type Flows = Vec<(usize, u64, Route)>;
    /// Each span's working units, spare units and modules.
    type Spans = Vec<(u64, u64, BTreeMap<u32, u64>)>;
    /// Each span that has installed units or must be kept, with those two.
    type Existing = Vec<(usize, u64, bool)>;
    /// The spans of each multiple failure, with its flows.
    type Multiple = Vec<(Vec<usize>, Flows)>;

    /// The cost, the spans, and the working and restoration flows. Empty parts after those are left
    /// off the end.
    #[derive(Deserialize)]
    struct Packed(
        u64,
        Spans,
        Flows,
        Flows,
        #[serde(default)] Existing,
        #[serde(default)] Multiple,
    );

    pub fn serialize<S: Serializer>(design: &Option<Design>, to: S) -> Result<S::Ok, S::Error> {
        let Some(design) = design else {
            return to.serialize_none();
        };
        let (cost, spans) = (design.cost, design.spans.iter());
        let existing = (spans.clone().enumerate())
            .filter(|(_, span)| span.installed > 0 || span.kept)
            .map(|(position, span)| (position, span.installed, span.kept));
        let existing = Existing::from_iter(existing);
        let spans = Vec::from_iter(spans.map(|span| (span.working, span.spare, &span.modules)));
        let working = design.working.iter();
        let working = Vec::from_iter(working.map(|flow| (flow.demand, flow.flow, &flow.spans)));
        let single = pack(&design.restoration);
        let multiple = design.multiple.iter();
        let multiple = Vec::from_iter(multiple.map(|own| (&own.cut, pack(&own.restoration))));
        match (existing.is_empty(), multiple.is_empty()) {
            (true, true) => to.serialize_some(&(cost, spans, working, single)),
            (false, true) => to.serialize_some(&(cost, spans, working, single, existing)),
            (_, false) => to.serialize_some(&(cost, spans, working, single, existing, multiple)),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Design>, D::Error> {
        let Some(Packed(cost, spans, working, restoration, existing, multiple)) =
            Option::<Packed>::deserialize(from)?
        else {
            return Ok(None);
        };
        let mut design = Design::default();
        design.cost = cost;
        design.spans.extend(spans.into_iter().map(|packed| {
            let mut span = SpanDesign::default();
            (span.working, span.spare, span.modules) = packed;
            span
        }));
        for (position, installed, kept) in existing {
            let span = design.spans.get_mut(position);
            let span = span.ok_or_else(|| D::Error::custom("a span does not exist"))?;
            (span.installed, span.kept) = (installed, kept);
        }
        design.working.extend(working.into_iter().map(|packed| {
            let mut flow = WorkingFlow::default();
            (flow.demand, flow.flow, flow.spans) = packed;
            flow
        }));
        design.restoration = unpack(restoration);
        design.multiple.extend(multiple.into_iter().map(|packed| {
            let mut failure = MultipleRestoration::default();
            (failure.cut, failure.restoration) = (packed.0, unpack(packed.1));
            failure
        }));
        Ok(Some(design))
    }

    fn pack(flows: &[RestorationFlow]) -> Vec<(usize, u64, &Route)> {
        Vec::from_iter(flows.iter().map(|own| (own.failed, own.flow, &own.spans)))
    }

    fn unpack(flows: Flows) -> Vec<RestorationFlow> {
        Vec::from_iter(flows.into_iter().map(|packed| {
            let mut flow = RestorationFlow::default();
            (flow.failed, flow.flow, flow.spans) = packed;
            flow
        }))
    }
}

/// A trace as an array for each point, without field names.
pub(crate) mod packed_trace {
    use serde::{Deserialize, Deserializer, Serializer};
    use spansweep_design::TracePoint;

    pub fn serialize<S: Serializer>(trace: &[TracePoint], to: S) -> Result<S::Ok, S::Error> {
        let pack = |at: &TracePoint| (at.seconds, at.cost, at.lower_bound, at.spans_eliminated);
        to.collect_seq(trace.iter().map(pack))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<TracePoint>, D::Error> {
        let unpack = |packed| {
            let mut at = TracePoint::default();
            (at.seconds, at.cost, at.lower_bound, at.spans_eliminated) = packed;
            at
        };
        let packed = Vec::<(f64, u64, u64, usize)>::deserialize(from)?;
        Ok(packed.into_iter().map(unpack).collect())
    }
}
