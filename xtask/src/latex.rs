//! Compiling the LaTeX tables with pdflatex.
//!
//! Each is set alone in an `article` with no package, at each of the standard sizes. The documents
//! are left in `target/latex/`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Outcome, files, finish, nlpml, root};

const SIZES: [&str; 3] = ["10pt", "11pt", "12pt"];
/// How a line of the log starts if it tells of an error, or of something that does not fit or show.
const FAULTS: [&str; 4] = ["! ", "Overfull", "LaTeX Warning: Float too large", "Missing character"];

pub fn check(arguments: &[OsString]) -> Outcome {
    let scratch = root().join("target/latex");
    if scratch.exists() {
        std::fs::remove_dir_all(&scratch).map_err(|error| format!("cannot clear {}: {error}", scratch.display()))?;
    }
    let mut folders: Vec<PathBuf> = arguments.iter().map(PathBuf::from).collect();
    if folders.is_empty() {
        folders.push(write_tables(&scratch.join("results"))?);
    }
    let mut count = 0;
    let mut failed = 0;
    for folder in folders {
        let folder = std::path::absolute(folder).map_err(|error| error.to_string())?;
        for table in files(&folder, |path| path.extension().is_some_and(|end| end == "tex"))? {
            count += 1;
            let mut faults = Vec::new();
            for size in SIZES {
                let found = compile(&root().join(&table), size, &scratch, &format!("{count}-{size}"));
                faults.extend(found?.iter().map(|fault| format!("\n    at {size}: {fault}")));
            }
            failed += usize::from(!faults.is_empty());
            println!(
                "{count:3} {}: {}",
                table.display(),
                if faults.is_empty() { "fits".into() } else { faults.concat() }
            );
        }
    }
    if count == 0 {
        return Err("there are no .tex files to compile".into());
    }
    println!("{failed} of {count} tables failed; the documents are in {}", scratch.display());
    Ok(u8::from(failed > 0))
}

/// Runs the shipped experiments, and one whose tables are hard to set, into `folder`.
fn write_tables(folder: &Path) -> Result<PathBuf, String> {
    let experiments = files(&root().join("experiments"), |path| path.extension().is_some_and(|end| end == "yaml"))?;
    for experiment in experiments.iter().map(PathBuf::as_path).chain([Path::new("tests/data/awkward-tables.yaml")]) {
        let out = folder.join(experiment.file_stem().unwrap_or_default());
        // Status 1 is a verdict on the results, whose tables are still written.
        if finish(nlpml().current_dir(root()).arg("run").arg(experiment).arg("--out").arg(out))? > 1 {
            return Err(format!("{} did not run", experiment.display()));
        }
    }
    Ok(folder.to_path_buf())
}

/// The faults of `table` in a document of the font `size`, which is written to `scratch` under `name`.
fn compile(table: &Path, size: &str, scratch: &Path, name: &str) -> Result<Vec<String>, String> {
    let code = std::fs::read_to_string(table).map_err(|error| format!("cannot read {}: {error}", table.display()))?;
    let document = format!("\\documentclass[{size}]{{article}}\n\\begin{{document}}\n{code}\\end{{document}}\n");
    let source = scratch.join(format!("{name}.tex"));
    std::fs::create_dir_all(scratch)
        .and_then(|()| std::fs::write(&source, document))
        .map_err(|error| format!("cannot write {}: {error}", source.display()))?;
    let mut command = Command::new("pdflatex");
    command.current_dir(scratch).args(["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name]);
    let output = command.output().map_err(|error| format!("cannot start pdflatex: {error}"))?;
    let log = std::fs::read(source.with_extension("log")).map_err(|error| format!("pdflatex left no log: {error}"))?;
    let log = String::from_utf8_lossy(&log);
    let mut faults: Vec<String> =
        log.lines().filter(|line| FAULTS.iter().any(|start| line.starts_with(start))).map(String::from).collect();
    if faults.is_empty() && !output.status.success() {
        faults.push(format!("pdflatex ended with {}", output.status));
    }
    Ok(faults)
}
