//! What each kind of boundary adds to the interior scheme.

use num_complex::Complex64;

use crate::discretization::tile::Tile;

pub mod exact;
pub mod large_domain;
pub mod pml;

/// A boundary's part in the restoring force. A field is its real part, followed by its
/// imaginary part if the absorption is complex.
pub trait Treatment {
    /// Fills in the ghost nodes at both ends of `padded`. Called once for each iterate, in order.
    fn fill_ghosts(&mut self, _padded: &mut [f64]) {}

    /// The poles ξ of the auxiliary variables, which obey p′ = ξp + q.
    fn poles(&self) -> &[Complex64] {
        &[]
    }

    /// The number of reals in the auxiliary variables.
    fn auxiliary_len(&self) -> usize {
        0
    }

    /// Adds the force of the `auxiliary` variables, on a `tile`.
    fn add_force(&mut self, _tile: Tile, _auxiliary: &[f64], _force: &mut [f64]) {}

    /// Applies `update` to a `tile`'s auxiliary variables, with the field `drive`.
    fn advance(&mut self, _tile: Tile, _update: &Update, _drive: &[f64], _current: &[f64], _next: &mut [f64]) {}

    /// Adds `scale` times a `tile`'s `auxiliary` variables to their `sum`.
    fn add_auxiliary(&self, _tile: Tile, _sum: &mut [f64], _scale: f64, _auxiliary: &[f64]) {}
}

/// next ← keep·next + decay·current + gain·drive, with a decay and a gain for each pole.
pub struct Update {
    pub keep: f64,
    pub decay: Vec<Complex64>,
    pub gain: Vec<Complex64>,
}

impl Update {
    /// `factors` gives the decay and the gain of a pole.
    pub fn new(poles: &[Complex64], keep: f64, factors: impl Fn(Complex64) -> (Complex64, Complex64)) -> Self {
        let (decay, gain) = poles.iter().map(|&pole| factors(pole)).unzip();
        Self { keep, decay, gain }
    }
}

/// Zero displacement beyond the grid, and nothing more.
pub struct Wall;

impl Treatment for Wall {}
