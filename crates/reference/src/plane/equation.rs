//! The choice between the nonlocal equation and its local limit.

/// The equation that a reference solves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Equation {
    /// The problem's own.
    Nonlocal,
    /// Its limit as the horizon shrinks: the wave equation, or Navier's equations of elasticity.
    Local,
}
