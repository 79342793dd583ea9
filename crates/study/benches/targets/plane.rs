//! The plane: against Devito, against a list of bonds, and its layer against a large domain.
//!
//! Our times include planning, assembly and every check. The other side's are those of its steps alone.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};
use std::process::Command;

use nlpml_core::plane::{Component, Crack, Model, Plan, Problem, kernel};
use nlpml_core::{Absorbing, Boundary, Quadrature, Scheme};

use crate::{Result, fastest};

/// The moving nodes each way. The mesh size is 1, and walls surround them.
const NODES: usize = 512;
const STEP: f64 = 0.125;
const REPEATS: usize = 3;
/// Two programs agree to rounding if they differ by less than this share of the amplitude.
const ROUNDING: f64 = 1e-9;

fn wave(nodes: usize) -> impl Fn(f64, f64) -> f64 + Copy {
    let along = move |x: f64| {
        if (0.0..=nodes as f64 + 1.0).contains(&x) { (7.0 * PI * x / (nodes + 1) as f64).sin() } else { 0.0 }
    };
    move |x, y| along(x) * along(y)
}

fn walled(model: Model, gamma: impl kernel::Kernel + 'static, nodes: usize) -> Result<Problem> {
    Ok(Problem::new(model, gamma, [[0.0, nodes as f64 + 1.0]; 2])?
        .with_displacement(model.components()[0], wave(nodes)))
}

/// The seconds for so many `steps`, and the first component at one node.
fn ours(problem: &Problem, nodes: usize, steps: usize) -> Result<(f64, f64)> {
    let mut scheme = Scheme::default();
    (scheme.quadrature, scheme.time_step, scheme.measures_time_error) = (Quadrature::Midpoint, Some(STEP), false);
    scheme.limits.memory = 1e10;
    fastest(REPEATS, || {
        let plan = Plan::new(problem, &Boundary::Dirichlet, 1.0, &[STEP * steps as f64], &scheme)?;
        Ok(plan.traces(&[[(nodes / 3) as f64, (nodes / 4) as f64]])?.frames[0].displacement[0])
    })
}

fn compare(case: &str, node_steps: [usize; 2], ours: (f64, f64), theirs: (f64, f64), difference: f64) -> Result {
    if difference.is_nan() || difference.abs() > ROUNDING {
        return Err(format!("the two sides of {case} differ by {difference:.1e}").into());
    }
    let [our_rate, their_rate] = [node_steps[0] as f64 / ours.0 / 1e6, node_steps[1] as f64 / theirs.0 / 1e6];
    println!("| {case} | {our_rate:.0} | {their_rate:.1} | {:.1} | {:.0e} |", our_rate / their_rate, difference.abs());
    Ok(())
}

/// A Python with Devito: the one named in `DEVITO_PYTHON`, or else one of the benchmark's own.
fn devito_python() -> Option<PathBuf> {
    let home = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../target/devito");
    let python = std::env::var_os("DEVITO_PYTHON").map_or(home.join("bin/python"), PathBuf::from);
    let succeeds = |command: &mut Command| command.output().is_ok_and(|output| output.status.success());
    let is_ready = || succeeds(Command::new(&python).args(["-c", "import devito"]));
    let install = || {
        succeeds(Command::new("python3").args(["-m", "venv"]).arg(&home))
            && succeeds(Command::new(home.join("bin/pip")).args(["install", "devito"]))
    };
    (is_ready() || (install() && is_ready())).then_some(python)
}

