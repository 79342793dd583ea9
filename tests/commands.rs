//! The commands, and the regression that CI runs.

use std::process::Command;

use crate::support::*;

#[test]
fn a_new_experiment_runs_and_is_never_overwritten() {
    let folder = Folder::new();
    folder.nlpml(&["new", "mine.yaml"]).expect(0, &[]);
    let run = folder.nlpml(&["run", "mine.yaml"]).expect(0, &["every expectation is met"]);
    assert!(run.stdout.contains("order") && !run.stderr.contains('\r'), "there should be a table, and no progress bar");
    for file in
        ["h-convergence.csv", "h-convergence.md", "h-convergence.tex", "evolution.csv", "report.html", "run.json"]
    {
        assert!(folder.path("results/mine").join(file).is_file(), "{file}");
    }
    folder.write("mine.yaml", "my work");
    folder.nlpml(&["new", "mine.yaml"]).expect(2, &["exists"]);
    assert_eq!(folder.read("mine.yaml"), "my work");
}

#[test]
fn a_profile_figure_says_when_it_leaves_times_out() {
    let times: Vec<f64> = (1..=250).map(|step| f64::from(step) / 250.0).collect();
    let folder = Folder::new();
    let problem = SMALL.split("boundary:").next().unwrap();
    let study = |times: &[f64]| format!("{{type: snapshots, delta: 0.5, h: 2^-5, times: {times:?}}}");
    folder
        .run(format!("{problem}studies: {{many: {}, few: {}}}", study(&times), study(&times[..6])), &[])
        .expect(0, &[]);
    let many = folder.read("out/figures/many.profiles.svg");
    let note = "Only 6 of the 250 times are drawn.";
    assert!([note, "t = 0.004\n", "t = 1\n"].iter().all(|words| many.contains(words)));
    assert!(folder.read("out/report.html").contains(note));
    assert!(!folder.read("out/figures/few.profiles.svg").contains("Only"));
}

#[test]
fn check_prints_the_plan_and_writes_nothing() {
    let folder = Folder::new();
    folder.write("e.yaml", SMALL);
    let plan = folder.nlpml(&["check", "e.yaml"]).expect(0, &[]).stdout;
    assert!(
        ["255 nodes", "support", "ellipse", "stability limit", " s and ", " MB"].iter().all(|word| plan.contains(word)),
        "{plan}"
    );
    assert_eq!(contents(&folder.path("")).len(), 1);
}

#[test]
fn bad_usage_exits_2() {
    let folder = Folder::new();
    folder.run(SMALL, &["--study", "tabel"]).expect(2, &["did you mean `table`"]);
    folder.run(SMALL, &["--threads", "0"]).expect(2, &["--threads"]);
    folder.nlpml(&["run", "absent.yaml"]).expect(2, &["absent.yaml", "cannot read"]);
    folder.nlpml(&["verify", "e.yaml"]).expect(2, &["nothing to verify"]);
    folder.write("other/e.yaml", SMALL);
    folder.nlpml(&["run", "e.yaml", "other/e.yaml"]).expect(2, &["no result folder of its own"]);
    folder.nlpml(&["run", "e.yaml", "--out", "e.yaml/out"]).expect(2, &["cannot write"]);
}

#[test]
fn the_regression_fails_when_an_order_or_a_pin_drifts() {
    let folder = Folder::new();
    let check = |expect: &str| {
        folder.write("experiments/nested/dropped-in.yml", format!("{SMALL}    expect: {expect}\n"));
        let mut command = Command::new(env!("CARGO"));
        command.args(["xtask", "check"]).arg(folder.path("experiments")).env("NLPML", env!("CARGO_BIN_EXE_nlpml"));
        Finish::of(command.current_dir(root()))
    };
    folder.run(SMALL, &[]).expect(0, &[]);
    let errors = folder.table("table").numbers("error");
    let order = folder.table("table").numbers("order")[1];

    check(&format!("{{order: 2, errors: {errors:?}}}")).expect(0, &[]);
    check("{order: 3}").expect(1, &["dropped-in.yml: table", "column δ = 0.5", &format!("{order:.3}")]);
    let drifted = [errors[0], 1.02 * errors[1], errors[2]];
    check(&format!("{{errors: [{drifted:?}]}}"))
        .expect(1, &["dropped-in.yml: table", "column δ = 0.5, h = 2⁻⁵", &format!("{:.4e}", errors[1])]);
    assert_eq!(contents(&folder.path("experiments")).len(), 1);
}

#[test]
fn the_committed_schema_is_current_and_every_key_is_documented() {
    let schema = Folder::new().nlpml(&["schema"]).expect(0, &[]).stdout;
    let read = |name: &str| std::fs::read_to_string(root().join("docs").join(name)).unwrap().replace("\r\n", "\n");
    assert!(read("experiment.schema.json") == schema, "run `nlpml schema > docs/experiment.schema.json`");

    let page = read("format.md");
    let mut pending = vec![serde_json::from_str::<serde_json::Value>(&schema).unwrap()];
    while let Some(node) = pending.pop() {
        for key in node["properties"].as_object().into_iter().flat_map(|properties| properties.keys()) {
            assert!(page.contains(&format!("{key}`")), "docs/format.md does not mention `{key}`");
        }
        pending.extend(
            node.as_object()
                .into_iter()
                .flat_map(|map| map.values())
                .chain(node.as_array().into_iter().flatten())
                .cloned(),
        );
    }
}

#[test]
fn the_tutorials_experiment_runs() {
    let page = std::fs::read_to_string(root().join("docs/tutorial.md")).unwrap().replace("\r\n", "\n");
    let blocks: String = page.split("```yaml\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let run = Folder::new().run(blocks, &[]).expect(0, &["every expectation is met"]);
    let shown = page.lines().filter(|line| line.starts_with("| 2⁻"));
    assert!(shown.clone().count() > 0 && shown.clone().all(|line| run.stdout.contains(line)), "{}", run.stdout);
}
