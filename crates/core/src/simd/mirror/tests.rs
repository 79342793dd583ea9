//! Every span and symmetry against the plain sum, on this processor's vectors and on imitated ones of other widths.

use pulp::{Arch, Scalar128b, Scalar512b};

use super::{ALONG_X, EVEN, Mirror, STAGGERED, Strip, Symmetry, Task, add_rows};
use crate::simd::tests::{assert_close, instruction_sets, numbers};
use crate::simd::{LINE, padded};

const STRIDE: usize = 7 * LINE;
const ROWS: usize = 3;

/// Compares what `add` gives with the sums that define the `symmetry`, on rows that are periodic.
fn compare(arch: Arch, symmetry: Symmetry, span: usize, is_disc: bool, add: impl Fn(Task)) {
    let mut random = fastrand::Rng::with_seed(span as u64);
    let table = numbers(&mut random, 2 * (span + 1) * (span + 1));
    let weights = |[a, b]: [usize; 2]| {
        let is_weighed = match symmetry {
            _ if is_disc && a * a + b * b > span * span => [false; 2],
            Symmetry::Even => [true, false],
            Symmetry::AlongX => [a > 0 || b == 0, a > 0 && b > 0],
            Symmetry::AlongY => [b > 0 || a == 0, a > 0 && b > 0],
            Symmetry::Staggered => [a > 0, b > 0],
        };
        [0, 1].map(|i| if is_weighed[i] { table[2 * (a * (span + 1) + b) + i] } else { 0.0 })
    };
    let Some(stencil) = Mirror::new(arch, symmetry, span, weights) else {
        return assert!(matches!(arch, Arch::Scalar));
    };
    let len = (ROWS + 2 * span) * STRIDE;
    let fields = [0, 1].map(|_| padded(&numbers(&mut random, len), len));
    let rows: Vec<_> = (0..=2 * span).map(|b| [0, 1].map(|i| &fields[i][b * STRIDE..][..ROWS * STRIDE])).collect();
    let lag = usize::from(symmetry == Symmetry::Staggered);
    for (columns, preceding) in [(0..6 * LINE, STRIDE), (2 * LINE..4 * LINE, 2 * LINE)] {
        let mut expected = numbers(&mut random, ROWS * STRIDE);
        let mut out = padded(&expected, expected.len());
        for (row, column) in (0..ROWS).flat_map(|row| columns.clone().map(move |column| (row, column))) {
            for (a, b) in (0..=span).flat_map(|a| (0..=span).map(move |b| (a, b))) {
                let at = |field: usize, b: usize, column: usize| rows[b][field][row * STRIDE + column % STRIDE];
                let sum = |i| at(0, span + b, i) + if b > 0 { at(0, span - b, i) } else { 0.0 };
                let difference = |i| if b > 0 { at(1, span + b, i) - at(1, span + lag - b, i) } else { 0.0 };
                let ahead = column + a;
                let behind = column + STRIDE - a;
                let parts = match (a, lag) {
                    (0, _) => [sum(ahead), difference(ahead)],
                    (_, 0) => [sum(ahead) + sum(behind), difference(ahead) - difference(behind)],
                    _ => [sum(ahead) - sum(behind + 1), difference(ahead) + difference(behind)],
                };
                expected[row * STRIDE + column] -=
                    0.5 * (weights([a, b])[0] * parts[0] + weights([a, b])[1] * parts[1]);
            }
        }
        let strip = Strip { columns, preceding, stride: STRIDE };
        add(Task { stencil: &stencil, rows: &rows, strip, scale: -0.5, out: &mut out });
        assert_close(&out, &expected);
    }
}

#[test]
fn every_span_and_symmetry_equals_the_plain_sum() {
    for (arch, span) in instruction_sets().into_iter().flat_map(|arch| (1..=LINE).map(move |span| (arch, span))) {
        for symmetry in [Symmetry::Even, Symmetry::AlongX, Symmetry::AlongY, Symmetry::Staggered] {
            for is_disc in [true, false] {
                compare(arch, symmetry, span, is_disc, |task| (task.stencil.apply)(arch, task));
            }
        }
    }
}

#[test]
fn vectors_of_two_and_of_eight_lanes_give_the_same_on_any_processor() {
    let arch = Arch::new();
    compare(arch, Symmetry::Even, 7, true, |task| add_rows::<_, 7, EVEN, true>(Scalar128b, task));
    compare(arch, Symmetry::Staggered, 3, false, |task| add_rows::<_, 3, STAGGERED, false>(Scalar128b, task));
    compare(arch, Symmetry::AlongX, 5, true, |task| add_rows::<_, 5, ALONG_X, true>(Scalar512b, task));
}
