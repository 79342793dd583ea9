//! A cracked plate and a varying one, against a loop over a list of bonds.

use super::{Case, NODES, PLATE, STEP, VARYING, WALLS, bump, compare};
use crate::{Result, fastest};

const STEPS: usize = 40;

/// What takes those steps, and gives the first component at one node.
type Steps = Box<dyn Fn() -> f64>;

/// Verlet steps of an elastic plate from a list that holds each bond once, as its far node and its
/// direction times the root of its stiffness. `gamma` takes a bond's ends.
fn bond_list(span: usize, gamma: impl Fn([f64; 2], [f64; 2]) -> f64) -> Steps {
    let width = NODES + 2 * span;
    let reach = span as isize;
    let place = |node: usize| [node % width, node / width].map(|index| index as f64 + 1.0 - span as f64);
    let moves = |node: usize| place(node).iter().all(|at| (1.0..=NODES as f64).contains(at));
    let offsets = (0..=reach).flat_map(|b| (-reach..=reach).map(move |a| (a, b)));
    let offsets: Vec<_> = offsets.filter(|&(a, b)| (b > 0 || a > 0) && a * a + b * b <= reach * reach).collect();
    let mut starts = vec![0];
    let mut ends = Vec::new();
    let mut directions = Vec::new();
    for node in 0..width * width {
        for &(a, b) in offsets.iter().filter(|(a, _)| (node % width).checked_add_signed(*a).is_some_and(|i| i < width))
        {
            let end = (node + b as usize * width).wrapping_add_signed(a);
            let length = (a as f64).hypot(b as f64);
            let stiffness = if moves(node) || moves(end) { gamma(place(node), place(end)) } else { 0.0 };
            if stiffness > 0.0 {
                ends.push(end as u32);
                directions.push([a, b].map(|cells| cells as f64 / length * stiffness.sqrt()));
            }
        }
        starts.push(ends.len());
    }
    let gains: Vec<f64> = (0..width * width).map(|node| if moves(node) { STEP } else { 0.0 }).collect();
    let start: Vec<[f64; 2]> =
        (0..width * width).map(|node| [if moves(node) { bump(NODES, place(node)) } else { 0.0 }, 0.0]).collect();
    Box::new(move || {
        let mut q = start.clone();
        let mut w = vec![[0.0; 2]; q.len()];
        let mut force = vec![[0.0; 2]; q.len()];
        for step in 0..STEPS {
            for (node, range) in starts.windows(2).enumerate() {
                let own = q[node];
                let mut sum = std::mem::take(&mut force[node]);
                for (&end, [x, y]) in ends[range[0]..range[1]].iter().zip(&directions[range[0]..range[1]]) {
                    let far = q[end as usize];
                    let pulled = &mut force[end as usize];
                    let tension = x * (far[0] - own[0]) + y * (far[1] - own[1]);
                    (sum, *pulled) = (
                        [sum[0] + x * tension, sum[1] + y * tension],
                        [pulled[0] - x * tension, pulled[1] - y * tension],
                    );
                }
                // No later node has a bond to this one, so it can move at once.
                let gain = if step == 0 { 0.5 * gains[node] } else { gains[node] };
                w[node] = [0, 1].map(|i| w[node][i] + gain * sum[i]);
                q[node] = [0, 1].map(|i| own[i] + STEP * w[node][i]);
            }
        }
        q[(NODES / 3 + span - 1) * width + NODES / 2 + span - 1][0]
    })
}

pub fn against_bond_list() -> Result {
    const CRACK: (f64, [f64; 2]) = (240.5, [100.3, 300.3]);
    println!("Millions of node-steps a second, for an elastic plate of {NODES}² nodes with δ = 4h, on one thread.\n");
    println!("| case | nlpml | bond list | ratio | its range | difference |\n|{}", " --- |".repeat(6));
    let length = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let modulus = |x: f64, y: f64| 1.0 + 0.5 * (0.02 * x + 0.01 * y).sin();
    let (x, [low, high]) = CRACK;
    let is_cut = |a: [f64; 2], b: [f64; 2]| {
        (a[0] > x) != (b[0] > x) && (low..high).contains(&(a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0])))
    };
    let cracked = format!("{WALLS}\ncracks: [{{from: [{x}, {low}], to: [{x}, {high}]}}]");
    let cases = [
        (
            "cracked",
            Case { keys: &cracked, ..PLATE },
            bond_list(4, |a, b| if is_cut(a, b) { 0.0 } else { 1.0 / length(a, b) }),
        ),
        (
            "smoothly varying",
            Case { kernel: VARYING, ..PLATE },
            bond_list(4, |a, b| modulus(0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])) / length(a, b)),
        ),
    ];
    for (name, case, steps) in cases {
        compare(name, case, STEPS, || {
            fastest(3, || Ok(steps())).map(|(seconds, value)| (seconds / STEPS as f64, value))
        })?;
    }
    Ok(())
}
