//! The result of every step in drawing a figure.

/// What was drawn, or why it could not be. Each backend has errors of its own type.
pub type Drawing<T = ()> = Result<T, Box<dyn std::error::Error>>;
