//! The two problems that a search works on. They are of different types, so that nothing which is true
//! only of a sample of the routes can get into a proof.

use std::ops::Deref;

use crate::engine::instance::Instance;
use crate::engine::task::Task;

/// The problem itself. Every bound, cut and cutset is about this.
#[derive(Clone, Copy)]
pub(super) struct Whole<'a>(Task<'a>);

/// The problem with some of its routes, all of them listed. Its designs are valid in the whole.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a>(Task<'a>);

impl<'a> Whole<'a> {
    /// `task` is what the search was asked for.
    pub fn new(task: &Task<'a>) -> Self {
        assert!(
            !task.instance.is_sample,
            "a bound must come from all the routes"
        );
        Self(*task)
    }

    /// Whether the routes are so many that a sample must stand for them. If not, the problem's own
    /// instance serves as its sample.
    pub fn needs_samples(&self) -> bool {
        self.instance.plentiful.any()
    }

    pub fn sample(&self, instance: &'a Instance) -> Sample<'a> {
        Sample(Task { instance, ..self.0 })
    }
}

impl<'a> Deref for Whole<'a> {
    type Target = Task<'a>;

    fn deref(&self) -> &Task<'a> {
        &self.0
    }
}

impl<'a> Deref for Sample<'a> {
    type Target = Task<'a>;

    fn deref(&self) -> &Task<'a> {
        &self.0
    }
}
