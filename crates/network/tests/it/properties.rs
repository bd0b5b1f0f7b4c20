//! Seeded properties of every reader.

use spansweep_network::{Counts, Generator, Network, read_bytes};

use crate::support::*;

#[test]
fn random_networks_are_read_back_from_every_format() {
    for seed in 0..40 {
        let network = Generator::new(5 + seed as usize % 9, 2.0 + (seed % 5) as f64 / 2.0, seed)
            .generate()
            .unwrap();
        for (format, file) in files(&network).iter().enumerate() {
            let again = read(file).network;
            let labels = |network: &Network| {
                (0..network.spans().len())
                    .map(|j| network.span_label(j))
                    .collect::<Vec<_>>()
            };
            assert_eq!(
                labels(&again),
                labels(&network),
                "format {format}, seed {seed}"
            );
            assert!(
                format > 6 || spans(&again) == spans(&network),
                "format {format}, seed {seed}"
            );
        }
    }
}

#[test]
fn damaged_files_give_a_sound_network_or_a_one_line_error() {
    const PIECES: [&str; 16] = [
        "\"", "[", "]", "(", ")", "<", "&", "\n", ",", ";", "-", "1e999", "0", "é", "#", "\t",
    ];
    for (seed, name) in (0..).zip(NETWORKS) {
        let (whole, mut random) = (bytes_of(name), Random::new(seed));
        let mut accepted = 0;
        for _ in 0..600 {
            let mut bytes = whole.clone();
            for _ in 0..=random.below(3) {
                let start = random.below(bytes.len());
                let end = bytes.len().min(start + random.below(12));
                let from = random.below(whole.len() - 20);
                let piece = [
                    PIECES[random.below(PIECES.len())].as_bytes(),
                    &whole[from..from + 20],
                    b"",
                ][random.below(3)];
                bytes.splice(start..end, piece.iter().copied());
            }
            match read_bytes("damaged", &bytes, &options("")) {
                Ok(reading) => {
                    let counts = Counts::of(&reading.network);
                    let unprotected = reading
                        .network
                        .spans()
                        .iter()
                        .filter(|span| !span.protected)
                        .count();
                    assert!(
                        counts.components == 1
                            && counts.total_demand > 0
                            && counts.bridges == unprotected as u64
                    );
                    accepted += 1;
                }
                Err(error) => assert!(!error.to_string().contains(char::is_control)),
            }
        }
        assert!(accepted < 600, "{name}");
    }
}
