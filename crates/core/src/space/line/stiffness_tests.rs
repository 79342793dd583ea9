//! The discrete operator, against what it must do exactly.

use faer::Mat;

use super::*;
use crate::space::line::grid::Grid;
use crate::space::line::spectrum;
use crate::{Complex64, End, Problem, Quadrature, kernel};

/// Kernels with a tail, a jump, a kink and singularities, each of second moment 1.
fn uniform_problems(horizon: f64) -> Vec<Problem> {
    let domain = [-1.0, 1.0];
    let power = |a: f64| {
        Problem::new(
            kernel::uniform(move |r| (3.0 - a) * horizon.powf(a - 3.0) * r.powf(-a)).cut_off_at(horizon),
            domain,
        )
    };
    let width = horizon / 25.0;
    let problems = [
        Problem::new(kernel::uniform(move |r| (-r / width).exp() / (2.0 * width.powi(3))), domain),
        Problem::new(
            kernel::uniform(move |r| Complex64::from(12.0 * (1.0 - r.re / horizon).max(0.0) / horizon.powi(3))),
            domain,
        ),
        Problem::new(
            kernel::uniform(move |r| Complex64::from(if r.re < horizon { 3.0 / horizon.powi(3) } else { 0.0 })),
            domain,
        ),
        power(1.0),
        power(2.5),
        power(2.95),
    ];
    problems.map(crate::Result::unwrap).to_vec()
}

fn varying_problem() -> Problem {
    let gamma = kernel::varying(|r, x| {
        let width = 0.03 * (2.0 + (3.0 * x).sin());
        (2.0 + x.tanh()) * (-r * r / (width * width)).exp() / width.powi(3)
    });
    Problem::new(gamma, [-1.0, 1.0]).unwrap()
}

fn discretised(problem: &Problem, cells: usize, quadrature: Quadrature) -> (Medium, Ends) {
    let medium = Medium::new(problem, &Grid::new(problem, cells, 0), quadrature).unwrap();
    let ends = Ends::new(&medium).unwrap();
    (medium, ends)
}

fn operator(problem: &Problem, cells: usize) -> (Grid, usize, Stiffness) {
    let (medium, ends) = discretised(problem, cells, Quadrature::Hat);
    (medium.grid, medium.span, Stiffness::new(&medium, &ends, Arch::new()))
}

#[test]
fn it_is_symmetric_and_positive_and_kills_constants() {
    let mut random = fastrand::Rng::with_seed(11);
    for problem in uniform_problems(0.3).into_iter().chain([varying_problem()]) {
        let (grid, span, mut stiffness) = operator(&problem, random.usize(40..500));
        let [u, v]: [Vec<f64>; 2] = [(); 2].map(|()| (0..grid.len()).map(|_| random.f64() - 0.5).collect());
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let energy = dot(&u, &stiffness.times(&u));
        let scale = stiffness.frequency_scale.powi(2);
        assert!(energy > 0.0 && energy <= scale * dot(&u, &u));
        assert!((dot(&u, &stiffness.times(&v)) - dot(&v, &stiffness.times(&u))).abs() < 1e-13 * energy);
        assert!(crate::peak(&stiffness.times(&vec![1.0; grid.len()])[span..grid.len() - span]) < 1e-14 * scale);
    }
}

#[test]
fn every_fast_form_equals_the_assembled_matrix() {
    let mut random = fastrand::Rng::with_seed(13);
    let wide = Problem::new(kernel::varying(|r, x| (2.0 + x.tanh()) * (-r * r).exp()), [-1.0, 1.0]).unwrap();
    for problem in uniform_problems(0.3).into_iter().chain([varying_problem(), wide]) {
        // The coarse mesh takes a direct stencil, and the fine one an FFT.
        for cells in [random.usize(10..100), random.usize(400..500)] {
            let end = |number: usize| [End::Open, End::Fixed, End::Free][number].clone();
            let sides = if random.u8(..4) == 0 {
                [End::Periodic, End::Periodic]
            } else {
                [0, 1].map(|_| end(random.usize(..3)))
            };
            let quadrature = if random.bool() { Quadrature::Hat } else { Quadrature::Midpoint };
            let (medium, ends) = discretised(&problem.clone().with_ends(sides).unwrap(), cells, quadrature);
            let grid = medium.grid;
            let (q, mut plain): (Vec<f64>, Vec<f64>) = (0..grid.len()).map(|_| (random.f64() - 0.5, 0.0)).unzip();
            sprs::prod::mul_acc_mat_vec_csr(ends.assemble(&medium).view(), &q[..], &mut plain[..]);
            for arch in [Arch::Scalar, Arch::new()] {
                let fast = Stiffness::new(&medium, &ends, arch).times(&q);
                assert!(fast.iter().zip(&plain).all(|(a, b)| (a - b).abs() <= 1e-12 * crate::peak(&plain)), "{grid:?}");
            }
        }
    }
}

#[test]
fn it_is_exact_on_quadratics_at_any_horizon() {
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..12 {
        let horizon = 0.5 * 1e-3_f64.powf(random.f64());
        for (index, problem) in uniform_problems(horizon).iter().enumerate() {
            let (grid, span, mut stiffness) = operator(problem, random.usize(16..400));
            let quadratic: Vec<f64> = grid.positions(0..grid.len()).iter().map(|x| 1.0 + x - x * x / 2.0).collect();
            for force in &stiffness.times(&quadratic)[span..grid.len() - span] {
                assert!((force - 1.0).abs() < 1e-9, "kernel {index} at δ = {horizon}: {force}");
            }
        }
    }
}

#[test]
fn the_highest_frequency_is_that_of_the_full_matrix() {
    let (medium, ends) = discretised(&varying_problem(), 200, Quadrature::Hat);
    let grid = medium.grid;
    let mut stiffness = Stiffness::new(&medium, &ends, Arch::new());
    let columns: Vec<Vec<f64>> = (0..grid.len())
        .map(|j| stiffness.times(&(0..grid.len()).map(|i| f64::from(i == j)).collect::<Vec<_>>()))
        .collect();
    let eigenvalues =
        Mat::from_fn(grid.len(), grid.len(), |i, j| columns[j][i]).self_adjoint_eigenvalues(faer::Side::Lower).unwrap();
    assert!(
        (spectrum::highest_frequency(&mut stiffness, &medium, &ends, &[]) / crate::peak(&eigenvalues).sqrt() - 1.0)
            .abs()
            < 1e-3
    );
}
