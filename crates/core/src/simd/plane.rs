//! A stencil of the plane, of any span. The loops work on one row, whose length is a whole number of cache lines.
//!
//! A stencil that is even or odd in each direction is applied in two passes. [`fold`] adds the rows
//! that mirror each other and weighs them, once for each distance along the row. [`gather`] then
//! shifts those sums both ways, and adds them up.

use pulp::Simd;

/// The vectors that [`gather`] holds in registers at once.
const BLOCK: usize = 4;

/// Two rows of a field, by the places where they start, each with a factor.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pair {
    pub starts: [usize; 2],
    pub scales: [f64; 2],
}

/// Rows of sums in one buffer, with a margin before and after each.
#[derive(Clone, Copy, Debug)]
pub struct Rows {
    pub len: usize,
    pub margin: usize,
    pub count: usize,
}

impl Rows {
    /// The place where a `row` starts, after its margin.
    pub fn start(self, row: usize) -> usize {
        row * (self.len + 2 * self.margin) + self.margin
    }

    /// The length of the buffer.
    pub fn size(self) -> usize {
        self.start(self.count)
    }
}

/// The weight of each pair of rows in each sum.
#[derive(Clone, Debug)]
pub struct Table {
    /// By pair, then sum.
    weights: Vec<f64>,
    sums: usize,
    /// For each sum, the pairs up to the last that weighs in it or in a later one.
    used: Vec<usize>,
}

impl Table {
    pub fn new(pairs: usize, sums: usize, weight: impl Fn(usize, usize) -> f64) -> Self {
        let weights: Vec<f64> = (0..pairs * sums).map(|i| weight(i / sums, i % sums)).collect();
        let weighs = |from: usize| weights.chunks_exact(sums).rposition(|row| row[from..].iter().any(|&w| w != 0.0));
        Self { used: (0..sums).map(|sum| weighs(sum).map_or(0, |last| last + 1)).collect(), weights, sums }
    }
}

/// Rounds a stiffness, one of some that add up to `total`, so that a constant feels no force.
pub fn summable(stiffness: f64, total: f64) -> f64 {
    super::summable(stiffness, total)
}

#[inline(always)]
pub(super) fn load<S: Simd, const N: usize>(values: &[f64], start: usize) -> [S::f64s; N] {
    // One comparison with a bound that loops find beforehand, where the slice alone would take two.
    assert!(start < (values.len() + 1).saturating_sub(N * S::F64_LANES));
    let vectors = S::as_simd_f64s(&values[start..start + N * S::F64_LANES]).0;
    std::array::from_fn(|i| vectors[i])
}

#[inline(always)]
pub(super) fn save<S: Simd, const N: usize>(values: &mut [f64], start: usize, vectors: [S::f64s; N]) {
    S::as_mut_simd_f64s(&mut values[start..start + N * S::F64_LANES]).0.copy_from_slice(&vectors);
}

#[inline(always)]
pub(super) fn add_to<S: Simd, const N: usize>(
    simd: S,
    values: &mut [f64],
    start: usize,
    scale: f64,
    vectors: [S::f64s; N],
) {
    let mut sums = load::<S, N>(values, start);
    for (sum, vector) in sums.iter_mut().zip(vectors) {
        *sum = simd.mul_add_e_f64s(simd.splat_f64s(scale), vector, *sum);
    }
    save::<S, N>(values, start, sums);
}

vectorised! {
    /// Each of the `rows` of `sums` ← Σ weight · (the scaled sum of a pair of rows of the `field`).
    pub fn fold<'a, S>(simd, field: &'a [f64], pairs: &'a [Pair], table: &'a Table, rows: Rows, sums: &'a mut [f64]) -> () {
        super::align_stack();
        let mut first = 0;
        while first < table.sums {
            let task = (field, &pairs[..table.used[first]], table, first);
            first += match table.sums - first {
                1 => fold_sums::<S, 1>(simd, task, rows, sums),
                2 => fold_sums::<S, 2>(simd, task, rows, sums),
                3 | 6 => fold_sums::<S, 3>(simd, task, rows, sums),
                4 | 7 | 8 => fold_sums::<S, 4>(simd, task, rows, sums),
                9.. if S::REGISTER_COUNT >= 32 => fold_sums::<S, 9>(simd, task, rows, sums),
                _ => fold_sums::<S, 5>(simd, task, rows, sums),
            };
        }
    }
}

