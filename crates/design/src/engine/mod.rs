//! The means of finding designs and bounds: the capacity search, and the paper's equations on
//! HiGHS. `auto` chooses between them. The other modules are what both work on.

pub(crate) mod auto;
pub(crate) mod count;
pub(crate) mod covers;
pub(crate) mod failure_lp;
pub(crate) mod flows;
pub(crate) mod found;
pub(crate) mod highs;
pub(crate) mod instance;
pub(crate) mod kernels;
pub(crate) mod log;
pub(crate) mod milp;
pub(crate) mod room;
pub(crate) mod search;
pub(crate) mod tableau;
pub(crate) mod task;
pub(crate) mod ties;
pub(crate) mod tuning;
