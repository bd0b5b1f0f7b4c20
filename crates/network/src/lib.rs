//! Networks, demands, routes, generators and file readers for spansweep.