pub fn against_devito() -> Result {
    const STEPS: usize = 1000;
    let Some(python) = devito_python() else {
        println!("Devito could not be installed, so this part is left out. It needs python3, pip and a C compiler.");
        return Ok(());
    };
    println!("Millions of node-steps a second, on {NODES}² nodes and one thread.\n");
    println!("| case | nlpml | Devito | ratio | difference |\n|{}", " --- |".repeat(5));
    for (model, name) in [(Model::Scalar, "scalar"), (Model::Elastic, "elastic")] {
        for (span, their_steps) in [(3, STEPS), (8, STEPS / 10)] {
            let problem = walled(model, kernel::uniform(|r| 1.0 / r).cut_off_at(f64::from(span)), NODES)?;
            let arguments =
                [name.to_owned(), span.to_string(), NODES.to_string(), their_steps.to_string(), STEP.to_string()];
            let output = Command::new(&python).args(["-c", include_str!("devito_step.py")]).args(arguments).output()?;
            let printed = String::from_utf8_lossy(&output.stdout).into_owned();
            let (seconds, value) =
                printed.trim().split_once(' ').ok_or_else(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
            let (theirs, timed) = ((seconds.parse()?, value.parse()?), ours(&problem, NODES, STEPS)?);
            let same = if their_steps == STEPS { timed } else { ours(&problem, NODES, their_steps)? };
            let node_steps = [STEPS, their_steps - 1].map(|steps| steps * NODES * NODES);
            compare(&format!("{name}, δ = {span}h"), node_steps, timed, theirs, same.1 - theirs.1)?;
        }
    }
    Ok(())
}

/// Verlet steps of an elastic plate from a list that holds each bond once, as its far node and its
/// direction times the root of its stiffness. `gamma` takes a bond's ends.
fn bond_list(span: usize, steps: usize, gamma: impl Fn([f64; 2], [f64; 2]) -> f64) -> Result<(f64, f64)> {
    let (width, reach) = (NODES + 2 * span, span as isize);
    let place = |node: usize| [node % width, node / width].map(|index| index as f64 + 1.0 - span as f64);
    let moves = |node: usize| place(node).iter().all(|at| (1.0..=NODES as f64).contains(at));
    let offsets = (0..=reach).flat_map(|b| (-reach..=reach).map(move |a| (a, b)));
    let offsets: Vec<_> = offsets.filter(|&(a, b)| (b > 0 || a > 0) && a * a + b * b <= reach * reach).collect();
    let (mut starts, mut ends, mut directions) = (vec![0], Vec::new(), Vec::new());
    for node in 0..width * width {
        for &(a, b) in offsets.iter().filter(|(a, _)| (node % width).checked_add_signed(*a).is_some_and(|i| i < width))
        {
            let (end, length) = ((node + b as usize * width).wrapping_add_signed(a), (a as f64).hypot(b as f64));
            let stiffness = if moves(node) || moves(end) { gamma(place(node), place(end)) } else { 0.0 };
            if stiffness > 0.0 {
                ends.push(end as u32);
                directions.push([a, b].map(|cells| cells as f64 / length * stiffness.sqrt()));
            }
        }
        starts.push(ends.len());
    }
    let gains: Vec<f64> = (0..width * width).map(|node| if moves(node) { STEP } else { 0.0 }).collect();
    fastest(REPEATS, || {
        let mut q: Vec<[f64; 2]> = (0..width * width).map(place).map(|[x, y]| [wave(NODES)(x, y), 0.0]).collect();
        let (mut w, mut force) = (vec![[0.0; 2]; q.len()], vec![[0.0; 2]; q.len()]);
        for step in 0..steps {
            for (node, range) in starts.windows(2).enumerate() {
                let (own, mut sum) = (q[node], std::mem::take(&mut force[node]));
                for (&end, [x, y]) in ends[range[0]..range[1]].iter().zip(&directions[range[0]..range[1]]) {
                    let (far, pulled) = (q[end as usize], &mut force[end as usize]);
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
        Ok(q[(NODES / 4 + span - 1) * width + NODES / 3 + span - 1][0])
    })
}

pub fn against_bond_list() -> Result {
    const STEPS: [usize; 2] = [1000, 50];
    const CRACK: (f64, [f64; 2]) = (172.5, [100.3, 300.3]);
    println!("Millions of node-steps a second, for an elastic plate of {NODES}² nodes with δ = 4h.\n");
    println!("| case | nlpml | bond list | ratio | difference |\n|{}", " --- |".repeat(5));
    let length = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let modulus = |x: f64, y: f64| 1.0 + 0.5 * (0.02 * x + 0.01 * y).sin();
    let (x, [low, high]) = CRACK;
    let is_cut = |a: [f64; 2], b: [f64; 2]| {
        (a[0] > x) != (b[0] > x) && (low..high).contains(&(a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0])))
    };
    let cracked = walled(Model::Elastic, kernel::uniform(|r| 1.0 / r).cut_off_at(4.0), NODES)?
        .with_crack(Crack::new([x, low], [x, high])?);
    let varying = walled(Model::Elastic, kernel::varying(move |r, x, y| modulus(x, y) / r).cut_off_at(4.0), NODES)?;
    let cases = [
        ("cracked", cracked, bond_list(4, STEPS[1], |a, b| if is_cut(a, b) { 0.0 } else { 1.0 / length(a, b) })?),
        (
            "smoothly varying",
            varying,
            bond_list(4, STEPS[1], |a, b| modulus(0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])) / length(a, b))?,
        ),
    ];
    for (case, problem, theirs) in cases {
        let difference = ours(&problem, NODES, STEPS[1])?.1 - theirs.1;
        compare(case, STEPS.map(|steps| steps * NODES * NODES), ours(&problem, NODES, STEPS[0])?, theirs, difference)?;
    }
    Ok(())
}

pub fn layer_against_large_domain() -> Result {
    const CELLS: f64 = 128.0;
    println!("A scalar pulse on {CELLS}² cells with δ = 3h, for ten crossings. Foreseen seconds are in brackets.\n");
    println!("| steps | layer, s | large domain, s | ratio | difference |\n|{}", " --- |".repeat(5));
    let horizon = 6.0 / CELLS;
    let gamma = kernel::uniform(move |_| 8.0 / (PI * horizon.powi(4))).cut_off_at(horizon);
    let problem = Problem::new(Model::Scalar, gamma, [[-1.0, 1.0]; 2])?
        .with_displacement(Component::Scalar, |x: f64, y: f64| (-25.0 * (x * x + y * y)).exp());
    for (steps, time_step) in [("Verlet", Some(0.02)), ("Chebyshev series", None)] {
        let mut scheme = Scheme::default();
        (scheme.time_step, scheme.measures_time_error) = (time_step, false);
        let timed = |boundary: Boundary, repeats: usize| {
            fastest(repeats, || {
                let plan = Plan::new(&problem, &boundary, 2.0 / CELLS, &[1.5, 2.0, 2.5, 3.0, 20.0], &scheme)?;
                Ok((plan.traces(&[[0.0, 0.0], [0.9, 0.0], [1.0, 1.0]])?.frames, plan.summary().seconds()))
            })
        };
        let (layer, (ours, layer_foreseen)) = timed(Boundary::Absorbing(Absorbing::default()), REPEATS)?;
        let (large, (theirs, large_foreseen)) = timed(Boundary::LargeDomain, 1)?;
        let pairs = ours.iter().zip(&theirs).flat_map(|(a, b)| a.displacement.iter().zip(&b.displacement));
        let (difference, ratio) = (pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max), large / layer);
        println!(
            "| {steps} | {layer:.2} ({layer_foreseen:.2}) | {large:.1} ({large_foreseen:.1}) | {ratio:.0} | {difference:.0e} |"
        );
    }
    Ok(())
}
