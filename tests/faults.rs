//! Problems that are easy to get silently wrong, or stuck on, with their right values.

use std::f64::consts::PI;

use crate::support::*;

fn fault(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("tests/data/faults/{name}.yaml"))).unwrap()
}

/// The folder of a run that passes with no warning.
fn quietly(experiment: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    let run = folder.run(experiment, &[]).expect(0, &[]);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    folder
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| most.max(value.abs()))
}

#[test]
fn a_guide_and_a_coating_give_the_values_of_a_large_domain() {
    let cases = [("channel", 59.8, &[("q", -0.019065)][..]), ("coated", 15.7, &[("qx", -0.02345), ("qy", 0.00373)])];
    for (name, time, values) in cases {
        let table = quietly(fault(name)).table("result");
        let row = table.numbers("t").iter().position(|t| (t - time).abs() < 1e-9).unwrap();
        for &(column, right) in values {
            let found = table.numbers(column)[row];
            assert!((found - right).abs() < 5e-5, "{name}: {column} is {found}");
        }
    }
}

#[test]
fn long_runs_that_are_right_pass() {
    for name in ["soft-surface", "false-echo", "damped-step"] {
        let summary = quietly(fault(name)).table("result.summary");
        assert!(
            largest(summary.numbers("solver_estimate")) < 1e-3 * largest(summary.numbers("peak")).max(1.0),
            "{name}"
        );
    }
}

#[test]
fn a_poor_layer_fails_its_run_and_names_no_time() {
    let experiment = fault("channel").replace("to: 60", "to: 20") + "boundary: {type: absorbing, thickness: 0.1}\n";
    let run = Folder::new().run(experiment, &[]).expect(1, &["echo from the wall", "large-domain"]);
    assert!(!run.stderr.contains("t = 0") && !run.stderr.contains("exact"), "{}", run.stderr);
}

#[test]
fn a_jump_midway_between_nodes_keeps_the_mirror_symmetry() {
    let table = quietly(fault("midway-jump")).table("result");
    let rows = table.numbers("y").into_iter().zip(table.numbers("q"));
    let (above, below): (Vec<_>, Vec<_>) = rows.partition(|(y, _)| *y > 0.0);
    assert_close(&[largest(above.iter().map(|row| row.1))], &[0.0810], 1e-3);
    assert!(largest(above.iter().zip(&below).map(|(above, below)| above.1 - below.1)) < 1e-12);
}

#[test]
fn a_narrow_source_that_moves_keeps_its_impulse() {
    // Every node of a coarse periodic mesh is a receiver, so that their velocities add up to the momentum.
    let nodes: Vec<String> = (0..100).map(|i| format!("[{}/10 - 0.5, {}/10 - 0.5]", i % 10, i / 10)).collect();
    let study = format!(
        "result: {{type: receivers, at: [{}], times: 1, h: 0.1, delta: 0.3, reference: none}}",
        nodes.join(", ")
    );
    let problem = fault("moving-source").split("result:").next().unwrap().to_owned() + &study;
    let wide = problem.replace("/1e-6", "/2e-3").replace("/0.01)", "/0.08)");
    for (experiment, impulse) in [(problem, 1e-6 * 0.01), (wide, 2e-3 * 0.08)] {
        let momentum = 0.01 * quietly(experiment).table("result").numbers("velocity").iter().sum::<f64>();
        assert_close(&[momentum], &[PI.powf(1.5) * impulse], 2e-3);
    }
}

#[test]
fn a_jump_of_the_source_that_moves_earns_a_warning() {
    let source = fault("moving-source").lines().nth(1).unwrap().to_owned();
    let folder = Folder::new();
    folder.write("e.yaml", fault("moving-source").replace(&source, "source: step(0.2*t - x)*exp(-50*(x^2 + y^2))"));
    folder.nlpml(&["check", "e.yaml"]).expect(0, &["feature that moves"]);
}

