//! The key `tables`.

use crate::support::*;

const EXPERIMENT: &str = "\
tables: {shape: shape.csv}
kernel: {formula: shape(r/delta)/delta^3, support: delta}
initial: {displacement: exp(-30*x^2)}
domain: [-1, 1]
studies: {table: {type: h-convergence, time: 0.5, delta: 0.25, h: [2^-4, 2^-5]}}
";
const SHAPE: &str = "r,gamma\n0,6\n0.3,6.5\n1,0\n";

fn folder_with(shape: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.write("shape.csv", shape);
    folder
}

#[test]
fn a_table_acts_as_its_formula_however_it_was_saved() {
    let folder = folder_with(SHAPE);
    let formula = "'min(6 + r/delta*5/3, 6.5*(1 - r/delta)/0.7)/delta^3'";
    folder.run(EXPERIMENT.replace("shape(r/delta)/delta^3", formula), &[]).expect(0, &[]);
    let expected = folder.table("table").numbers("error");
    for saved in [
        SHAPE.as_bytes().to_vec(),
        "\u{feff}sep=;\r\nMeasured, 2024;\r\nr;γ\r\n0;6\r\n0,3;6,5\r\n;\r\n1;0\r\n".into(),
        "\u{feff}r\tγ\r\n0\t6\r\n0.3\t6.5\r\n1\t0".encode_utf16().flat_map(u16::to_le_bytes).collect(),
        b"\"L\xe4nge\",\"g\",\n\"0\",\"6\",\n\"0,3\",\"6,5\",\n\"1\",\"0\",\n".to_vec(),
        "# r gamma\n  0.0D0   6\n  3E-1  +6.5\n\n  1.  0\n".into(),
    ] {
        let folder = folder_with(saved);
        folder.run(EXPERIMENT, &[]).expect(0, &[]);
        assert_close(&folder.table("table").numbers("error"), &expected, 1e-6);
    }
}

#[test]
fn a_bad_table_is_refused_with_its_line() {
    for (shape, words) in [
        ("r,g\n0,6\n1,0\n0.3,6.5\n", &["e.yaml:1: tables.shape: shape.csv:4", "sort"][..]),
        ("0,6\n0,5\n1,0\n", &["shape.csv:2", "jump"]),
        ("0,6\n0.3,\n1,0\n", &["shape.csv:2", "two numbers"]),
        ("0,n/a\n0.3,6\n1,0\n", &["shape.csv:1", "`n/a`"]),
        ("r,g\n#DIV/0!,6\n0,6\n1,0\n", &["shape.csv:2", "`#DIV/0!`"]),
        ("0,6,1\n1,0,1\n", &["shape.csv:1", "not 3"]),
        ("0;6,500\n1;0\n", &["shape.csv:1", "thousands"]),
        ("r,g\n0,6\n", &["tables.shape", "two rows"]),
        ("0,6\n0.8,1\n", &["e.yaml:2: kernel.formula", "runs from 0 to 0.8", "add rows"]),
    ] {
        folder_with(shape).run(EXPERIMENT, &[]).expect(2, words);
    }
    Folder::new().run(EXPERIMENT, &[]).expect(2, &["e.yaml:1: tables.shape", "cannot read"]);
    let loaded = |force: &str| {
        format!("{EXPERIMENT}loads: [{{at: 0, force: {force}}}]")
            .replace("h-convergence, time", "snapshots, reference: none, times")
    };
    folder_with(SHAPE).run(loaded("shape(4*t)"), &[]).expect(2, &["e.yaml:6: loads[0].force", "needed at 2"]);
    folder_with(SHAPE).run(loaded("step(1 - 4*t)*shape(4*t)"), &[]).expect(0, &[]);
}

#[test]
fn a_tables_rows_are_in_the_cache_key_and_in_the_record() {
    let folder = folder_with(SHAPE);
    folder.run(EXPERIMENT, &[]).expect(0, &[]);
    folder.run(EXPERIMENT, &[]).expect(0, &["resumed 2 of 2"]);
    folder.write("shape.csv", SHAPE.replace("6.5", "6.25"));
    assert!(!folder.run(EXPERIMENT, &[]).expect(0, &[]).stderr.contains("resumed"));

    let record: serde_json::Value = serde_json::from_str(&folder.read("out/run.json")).unwrap();
    let elsewhere = Folder::new();
    elsewhere.run(record["studies"]["table"]["experiment"].to_string(), &[]).expect(0, &[]);
    assert!(elsewhere.read("out/table.csv") == folder.read("out/table.csv"));
}
