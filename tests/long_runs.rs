//! Large cases: on several threads, killed and resumed, and with a source that keeps its shape.

use std::process::Stdio;
use std::time::Duration;

use crate::support::*;

const PLATE: &str = "\
model: elastic
kernel: {formula: 9/(pi*delta^3*r), support: delta}
initial: {displacement: {x: exp(-40*(x^2 + y^2)), y: 0}}
domain: {x: [-1, 1], y: [-1, 1]}
cracks: [{from: [0.303, -0.2], to: [0.303, 0.3]}]
scheme: {time_step: h}
";

#[test]
fn threads_inside_a_case_change_no_byte() {
    let studies = "studies:
  traces: {type: receivers, at: [[0.5, 0.1]], times: {to: 1, step: 0.03}, delta: 3*h, h: 1/64, reference: none}
  field: {type: snapshots, times: [0.31, 1], delta: 3*h, h: 1/64, reference: none}";
    for study in ["traces", "field"] {
        let [one, three] = ["1", "3"].map(|threads| {
            let folder = Folder::new();
            folder.run(format!("{PLATE}{studies}"), &["--threads", threads, "--study", study]).expect(0, &[]);
            contents(&folder.path("out"))
        });
        assert!(one == three && one.len() > 4);
    }
}

#[test]
fn a_killed_case_goes_on_from_its_checkpoint() {
    let study = "studies: {field: {type: snapshots, times: [0.1, 3, 30], delta: 3*h, h: 1/48, reference: none}}";
    kill_and_resume(&format!("{PLATE}ends: periodic\n{study}"));
}

#[test]
fn a_killed_case_on_a_line_goes_on_from_its_checkpoint() {
    kill_and_resume(
        "\
kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-40*x^2)}
domain: [-1, 1]
ends: periodic
scheme: {time_step: h}
studies: {field: {type: snapshots, times: [0.1, 3, 30], delta: 3*h, h: 1/1000, reference: none}}",
    );
}

/// Kills a run of an `experiment` at its first checkpoint, resumes it, and compares its files with a whole run's.
fn kill_and_resume(experiment: &str) {
    let folder = Folder::new();
    let states = || {
        let files = std::fs::read_dir(folder.path("out/.nlpml-cache")).into_iter().flatten().flatten();
        files.filter(|file| file.file_name().to_string_lossy().ends_with("-own.state")).count()
    };
    folder.write("e.yaml", experiment);
    let mut command = folder.command(&["run", "e.yaml", "--out", "out", "--threads", "1"]);
    // The run saves whenever it can, so its first checkpoint comes at its start on any machine.
    command.env("NLPML_CHECKPOINT_SECONDS", "0");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while states() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(states() > 0, "the run ended without a checkpoint");

    folder.run(experiment, &[]).expect(0, &["from a checkpoint"]);
    assert_eq!(states(), 0);
    let whole = Folder::new();
    whole.run(experiment, &["--fresh"]).expect(0, &[]);
    for (name, bytes) in contents(&whole.path("out")) {
        assert!(std::fs::read(folder.path("out").join(&name)).unwrap() == bytes, "{name:?} differs");
    }
}

#[test]
fn a_source_that_keeps_its_shape_acts_like_any_other() {
    let shapes = ["exp(-60*(x^2 + y^2))", "step(0.21 - abs(x))*step(0.13 - abs(y))", "exp(-4e4*((x - 0.023)^2 + y^2))"];
    for (shape, step) in shapes.iter().zip(["auto", "0.02", "0.02"]) {
        let traces = |source: &str| {
            let folder = Folder::new();
            let study =
                "{type: receivers, at: [[0.3, 0.1], [0, 0]], times: [0.4, 0.8], delta: 0.15, h: 0.05, reference: none}";
            let problem =
                "kernel: {formula: 8/(pi*delta^4), support: delta}\ndomain: {x: [-1, 1], y: [-1, 1]}\nends: periodic";
            folder
                .run(
                    format!("{problem}\nsource: {source}\nscheme: {{time_step: {step}}}\nstudies: {{t: {study}}}"),
                    &[],
                )
                .expect(0, &[]);
            folder.table("t").numbers("q")
        };
        let product = format!("{shape}*(sin(5*t) + t)*step(t - 0.1)");
        // The second is not written as a product, so it is sampled anew in every step.
        assert_close(&traces(&product), &traces(&format!("{product} + 0*sin(x*t)")), 1e-9);
    }
}
