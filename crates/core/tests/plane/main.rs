//! The plane, through the public interface.

mod cases;
mod family;
mod features;
mod jumps;
mod layer;
mod refusals;
mod sides;
mod stability;
mod support;
mod time;
