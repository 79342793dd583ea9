//! Result folders: what they hold, and resuming from them.

use crate::support::*;

const SNAPSHOTS: &str = "  look: {type: snapshots, times: [0, 1], delta: 0.5, h: 2^-4}\n";

#[test]
fn every_file_is_the_same_at_any_thread_count_and_when_resumed() {
    let folder = Folder::new();
    let experiment = format!("{SMALL}  look: {{type: snapshots, times: 1.5, delta: 0.5, h: 2^-5}}\n");
    folder.run(&experiment, &["--threads", "1"]).expect(0, &[]);
    let first = contents(&folder.path("out"));
    folder.run(&experiment, &["--threads", "5", "--fresh"]).expect(0, &[]);
    assert!(contents(&folder.path("out")) == first);
    folder.run(&experiment, &[]).expect(0, &["resumed 4 of 4"]);
    assert!(contents(&folder.path("out")) == first);
    // Alone, the table's case at h = 2^-5 cannot share the snapshots' run.
    folder.run(&experiment, &["--fresh", "--study", "table"]).expect(0, &[]);
    assert!(folder.read("out/table.csv").as_bytes() == first[std::path::Path::new("table.csv")]);
}

#[test]
fn only_cases_that_nothing_has_changed_for_are_resumed() {
    let folder = Folder::new();
    for (old, new, resumed) in [
        ("Small", "Another title", "resumed 4 of 4"),
        ("2^-4, ", "2^-3, ", "resumed 3 of 4"),
        ("-30*", "-31*", ""),
        ("20*r", "21*r", ""),
        ("z: 20", "z: 20.000001", ""),
        ("z: 20", "z: 20, profile: depth^1.1", ""),
        ("title: Small", "scheme: {initial_force: integral}", ""),
    ] {
        folder.run(format!("{SMALL}{SNAPSHOTS}"), &[]).expect(0, &[]);
        let run = folder.run(small_with(&[(old, new)]) + SNAPSHOTS, &[]).expect(0, &[resumed]);
        assert_eq!(run.stderr.contains("resumed"), !resumed.is_empty(), "{new}");
    }
}

#[test]
fn a_killed_run_leaves_earlier_results_whole_and_resumes() {
    let folder = Folder::new();
    folder.run(SMALL, &["--fresh"]).expect(0, &[]);
    let earlier = contents(&folder.path("out"));

    let horizons: Vec<f64> = (30..50).map(|i| f64::from(i) / 100.0).collect();
    folder.write("e.yaml", small_with(&[("[0.5]", &format!("{horizons:?}"))]));
    let mut child = folder.command(&["run", "e.yaml", "--out", "out", "--threads", "1"]).spawn().unwrap();
    while !folder.path("out/.nlpml-cache/.gitignore").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(contents(&folder.path("out")) == earlier);
    folder.nlpml(&["run", "e.yaml", "--out", "out"]).expect(0, &["resumed"]);
    assert_eq!(folder.table("table").0.len(), 60);
}

#[test]
fn one_study_can_be_run_again_without_losing_the_others() {
    let folder = Folder::new();
    folder.run(format!("{SMALL}{SNAPSHOTS}"), &["--figure-data"]).expect(0, &[]);
    assert_eq!(folder.table("figures/table.convergence").numbers("y")[..3], folder.table("table").numbers("error"));

    folder.run(small_with(&[("-30*", "-40*")]) + SNAPSHOTS, &["--study", "table"]).expect(0, &[]);
    let report = folder.read("out/report.html");
    let record = folder.read("out/run.json");
    assert!(report.contains("class=\"player\"") && report.contains("The experiment has changed"));
    assert!(record.contains("exp(-30*x^2)") && record.contains("exp(-40*x^2)"));
    assert!(
        folder.path("out/figures/look.profiles.csv").exists()
            && !folder.path("out/figures/table.convergence.csv").exists()
    );
}

#[test]
fn the_record_holds_an_experiment_that_gives_the_same_table() {
    let folder = Folder::new();
    folder.run(small_with(&[("1.5", "pi/2")]), &[]).expect(0, &[]);
    let table = folder.read("out/table.csv");
    let record = serde_json::from_str::<serde_json::Value>(&folder.read("out/run.json")).unwrap();
    assert_eq!((&record["format"], &record["version"]), (&1.into(), &env!("CARGO_PKG_VERSION").into()));
    assert_eq!(record["studies"]["table"]["plan"].as_array().unwrap().len(), 3);
    folder.run(record["studies"]["table"]["experiment"].to_string(), &["--fresh"]).expect(0, &[]);
    assert!(folder.read("out/table.csv") == table);
}

