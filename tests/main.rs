//! End-to-end tests, through the `nlpml` binary.

mod agreement;
mod bodies;
mod commands;
mod faults;
mod features;
mod input;
mod layers;
mod library;
mod long_runs;
mod marks;
mod memory;
mod paper;
mod plane;
mod problems;
mod references;
mod reproduction;
mod results;
mod store;
mod support;
mod tables;
mod trust;
