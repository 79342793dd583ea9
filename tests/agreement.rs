//! `nlpml compare`: what another machine changes agrees, and a small real change does not.

use serde_json::{Value, json};

use crate::support::*;

/// Every type of study on a line.
const LINE: &str = "\
kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-40*x^2)}
domain: [-1, 1]
studies:
  table: {type: h-convergence, time: 0.5, delta: 0.25, h: [2^-4, 2^-5], expect: {order: 2, within: 0.5}}
  look: {type: snapshots, times: [0, 0.5], delta: 0.25, h: 2^-4}
  gauges: {type: receivers, at: [0, 0.5], times: [0.25, 0.5], delta: 0.25, h: 2^-4}
  ends:
    {type: boundary-comparison, time: 1.5, samples: 4, delta: 0.25, h: 2^-4, boundaries: [{type: dirichlet}, {type: exact}]}
  waves: {type: dispersion, delta: 0.25, h: 2^-4, samples: 8}
  medium: {type: medium, delta: 0.25}
";

const PLANE: &str = "\
model: elastic
kernel: {formula: 9/(pi*delta^3*r), support: delta}
initial: {displacement: {x: exp(-10*(x^2 + y^2)), y: 0}}
domain: {x: [-1, 1], y: [-0.5, 0.5]}
ends: {left: free, right: free, bottom: free, top: free}
studies:
  field: {type: snapshots, times: [0.2], delta: 0.3, h: 0.1, reference: none}
  gauges: {type: receivers, at: [[0.2, 0]], times: [0.1, 0.2], delta: 0.3, h: 0.1, reference: none}
";

/// A folder with the results of an `experiment` in `out/`.
fn results_of(experiment: &str) -> Folder {
    let folder = Folder::new();
    folder.run(experiment, &["--fresh"]).expect(0, &[]);
    folder
}

/// Makes `new/` a copy of `out/`.
fn copy(folder: &Folder) {
    let _ = std::fs::remove_dir_all(folder.path("new"));
    for (path, bytes) in contents(&folder.path("out")) {
        folder.write(&format!("new/{}", path.display()), bytes);
    }
}

/// Asserts the `status` of comparing `old` with `new`, and that the output has each of `words`.
#[track_caller]
fn assert_compares(folder: &Folder, [old, new]: [&str; 2], status: i32, words: &[&str]) {
    let finish = folder.nlpml(&["compare", old, new]);
    let has_words = words.iter().all(|word| finish.stdout.contains(word));
    assert!(finish.status == status && has_words, "wanted {status} and {words:?}:\n{}{}", finish.stdout, finish.stderr);
}

/// The same, for `out/` and `new/`.
#[track_caller]
fn assert_new(folder: &Folder, status: i32, words: &[&str]) {
    assert_compares(folder, ["out", "new"], status, words);
}

/// Changes the cell in the last row and the given `column` of a CSV `file`.
pub fn edit_cell(folder: &Folder, file: &str, column: &str, change: impl Fn(&str) -> String) {
    let text = folder.read(file);
    let index = text.lines().next().unwrap().split(',').position(|name| name == column).unwrap();
    let (above, last) = text.trim_end().rsplit_once('\n').unwrap();
    let mut cells: Vec<String> = last.split(',').map(String::from).collect();
    cells[index] = change(&cells[index]);
    folder.write(file, format!("{above}\n{}\n", cells.join(",")));
}

/// Multiplies that cell by a `factor`.
pub fn scale_cell(folder: &Folder, file: &str, column: &str, factor: f64) {
    edit_cell(folder, file, column, |cell| (factor * cell.parse::<f64>().unwrap()).to_string());
}

fn shift_cell(folder: &Folder, file: &str, column: &str, shift: f64) {
    edit_cell(folder, file, column, |cell| (shift + cell.parse::<f64>().unwrap()).to_string());
}

fn edit_record(folder: &Folder, file: &str, change: impl Fn(&mut Value)) {
    let mut record = serde_json::from_str(&folder.read(file)).unwrap();
    change(&mut record);
    folder.write(file, record.to_string());
}

