//! The solver through its public interface.

mod exact;
mod layer;
mod models;
mod refusals;
mod time;
