//! How many cores a worker has in a Slurm job.

/// The cores of this task, given its variables and the cores that the system `allowed` it.
pub(super) fn slots(variable: impl Fn(&str) -> Option<String>, allowed: u64) -> u64 {
    let number = |name| variable(name)?.parse::<u64>().ok();
    let share = || {
        let cores = number("SLURM_CPUS_ON_NODE")?;
        // Outside a step, as in a batch script, one process has all of the job's cores.
        let in_step = variable("SLURM_STEP_ID").and_then(|_| variable("SLURM_TASKS_PER_NODE"));
        let tasks = (variable("SLURM_STEP_TASKS_PER_NODE").or(in_step))
            .and_then(|list| tasks_on(&list, number("SLURM_NODEID").unwrap_or(0)))
            .map_or(1, |tasks| tasks.max(1));
        let gets_rest = number("SLURM_LOCALID").is_some_and(|task| task < cores % tasks);
        (cores > 0).then(|| (cores / tasks + u64::from(gets_rest)).max(1))
    };
    let own = number("SLURM_CPUS_PER_TASK").filter(|&cores| cores > 0);
    own.or_else(share).unwrap_or(allowed).min(allowed)
}

/// A node's count in a list such as `4(x2),3`.
fn tasks_on(list: &str, mut node: u64) -> Option<u64> {
    for run in list.split(',') {
        let (tasks, nodes) = run
            .trim_end_matches(')')
            .split_once("(x")
            .unwrap_or((run, "1"));
        match node.checked_sub(nodes.parse().ok()?) {
            Some(later) => node = later,
            None => return tasks.parse().ok(),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_task_takes_its_share_and_no_more_than_its_mask() {
        let step = "CPUS_ON_NODE=16 STEP_TASKS_PER_NODE=4(x2),3";
        let cases = [
            (String::new(), 64, 64),
            ("CPUS_ON_NODE=16 TASKS_PER_NODE=16".into(), 64, 16),
            ("CPUS_ON_NODE=16".into(), 2, 2),
            ("CPUS_ON_NODE=16 TASKS_PER_NODE=8 STEP_ID=0".into(), 64, 2),
            (format!("{step} NODEID=1 LOCALID=0"), 64, 4),
            (format!("{step} NODEID=2 LOCALID=0"), 64, 6),
            (format!("{step} NODEID=2 LOCALID=1"), 64, 5),
            (format!("{step} NODEID=1"), 1, 1),
            (format!("{step} CPUS_PER_TASK=3"), 64, 3),
            ("CPUS_ON_NODE=2 STEP_TASKS_PER_NODE=8".into(), 64, 1),
            ("CPUS_ON_NODE=0 STEP_TASKS_PER_NODE=0(x".into(), 64, 64),
        ];
        for (variables, allowed, expected) in cases {
            let variable = |name: &str| {
                let mut pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
                let pair = pairs.find(|pair| name == format!("SLURM_{}", pair.0));
                pair.map(|pair| pair.1.to_owned())
            };
            assert_eq!(super::slots(variable, allowed), expected, "{variables}");
        }
    }
}