#[test]
fn noise_agrees_and_a_small_change_does_not_in_every_type_of_study() {
    let folder = results_of(LINE);
    copy(&folder);
    assert_new(&folder, 0, &["The results agree, in 6 studies.\nThe largest difference is 0.\n"]);

    // The amplitude is 1. Each row has a change larger than any seen between machines, and a real one.
    type Edit = fn(&Folder, &str, &str, f64);
    let edits: [(&str, &str, Edit, f64, f64); 16] = [
        ("table.csv", "error", scale_cell, 1.00002, 1.01),
        ("table.csv", "error_max", scale_cell, 1.00002, 1.01),
        ("table.csv", "order", shift_cell, 1e-4, 0.02),
        ("look.csv", "q", shift_cell, 1e-7, 1e-5),
        ("look.csv", "reference", shift_cell, 1e-7, 1e-5),
        ("look.csv", "velocity", shift_cell, 1e-6, 1e-3),
        ("look.csv", "strain", shift_cell, 1e-6, 1e-3),
        ("look.summary.csv", "error", scale_cell, 1.00002, 1.01),
        ("gauges.csv", "energy", scale_cell, 1.000001, 1.001),
        ("gauges.summary.csv", "peak", shift_cell, 1e-7, 1e-5),
        ("gauges.summary.csv", "error", scale_cell, 1.00002, 1.01),
        ("ends.csv", "reflection", shift_cell, 1e-7, 1e-5),
        ("ends.summary.csv", "reflection", shift_cell, 1e-15, 1e-5),
        ("ends.summary.csv", "cost", scale_cell, 1.2, 3.0),
        ("waves.csv", "discrete_frequency", scale_cell, 1.0000001, 1.0001),
        ("medium.csv", "value", scale_cell, 1.0000001, 1.0001),
    ];
    for (file, column, edit, noise, real) in edits {
        let place = format!("`{column}` in {file} at delta = 0.25");
        let path = format!("new/{file}");
        edit(&folder, &path, column, noise);
        assert_new(&folder, 0, &["The results agree"]);
        edit(&folder, &path, column, real);
        assert_new(&folder, 1, &["The results differ, in 1 of 6 studies", "The largest difference", &place]);
        folder.write(&path, folder.read(&format!("out/{file}")));
    }

    // One pole more or less has moved an estimate by 7e-9, which is many times the whole of this one.
    shift_cell(&folder, "new/ends.summary.csv", "estimate", 7e-9);
    scale_cell(&folder, "new/table.csv", "solver_estimate", 1.3);
    assert_new(&folder, 0, &[]);
    edit_cell(&folder, "new/table.csv", "solver_estimate", |_| "1e-5".into());
    assert_new(&folder, 1, &["`solver_estimate` in table.csv"]);

    // A large estimate, such as that of an echo, hides no change.
    for side in ["out", "new"] {
        edit_cell(&folder, &format!("{side}/table.csv"), "solver_estimate", |_| "1".into());
    }
    assert_new(&folder, 0, &[]);
    scale_cell(&folder, "new/table.csv", "error", 1.01);
    assert_new(&folder, 1, &["`error` in table.csv"]);
}

#[test]
fn marks_verdicts_rows_files_and_studies_must_match() {
    let folder = results_of(LINE);
    let differs = |change: &dyn Fn(), words: &[&str]| {
        copy(&folder);
        change();
        assert_new(&folder, 1, words);
    };
    differs(&|| edit_cell(&folder, "new/table.csv", "mark", |_| "echo".into()), &["was empty, and is `echo`"]);
    differs(&|| edit_cell(&folder, "new/look.csv", "q", |_| "NaN".into()), &["`q` in look.csv", "NaN"]);
    differs(&|| edit_cell(&folder, "new/look.csv", "q", |_| String::new()), &["and is empty"]);
    differs(
        &|| scale_cell(&folder, "new/table.csv", "h", 2.5),
        &["only the old table.csv has the row at", "new table"],
    );
    differs(&|| std::fs::remove_file(folder.path("new/look.tex")).unwrap(), &["the new results have lost look.tex"]);
    differs(&|| folder.write("new/look.csv", "delta,h\n1"), &["the new look.csv cannot be read"]);

    let fail = |record: &mut Value| record["studies"]["table"]["verdicts"][0]["passed"] = json!(false);
    differs(&|| edit_record(&folder, "new/run.json", fail), &["table differs", "(passed), and is", "(failed)"]);
    let drop_study = |record: &mut Value| drop(record["studies"].as_object_mut().unwrap().remove("waves"));
    differs(&|| edit_record(&folder, "new/run.json", drop_study), &["waves differs", "only the old results"]);
    assert_compares(&folder, ["new", "out"], 1, &["waves differs", "only the new results"]);

    let table = folder.read("out/table.csv");
    let lines: Vec<&str> = table.lines().collect();
    differs(&|| folder.write("new/table.csv", lines[..2].join("\n")), &["has the row at delta = 0.25, h = 0.03125"]);
    folder.write("new/table.csv", [lines[0], lines[2], lines[1]].join("\n"));
    assert_new(&folder, 0, &[]);
}

