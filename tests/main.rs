//! End-to-end tests, through the `nlpml` binary.

mod commands;
mod features;
mod input;
mod layers;
mod library;
mod marks;
mod memory;
mod paper;
mod problems;
mod results;
mod store;
mod support;
mod trust;
