//! Problems beyond the paper's.

use std::f64::consts::PI;

use crate::support::*;

fn errors(experiment: &str) -> Vec<f64> {
    let folder = Folder::new();
    folder.run(experiment, &[]).expect(0, &[]);
    folder.table("table").numbers("error")
}

#[test]
fn units_and_position_do_not_change_the_digits() {
    let bar = |constants: &str, boundary: &str, study: &str| {
        format!(
            "constants: {constants}
kernel: {{formula: 4*c^2/(sqrt(pi)*delta^3) * exp(-r^2/delta^2)}}
initial: {{displacement: A*exp(-30*((x-m)/L)^2), velocity: A*c/L*exp(-30*((x-m)/L)^2)}}
source: A*(c/L)^2 * exp(-30*((x-m)/L)^2) * sin(5*c*t/L)
domain: [m-L, m+L]
boundary: {boundary}
studies: {{table: {{{study}, time: 1.3*L/c, h: [L/20, L/50], norm: relative}}}}"
        )
    };
    for (boundary, study) in [
        ("{type: pml, thickness: L, z: 20*c/L}", "type: h-convergence, delta: L/12"),
        ("{type: exact}", "type: delta-convergence, ratio: 1"),
    ] {
        let twin = errors(&bar("{c: 1, L: 1, A: 1, m: 0}", boundary, study));
        for constants in ["{c: sqrt(210e9/7850), L: 0.35, A: 1e-4, m: 100}", "{c: 8433, L: 2e-8, A: 1e-12, m: 0}"] {
            assert_close(&errors(&bar(constants, boundary, study)), &twin, 1e-6);
        }
    }
}

#[test]
fn the_norms_are_related_as_they_should_be() {
    let [rms, l2, max, relative] = ["rms", "l2", "max", "relative"]
        .map(|norm| errors(&format!("{}    norm: {norm}\n", small_with(&[("1.5", "0.01")]))));
    assert_close(&[l2[2]], &[rms[2] * (2.0 - 1.0 / 64.0_f64).sqrt()], 1e-12);
    assert!(max[2] > rms[2] && max[2] < rms[2] * 127.0_f64.sqrt());
    // So early, the reference is nearly the initial Gaussian.
    assert_close(&[l2[2] / relative[2]], &[(PI / 60.0).powf(0.25)], 0.01);
}

#[test]
fn rough_kernels_converge_at_second_order_to_both_references() {
    for kernel in [
        "{formula: 12/delta^3*(1 - r/delta), support: delta}",
        "{formula: 2/(delta^2*r), support: delta}",
        "{formula: 0.2/(delta^0.2*r^2.8), support: delta}",
        "{formula: 3/delta^3*step(delta - r)}",
        "{formula: (2 + tanh(3*x))/(delta^2*r), support: delta*(1.5 + tanh(2*x)/2)}",
    ] {
        let experiment = format!(
            "kernel: {kernel}
initial: {{displacement: exp(-20*x^2)}}
domain: [-1, 1]
scheme: {{initial_force: integral}}
studies:
  nonlocal: {{type: h-convergence, time: 0.7, delta: 0.13, h: [1/60, 1/150], expect: {{order: 2, within: 0.1}}}}
  local: {{type: delta-convergence, time: 0.7, ratio: 2.5, h: [1/80, 1/200], expect: {{order: 2, within: 0.1}}}}"
        );
        Folder::new().run(experiment, &[]).expect(0, &[]);
    }
}

#[test]
fn a_complex_absorption_and_a_profile_converge_to_the_local_layer() {
    let study = [
        ("h-convergence", "delta-convergence"),
        ("delta: [0.5]", "ratio: 3\n    expect: {order: 2, within: 0.1}"),
        ("2^-4", "2^-7"),
    ];
    let experiment = small_with(&[&study[..], &[("z: 20", "z: 30+5i, profile: sin(pi*depth/2)^2")]].concat());
    Folder::new().run(experiment, &[]).expect(0, &["every expectation is met"]);
}

#[test]
fn the_gaussian_bar_matches_its_fourier_integral() {
    let folder = Folder::new();
    folder
        .run(std::fs::read(root().join("experiments/gallery/gaussian-bar.yaml")).unwrap(), &["--study", "evolution"])
        .expect(0, &[]);
    let [horizons, times, places, q, reference] =
        ["delta", "t", "x", "q", "reference"].map(|column| folder.table("evolution").numbers(column));
    for row in (0..q.len()).step_by(17) {
        let frequency = |k: f64| 2.0 / horizons[row] * (1.0 - (-(k * horizons[row] / 2.0).powi(2)).exp()).sqrt();
        let mode = |k: f64| (-k * k / 4.0).exp() * (k * places[row]).cos() * (frequency(k) * times[row]).cos();
        let integral = (0..1500).map(|i| mode(0.01 * (f64::from(i) + 0.5))).sum::<f64>() * 0.01 / PI.sqrt();
        assert!((reference[row] - integral).abs() < 1e-8 && (q[row] - integral).abs() < 2e-3, "row {row}");
    }
}

#[test]
fn a_constant_kernel_has_backward_waves_where_theory_puts_them() {
    let folder = Folder::new();
    folder
        .run(
            std::fs::read(root().join("experiments/gallery/constant-micromodulus.yaml")).unwrap(),
            &["--study", "dispersion"],
        )
        .expect(0, &["backward"]);
    let table = folder.table("dispersion");
    for (k, backward) in table.numbers("k").iter().zip(table.words("backward")).skip(1) {
        // ω² is a multiple of 1 − sin(kδ)/(kδ), with δ = 1/2.
        assert_eq!(backward == "true", (0.5 * k).sin() < 0.5 * k * (0.5 * k).cos(), "k = {k}");
    }
}

#[test]
fn a_comparison_names_the_cheapest_setting_and_reports_a_layer_that_cannot_run() {
    let study = "boundary-comparison\n    reflection: 0.3\n    boundaries: [{type: sponge, thickness: [1, 2], z: [0.1, 5]}, {type: pml, thickness: 1, z: 20}, {type: dirichlet}]";
    let kernel = ("1/(2*(delta/20)^3) * exp(-20*r/delta)", "3/delta^3\n  support: delta");
    let folder = Folder::new();
    folder
        .run(
            small_with(&[
                ("h-convergence", study),
                ("1.5", "6"),
                ("[0.5]", "0.125"),
                ("[2^-4, 2^-5, 2^-6]", "2^-4"),
                kernel,
            ]),
            &[],
        )
        .expect(0, &["analytically"]);
    let summary = folder.table("table.summary");
    assert_eq!(summary.words("status"), ["ran", "ran", "ran", "ran", "refused", "ran"]);
    assert_eq!(summary.words("cheapest"), ["false", "true", "false", "false", "false", "false"]);
    // The pulse splits in two, and the halves meet again after their bounce off the walls.
    assert!((0.7..1.01).contains(&summary.numbers("reflection")[4]));
}