#[test]
fn a_load_whose_formula_cancels_is_the_load_that_it_stands_for() {
    let run = |factor: &str| {
        let experiment = fault("erf-ramp").replace("h: 0.02", "h: 0.05").replace("1 + erf(2*(t - 2))", factor);
        quietly(experiment).table("result").numbers("q")
    };
    assert_close(&run("1 + erf(2*(t - 2))"), &run("erfc(2*(2 - t))"), 1e-9);
    assert_close(&run("1e8*(1 - cos(1e-4*t))"), &run("2e8*sin(5e-5*t)^2"), 1e-6);
}

#[test]
fn a_defect_of_absurd_size_is_refused() {
    let with = |defect: &str| fault("huge-hole").replace("holes: [{centre: [0, 0], radius: 100}]", defect);
    for (experiment, words) in [
        (fault("huge-hole"), ["holes", "covers the whole domain"]),
        (fault("huge-hole").replace("100}", "1e4}").replace("periodic", "open"), ["holes", "covers the whole domain"]),
        (with("holes: [{centre: [0, 1e4], radius: 9999}]"), ["holes", "thousands of times"]),
        (with("cracks: [{from: [0, 0.01], to: [1e6, 0.01]}]"), ["cracks", "thousands of times"]),
        (with("holes: [{centre: [1e300, 0], radius: 0.1}]"), ["holes", "periods away"]),
    ] {
        Folder::new().run(experiment, &[]).expect(2, &words);
    }
}

#[test]
fn the_dispersion_of_a_medium_that_varies_is_that_of_one_of_its_materials() {
    let folder = Folder::new();
    let run = folder.run(fault("periodic-medium"), &[]).expect(0, &["the medium is not uniform"]);
    assert!(!run.stderr.contains("boundary"), "{}", run.stderr);
    assert_close(&folder.table("result").numbers("group_velocity")[..1], &[0.2_f64.sqrt()], 1e-6);
}

/// A bar and a plate, each with a place on its left end.
const BODIES: [(&str, &str); 2] = [
    ("kernel: {formula: 3/delta^3, support: delta}\ndomain: [0, 1]\n", "0"),
    ("kernel: {formula: 8/(pi*delta^4), support: delta}\ndomain: {x: [0, 1], y: [0, 1]}\n", "[0, 0.5]"),
];

fn receiver(at: &str) -> String {
    format!("studies:\n  r: {{type: receivers, at: [{at}], times: [0, 0.1], h: 0.1, delta: 0.001, reference: none}}\n")
}

#[test]
fn a_driven_end_has_its_velocity_from_the_start() {
    for (body, at) in BODIES {
        let others = if at == "0" { "" } else { ", top: free, bottom: free" };
        let ends = format!("ends: {{left: {{displacement: sin(3*t)}}, right: free{others}}}\n");
        let velocities = quietly(body.to_owned() + &ends + &receiver(at)).table("r").numbers("velocity");
        assert_close(&velocities, &[3.0, 3.0 * 0.3_f64.cos()], 0.01);
    }
}

#[test]
fn a_load_on_a_held_end_and_a_sponge_that_nothing_measures_earn_warnings() {
    for (body, at) in BODIES {
        let loaded = format!("{body}loads: [{{at: {at}, force: t}}]\n{}", receiver(at));
        Folder::new().run(loaded.clone() + "ends: fixed\n", &[]).expect(0, &["the medium is held"]);
        let sponge = Folder::new().run(loaded + "boundary: {type: sponge, thickness: 0.5, z: 5}\n", &[]);
        assert!(!sponge.expect(0, &["`sponge` boundary sends waves back"]).stderr.contains("held"));
    }
}

#[test]
fn a_layer_that_cannot_serve_costs_only_its_own_row() {
    let strip = "\
model: elastic
kernel: {formula: 9/(pi*delta^3*r), support: delta}
initial: {displacement: {x: exp(-60*(x^2 + y^2))}}
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
ends: {top: free, bottom: free}
studies:
  c: {type: boundary-comparison, time: 1, h: 0.1, delta: 0.2, samples: 5, boundaries: [absorbing, dirichlet]}
";
    let folder = Folder::new();
    folder.run(strip, &[]).expect(0, &["elastic strip"]);
    assert!(folder.table("c").words("boundary").contains(&"dirichlet"));
}
