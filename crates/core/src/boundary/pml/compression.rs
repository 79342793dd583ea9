//! Refitting the memory with far fewer poles than its contour has nodes.
//!
//! The trapezoidal rule needs many nodes to *find* a bond's memory kernel Σ ϖ_j M(ξ_j) exp(ξ_j t).
//! But over the lags that matter, about a quarter as many exponentials can *hold* it, if their
//! coefficients come from least squares. The fit is linear, so one small matrix for each
//! probe's zone of the layer takes any bond's values on the contour to its new residues.

use std::f64::consts::PI;

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use num_complex::Complex64;
use pulp::Arch;

use super::compressed::Compression;
use super::contour::Contour;
use super::design::{Design, Designer};
use super::lags::lag_index;
use super::probe::{Forces, Table};
use crate::simd::memory::POLES;

/// The penalty on large residues, whose cancellation would cost digits.
const RIDGE: f64 = 1e-12;
/// Beyond this many nodes, fitting takes longer than it saves.
const MOST_NODES: usize = 1024;

impl Compression {
    fn fit(designer: &Designer, design: &Design, nodes: usize) -> Self {
        let mut poles = design.ellipse.tightened().contour(nodes);
        poles.weights.fill(Complex64::ONE);
        let count = 2 * nodes + 8;
        let angles = (0..count).map(|i| PI * (i as f64 + 0.5) / count as f64);
        let (times, widths): (Vec<f64>, Vec<f64>) =
            angles.map(|angle| (designer.final_time * (0.5 * angle).sin().powi(2), angle.sin().sqrt())).unzip();
        let basis = exponentials(&poles, &times);
        let kernels = exponentials(&design.contour, &times);
        let (rows, unknowns) = basis.shape();

        let map = |field: &[f64; _]| {
            let weight = |row: usize| {
                let elapsed = designer.final_time - times[row % count];
                widths[row % count] * field[lag_index(elapsed, designer.final_time)]
            };
            let weights: Vec<f64> = (0..rows).map(weight).collect();
            let weighted =
                |matrix: &Mat<f64>| {
                    Mat::from_fn(rows + unknowns, matrix.ncols(), |i, j| {
                        if i < rows { weights[i] * matrix[(i, j)] } else { 0.0 }
                    })
                };
            let mut system = weighted(&basis);
            for column in 0..unknowns {
                system[(rows + column, column)] = RIDGE * system.col(column).norm_l2();
            }
            let solution = system.qr().solve_lstsq(weighted(&kernels));
            solution.col_iter().flat_map(|column| column.iter().copied()).collect()
        };
        Self { maps: designer.field.0.iter().map(map).collect(), poles }
    }
}

/// The real matrix that takes the parts of some M_j to Σ ϖ_j M_j exp(ξ_j t) at the `times`:
/// its real parts, and then its imaginary parts unless the contour is folded.
fn exponentials(contour: &Contour, times: &[f64]) -> Mat<f64> {
    let mut matrix = Mat::zeros(times.len() * if contour.folded { 1 } else { 2 }, 2 * contour.poles.len());
    for (j, (pole, weight)) in contour.poles.iter().zip(&contour.weights).enumerate() {
        for (i, time) in times.iter().enumerate() {
            let term = weight * (pole * time).exp();
            (matrix[(i, 2 * j)], matrix[(i, 2 * j + 1)]) = (term.re, -term.im);
            if !contour.folded {
                (matrix[(times.len() + i, 2 * j)], matrix[(times.len() + i, 2 * j + 1)]) = (term.im, term.re);
            }
        }
    }
    matrix
}

/// Adds to `design` the compression with the fewest poles that keeps the probes' test forces,
/// if there is one worth having.
pub fn compress(designer: &Designer, mut design: Design) -> Design {
    if design.nodes > MOST_NODES {
        return design;
    }
    let stiffnesses = designer.sample(design.resolution).stiffnesses(&design.contour.poles);
    let original = Forces::new(&stiffnesses, &design.contour, |pole| designer.strains.memory(pole));
    let arch = Arch::new();
    let on_contour = design.contour.poles.len();

    // It takes about three exponentials to follow each period of the fastest oscillation.
    let fewest = (3.0 * design.ellipse.size() * designer.final_time / (2.0 * PI)) as usize;
    let mut nodes = fewest.max(1).next_multiple_of(2 * POLES);
    let mut last_error = f64::INFINITY;
    while 3 * nodes <= 2 * design.nodes {
        let compression = Compression::fit(designer, &design, nodes);
        let residues = |probe: usize, values: &[Complex64]| {
            let mut residues = vec![Complex64::ZERO; compression.poles.poles.len()];
            compression.apply(arch, probe, &values[..on_contour], &mut residues);
            residues
        };
        let bonds = stiffnesses.0.iter().enumerate();
        let table =
            Table(bonds.map(|(probe, bonds)| bonds.iter().map(|values| residues(probe, values)).collect()).collect());
        let forces = Forces::new(&table, &compression.poles, |pole| designer.strains.memory(pole));
        let (errors, good) = designer.compare(&forces, &original);
        if good {
            design.errors = design.errors.plus(&errors);
            design.rounding = design.rounding.plus(&forces.rounding);
            design.compression = Some(compression);
            break;
        }
        if errors.effect(&designer.field) > last_error {
            break;
        }
        last_error = errors.effect(&designer.field);
        nodes = (nodes + 1 + nodes / 8).next_multiple_of(2 * POLES);
    }
    design
}
