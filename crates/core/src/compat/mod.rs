//! What exists only so that programs written against earlier releases keep working.

mod errors;
