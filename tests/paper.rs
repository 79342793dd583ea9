//! The paper's experiments, against the published tables and an independent implementation.
//!
//! `cargo xtask check` recomputes all 72 entries and holds them to the experiments' pins. These
//! tests hold the committed results to those pins too, and to the outside values.

use std::collections::HashMap;

use crate::support::*;

/// Our committed entry for a `row` of outside values.
fn ours(row: &HashMap<String, String>) -> HashMap<String, String> {
    let file = format!("results/example-{}/{}.csv", row["example"].replace('.', "-"), row["study"]);
    let same = |ours: &HashMap<String, String>| {
        ["h", "delta"].iter().all(|key| ours[*key].parse::<f64>() == row[*key].parse())
    };
    Table::read(&root().join(file)).0.into_iter().find(same).unwrap()
}

fn number(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_results_agree_with_the_independent_implementation() {
    let rows = Table::read(&root().join("tests/data/independent.csv")).0;
    let beyond_2_percent: Vec<_> =
        rows.iter().filter(|row| (number(&ours(row), "error") / number(row, "error") - 1.0).abs() > 0.02).collect();
    let places: Vec<_> =
        beyond_2_percent.iter().map(|row| ["example", "study", "delta", "h"].map(|key| row[key].as_str())).collect();
    // The next test shows that this one difference is not an error of ours.
    assert_eq!((rows.len(), places), (66, vec![["5.1", "h-convergence", "0.1", "0.0078125"]]));
    assert!((number(&ours(beyond_2_percent[0]), "error") - number(beyond_2_percent[0], "error")).abs() < 1.5e-6);
    for row in rows.iter().filter(|row| row["example"] != "5.1") {
        assert_close(&[number(&ours(row), "error")], &[number(row, "error")], 1e-4);
    }
}

/// The independent values of Example 5.1 are up to 3e-6 from ours, at every h. An error of
/// that size in our solver or references would spoil the order long before these meshes.
#[test]
fn example_5_1_converges_far_below_its_distance_from_the_independent_values() {
    let folder = Folder::new();
    let studies = "studies:
  nonlocal: {type: h-convergence, time: 2, delta: 0.1, h: [2^-9, 2^-10], expect: {order: 2, within: 0.01}}
  local: {type: delta-convergence, time: 2, ratio: 1, h: [2^-10, 2^-11], expect: {order: 2, within: 0.01}}";
    folder.run(problem_of("example-5-1.yaml") + studies, &[]).expect(0, &[]);
    assert!(["nonlocal", "local"].iter().all(|study| folder.table(study).numbers("error")[1] < 1e-6));
}

#[test]
fn the_results_hold_the_published_values_the_pins_and_small_estimates() {
    let rows = Table::read(&root().join("tests/data/published.csv")).0;
    assert_eq!(rows.len(), 72);
    for (index, row) in rows.iter().enumerate() {
        let (entry, corrected) = (ours(row), !row["corrected_error"].is_empty());
        assert_eq!(
            number(&entry, "published_error"),
            number(row, if corrected { "corrected_error" } else { "printed_error" })
        );
        assert_eq!(entry["published_order"].parse::<f64>(), row["printed_order"].parse());
        let error = number(&entry, "error");
        assert!(
            number(&entry, "solver_estimate") < 0.005 * error && number(&entry, "reference_estimate") < 0.01 * error
        );

        let file = std::fs::read_to_string(
            root().join(format!("experiments/example-{}.yaml", row["example"].replace('.', "-"))),
        )
        .unwrap();
        let experiment: serde_yaml::Value = serde_yaml::from_str(&file).unwrap();
        let pin = &experiment["studies"][&row["study"]]["expect"]["errors"][index % 12 / 4][index % 4];
        assert_close(&[error], &[pin.as_f64().unwrap()], 1e-3);
    }
    assert!(
        contents(&root().join("results"))
            .iter()
            .filter(|file| file.0.to_string_lossy().starts_with("example-5-"))
            .map(|file| file.1.len())
            .sum::<usize>()
            < 4_900_000
    );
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
