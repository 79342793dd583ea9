//! A number that cannot be trusted is refused, or marked.

use crate::support::*;

const KERNEL: &str = "1/(2*(delta/20)^3) * exp(-20*r/delta)";

fn with_scheme(scheme: &str) -> String {
    format!("{SMALL}scheme: {scheme}\n")
}

#[test]
fn what_can_be_foreseen_is_refused_before_any_work() {
    let folder = Folder::new();
    for (text, words) in [
        (with_scheme("{time_step: 0.1}"), &["e.yaml:14: scheme.time_step", "stability limit 5.29", "auto"][..]),
        (with_scheme("{contour: {omega: 20, mu: 10}}"), &["e.yaml:14: scheme.contour", "cancels", "omega:"]),
        (small_with(&[(KERNEL, "1 - r/delta")]), &["e.yaml:3: kernel.formula", "negative", "support"]),
        (small_with(&[(KERNEL, "1/(delta^2 + r^2)")]), &["e.yaml:3", "second moment"]),
        (small_with(&[(KERNEL, "3/delta^3*step(delta - r)")]), &["e.yaml:3", "analytically", "type: exact"]),
        (small_with(&[("-30*x^2", "-3*x^2")]), &["e.yaml:5: initial.displacement", "into the layer", "widen"]),
        (small_with(&[("exp(-30*x^2)", "log(x)")]), &["e.yaml:5", "not a finite number at x ="]),
        (small_with(&[("exp(-30*x^2)", "sin(x)/x*exp(-30*x^2)")]), &["e.yaml:5", "not a finite number at x = 0"]),
        (small_with(&[("title: Small", "source: sin(t)")]), &["e.yaml:1: source", "into the layer"]),
        (small_with(&[("z: 20", "z: 2")]), &["e.yaml:7: boundary", "too thin", "raise z to 18.4"]),
        (small_with(&[("2^-4", "0.3")]), &["e.yaml:13: studies.table.h", "does not fit", "2/7"]),
        (
            small_with(&[("h-convergence", "delta-convergence"), ("delta: [0.5]", "ratio: 2"), ("1/(2*", "delta/(2*")]),
            &["no local limit", "delta^1.00"],
        ),
    ] {
        folder.run(text, &[]).expect(2, words);
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn a_failing_study_discards_neither_the_others_nor_its_earlier_results() {
    let problem = problem_of("example-5-2.yaml");
    let studies = |late: f64| {
        format!(
            "{problem}studies:\n  late: {{type: snapshots, times: {late}, delta: 0.2, h: 2^-4}}\n  other: {{type: snapshots, times: {late}/10, delta: 0.2, h: 2^-4}}\n"
        )
    };
    let folder = Folder::new();
    folder.run(studies(4.0), &[]).expect(0, &[]);
    let earlier = folder.read("out/late.csv");
    folder.run(studies(10.0), &[]).expect(1, &["late", "growth in the layer", "type: exact"]);
    assert!(folder.read("out/late.csv") == earlier);
    assert_eq!(folder.table("other").numbers("t")[0], 1.0);
    assert!(folder.read("out/report.html").contains("What follows is from an earlier run"));
}

#[test]
fn a_comparison_claims_no_more_than_it_can_resolve() {
    let experiment = |expect: &str| {
        let study = format!("boundary-comparison\n    boundaries: [exact, dirichlet]\n    expect: {expect}");
        let source = "source: exp(-40*x^2)*step(t - 0.3)*step(0.4 - t)";
        small_with(&[
            ("h-convergence", &study),
            ("[2^-4, 2^-5, 2^-6]", "2^-4"),
            ("exp(-30*x^2)", "0"),
            ("title: Small", source),
        ])
    };
    let folder = Folder::new();
    folder.run(experiment("{reflection_below: {exact: 1e-6}, reflection_above: {dirichlet: 0.5}}"), &[]).expect(0, &[]);
    folder.run(experiment("{reflection_above: {exact: 1e-30}}"), &[]).expect(1, &["not known to be above"]);
    let limited = folder.run(
        experiment("{reflection_below: {exact: 1}}")
            .replace("exact, ", "")
            .replace("exact", "dirichlet")
            .replace("1.5", "300"),
        &["--max-work", "1e9"],
    );
    limited.expect(2, &["on the large domain", "--max-work"]);
}

#[test]
fn a_snapshot_of_rough_data_takes_finer_meshes_or_stands_with_a_warning() {
    let changes = [
        ("exp(-30*x^2)", "step(0.3 - abs(x))"),
        ("h-convergence", "snapshots"),
        ("time: 1.5", "times: 0.2"),
        ("[2^-4, 2^-5, 2^-6]", "2^-5"),
    ];
    let experiment = small_with(
        &[&changes[..], &[(KERNEL, "3/delta^3\n  support: delta"), ("pml, thickness: 1, z: 20", "exact")]].concat(),
    )
    .replace("0.3 - ", "0.2501 - ");
    let run = Folder::new().run(&experiment, &[]).expect(0, &[]);
    assert!(run.stdout.contains("from finer meshes") && !run.stderr.contains("warning"), "{}", run.stdout);
    // So short a horizon lets the jumps travel, and no mesh settles on them.
    let travelling = experiment.replace("[0.5]", "1e-4\n    reference: finer");
    Folder::new().run(travelling, &[]).expect(0, &["the solution stands"]);
}

#[test]
fn a_warning_is_given_once_however_many_cases_earn_it() {
    let folder = Folder::new();
    let studies = "  again: {type: snapshots, times: [0.5, 0.6, 0.7], delta: [0.4, 0.45], h: 2^-2}\n";
    let cut_off = small_with(&[(KERNEL, &format!("{KERNEL}\n  support: 0.8*delta")), ("1.5", "0.5")]) + studies;
    let run = folder.run(cut_off, &[]).expect(0, &["more like it"]).stderr;
    let check = folder.nlpml(&["check", "e.yaml"]).expect(0, &["(and 4 more like it)"]).stderr;
    let counts = [(&run, "is cut off"), (&run, "too coarse"), (&check, "is cut off")];
    assert_eq!(counts.map(|(text, words)| text.matches(words).count()), [1, 1, 1], "{run}{check}");
}

#[test]
fn settings_that_differ_never_look_alike() {
    let boundaries = "[{type: sponge, thickness: 1, z: [5.0000001, 5.0000002]}, {type: sponge, thickness: 1, z: 5, profile: depth^2}, exact]";
    let study = format!("boundary-comparison\n    samples: 2\n    boundaries: {boundaries}");
    let changes = [("h-convergence", &study[..]), ("[0.5]", "[0.5, 0.50000001]"), ("[2^-4, 2^-5, 2^-6]", "2^-4")];
    let folder = Folder::new();
    let run = folder.run(small_with(&changes), &[]).expect(0, &[]);
    for (table, rows) in [(folder.table("table.summary"), 1), (folder.table("table"), 3)] {
        let first = |column: &str| table.words(column).into_iter().step_by(rows).take(4).collect::<Vec<_>>();
        assert_eq!(first("z"), ["5.0000001", "5.0000002", "5", ""]);
        assert_eq!(first("profile"), ["depth", "depth", "depth^2", ""]);
    }
    let labels = run.stdout.lines().filter(|line| line.starts_with("| δ")).map(|line| line.split('|').nth(1));
    assert_eq!(labels.collect::<std::collections::HashSet<_>>().len(), 8);
}
