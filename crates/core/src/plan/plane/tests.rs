//! The fast loops against the plain definition of the stiffness.

use std::sync::Arc;

use pulp::Arch;

use crate::plane::{Crack, End, Hole, Model, Plan, Problem, Side, kernel};
use crate::space::Segment;
use crate::space::plane::stiffness::{Stiffness, highest_frequency};
use crate::{Boundary, Quadrature, Scheme, peak};

const SPACING: f64 = 0.1;
const DOMAIN: [[f64; 2]; 2] = [[0.0, 4.3], [-0.5, 0.6]];

/// Problems with every kind of side, medium and defect, for horizons from under a cell to over the domain's height.
fn problems(model: Model) -> Vec<Problem> {
    let open = End::Open;
    let fixed = End::Fixed;
    let free = End::Free;
    let periodic = End::Periodic;
    let sides = [[open; 4], [free; 4], [fixed, free, free, fixed], [periodic; 4], [periodic, periodic, fixed, open]];
    let mut problems = Vec::new();
    for (number, horizon) in [0.03, 0.15, 0.3, 0.42, 0.55, 0.8, 1.25, 0.4, 0.7].into_iter().enumerate() {
        let mut media = vec![Problem::new(model, kernel::uniform(|r| 1.0 / r).cut_off_at(horizon), DOMAIN)];
        if horizon < 0.35 || horizon == 0.7 {
            let separable = kernel::varying(|r, x, y| (2.0 + (3.0 * x + y).sin()) / r).cut_off_at(horizon);
            let layered = kernel::varying(move |r, _, y| 1.0 + (1.0 + y) * r / horizon).cut_off_at(horizon);
            media.extend([Problem::new(model, separable, DOMAIN), Problem::new(model, layered, DOMAIN)]);
        }
        for (medium, (count, ends)) in
            media.iter().flat_map(|medium| sides.iter().enumerate().map(move |ends| (medium, ends)))
        {
            if horizon > 0.5 && count % 3 != number % 3 {
                continue;
            }
            let problem = Side::ALL
                .into_iter()
                .zip(ends)
                .fold(medium.clone().unwrap(), |problem, (side, &end)| problem.with_end(side, end));
            let crack = Crack::new([3.0, -0.2], [4.3, 0.4]).unwrap();
            problems.push(problem.with_crack(crack).with_hole(Hole::new([0.1, 0.3], 0.22).unwrap()));
        }
    }
    // One that is cut into several strips and bands.
    let wide = [[0.0, 25.0], [0.0, 4.0]];
    let varying = Problem::new(model, kernel::varying(|_, x, y| 1.0 + x + y).cut_off_at(0.15), wide);
    let uniform = Problem::new(model, kernel::uniform(|_| 1.0).cut_off_at(0.4), [wide[0], [0.0, 0.5]]);
    let ring = Problem::new(model, kernel::uniform(|_| 1.0).cut_off_at(0.5), [[0.0, 50.0], [0.0, 0.5]]).unwrap();
    problems.push(ring.with_end(Side::Left, periodic).with_end(Side::Right, periodic));
    problems.extend([varying, uniform].map(|problem| problem.unwrap().with_end(Side::Right, free)));
    problems
}

#[test]
fn every_fast_loop_is_the_matrix() {
    let mut random = fastrand::Rng::with_seed(1);
    for problem in [Model::Scalar, Model::Elastic].into_iter().flat_map(problems) {
        let is_long = problem.kernel().cutoff([0.0; 2]).unwrap() > SPACING;
        let quadrature = if is_long && random.bool() { Quadrature::Midpoint } else { Quadrature::Hat };
        let plan =
            Plan::new(&problem, &Boundary::Dirichlet, SPACING, &[1.0], &Scheme { quadrature, ..Scheme::default() })
                .unwrap();
        let bonds = Arc::new(plan.bonds().unwrap());
        let matrix = bonds.matrix();
        let grid = &plan.mesh.grid;
        let len = plan.mesh.grid.size();
        let components = plan.mesh.grid.components;
        let entries: Vec<usize> =
            bonds.unknowns().into_iter().flat_map(|node| (0..components).map(move |c| grid.entry(node, c))).collect();
        let mut q = vec![0.0; len];
        let mut expected = vec![0.0; len];
        entries.iter().for_each(|&entry| q[entry] = random.f64() - 0.5);
        matrix.iter().for_each(|(value, (row, column))| expected[entries[row]] += value * q[entries[column]]);

        for arch in crate::simd::tests::instruction_sets() {
            let mut stiffness = Stiffness::new(bonds.clone(), arch);
            let mut force = vec![0.0; len];
            let before = q.clone();
            for nodes in [0..3 * grid.stride(), 3 * grid.stride()..len] {
                stiffness.add(Segment::new(nodes.clone(), len), &mut q, 1.0, &mut force[nodes]);
            }
            assert!(q == before);
            force.iter_mut().zip(&expected).for_each(|(force, expected)| *force -= expected);
            assert!(peak(&force) < 1e-12 * peak(&expected), "{problem:?}: {}", peak(&force) / peak(&expected));
        }

        // With each row weighed by its node's share of a cell, the matrix is symmetric.
        let share =
            |row: usize| grid.share([entries[row] % grid.row_len(), entries[row] / grid.stride()].map(|i| i as isize));
        for (value, (row, column)) in matrix.iter() {
            let mirrored = matrix.get(column, row).copied().unwrap_or(0.0);
            assert!((share(row) * value - share(column) * mirrored).abs() < 1e-12 * peak(&expected), "{problem:?}");
        }

        // The power method approaches the highest frequency from below.
        let mut stiffness = Stiffness::new(bonds.clone(), Arch::new());
        let mut square = 0.0;
        for _ in 0..200 {
            expected.fill(0.0);
            stiffness.add(Segment::new(0..len, len), &mut q, 1.0, &mut expected);
            let weighed =
                |a: &[f64]| (0..entries.len()).map(|row| share(row) * a[entries[row]] * q[entries[row]]).sum::<f64>();
            square = weighed(&expected) / weighed(&q);
            q = expected.iter().map(|value| value / square).collect();
        }
        let share = square.sqrt() / highest_frequency(grid, &bonds.medium, &[]);
        assert!((0.7..=1.0).contains(&share), "{problem:?}: {share}");
    }
}
