//! The key `reference`.

use crate::support::*;

const PULSE: &str = "\
kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-30*x^2)}
domain: [-1, 1]
";

/// The table of a convergence `study` of a `problem`, and the program's output.
fn table(problem: &str, study: &str, flags: &[&str]) -> (Table, String) {
    let folder = Folder::new();
    let run = folder.run(format!("{problem}studies:\n  table:\n    {}\n", study.replace("; ", "\n    ")), flags);
    let printed = run.expect(0, &[]).stdout;
    (folder.table("table"), printed)
}

/// Asserts that the errors against finer meshes lie within their estimates of the `right` ones.
#[track_caller]
fn assert_honest(finer: &Table, right: &Table) {
    let estimates = finer.numbers("reference_estimate").into_iter().zip(right.numbers("reference_estimate"));
    for ((found, right), (ours, theirs)) in
        finer.numbers("error").into_iter().zip(right.numbers("error")).zip(estimates)
    {
        assert!((found - right).abs() <= ours + theirs && ours < 0.05 * found, "{found} ± {ours} is not {right}");
    }
}

#[test]
fn finer_meshes_agree_with_the_spectral_references_within_their_estimate() {
    for (study, kind) in [
        ("type: h-convergence; time: 0.6; delta: 0.2; h: [1/16, 1/24, 1/32]", "the solution extrapolated"),
        (
            "type: delta-convergence; time: 0.6; delta: [2*h, sqrt(h)]; h: [1/32, 1/64]",
            "the local solution extrapolated",
        ),
    ] {
        let (finer, printed) = table(PULSE, &format!("{study}; reference: finer"), &[]);
        assert_honest(&finer, &table(PULSE, study, &[]).0);
        assert!(printed.contains(kind) && printed.contains("observed order 2.0"), "{printed}");
    }
}

#[test]
fn auto_takes_finer_meshes_for_what_the_usual_reference_does_not_cover() {
    // A standing wave on a ring, whose frequency depends on δ.
    let ring = PULSE.replace("exp(-30*x^2)", "sin(pi*x)") + "density: 4\nends: periodic\n";
    let study = "type: h-convergence; time: 1; delta: 0.25; h: [1/16, 1/32]";
    let wave = "sin(pi*x)*cos(t*sqrt(6/delta^2*(1 - sin(pi*delta)/(pi*delta))/4))";
    let (auto, printed) = table(&ring, study, &[]);
    assert_honest(
        &auto,
        &table(&ring, &format!("{study}; reference: {wave}; expect: {{order: 2, within: 0.05}}"), &[]).0,
    );
    assert!(printed.contains("finer meshes"));
}

#[test]
fn a_box_pulse_and_a_point_load_have_their_tables() {
    let study = "type: h-convergence; time: 0.3; delta: 0.25; h: [2^-4, 2^-5, 2^-6]";
    for problem in [
        PULSE.replace("exp(-30*x^2)", "step(0.3 - abs(x))"),
        PULSE.replace("exp(-30*x^2)", "0") + "loads: {at: 0.125, force: sin(3*t)}\n",
    ] {
        // The limit on work keeps the spectral reference short.
        let (table, printed) = table(&problem, study, &["--max-work", "3e9"]);
        let errors = table.numbers("error");
        assert!(errors[2] < errors[0] / 3.0 && table.numbers("order").len() == 2, "{printed}");
        assert!(printed.contains("extrapolated from finer meshes.") && printed.contains("leaves out the cells"));
    }
}

#[test]
fn without_a_reference_a_fixed_step_is_the_users_own_choice() {
    let experiment = |step: f64, reference: &str| {
        let study = format!("{{type: snapshots, times: 1, delta: 0.25, h: 2^-5, reference: {reference}}}");
        format!("{PULSE}scheme: {{time_step: {step}}}\nstudies: {{look: {study}}}")
    };
    let folder = Folder::new();
    folder.run(experiment(0.125, "auto"), &[]).expect(1, &["fixed time step"]);
    folder.run(experiment(0.125, "none"), &[]).expect(0, &[]);
    let first = contents(&folder.path("out"));
    assert!(folder.table("look").numbers("reference").is_empty() && folder.table("look").numbers("q").len() == 63);
    folder.run(experiment(0.125, "none"), &[]).expect(0, &["resumed 1 of 1"]);
    assert!(contents(&folder.path("out")) == first);
    folder.run(experiment(0.25, "none"), &[]).expect(2, &["stability limit"]);
    let table =
        format!("{PULSE}studies: {{t: {{type: h-convergence, time: 1, delta: 0.25, h: 2^-5, reference: none}}}}");
    folder.run(table, &[]).expect(2, &["studies.t.reference", "needs a reference"]);
}

#[test]
fn data_that_use_h_get_a_reference_for_each_mesh() {
    let errors = |width: &str, sizes: &str| {
        let study = format!("type: h-convergence; time: 0.3; delta: 0.25; h: {sizes}");
        table(&PULSE.replace("30*", width), &study, &[]).0.numbers("error")
    };
    assert_close(&errors("2/h*", "[1/16, 1/32]"), &[errors("32*", "1/16")[0], errors("64*", "1/32")[0]], 1e-9);
}
