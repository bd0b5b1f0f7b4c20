//! Scheduler, store, coordinator and worker for spansweep campaigns.