/// The field, its pairs of rows, their weights, and the first sum to find.
type Folding<'a> = (&'a [f64], &'a [Pair], &'a Table, usize);

/// Finds `N` of the sums, and returns `N`.
#[inline(always)]
fn fold_sums<S: Simd, const N: usize>(simd: S, task: Folding, rows: Rows, sums: &mut [f64]) -> usize {
    let mut column = 0;
    while N <= 5 && S::REGISTER_COUNT >= 32 && column + 4 * S::F64_LANES <= rows.len {
        column += fold_columns::<S, N, 4>(simd, task, column, rows, sums);
    }
    while column + 2 * S::F64_LANES <= rows.len {
        column += fold_columns::<S, N, 2>(simd, task, column, rows, sums);
    }
    if column < rows.len {
        fold_columns::<S, N, 1>(simd, task, column, rows, sums);
    }
    N
}

/// Finds `V` vectors of `N` sums in registers, and returns the columns that they cover.
#[inline(always)]
fn fold_columns<S: Simd, const N: usize, const V: usize>(
    simd: S,
    (field, pairs, table, first): Folding,
    column: usize,
    rows: Rows,
    sums: &mut [f64],
) -> usize {
    let mut partial = [[simd.splat_f64s(0.0); V]; N];
    for (index, Pair { starts, scales }) in pairs.iter().enumerate() {
        let mut folded = load::<S, V>(field, starts[0] + column);
        let second = load::<S, V>(field, starts[1] + column);
        for (folded, second) in folded.iter_mut().zip(second) {
            let scaled = simd.mul_f64s(simd.splat_f64s(scales[0]), *folded);
            *folded = simd.mul_add_e_f64s(simd.splat_f64s(scales[1]), second, scaled);
        }
        for (partial, &weight) in partial.iter_mut().zip(&table.weights[index * table.sums + first..][..N]) {
            for (partial, folded) in partial.iter_mut().zip(folded) {
                *partial = simd.mul_add_e_f64s(simd.splat_f64s(weight), folded, *partial);
            }
        }
    }
    for (sum, partial) in partial.into_iter().enumerate() {
        save::<S, V>(sums, rows.start(first + sum) + column, partial);
    }
    V * S::F64_LANES
}

vectorised! {
    /// outᵢ ← outᵢ + scale · Σₐ (sumₐ[i + a] + sign·sumₐ[i − a + lag]), with sum₀ taken once.
    pub fn gather<'a, S>(simd, sums: &'a [f64], rows: Rows, parity: Parity, scale: f64, out: &'a mut [f64]) -> () {
        let mut column = 0;
        while column + BLOCK * S::F64_LANES <= out.len() {
            column += gather_columns::<S, BLOCK>(simd, (sums, rows, parity, scale), column, out);
        }
        while column < out.len() {
            column += gather_columns::<S, 1>(simd, (sums, rows, parity, scale), column, out);
        }
    }
}

/// How a stencil behaves under a reflection of the row: its sign, and 1 if its field lies half a cell before the nodes.
#[derive(Clone, Copy, Debug)]
pub struct Parity {
    sign: f64,
    lag: usize,
}

impl Parity {
    pub const EVEN: Self = Self { sign: 1.0, lag: 0 };
    pub const ODD: Self = Self { sign: -1.0, lag: 0 };
    pub const STAGGERED: Self = Self { sign: -1.0, lag: 1 };
}

#[inline(always)]
fn gather_columns<S: Simd, const V: usize>(
    simd: S,
    (sums, rows, Parity { sign, lag }, scale): (&[f64], Rows, Parity, f64),
    column: usize,
    out: &mut [f64],
) -> usize {
    let mut ahead = load::<S, V>(sums, rows.start(0) + column);
    let mut behind = [simd.splat_f64s(0.0); V];
    for shift in 1..rows.count {
        let start = rows.start(shift) + column;
        let right = load::<S, V>(sums, start + shift);
        let left = load::<S, V>(sums, start + lag - shift);
        for i in 0..V {
            ahead[i] = simd.add_f64s(ahead[i], right[i]);
            behind[i] = simd.mul_add_e_f64s(simd.splat_f64s(sign), left[i], behind[i]);
        }
    }
    for i in 0..V {
        ahead[i] = simd.add_f64s(ahead[i], behind[i]);
    }
    add_to::<S, V>(simd, out, column, scale, ahead);
    V * S::F64_LANES
}
