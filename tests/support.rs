//! Running the binary in a folder of its own, and reading what it writes.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::process::Command;

/// A small experiment, which tests change by replacing parts of its text.
pub const SMALL: &str = "\
title: Small
kernel:
  formula: 1/(2*(delta/20)^3) * exp(-20*r/delta)
initial:
  displacement: exp(-30*x^2)
domain: [-1, 1]
boundary: {type: pml, thickness: 1, z: 20}
studies:
  table:
    type: h-convergence
    time: 1.5
    delta: [0.5]
    h: [2^-4, 2^-5, 2^-6]
";

/// [`SMALL`], with each first text replaced by the second.
pub fn small_with(changes: &[(&str, &str)]) -> String {
    changes.iter().fold(SMALL.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "there is no `{old}` to replace");
        text.replacen(old, new, 1)
    })
}

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A shipped experiment, up to its studies.
pub fn problem_of(file: &str) -> String {
    let text = std::fs::read_to_string(root().join("experiments").join(file)).unwrap();
    text.split("studies:").next().unwrap().to_owned()
}

pub struct Finish {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finish {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// Asserts the exit status, and that standard error has each of `words`.
    #[track_caller]
    pub fn expect(self, status: i32, words: &[&str]) -> Self {
        assert!(
            self.status == status && words.iter().all(|word| self.stderr.contains(word)),
            "status {}, wanted {status} and {words:?}:\n{}",
            self.status,
            self.stderr
        );
        self
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nlpml"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn nlpml(&self, arguments: &[&str]) -> Finish {
        Finish::of(&mut self.command(arguments))
    }

    /// Runs `experiment` as `e.yaml`, into `out/`.
    pub fn run(&self, experiment: impl AsRef<[u8]>, flags: &[&str]) -> Finish {
        self.write("e.yaml", experiment);
        self.nlpml(&[&["run", "e.yaml", "--out", "out"], flags].concat())
    }

    pub fn table(&self, study: &str) -> Table {
        Table::read(&self.path(&format!("out/{study}.csv")))
    }
}

/// Every file under `folder` that is not hidden, with its content.
pub fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in std::fs::read_dir(folder)
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
    {
        if entry.path().is_dir() {
            files.extend(
                contents(&entry.path())
                    .into_iter()
                    .map(|(path, bytes)| (Path::new(&entry.file_name()).join(path), bytes)),
            );
        } else {
            files.insert(entry.file_name().into(), std::fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// The rows of a CSV file without quoted cells.
pub struct Table(pub Vec<HashMap<String, String>>);

impl Table {
    pub fn read(path: &Path) -> Self {
        let text = std::fs::read_to_string(path).unwrap();
        let mut lines = text.lines().map(|line| line.split(',').map(String::from));
        let header = lines.next().unwrap();
        Self(lines.map(|cells| header.clone().zip(cells).collect()).collect())
    }

    pub fn words(&self, column: &str) -> Vec<&str> {
        self.0.iter().map(|row| row[column].as_str()).collect()
    }

    /// The cells of a column that are not empty.
    pub fn numbers(&self, column: &str) -> Vec<f64> {
        self.words(column).iter().filter(|cell| !cell.is_empty()).map(|cell| cell.parse().unwrap()).collect()
    }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], relative: f64) {
    let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= relative * b.abs());
    assert!(close && found.len() == expected.len() && !found.is_empty(), "{found:?} is not {expected:?}");
}
