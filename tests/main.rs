//! End-to-end tests, through the `nlpml` binary.

mod commands;
mod input;
mod paper;
mod problems;
mod results;
mod support;
mod trust;
