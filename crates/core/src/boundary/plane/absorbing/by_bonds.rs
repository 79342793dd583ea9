//! The force of ψ where the medium varies or a free side is near.
//!
//! A bond's stretch is the mean of two paths along the grid, and ψ takes its part of every step on them. With U the
//! running sum of ψx along x, V that of ψy along y, P = U + V and M = U − V, a bond from (i, j) to (k, l) pulls with half
//! its stiffness times P(k, l) − P(i, j) + M(k, j) − M(i, l). This holds for a medium that varies too, since a bond and
//! its mirror image share their midpoint.

use std::ops::Range;

use pulp::Arch;

use crate::simd::paths::{Fan, Path, Pull, pull};
use crate::simd::{Aligned, LINE, vectorised, zeros};
use crate::space::plane::bond_factors::Window;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::weights::direction;

/// Some nodes, and how their copies of ψ and their force are laid out.
pub struct Band<'a> {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// The factors on their bonds, if the medium varies.
    pub factors: Option<&'a Window>,
    pub component: usize,
    /// The length of a row, and the place of the first column in it. Both are whole cache lines.
    pub width: usize,
    pub margin: usize,
}

#[derive(Clone)]
pub struct ByBonds {
    /// For each offset along x.
    fans: Vec<Fan>,
    /// The rows of P and of M around one row, one of each in turn.
    sums: Aligned,
    /// For each offset along x, the factor that the sides put on the bond from each column; and a row of ones.
    shares: Vec<f64>,
    ones: Aligned,
    arch: Arch,
}

vectorised! {
    /// Writes P and M into `sums`, in rows of some `width`, from U and ψy in as many rows.
    fn find_sums<'a, S>(simd, copies: [&'a [f64]; 2], width: usize, sums: &'a mut [f64]) -> () {
        let [along_x, along_y] = copies.map(|copy| S::as_simd_f64s(copy).0);
        let width = width / S::F64_LANES;
        let sums = S::as_mut_simd_f64s(sums).0;
        for column in 0..width {
            let mut upwards = simd.splat_f64s(0.0);
            for at in (0..sums.len() / 2).step_by(width) {
                upwards = simd.add_f64s(upwards, along_y[at + column]);
                sums[2 * at + column] = simd.add_f64s(along_x[at + column], upwards);
                sums[2 * at + width + column] = simd.sub_f64s(along_x[at + column], upwards);
            }
        }
    }
}

/// Turns a `row` into its running sum. It goes four at a time, so that each sum waits for fewer others.
fn accumulate(row: &mut [f64]) {
    let mut before = 0.0;
    for [a, b, c, d] in row.as_chunks_mut().0 {
        let first = *a + *b;
        let second = *c + *d;
        (*a, *b, *c, *d) = (before + *a, before + first, before + (first + *c), before + (first + second));
        before = *d;
    }
}

impl ByBonds {
    /// For rows of at most some `width`.
    pub fn new(bonds: &Bonds, width: usize, arch: Arch) -> Self {
        let axis = &bonds.grid.axes[0];
        let span = bonds.medium.span;
        let mut ones = zeros(width);
        let shares = |offset: isize| {
            (0..axis.len as isize).map(move |i| axis.present(i + offset) * axis.bond_factor(i, i + offset))
        };
        ones.fill(1.0);
        Self {
            fans: vec![Fan::default(); 2 * span + 1],
            sums: zeros(2 * width * (2 * span + 1)),
            shares: (-(span as isize)..=span as isize).flat_map(shares).collect(),
            ones,
            arch,
        }
    }

    /// Writes the force on a `band` into `out`. The `copies` hold ψx and ψy from a span below it to a span above, and are spoilt.
    pub fn find(&mut self, bonds: &Bonds, band: &Band, [along_x, along_y]: [&mut [f64]; 2], out: &mut [f64]) {
        let span = bonds.medium.span;
        let width = band.width;
        along_x.chunks_exact_mut(width).take(band.rows.len() + 2 * span).for_each(accumulate);
        for ((later, row), out) in band.rows.clone().enumerate().zip(out.chunks_exact_mut(width)) {
            if later == 0 || bonds.grid.axes[1].is_irregular(row, span) {
                self.aim(bonds, band, row);
            }
            // V starts anew for each row, so that its rounding does not depend on where the band does.
            let sums = &mut self.sums[..2 * width * (2 * span + 1)];
            find_sums(self.arch, [&along_x[later * width..], &along_y[later * width..]], width, sums);
            let task = Pull {
                fans: &self.fans,
                sums,
                own: 2 * width * span + band.margin,
                factors: band.factors.map_or(&self.ones, |window| window.row(row)),
                shares: &self.shares[band.columns.start..],
            };
            pull(self.arch, task, &mut out[band.margin..][..band.columns.len().next_multiple_of(LINE)]);
        }
    }

    /// Lists the bonds of a `row` of a `band`.
    fn aim(&mut self, Bonds { grid, medium, .. }: &Bonds, band: &Band, row: usize) {
        let axis = &grid.axes[1];
        let span = medium.span as isize;
        let row = row as isize;
        let place = |part: usize, a: isize, b: isize| {
            (2 * (span + b) as usize + part) * band.width + band.margin.wrapping_add_signed(a)
        };
        for (a, fan) in (-span..).zip(&mut self.fans) {
            (fan.beside, fan.shares) = (place(1, a, 0), (span + a) as usize * grid.row_len());
            fan.paths.clear();
        }
        for family in &medium.families {
            let [a, b] = family.offset;
            let share = axis.present(row + b) * axis.bond_factor(row, row + b);
            let weight = 0.5 * share * family.weight * direction(medium.model, family.offset)[band.component];
            let factors = band.factors.map_or(0, |window| window.place(family.array, family.offset));
            let path = Path { far: place(0, a, b), above: place(1, 0, b), factors, weight };
            self.fans[(span + a) as usize].paths.extend((weight != 0.0).then_some(path));
        }
    }
}
