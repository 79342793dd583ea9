//! The plane, through the public interface.

mod cases;
mod features;
mod layer;
mod refusals;
mod sides;
mod support;
mod time;
