//! The plane, through the public interface.

mod cases;
mod features;
mod refusals;
mod sides;
mod support;
