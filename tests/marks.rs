//! Each mark names its cause, and goes away when its remedy is followed.

use crate::support::*;

const KERNEL: &str = "1/(2*(delta/20)^3) * exp(-20*r/delta)";
const SIZES: &str = "[2^-4, 2^-5, 2^-6]";
const EXACT: (&str, &str) = ("{type: pml, thickness: 1, z: 20}", "exact");
const TANH_MEDIUM: (&str, &str) = (KERNEL, "(2 + tanh(5*x))*3/delta^3\n  support: delta");

/// Asserts that the finest entry has the `mark`, with a message that holds `words`, and that each of the
/// `remedies`, which are changes to the `experiment`, leaves no entry marked.
#[track_caller]
fn assert_cured(experiment: &str, flags: &[&str], (mark, words): (&str, &str), remedies: &[(&str, &str)]) {
    let folder = Folder::new();
    let run = folder.run(experiment, flags).expect(1, &["cannot be trusted", words]);
    let table = folder.table("table");
    assert_eq!((table.words("mark").pop(), table.words("order").pop()), (Some(mark), Some("")));
    assert!(run.stdout.contains('†') && !folder.read("out/table.csv").to_lowercase().contains("nan"));
    for (old, new) in remedies {
        assert!(experiment.contains(old), "there is no `{old}` to replace");
        folder.run(experiment.replace(old, new), flags).expect(0, &[]);
        assert!(folder.table("table").words("mark").iter().all(|mark| mark.is_empty()));
    }
}

#[test]
fn rounding_goes_once_the_wave_has_moved() {
    assert_cured(&small_with(&[("1.5", "1e-9")]), &[], ("rounding", "has moved"), &[("1e-9", "0.5")]);
}

#[test]
fn a_wave_that_has_left_is_not_blamed_on_kinks_or_on_cut_off_data() {
    let mark = ("departed", "the wave has left");
    let earlier = [("time: 30", "time: 0.5")];
    let late = |changes: &[(&str, &str)]| small_with(&[&[EXACT, ("[0.5]", "0.1"), ("1.5", "30")], changes].concat());
    // The limit on work keeps the references short.
    assert_cured(&late(&[TANH_MEDIUM]), &["--max-work", "2e10"], mark, &earlier);
    assert_cured(&late(&[("-30*", "-15*")]), &["--max-work", "1e9"], mark, &earlier);
}

#[test]
fn a_rough_problem_settles_when_it_is_smoothed() {
    // The limit on work leaves no room for finer meshes to take the reference's place.
    let mark = ("reference", "tanh in place of step");
    let flags = ["--max-work", "3e8"];
    let data = small_with(&[("exp(-30*x^2)", "step(0.0626 - x^2)"), ("1.5", "0.05")]);
    assert_cured(&data, &flags, mark, &[("step(0.0626 - x^2)", "1 + tanh(30*(0.0626 - x^2))")]);
    let medium = small_with(&[EXACT, TANH_MEDIUM, ("tanh(5*x)", "9*step(x - 0.1)"), ("1.5", "0.2")]);
    assert_cured(&medium, &flags, mark, &[("step(x - 0.1)", "(1 + tanh(5*(x - 0.1)))/2")]);
}

#[test]
fn finer_meshes_do_not_settle_on_a_travelling_jump_until_it_is_smoothed() {
    let study =
        [("h-convergence", "delta-convergence\n    reference: finer"), ("delta: [0.5]", "ratio: 3"), ("1.5", "0.3")];
    let experiment = small_with(&[&study[..], &[EXACT, ("exp(-30*x^2)", "step(0.09 - x^2)")]].concat());
    assert_cured(
        &experiment,
        &[],
        ("reference", "too irregularly"),
        &[("step(0.09 - x^2)", "1 + tanh(30*(0.09 - x^2))")],
    );
}

/// The least limit on memory, to a twentieth, with which the experiment is accepted.
fn least_memory(experiment: &str) -> String {
    let folder = Folder::new();
    folder.write("e.yaml", experiment);
    let mut limits = (0..60).map(|step| (0.005 * 1.05_f64.powi(step)).to_string());
    limits.find(|limit| folder.nlpml(&["check", "e.yaml", "--max-memory", limit]).status == 0).unwrap()
}

#[test]
fn a_reference_short_of_memory_settles_with_more() {
    let experiment = small_with(&[EXACT, TANH_MEDIUM, ("[0.5]", "0.2"), ("1.5", "3"), (SIZES, "2^-6")]);
    let flags = ["--max-memory", &least_memory(&experiment)];
    assert_cured(&experiment, &flags, ("reference", "raise --max-memory"), &[]);
    Folder::new().run(experiment, &[]).expect(0, &[]);
}

#[test]
fn a_reference_that_would_take_too_long_is_good_enough_earlier_or_for_coarser_sizes() {
    let experiment = small_with(&[EXACT, TANH_MEDIUM, ("[0.5]", "0.1"), (SIZES, "2^-9")]);
    assert_cured(
        &experiment,
        &["--max-work", "1e9"],
        ("reference", "take too long"),
        &[("1.5", "0.8"), ("2^-9", "2^-4")],
    );
}

#[test]
fn the_mark_of_a_fixed_step_goes_with_a_finer_or_a_free_one() {
    let experiment = format!("{SMALL}scheme: {{time_step: 0.008}}\n");
    assert_cured(
        &experiment,
        &[],
        ("time-step-or-contour", "fixed time step"),
        &[("0.008", "0.001"), ("0.008", "auto")],
    );
}

#[test]
fn the_solvers_mark_goes_with_coarser_sizes() {
    // A table would tighten the solver's tolerance by itself; a snapshot does not.
    let folder = Folder::new();
    let study = [("h-convergence", "snapshots"), ("time: 1.5", "times: 3e-4\n    until: 1.5")];
    folder.run(small_with(&study).replace(SIZES, "[2^-7, 2^-3]"), &[]).expect(0, &[]);
    assert_eq!(folder.table("table.summary").words("mark"), ["solver", ""]);
}

#[test]
fn truncation_goes_on_a_wider_domain() {
    let experiment = small_with(&[EXACT, ("-30*", "-14*"), ("[0.5]", "0.1"), ("1.5", "0.2"), (SIZES, "2^-9")]);
    assert_cured(&experiment, &["--max-work", "1e9"], ("truncation", "widen"), &[("[-1, 1]", "[-1.5, 1.5]")]);
}

#[test]
fn the_echo_goes_with_a_stronger_or_a_thicker_layer() {
    let experiment = small_with(&[("z: 20", "z: 7.5"), ("1.5", "3.2")]);
    assert_cured(
        &experiment,
        &[],
        ("echo", "echo from the wall"),
        &[("z: 7.5", "z: 20"), ("thickness: 1", "thickness: 2")],
    );
}

#[test]
fn growth_goes_earlier_or_with_the_exact_boundary() {
    let layer = "{type: pml, thickness: 2, z: 10}";
    let experiment = problem_of("example-5-2.yaml")
        + "studies: {table: {type: h-convergence, time: 7, delta: 0.1, h: [2^-5, 2^-6]}}";
    assert_cured(&experiment, &[], ("growth", "growth in the layer"), &[("time: 7", "time: 2"), (layer, "exact")]);
}
