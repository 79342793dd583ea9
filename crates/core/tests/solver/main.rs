//! The solver through its public interface.

mod exact;
mod kernels;
mod layer;
mod models;
mod refusals;
mod time;
