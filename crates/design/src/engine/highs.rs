//! The parts of HiGHS that its Rust wrappers leave out: bounds, duals, callbacks and model files.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::Path;
use std::ptr;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use good_lp::solvers::highs::HighsProblem;
use highs_sys as sys;

use crate::Error;
use crate::clock;
use crate::deadline::Deadline;

/// How long HiGHS may run past its time limit before its thread is left behind.
const OVERRUN: Duration = Duration::from_millis(400);
/// The longest that a MILP's caller hears nothing.
const LONGEST_SILENCE: Duration = Duration::from_millis(300);

/// The name and version of the MILP solver, such as `HiGHS 1.16.0`.
pub fn solver_version() -> String {
    // SAFETY: these calls take nothing, and read constants.
    let (major, minor, patch) = unsafe {
        (
            sys::Highs_versionMajor(),
            sys::Highs_versionMinor(),
            sys::Highs_versionPatch(),
        )
    };
    format!("HiGHS {major}.{minor}.{patch}")
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    /// Solved, to within the gap if one was set.
    Optimal,
    Infeasible,
    OutOfTime,
    /// Stopped by a limit on work.
    OutOfWork,
    /// HiGHS reported this unexpected model status.
    Failed(i32),
}

/// What a MILP run left behind.
pub(crate) struct MilpResult {
    pub ending: Ending,
    pub values: Option<Vec<f64>>,
    pub bound: f64,
}

enum Event {
    Improved(Vec<f64>, f64),
    Bound(f64),
    Ended(MilpResult),
}

/// Takes any better solution, and the bound at that time.
pub(crate) type OnProgress<'a> = &'a mut dyn FnMut(Option<&[f64]>, f64);

/// A loaded model.
pub(crate) struct Highs(highs::Model);

// SAFETY: a HiGHS instance is tied to no thread between runs, and `Highs` is its only owner.
unsafe impl Send for Highs {}

impl Highs {
    /// Takes a model that good_lp built. HiGHS would otherwise use every core, and call a gap of
    /// 0.01% optimal.
    pub fn from_model(model: HighsProblem) -> Result<Self, Error> {
        let mut highs = Self(
            model
                .try_into_inner()
                .map_err(|error| Error::Solver(error.to_string()))?,
        );
        highs.set("threads", 1);
        highs.set("mip_rel_gap", 0.0);
        Ok(highs)
    }

    /// Sets an option whose name and type are fixed in the code.
    pub fn set(&mut self, option: &str, value: impl highs::HighsOptionValue) {
        self.0.set_option(option, value);
    }

    /// Offers a value for every column as a first solution. HiGHS ignores one that is not feasible.
    ///
    /// Presolve must go. HiGHS 1.16 can carry a start into the presolved model at too low an
    /// objective, and then prunes better solutions and calls the start optimal.
    pub fn start_from(&mut self, values: &[f64]) {
        self.set("presolve", "off");
        let _ = self.0.try_set_solution(Some(values), None, None, None);
    }

    pub fn run(&mut self, deadline: Deadline) -> Ending {
        self.run_through_suspensions(deadline).0
    }

    /// HiGHS's own clock runs on while the process is suspended. If that ends a run early, the next
    /// starts from its solution. Also returns the best bound of the runs before the last, unless
    /// that one ended in a proof.
    fn run_through_suspensions(&mut self, deadline: Deadline) -> (Ending, f64) {
        let mut bound = f64::NEG_INFINITY;
        if deadline.passed() {
            return (Ending::OutOfTime, bound);
        }
        loop {
            let suspended = clock::suspended();
            let ending = self.run_once(deadline);
            if ending == Ending::Optimal {
                return (ending, f64::NEG_INFINITY);
            }
            if ending != Ending::OutOfTime || clock::suspended() == suspended || deadline.passed() {
                return (ending, bound);
            }
            bound = bound.max(self.figure(c"mip_dual_bound"));
            if self.has_solution() {
                self.start_from(&self.solution().0);
            }
        }
    }

