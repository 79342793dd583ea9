//! A memory that has been [refitted](super::compression) with fewer poles.

use num_complex::Complex64;
use pulp::Arch;

use super::contour::Contour;
use crate::simd::vector::combine_real;

/// The new poles, with unit weights, and the map to their residues.
#[derive(Clone, Debug)]
pub struct Compression {
    pub poles: Contour,
    /// For each probe, a row of residues for each real and imaginary part of M on the contour.
    pub maps: Vec<Vec<f64>>,
}

impl Compression {
    /// The `residues` of a bond in the zone of a `probe`, from its `values` on the contour.
    pub fn apply(&self, arch: Arch, probe: usize, values: &[Complex64], residues: &mut [Complex64]) {
        combine_real(arch, bytemuck::cast_slice(values), &self.maps[probe], bytemuck::cast_slice_mut(residues));
    }
}
