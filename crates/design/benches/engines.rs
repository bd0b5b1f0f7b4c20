//! Runs the `auto` engine beside `milp`, on the reference networks and on freshly generated ones.
//!
//! `make bench-engines` runs every group. Arguments name groups, and a number sets the seed of the
//! fresh networks.

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

use spansweep_design::{Economy, Engine, Method, Prices, Problem, Settings, Status, solve};
use spansweep_network::{Generator, Network, ReadOptions, read};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What `auto` is compared with.
#[derive(Clone, Copy)]
enum Peer {
    /// `milp`, stopped at this multiple of the time that `auto` took.
    Milp(f64),
    /// `auto` itself, on two threads.
    TwoThreads,
}

struct Group {
    name: &'static str,
    method: Method,
    references: &'static [&'static str],
    /// The nodes and spans of each fresh network.
    fresh: &'static [(usize, usize)],
    seconds: f64,
    peer: Peer,
}

const GROUPS: &[Group] = &[
    Group {
        name: "9-nodes",
        method: Method::Mjcp,
        references: &["9n17s-a", "9n17s-b"],
        fresh: &[(9, 17)],
        seconds: 5.0,
        peer: Peer::Milp(101.0),
    },
    Group {
        name: "10-nodes",
        method: Method::Mjcp,
        references: &["10n19s-a", "10n19s-b"],
        fresh: &[(10, 19)],
        seconds: 5.0,
        peer: Peer::Milp(101.0),
    },
    Group {
        name: "11-nodes",
        method: Method::Mjcp,
        references: &["11n21s-a", "11n21s-b"],
        fresh: &[(11, 21); 2],
        seconds: 50.0,
        peer: Peer::Milp(1.0),
    },
    Group {
        name: "threads",
        method: Method::Mjcp,
        references: &["11n21s-a", "11n21s-b"],
        fresh: &[(11, 21); 2],
        seconds: 50.0,
        peer: Peer::TwoThreads,
    },
    Group {
        name: "15-20-nodes",
        method: Method::Mjcp,
        references: &["15n30s", "20n40s"],
        fresh: &[(15, 30), (20, 40)],
        seconds: 20.0,
        peer: Peer::Milp(1.0),
    },
    Group {
        name: "mscp",
        method: Method::Mscp,
        references: &["20n40s", "30n60s"],
        fresh: &[(20, 40), (30, 60)],
        seconds: 60.0,
        peer: Peer::Milp(10.0),
    },
];

struct Measured {
    seconds: f64,
    proved: bool,
    cost: Option<u64>,
    bound: u64,
}

impl Measured {
    fn of(problem: &Problem, engine: Engine, seconds: f64, threads: usize) -> Result<Self> {
        let mut settings = Settings::default();
        settings.engine = engine;
        settings.time_limit = Duration::from_secs_f64(seconds);
        settings.threads = threads;
        // `auto` also proves the range of eliminated spans, as it does by default. `milp` is spared
        // that.
        settings.elimination_range = engine == Engine::Auto;
        let started = Instant::now();
        let outcome = solve(problem, &settings)?;
        Ok(Self {
            seconds: started.elapsed().as_secs_f64(),
            proved: outcome.status == Status::Optimal,
            cost: outcome.design.map(|design| design.cost),
            bound: outcome.lower_bound.unwrap_or(0),
        })
    }

    /// The table's cells for time, cost and gap.
    fn cells(&self) -> String {
        let result = match self.cost {
            Some(cost) if self.proved => format!("{cost} | proved"),
            Some(cost) => format!(
                "{cost} | {:.1}%",
                100.0 * (cost - self.bound) as f64 / cost as f64
            ),
            None => "none | -".into(),
        };
        format!("{:.2} | {result}", self.seconds)
    }
}

fn networks(group: &Group, seed: u64) -> Result<Vec<Network>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../experiments/networks");
    let references = group.references.iter().map(|name| {
        Ok(read(folder.join(format!("{name}.json")), &ReadOptions::default())?.network)
    });
    let fresh = group
        .fresh
        .iter()
        .zip(seed..)
        .map(|(&(nodes, spans), seed)| {
            Ok(Generator::new(nodes, 2.0 * spans as f64 / nodes as f64, seed).generate()?)
        });
    references.chain(fresh).collect()
}

fn run(group: &Group, seed: u64) -> Result<()> {
    let peer_name = if matches!(group.peer, Peer::TwoThreads) {
        "two threads"
    } else {
        "milp"
    };
    println!(
        "\n## {}\n\n| Network | Scheme | auto: s | cost | gap | {peer_name}: s | cost | gap | Time to proof, peer / auto |",
        group.name
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let (mut times, mut peer_seconds) = (Vec::new(), 0.0);
    for network in networks(group, seed)? {
        for scheme in ["3x2x", "4x2x", "6x2x"] {
            let prices = Prices::uniform(
                scheme.parse::<Economy>()?.paper_modules()?,
                network.spans().len(),
            )?;
            let problem = Problem::new(network.clone(), group.method, prices);
            let auto = Measured::of(&problem, Engine::Auto, group.seconds, 1)?;
            let peer = match group.peer {
                // The engines stop at 98% of a limit, and leave the rest to the last pass.
                Peer::Milp(factor) => {
                    Measured::of(&problem, Engine::Milp, factor * auto.seconds / 0.98, 1)?
                }
                Peer::TwoThreads => Measured::of(&problem, Engine::Auto, group.seconds, 2)?,
            };
            if auto
                .cost
                .into_iter()
                .chain(peer.cost)
                .any(|cost| cost < auto.bound.max(peer.bound))
            {
                return Err(format!(
                    "{} {scheme}: one solve's bound is above the other's design",
                    network.name()
                )
                .into());
            }
            let ratio = match (auto.proved, peer.proved) {
                (true, true) => format!("{:.2}", peer.seconds / auto.seconds),
                (true, false) => format!("over {:.0}", (peer.seconds / auto.seconds).floor()),
                (false, _) => "-".into(),
            };
            println!(
                "| {} | {scheme} | {} | {} | {ratio} |",
                network.name(),
                auto.cells(),
                peer.cells()
            );
            times.push(auto.seconds);
            peer_seconds += peer.seconds;
        }
    }
    times.sort_by(f64::total_cmp);
    let (median, total) = (
        (times[times.len() / 2] + times[(times.len() - 1) / 2]) / 2.0,
        times.iter().sum::<f64>(),
    );
    println!(
        "\nauto: median {median:.2} s, longest {:.2} s, {total:.1} s in all; {peer_name}: {peer_seconds:.1} s in all",
        times[times.len() - 1]
    );
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    let (seeds, names): (Vec<_>, Vec<_>) = arguments
        .iter()
        .partition(|argument| argument.parse::<u32>().is_ok());
    if let Some(unknown) = names
        .iter()
        .find(|&&name| GROUPS.iter().all(|group| group.name != name))
    {
        let known: Vec<_> = GROUPS.iter().map(|group| group.name).collect();
        return Err(format!(
            "{unknown} is not a group; the groups are {}",
            known.join(", ")
        )
        .into());
    }
    let seed = match seeds.first() {
        Some(seed) => seed.parse()?,
        None => SystemTime::UNIX_EPOCH.elapsed()?.as_secs() % 1_000_000,
    };
    println!(
        "Fresh networks from seed {seed}; {}.",
        spansweep_design::solver_version()
    );
    GROUPS
        .iter()
        .filter(|group| names.is_empty() || names.iter().any(|&name| name == group.name))
        .try_for_each(|group| run(group, seed))
}