    fn has_solution(&self) -> bool {
        self.count(c"primal_solution_status") == sys::SOLUTION_STATUS_FEASIBLE
    }

    fn run_once(&mut self, deadline: Deadline) -> Ending {
        self.set("time_limit", deadline.left().as_secs_f64());
        let highs = self.0.as_mut_ptr();
        // SAFETY: the pointer is this live instance's.
        let status = unsafe {
            sys::Highs_zeroAllClocks(highs);
            sys::Highs_run(highs);
            sys::Highs_getModelStatus(highs)
        };
        match status {
            sys::MODEL_STATUS_OPTIMAL | sys::MODEL_STATUS_MODEL_EMPTY => Ending::Optimal,
            sys::MODEL_STATUS_INFEASIBLE => Ending::Infeasible,
            sys::MODEL_STATUS_REACHED_TIME_LIMIT => Ending::OutOfTime,
            sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT
            | sys::MODEL_STATUS_REACHED_ITERATION_LIMIT => Ending::OutOfWork,
            other => Ending::Failed(other),
        }
    }

    /// The columns' values and the rows' duals after a run. What the run did not find is zero.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let (mut values, mut duals) = (vec![0.0; self.0.num_cols()], vec![0.0; self.0.num_rows()]);
        // SAFETY: the arrays are as long as the model's columns and rows, and HiGHS skips those
        // that are null.
        unsafe {
            sys::Highs_getSolution(
                self.0.as_ptr(),
                values.as_mut_ptr(),
                ptr::null_mut(),
                ptr::null_mut(),
                duals.as_mut_ptr(),
            )
        };
        (values, duals)
    }

    /// Multipliers on the rows that show a linear program to be infeasible, or else zeros.
    pub fn dual_ray(&mut self) -> Vec<f64> {
        let (mut exists, mut ray) = (0, vec![0.0; self.0.num_rows()]);
        // SAFETY: the array is as long as the model's rows.
        unsafe { sys::Highs_getDualRay(self.0.as_mut_ptr(), &raw mut exists, ray.as_mut_ptr()) };
        ray
    }

    pub fn bound_column(&mut self, column: usize, [low, high]: [f64; 2]) {
        // SAFETY: the pointer is this live instance's, and HiGHS checks the column.
        unsafe {
            sys::Highs_changeColBounds(self.0.as_mut_ptr(), column as sys::HighsInt, low, high)
        };
    }

    fn count(&self, name: &CStr) -> sys::HighsInt {
        let mut value = 0;
        // SAFETY: the name ends in a zero, and HiGHS writes one integer.
        unsafe { sys::Highs_getIntInfoValue(self.0.as_ptr(), name.as_ptr(), &raw mut value) };
        value
    }

    fn figure(&self, name: &CStr) -> f64 {
        let mut value = f64::NEG_INFINITY;
        // SAFETY: the name ends in a zero, and HiGHS writes one double.
        unsafe { sys::Highs_getDoubleInfoValue(self.0.as_ptr(), name.as_ptr(), &raw mut value) };
        value
    }

    /// Solves a MILP on a thread of its own, passing on each better solution and bound.
    ///
    /// HiGHS looks at its clock only now and then. If it overruns, the last solution and bound that
    /// it reported stand.
    pub fn solve_milp(
        mut self,
        deadline: Deadline,
        on_progress: OnProgress,
    ) -> Result<MilpResult, Error> {
        let (sender, events) = channel();
        let thread = std::thread::Builder::new()
            .name("highs".into())
            .stack_size(64 << 20)
            .spawn(move || {
                let highs = self.0.as_mut_ptr();
                // SAFETY: `sender` outlives the run, which is the only time that HiGHS calls
                // `forward`.
                unsafe {
                    sys::Highs_setCallback(
                        highs,
                        Some(forward),
                        ptr::from_ref(&sender).cast_mut().cast(),
                    );
                    sys::Highs_startCallback(highs, sys::kHighsCallbackMipImprovingSolution);
                    sys::Highs_startCallback(highs, sys::kHighsCallbackMipInterrupt);
                }
                let (ending, earlier) = self.run_through_suspensions(deadline);
                let result = MilpResult {
                    ending,
                    values: self.has_solution().then(|| self.solution().0),
                    bound: self.figure(c"mip_dual_bound").max(earlier),
                };
                drop(self);
                let _ = sender.send(Event::Ended(result));
            });
        thread.map_err(|error| Error::Solver(format!("no thread could be started: {error}")))?;

        let mut latest = MilpResult {
            ending: Ending::OutOfTime,
            values: None,
            bound: f64::NEG_INFINITY,
        };
        let last = deadline.extended(OVERRUN);
        loop {
            match events.recv_timeout(last.left().min(LONGEST_SILENCE)) {
                Ok(Event::Improved(values, bound)) => {
                    on_progress(Some(&values), bound);
                    latest.values = Some(values);
                }
                Ok(Event::Bound(bound)) => {
                    latest.bound = latest.bound.max(bound);
                    on_progress(None, latest.bound);
                }
                Ok(Event::Ended(mut result)) => {
                    // HiGHS rounds its last bound up, with too little allowance for its own error.
                    // The bounds that it reports on the way are as it computed them.
                    if result.ending != Ending::Optimal {
                        result.bound = result.bound.min(latest.bound);
                    }
                    return Ok(result);
                }
                Err(RecvTimeoutError::Timeout) if last.passed() => return Ok(latest),
                Err(RecvTimeoutError::Timeout) => on_progress(None, latest.bound),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Solver("HiGHS ended without an answer".into()));
                }
            }
        }
    }

    /// Writes the model with these column names, in the format that the extension of `path` names.
    pub fn write(&mut self, names: &[String], path: &Path) -> Result<(), Error> {
        let unwritable = || {
            Error::Input(format!(
                "cannot write the model to {}; check that its folder exists and is writable",
                path.display()
            ))
        };
        let file = path
            .to_str()
            .and_then(|path| CString::new(path).ok())
            .ok_or_else(unwritable)?;
        let highs = self.0.as_mut_ptr();
        for (column, name) in names
            .iter()
            .take(self.0.num_cols())
            .filter_map(|name| CString::new(name.as_str()).ok())
            .enumerate()
        {
            // SAFETY: the column exists, and HiGHS copies the name.
            unsafe { sys::Highs_passColName(highs, column as sys::HighsInt, name.as_ptr()) };
        }
        // SAFETY: the pointer is this live instance's, and the path ends in a zero.
        let status = unsafe { sys::Highs_writeModel(highs, file.as_ptr()) };
        if status == sys::STATUS_ERROR {
            Err(unwritable())
        } else {
            Ok(())
        }
    }
}

/// Sends what HiGHS reports to the waiting thread, and stops HiGHS once nobody waits.
unsafe extern "C" fn forward(
    kind: c_int,
    _: *const c_char,
    out: *const sys::HighsCallbackDataOut,
    input: *mut sys::HighsCallbackDataIn,
    data: *mut c_void,
) {
    // SAFETY: `data` is the sender given to `Highs_setCallback`. HiGHS's own pointers are null or
    // valid during the call.
    let (Some(sender), Some(out), input) = (unsafe {
        (
            data.cast::<Sender<Event>>().as_ref(),
            out.as_ref(),
            input.as_mut(),
        )
    }) else {
        return;
    };
    if kind == sys::kHighsCallbackMipInterrupt {
        if let (Err(_), Some(input)) = (sender.send(Event::Bound(out.mip_dual_bound)), input) {
            input.user_interrupt = 1;
        }
    } else if !out.mip_solution.is_null() {
        // SAFETY: an improving solution comes with its length.
        let values = unsafe {
            std::slice::from_raw_parts(out.mip_solution, out.mip_solution_size.max(0) as usize)
        };
        let _ = sender.send(Event::Improved(values.to_vec(), out.mip_dual_bound));
    }
}
