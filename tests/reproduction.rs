//! `nlpml reproduce`: results that agree stay as they are, and the others are written anew.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::agreement::scale_cell;
use crate::support::*;

const EXPERIMENT: &str = "\
kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-40*x^2)}
domain: [-1, 1]
studies:
  first: {type: h-convergence, time: 0.5, delta: 0.25, h: [2^-4, 2^-5], expect: {order: 2, within: 0.5}}
  second: {type: h-convergence, time: 0.25, delta: 0.25, h: [2^-4, 2^-5]}
";

type Files = BTreeMap<PathBuf, Vec<u8>>;

/// Reproduces `e.yaml` into `results/`, and asserts the `status` and that the output has each of `words`.
#[track_caller]
fn reproduce(folder: &Folder, flags: &[&str], status: i32, words: &[&str]) {
    let finish = folder.nlpml(&[&["reproduce", "e.yaml", "--index"], flags].concat()).expect(status, &[]);
    assert!(words.iter().all(|word| finish.stdout.contains(word)), "wanted {words:?}:\n{}", finish.stdout);
}

/// The results, without what was set aside.
fn results(folder: &Folder) -> Files {
    let mut files = contents(&folder.path("results"));
    files.retain(|path, _| path.iter().all(|part| part != "kept"));
    files
}

/// The files that are not as they were `before`.
fn changed(folder: &Folder, before: &Files) -> Vec<String> {
    let now = results(folder);
    let paths = before.keys().chain(now.keys().filter(|path| !before.contains_key(*path)));
    let changed = paths.filter(|path| before.get(*path) != now.get(*path));
    changed.map(|path| path.file_name().unwrap().to_string_lossy().into_owned()).collect()
}

fn hash(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Records the hashes of the files as they are, as if nlpml had written them so.
fn seal(folder: &Folder) {
    let mut record: Value = serde_json::from_str(&folder.read("results/e/run.json")).unwrap();
    let hashes = record["written"].as_object_mut().unwrap();
    hashes.shift_remove("run.json");
    for (name, recorded) in hashes {
        *recorded = hash(std::fs::read(folder.path("results/e").join(name)).unwrap()).into();
    }
    record["written"]["run.json"] = hash(format!("{record:#}\n")).into();
    record["written"].as_object_mut().unwrap().sort_keys();
    folder.write("results/e/run.json", format!("{record:#}\n"));
}

fn written_once() -> Folder {
    let folder = Folder::new();
    folder.write("e.yaml", EXPERIMENT);
    reproduce(&folder, &[], 0, &["held no results to compare with, so all were written"]);
    folder
}

/// Results as another machine would have written them, with other last digits in a table and in the report.
fn from_another_machine() -> Folder {
    let folder = written_once();
    scale_cell(&folder, "results/e/first.csv", "error", 1.000005);
    let start = "<!--study first starts-->\n";
    folder.write("results/e/report.html", folder.read("results/e/report.html").replace(start, &format!("{start}ε")));
    seal(&folder);
    folder
}

#[test]
fn without_results_it_writes_what_a_run_writes() {
    let folder = Folder::new();
    folder.write("e.yaml", EXPERIMENT);
    reproduce(&folder, &["--check"], 1, &["held no results"]);
    assert!(!folder.path("results").exists());

    let folder = written_once();
    let reproduced = results(&folder);
    std::fs::remove_dir_all(folder.path("results")).unwrap();
    folder.nlpml(&["run", "e.yaml", "--index"]).expect(0, &[]);
    assert!(changed(&folder, &reproduced).is_empty());
    let finish = folder.nlpml(&["reproduce", "e.yaml"]).expect(0, &[]);
    assert!(!finish.stderr.contains("resumed"));
}

#[test]
fn results_that_agree_keep_every_byte() {
    let folder = from_another_machine();
    let before = results(&folder);
    for flags in [&[][..], &["--check"], &["--study", "first"]] {
        reproduce(&folder, flags, 0, &["The results agree with results", "e/first: `error`", "moved by 5.0e-6"]);
        assert!(contents(&folder.path("results")) == before, "{flags:?}");
    }
}

#[test]
fn only_the_study_that_has_moved_is_written() {
    let folder = from_another_machine();
    let right = folder.read("results/e/second.csv");
    scale_cell(&folder, "results/e/second.csv", "error", 1.01);
    seal(&folder);
    let before = results(&folder);

    let moved = "e/second differs:\n  `error` in second.csv at delta = 0.25, h = 0.03125 moved by 9.9e-3";
    reproduce(&folder, &["--check"], 1, &[moved, "Different: e/second."]);
    assert!(contents(&folder.path("results")) == before);
    reproduce(&folder, &[], 1, &[moved, "Different, and written anew: e/second."]);
    assert_eq!(changed(&folder, &before), ["run.json", "second.csv"]);
    assert_eq!(folder.read("results/e/second.csv"), right);
    reproduce(&folder, &["--check"], 0, &["The results agree"]);
}

#[test]
fn a_missing_or_damaged_file_is_restored() {
    let folder = written_once();
    let before = results(&folder);
    let files = ["e/first.csv", "e/figures/second.convergence.svg", "e/report.html", "e/run.json", "README.md"];
    for file in files.map(|file| format!("results/{file}")) {
        let text = folder.read(&file);
        for damaged in [None, Some(&text[..text.floor_char_boundary(text.len() * 9 / 10)])] {
            match damaged {
                Some(start) => folder.write(&file, start),
                None => std::fs::remove_file(folder.path(&file)).unwrap(),
            }
            reproduce(&folder, &["--check"], 1, &[]);
            folder.nlpml(&["reproduce", "e.yaml", "--index"]);
            assert!(changed(&folder, &before).is_empty(), "{file}");
        }
    }
}

#[test]
fn a_changed_experiment_makes_the_results_stale() {
    let folder = written_once();
    let without_second = EXPERIMENT.split("  second").next().unwrap();
    for (experiment, words) in [
        (&format!("# A remark, which the report quotes.\n{EXPERIMENT}")[..], "Out of date: e/report.html."),
        (&EXPERIMENT.replace("within: 0.5", "within: 0.4"), "has changed at studies.first.expect.within"),
        (without_second, "e/second differs:\n  the experiment no longer has this study"),
        (EXPERIMENT, "Missing: e/second."),
    ] {
        folder.write("e.yaml", experiment);
        reproduce(&folder, &["--check"], 1, &[words]);
        folder.nlpml(&["reproduce", "e.yaml", "--index"]);
        reproduce(&folder, &["--check"], 0, &[]);
    }
}

#[test]
fn a_failed_expectation_fails_although_the_results_agree() {
    let folder = Folder::new();
    folder.write("e.yaml", EXPERIMENT.replace("order: 2", "order: 4"));
    reproduce(&folder, &[], 1, &[]);
    reproduce(&folder, &["--check"], 1, &["The results agree"]);
}
