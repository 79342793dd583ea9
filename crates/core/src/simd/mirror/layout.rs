//! How the weights and the rows of a mirrored stencil are laid out.

use pulp::Simd;

use crate::simd::LINE;

/// Weights by the distance along the row, and then across it.
pub type Quadrant = [[f64; LINE + 1]; LINE + 1];

/// How the weighted sums S of the first field's rows, and the weighted differences D of the second's, make the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// Σₐ Sₐ(i + a) + Sₐ(i − a), with S₀ taken once.
    Even,
    /// The same plus Σₐ Dₐ(i + a) − Dₐ(i − a): the force along x, or along y, of elastic bonds.
    AlongX,
    AlongY,
    /// Σₐ Sₐ(i + a) − Sₐ(i − a + 1) + Dₐ(i + a) + Dₐ(i − a), with D₀ taken once. The fields lie half a cell before
    /// the nodes, along x and along y, so a difference is that of the rows b above and b − 1 below.
    Staggered,
}

// An enum cannot be a const parameter, so the loops take these numbers.
pub const EVEN: u8 = Symmetry::Even as u8;
pub const ALONG_X: u8 = Symmetry::AlongX as u8;
pub const ALONG_Y: u8 = Symmetry::AlongY as u8;
pub const STAGGERED: u8 = Symmetry::Staggered as u8;

/// The vectors that are taken together.
pub const N: usize = 2;

/// Both fields' rows at each distance above the present one, and below it.
pub type Lines<'a, S> = [[[&'a [<S as Simd>::f64s]; 2]; LINE + 1]; 2];
