//! The solver through its public interface.

mod absorbing;
mod bodies;
mod exact;
mod kernels;
mod layer;
mod models;
mod pairs;
mod refusals;
mod time;
