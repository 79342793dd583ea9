//! Rows that are interleaved: cut into as many pieces as a cache line has values, with one value of each piece on a line.
//!
//! The next column of every piece is then the next line, so a loop can look along the row without a load that
//! straddles two lines.

use pulp::Simd;

use super::plane::{add_to, load, save};
use super::{LINE, shifted};

vectorised! {
    /// Interleaves a `row` whose pieces start so far `apart`. They overlap if `interleaved` has more lines than that.
    pub fn interleave<'a, S>(simd, row: &'a [f64], apart: usize, interleaved: &'a mut [f64]) -> () {
        let lines = interleaved.len() / LINE;
        let in_squares = lines - lines % S::F64_LANES;
        for line in (0..in_squares).step_by(S::F64_LANES) {
            for piece in (0..LINE).step_by(S::F64_LANES) {
                let square = transposed(simd, &row[piece * apart + line..], apart);
                for (later, &vector) in square[..S::F64_LANES].iter().enumerate() {
                    save::<S, 1>(interleaved, (line + later) * LINE + piece, [vector]);
                }
            }
        }
        for place in in_squares * LINE..interleaved.len() {
            interleaved[place] = row[place % LINE * apart + place / LINE];
        }
    }
}

vectorised! {
    /// Adds `scale` times an `interleaved` row, whose pieces do not overlap, to a plain `row`.
    pub fn add_deinterleaved<'a, S>(simd, row: &'a mut [f64], scale: f64, interleaved: &'a [f64]) -> () {
        let lines = interleaved.len() / LINE;
        let in_squares = lines - lines % S::F64_LANES;
        for line in (0..in_squares).step_by(S::F64_LANES) {
            for piece in (0..LINE).step_by(S::F64_LANES) {
                let square = transposed(simd, &interleaved[line * LINE + piece..], LINE);
                for (later, &vector) in square[..S::F64_LANES].iter().enumerate() {
                    add_to::<S, 1>(simd, row, (piece + later) * lines + line, scale, [vector]);
                }
            }
        }
        for place in in_squares * LINE..interleaved.len() {
            row[place % LINE * lines + place / LINE] += scale * interleaved[place];
        }
    }
}

/// The columns of the square whose rows are vectors that start so far `apart` in some `values`.
#[inline(always)]
fn transposed<S: Simd>(simd: S, values: &[f64], apart: usize) -> [S::f64s; LINE] {
    let mut square = [load::<S, 1>(values, 0)[0]; LINE];
    for (row, vector) in square.iter_mut().enumerate().take(S::F64_LANES) {
        [*vector] = load::<S, 1>(values, row * apart);
    }
    exchange::<S, 4>(simd, &mut square);
    exchange::<S, 2>(simd, &mut square);
    exchange::<S, 1>(simd, &mut square);
    square
}

/// Swaps the two blocks of some `SIZE` beside the diagonal, in each block of twice that size.
#[inline(always)]
fn exchange<S: Simd, const SIZE: usize>(simd: S, square: &mut [S::f64s; LINE]) {
    let blocks: [f64; LINE] = std::array::from_fn(|lane| (lane & SIZE) as f64);
    let is_left = simd.equal_f64s(load::<S, 1>(&blocks, 0)[0], simd.splat_f64s(0.0));
    for row in 0..S::F64_LANES {
        if row & SIZE == 0 && SIZE < S::F64_LANES {
            let upper = square[row];
            let lower = square[row + SIZE];
            square[row] = simd.select_f64s(is_left, upper, shifted::<S>(lower, lower, S::F64_LANES - SIZE));
            square[row + SIZE] = simd.select_f64s(is_left, shifted::<S>(upper, upper, SIZE), lower);
        }
    }
}
