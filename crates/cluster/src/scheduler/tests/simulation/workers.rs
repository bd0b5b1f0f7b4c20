//! The workers' side of a history, and the faults of their links.

use super::*;

impl World<'_> {
    fn say(&mut self, process: &Process, message: Up) {
        if let Some(link) = process
            .link
            .map(|link| &mut self.links[link])
            .filter(|link| !link.cut)
        {
            link.up.push_back(message);
        }
    }

    fn report(&mut self, process: &mut Process, lane: u32, cell: Option<CellId>, outcome: Outcome) {
        process.running.remove(&lane);
        self.reports += 1;
        let report = Report {
            id: self.reports,
            lane,
            cell,
            outcome,
        };
        self.say(process, Up::Report(report.clone()));
        process.unacknowledged.push(report);
    }

    /// Returns the process unless it has ended.
    pub(super) fn step_process(&mut self, mut process: Process) -> Option<Process> {
        let gone = process.leaving && process.unacknowledged.is_empty();
        if self.fault("death", 0.5) || gone || self.now == CALM && process.nature != Nature::Sound {
            // Half the time no word of the death arrives.
            if self.rng.random_bool(0.5) {
                self.say(&process, Up::Closed);
            }
            return None;
        }
        if self.fault("freeze", 0.5) {
            process.frozen_until = self.now + self.rng.random_range(1..3 * LEASE);
        }
        if self.now < process.frozen_until {
            return Some(process);
        }
        self.tend_link(&mut process);
        while let Some(link) = process.link.filter(|_| self.rng.random_bool(0.75)) {
            match self.links[link].down.pop_front() {
                None => break,
                Some(Down::Dismiss) => return None,
                Some(message) => self.obey(&mut process, message),
            }
        }
        if self.fault("drain", 0.3) {
            process.leaving = true;
            self.say(&process, Up::Drain);
        }
        for (lane, (cell, ends)) in process.running.clone() {
            let outcome = match process.nature {
                _ if process.leaving => Outcome::Returned,
                _ if self.now < ends => continue,
                Nature::Broken => Outcome::Failure,
                Nature::Lying => Outcome::Wrong,
                Nature::Weak if cell.is_some() => Outcome::Failure,
                _ if cell.is_some_and(|cell| self.cells[cell as usize].poison) => Outcome::Failure,
                _ => Outcome::Right,
            };
            self.report(&mut process, lane, cell, outcome);
        }
        if let Some(report) = process
            .unacknowledged
            .first()
            .filter(|report| report.cell.is_some())
            && self.repeats
            && self.fault("repeat", 4.0)
        {
            self.say(&process, Up::Report(report.clone()));
        }
        if self.now.is_multiple_of(LEASE / 4) {
            self.say(&process, Up::Heartbeat);
        }
        Some(process)
    }

    /// Cuts the link, notices that it is dead, or makes a new one.
    fn tend_link(&mut self, process: &mut Process) {
        if let Some(id) = process.link {
            if self.fault("cut", 1.0) {
                self.links[id] = Link {
                    cut: true,
                    closed: self.links[id].closed,
                    ..Link::default()
                };
            }
            let link = &mut self.links[id];
            if (link.cut || link.closed && link.down.is_empty()) && self.rng.random_bool(0.3) {
                link.up
                    .extend(self.rng.random_bool(0.5).then_some(Up::Closed));
                process.link = None;
            }
        } else if self.rng.random_bool(0.6) {
            let running = process.running.iter().map(|(&lane, task)| (lane, task.0));
            let mut up: VecDeque<_> = process
                .unacknowledged
                .iter()
                .cloned()
                .map(Up::Report)
                .collect();
            up.push_back(Up::Ready(running.collect()));
            up.extend(process.leaving.then_some(Up::Drain));
            process.link = Some(self.links.len());
            self.links.push(Link {
                lanes: process.lanes,
                up,
                ..Link::default()
            });
        }
    }

    fn obey(&mut self, process: &mut Process, message: Down) {
        match message {
            Down::Job(lane, cell) => {
                assert!(lane < process.lanes, "a lane that does not exist");
                assert!(
                    self.repeats || !process.running.contains_key(&lane),
                    "a job for a busy lane"
                );
                let steps = if cell.is_some() {
                    self.rng.random_range(0..12)
                } else {
                    0
                };
                process
                    .running
                    .entry(lane)
                    .or_insert((cell, self.now + steps));
            }
            Down::Cancel(lane, cell) => {
                if process
                    .running
                    .get(&lane)
                    .is_some_and(|task| task.0 == Some(cell))
                {
                    self.report(process, lane, Some(cell), Outcome::Returned);
                }
            }
            Down::Ack(id) => {
                for report in process
                    .unacknowledged
                    .extract_if(.., |report| report.id == id)
                {
                    if let (Some(cell), Outcome::Right) = (report.cell, report.outcome) {
                        assert_eq!(
                            self.cells[cell as usize].solved,
                            Some(true),
                            "an acknowledged result is lost"
                        );
                    }
                }
            }
            Down::Dismiss => {}
        }
    }
}
