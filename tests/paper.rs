//! The paper's experiments, against the published tables and an independent implementation.

use std::collections::HashMap;
use std::path::Path;
use std::sync::LazyLock;

use crate::support::*;

type Row = HashMap<String, String>;

const EXAMPLES: [&str; 3] = ["5.1", "5.2", "5.3"];
const STUDIES: [&str; 2] = ["h-convergence", "delta-convergence"];

/// The name of an example's experiment, and of its result folder.
fn name(example: &str) -> String {
    format!("example-{}", example.replace('.', "-"))
}

/// The rows of the six tables in a folder of `results`, each with its example and its study.
fn entries(results: &Path) -> Vec<Row> {
    let table = |example: &'static str, study: &'static str| {
        let labels = [("example", example), ("study", study)].map(|(key, label)| (key.to_owned(), label.to_owned()));
        let rows = Table::read(&results.join(name(example)).join(format!("{study}.csv"))).0;
        rows.into_iter().map(move |row| row.into_iter().chain(labels.clone()).collect())
    };
    EXAMPLES.iter().flat_map(|example| STUDIES.iter().flat_map(|study| table(example, study))).collect()
}

/// The six tables, computed once for all of these tests.
static COMPUTED: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let folder = Folder::new();
    let files = EXAMPLES.map(|example| root().join(format!("experiments/{}.yaml", name(example))));
    Finish::of(folder.command(&["run", "--study", STUDIES[0], "--study", STUDIES[1]]).args(files)).expect(0, &[]);
    entries(&folder.path("results"))
});

/// Our computed entry for the same case as `row`.
fn ours(row: &Row) -> &'static Row {
    let same = |ours: &&Row| {
        ["example", "study"].iter().all(|key| ours[*key] == row[*key])
            && ["h", "delta"].iter().all(|key| number(ours, key) == number(row, key))
    };
    COMPUTED.iter().find(same).unwrap()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// Asserts that there are `count` of the `rows`, and that each has our error, `relative` to its size.
fn assert_same_errors(rows: &[Row], count: usize, relative: f64) {
    assert_eq!(rows.len(), count);
    let (found, given): (Vec<f64>, Vec<f64>) =
        rows.iter().map(|row| (number(ours(row), "error"), number(row, "error"))).unzip();
    assert_close(&found, &given, relative);
}

#[test]
fn the_errors_agree_with_the_independent_implementation() {
    assert_same_errors(&Table::read(&root().join("tests/data/independent.csv")).0, 66, 1e-4);
}

#[test]
fn the_committed_results_are_current_and_small() {
    assert_same_errors(&entries(&root().join("results")), 72, 1e-4);
    let files = contents(&root().join("results"));
    let of_the_paper = files.iter().filter(|file| file.0.to_string_lossy().starts_with("example-5-"));
    assert!(of_the_paper.map(|file| file.1.len()).sum::<usize>() < 4_900_000);
}

#[test]
fn example_5_1_keeps_its_order_far_beyond_the_papers_meshes() {
    let folder = Folder::new();
    let studies = "studies:
  nonlocal: {type: h-convergence, time: 2, delta: 0.1, h: [2^-9, 2^-10], expect: {order: 2, within: 0.01}}
  local: {type: delta-convergence, time: 2, ratio: 1, h: [2^-10, 2^-11], expect: {order: 2, within: 0.01}}";
    folder.run(problem_of("example-5-1.yaml") + studies, &[]).expect(0, &[]);
    assert!(["nonlocal", "local"].iter().all(|study| folder.table(study).numbers("error")[1] < 1e-6));
}

#[test]
fn the_tables_hold_the_published_values_the_pins_and_small_estimates() {
    let rows = Table::read(&root().join("tests/data/published.csv")).0;
    assert_eq!(rows.len(), 72);
    for (index, row) in rows.iter().enumerate() {
        let entry = ours(row);
        let corrected = !row["corrected_error"].is_empty();
        assert_eq!(
            number(entry, "published_error"),
            number(row, if corrected { "corrected_error" } else { "printed_error" })
        );
        assert_eq!(entry["published_order"].parse::<f64>(), row["printed_order"].parse());
        let error = number(entry, "error");
        assert!(number(entry, "solver_estimate") < 0.005 * error && number(entry, "reference_estimate") < 0.01 * error);

        let file = std::fs::read_to_string(root().join(format!("experiments/{}.yaml", name(&row["example"])))).unwrap();
        let experiment: serde_yaml::Value = serde_yaml::from_str(&file).unwrap();
        let pin = &experiment["studies"][&row["study"]]["expect"]["errors"][index % 12 / 4][index % 4];
        assert_close(&[error], &[pin.as_f64().unwrap()], 1e-3);
    }
}

#[test]
fn the_papers_algorithm_agrees_with_auto_on_example_5_2() {
    let study = "studies: {table: {type: h-convergence, time: 4, delta: [0.5, 0.2], h: [2^-4, 2^-5]}}";
    let printed = "  method: talbot-verlet\n  time_step: 1/800\n  contour: {omega: -7, mu: 10, nu: 1, nodes: 400}\n";
    let folder = Folder::new();
    let [auto, baseline] = ["", printed].map(|scheme| {
        folder.run(problem_of("example-5-2.yaml") + scheme + study, &[]).expect(0, &[]);
        folder.table("table").numbers("error")
    });
    assert!(folder.read("out/run.json").contains("talbot-verlet on omega -7"));
    assert_close(&baseline, &auto, 0.005);
}