#[test]
fn format_1_still_opens_and_a_newer_record_is_left_alone() {
    let folder = Folder::new();
    let stored = |name: &str| std::fs::read_to_string(root().join("tests/data/format-1").join(name)).unwrap();
    folder.write("out/run.json", stored("run.json"));
    folder.run(stored("experiment.yaml"), &["--study", "space"]).expect(0, &["every expectation is met"]);
    let time_study = |text: String| serde_json::from_str::<serde_json::Value>(&text).unwrap()["studies"]["time"].take();
    assert_eq!(time_study(folder.read("out/run.json")), time_study(stored("run.json")));
    folder.nlpml(&["verify", "e.yaml"]).expect(0, &[]);

    folder.write("out/run.json", r#"{"format": 2, "studies": {}}"#);
    folder.run(SMALL, &[]).expect(2, &["run.json", "newer"]);
    assert!(folder.read("out/run.json").contains("\"format\": 2"));
}

#[test]
fn a_title_stays_text() {
    let folder = Folder::new();
    let title = r"'=1+1 <script>alert(1)</script> \input{x} 5% a_b | [l](u) $x$ δ'";
    folder.run(small_with(&[("Small", title)]), &["--index"]).expect(0, &[]);
    assert!(
        !folder.read("out/report.html").contains("<script>alert")
            && folder.read("out/report.html").contains("&lt;script&gt;")
    );
    assert!(
        folder.read("out/table.tex").contains(r"\textbackslash{}input\{x\} 5\% a\_b")
            && folder.read("out/table.tex").is_ascii()
    );
    for file in ["out/table.md", "out/README.md"] {
        assert!(folder.read(file).contains(r"&lt;/script&gt; \\input{x} 5% a\_b \| \[l\](u) \$x\$"));
    }
    assert!(!folder.read("out/table.csv").contains('='));
}

#[test]
fn no_cell_is_a_formula_to_a_spreadsheet() {
    let study = "studies: {ends: {type: boundary-comparison, time: 1, samples: 2, delta: 0.5, h: 2^-3, boundaries: [\
                 {type: sponge, thickness: 1, z: 2, profile: -depth^2+2*depth}, \
                 {type: sponge, thickness: 1, z: 2, profile: +depth}, {type: sponge, thickness: 1, z: 2}]}}";
    let folder = Folder::new();
    folder.run(format!("{}{study}", SMALL.split("studies:").next().unwrap()), &[]).expect(0, &[]);
    assert_eq!(folder.table("ends.summary").words("profile"), ["(-depth^2+2*depth)", "(+depth)", "depth"]);
    assert_eq!(folder.table("ends").words("profile")[0], "(-depth^2+2*depth)");
}

#[test]
fn the_index_has_a_table_of_verdicts_only_if_there_are_any() {
    let folder = Folder::new();
    folder.run(SMALL, &["--index"]).expect(0, &[]);
    assert!(!folder.read("out/README.md").contains("| verdict |"));
    folder.run(format!("{SMALL}    expect: {{order: 2}}\n"), &["--index"]).expect(0, &[]);
    assert!(folder.read("out/README.md").contains("| verdict |\n| --- | --- | --- |\n| Small | [table]"));
}

#[test]
fn the_guide_in_a_figure_has_the_slope_of_its_table() {
    // The midpoint rule gives a kernel with an edge only the first order.
    let experiment = "\
kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-40*x^2)}
domain: [-1, 1]
scheme: {quadrature: midpoint}
studies:
  first: {type: h-convergence, time: 0.5, delta: 0.25, h: [2^-5, 2^-6, 2^-7]}
";
    let folder = Folder::new();
    let guide = |study: &str| {
        let figure = folder.read(&format!("out/figures/{study}.convergence.svg"));
        figure.lines().find(|line| line.starts_with("slope")).map(String::from)
    };
    folder.run(experiment, &[]).expect(0, &[]);
    assert_close(&folder.table("first").numbers("order")[1..], &[1.0], 0.15);
    assert_eq!(guide("first").as_deref(), Some("slope 1"));
    folder.run(SMALL, &[]).expect(0, &[]);
    assert_eq!(guide("table").as_deref(), Some("slope 2"));
}
