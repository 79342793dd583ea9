//! The eigenvalues of small systems with the absorbing layer.

use std::sync::Arc;

use faer::Mat;
use pulp::Arch;

use crate::boundary::Rule;
use crate::plane::End::{Fixed, Free, Open, Periodic};
use crate::plane::{Model, Plan, Problem, Side, kernel};
use crate::space::plane::observer::Target;
use crate::time::Operands;
use crate::{Absorbing, Boundary, Scheme, peak};

/// The largest real part of any eigenvalue of the first-order system, over the highest frequency.
fn fastest_growth(problem: &Problem) -> f64 {
    let boundary = Boundary::Absorbing(Absorbing::default().with_thickness(4.0).unwrap());
    let plan = Plan::new(problem, &boundary, 1.0, &[1e3], &Scheme::default()).unwrap();
    let bonds = Arc::new(plan.bonds().unwrap());
    let (mut system, scales, _) = plan.own_run().assemble(&bonds, Target::Receivers(Vec::new()), Arch::new()).unwrap();
    let layout = system.layout;
    let auxiliary_len = system.auxiliary_len();
    let size = layout.parts * layout.len;
    let mut rates = |state: &[f64]| {
        let q = &state[..size];
        let w = &state[size..2 * size];
        let auxiliary = &state[2 * size..];
        let mut force = vec![0.0; size];
        let mut next = vec![0.0; auxiliary_len];
        let operands = Operands { q: &mut q.to_vec(), state: &[], auxiliary };
        system.pool.leader().add_restoring(layout.whole(), operands, 1.0, &mut force);
        system.boundary().auxiliary().unwrap().advance(
            layout.whole(),
            Rule::Series { factor: 1.0, shift: 0.0 },
            [q, w],
            auxiliary,
            &mut next,
        );
        let accelerations = (0..size).map(|entry| -force[entry] - system.damping.at(entry).re * w[entry]);
        w.iter().copied().chain(accelerations).chain(next).collect::<Vec<f64>>()
    };
    let mut column =
        |entry: usize| rates(&(0..2 * size + auxiliary_len).map(|i| f64::from(i == entry)).collect::<Vec<_>>());

    // The unknowns are the moving nodes' values, and the auxiliary variables that those drive.
    let nodes = bonds.unknowns();
    let grid = &bonds.grid;
    let entries = |node| (0..bonds.grid.components).map(move |component| (node, component));
    let entries = nodes.into_iter().flat_map(entries).map(|(node, component)| grid.entry(node, component));
    let mut unknowns: Vec<usize> = entries.flat_map(|entry| [entry, size + entry]).collect();
    let mut columns: Vec<Vec<f64>> = unknowns.iter().map(|&entry| column(entry)).collect();
    let driven: Vec<usize> = (2 * size..2 * size + auxiliary_len)
        .filter(|&entry| columns.iter().any(|column| column[entry] != 0.0))
        .collect();
    columns.extend(driven.iter().map(|&entry| column(entry)));
    unknowns.extend(driven);
    assert!(columns.iter().all(|column| peak(column).is_finite()));
    let matrix = Mat::from_fn(unknowns.len(), unknowns.len(), |row, column| columns[column][unknowns[row]]);
    matrix.eigenvalues().unwrap().iter().map(|value| value.re).fold(f64::NEG_INFINITY, f64::max) / scales.frequency
}

#[test]
#[ignore = "takes several seconds"]
fn a_scalar_layer_does_not_grow_and_an_elastic_one_no_faster_than_plans_allow_for() {
    /// A repeated eigenvalue of zero is found only to about a root of the rounding.
    const ROUNDING: f64 = 1e-6;
    let domain = [[0.0, 3.0]; 2];
    for (model, allowed) in [(Model::Scalar, ROUNDING), (Model::Elastic, 4e-4 * (2.5_f64 / 4.0).powi(5))] {
        let [constant, singular] = [0, 1].map(|power| {
            Problem::new(model, kernel::uniform(move |r| r.powi(-power)).cut_off_at(2.5), domain).unwrap()
        });
        let layered = Problem::new(
            model,
            kernel::varying(|r, _, y| (if y > 1.3 { 3.0 } else { 1.0 }) / r).cut_off_at(2.5),
            domain,
        );
        let problems = [
            ("constant", constant, [Open; 4]),
            ("1/r", singular.clone(), [Open, Open, Periodic, Periodic]),
            ("1/r", singular.clone(), [Open, Open, Open, Free]),
            ("1/r", singular.clone(), [Open, Open, Open, Fixed]),
            ("1/r", singular.clone(), [Free, Open, Fixed, Open]),
            ("damped", singular.with_damping(|_, _| 0.1), [Open; 4]),
            ("layered", layered.unwrap(), [Open; 4]),
        ];
        for (name, problem, ends) in problems {
            let growth = fastest_growth(
                &Side::ALL.into_iter().zip(ends).fold(problem, |problem, (side, end)| problem.with_end(side, end)),
            );
            println!("{model:?}, {name}, {ends:?}: {growth:.1e}");
            assert!(growth < allowed);
        }
    }
}
