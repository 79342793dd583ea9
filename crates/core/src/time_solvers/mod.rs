//! Ways to advance the semi-discrete system q″ + zσq′ + L_h q + memory = f.

mod bessel;
pub mod chebyshev;
pub mod monitor;
pub mod record;
pub mod richardson;
pub mod series;
pub mod source_moments;
mod source_window;
pub mod sweep;
pub mod system;
pub mod talbot;
pub mod verlet;