#[test]
fn the_plane_is_compared_node_by_node() {
    let folder = results_of(PLANE);
    copy(&folder);
    let original = std::fs::read(folder.path("out/field.0000.vti")).unwrap();
    let values = original.windows(3).position(|window| window == b">\n_").unwrap() + 3 + size_of::<u64>();
    // A row has 21 nodes, each with three components.
    let at = values + size_of::<f64>() * (3 * (2 * 21 + 5) + 1);
    let shift = |by: f64| {
        let mut bytes = original.clone();
        let value = f64::from_le_bytes(bytes[at..at + 8].try_into().unwrap());
        bytes[at..at + 8].copy_from_slice(&(value + by).to_le_bytes());
        folder.write("new/field.0000.vti", bytes);
    };
    shift(1e-5);
    assert_new(&folder, 1, &["`displacement` in field.0000.vti at t = 0.2, x = -0.5, y = -0.3 moved by 1.0e-5"]);
    folder.write("new/field.0000.vti", &original[..original.len() / 2]);
    assert_new(&folder, 1, &["the new field.0000.vti cannot be read"]);
    shift(1e-7);
    assert_new(&folder, 0, &["The largest difference is in field", "moved by 1.0e-7 of the amplitude"]);

    // On the line of symmetry qy is nothing but rounding, whose relative change means nothing.
    shift_cell(&folder, "new/gauges.csv", "qy", 1e-12);
    assert_new(&folder, 0, &[]);
    shift_cell(&folder, "new/gauges.csv", "qy", 1e-5);
    assert_new(&folder, 1, &["`qy` in gauges.csv"]);
}

#[test]
fn what_a_wave_leaves_behind_is_measured_by_its_amplitude() {
    let problem = LINE.split("studies:").next().unwrap();
    let folder = results_of(&format!(
        "{problem}studies: {{far: {{type: receivers, at: 0.9, times: 0.01, delta: 0.125, h: 2^-4, reference: none}}}}"
    ));
    assert!(folder.table("far").numbers("q")[0].abs() < 1e-10);
    copy(&folder);
    shift_cell(&folder, "new/far.csv", "q", 1e-10);
    assert_new(&folder, 0, &[]);
}

#[test]
fn a_later_release_may_add_columns_but_not_drop_them() {
    let folder = results_of(SMALL);
    copy(&folder);
    let table = folder.read("out/table.csv");
    let widened = table.lines().zip(["extra", "1", "2", "3"]).map(|(line, cell)| format!("{line},{cell}\n"));
    folder.write("new/table.csv", widened.collect::<String>());
    assert_new(&folder, 0, &["note: the new table.csv adds `extra`", "The results agree"]);
    assert_compares(&folder, ["new", "out"], 1, &["the new table.csv lacks `extra`"]);

    folder.write("out/table.csv", folder.read("new/table.csv"));
    scale_cell(&folder, "new/table.csv", "extra", 1.0001);
    assert_new(&folder, 1, &["`extra` in table.csv"]);
}

#[test]
fn a_record_of_format_1_is_compared() {
    let stored = |name: &str| std::fs::read_to_string(root().join("tests/data/format-1").join(name)).unwrap();
    let folder = Folder::new();
    folder.run(stored("experiment.yaml"), &["--study", "time"]).expect(0, &[]);
    copy(&folder);
    folder.write("out/run.json", stored("run.json"));
    assert_new(&folder, 0, &["The results agree, in 1 study."]);
    scale_cell(&folder, "new/time.csv", "error", 1.01);
    assert_new(&folder, 1, &["`error` in time.csv"]);
}

#[test]
fn folders_of_results_are_compared_and_other_folders_are_refused() {
    let folder = Folder::new();
    folder.write("a.yaml", SMALL);
    folder.write("b.yaml", SMALL);
    folder.nlpml(&["run", "a.yaml", "b.yaml", "--out", "out"]).expect(0, &[]);
    folder.write("b.yaml", small_with(&[("-30*", "-30.1*")]));
    folder.nlpml(&["run", "a.yaml", "b.yaml", "--out", "new"]).expect(0, &[]);
    assert_new(&folder, 1, &["in 1 of 2 studies: b/table.", "the experiment has changed at initial.displacement"]);
    assert_compares(&folder, ["out/a", "out/b"], 0, &[]);

    folder.nlpml(&["compare", "out", "absent"]).expect(2, &["cannot read the folder absent"]);
    folder.nlpml(&["compare", "a.yaml", "out"]).expect(2, &["cannot read the folder a.yaml"]);
    folder.nlpml(&["compare", "out/a/figures", "out/a"]).expect(2, &["holds no results"]);
    folder.write("new/b/run.json", r#"{"format": 2, "studies": {}}"#);
    folder.nlpml(&["compare", "out", "new"]).expect(2, &["run.json", "newer"]);
}

/// Where the variable has no effect, this only shows that two runs agree.
#[test]
fn another_maths_library_gives_results_that_agree() {
    let folder = results_of(&format!("{SMALL}  look: {{type: snapshots, times: 1.5, delta: 0.5, h: 2^-5}}\n"));
    let mut command = folder.command(&["run", "e.yaml", "--out", "new"]);
    Finish::of(command.env("GLIBC_TUNABLES", "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX")).expect(0, &[]);
    assert_new(&folder, 0, &["The results agree, in 2 studies."]);
}
