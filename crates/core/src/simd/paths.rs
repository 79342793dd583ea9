//! The force of a layer's variables in the plane, one bond after another.
//!
//! A bond to the offset (a, b) pulls with its weight and its factor times P(a, b) − P(0, 0) + M(a, 0) − M(0, b).

use pulp::Simd;

use super::align_stack;
use super::plane::{load, save};

/// The vectors that are held in registers at once.
const BLOCK: usize = 3;

/// One bond of every node of a row, by where its rows of P(a, b), of M(0, b) and of factors start.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub far: usize,
    pub above: usize,
    pub factors: usize,
    pub weight: f64,
}

/// The bonds with one offset a along the row, and where their rows of M(a, 0) and of shares start.
#[derive(Clone, Debug, Default)]
pub struct Fan {
    pub beside: usize,
    pub shares: usize,
    pub paths: Vec<Path>,
}

/// One row, and all that it needs.
#[derive(Clone, Copy)]
pub struct Pull<'a> {
    pub fans: &'a [Fan],
    /// P and M, and where the row of P(0, 0) starts.
    pub sums: &'a [f64],
    pub own: usize,
    pub factors: &'a [f64],
    /// A further factor on all the bonds of a fan.
    pub shares: &'a [f64],
}

vectorised! {
    /// Writes the force into `out`, which is a whole number of cache lines.
    pub fn pull<'a, S>(simd, task: Pull<'a>, out: &'a mut [f64]) -> () {
        align_stack();
        let mut column = 0;
        while column < out.len() {
            column += match (out.len() - column) / S::F64_LANES {
                1 => pull_columns::<S, 1>(simd, task, column, out),
                2 | 4 => pull_columns::<S, 2>(simd, task, column, out),
                _ => pull_columns::<S, BLOCK>(simd, task, column, out),
            };
        }
    }
}

/// Finds `V` vectors from a `column` on, and returns the columns that they cover.
#[inline(always)]
fn pull_columns<S: Simd, const V: usize>(simd: S, task: Pull, column: usize, out: &mut [f64]) -> usize {
    let sums = &task.sums[column..];
    let factors = &task.factors[column..];
    let zero = simd.splat_f64s(0.0);
    let own = load::<S, V>(sums, task.own);
    let mut force = [zero; V];
    for fan in task.fans {
        let mut common = load::<S, V>(sums, fan.beside);
        let mut tension = [zero; V];
        for i in 0..V {
            common[i] = simd.sub_f64s(common[i], own[i]);
        }
        for path in &fan.paths {
            let far = load::<S, V>(sums, path.far);
            let above = load::<S, V>(sums, path.above);
            let factors = load::<S, V>(factors, path.factors);
            for i in 0..V {
                let stretch = simd.add_f64s(simd.sub_f64s(far[i], above[i]), common[i]);
                tension[i] =
                    simd.mul_add_e_f64s(simd.mul_f64s(simd.splat_f64s(path.weight), factors[i]), stretch, tension[i]);
            }
        }
        let shares = load::<S, V>(task.shares, fan.shares + column);
        for i in 0..V {
            force[i] = simd.mul_add_e_f64s(shares[i], tension[i], force[i]);
        }
    }
    save::<S, V>(out, column, force);
    V * S::F64_LANES
}
