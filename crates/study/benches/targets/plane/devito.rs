//! A uniform medium, against the same stencil in Devito.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Case, NODES, SCALAR, STEP, STEPS, compare};
use crate::Result;

/// A Python with Devito: the one named in `DEVITO_PYTHON`, or else one of the benchmark's own.
fn devito_python() -> Option<PathBuf> {
    let home = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../target/devito");
    let python = std::env::var_os("DEVITO_PYTHON").map_or(home.join("bin/python"), PathBuf::from);
    let succeeds = |command: &mut Command| command.output().is_ok_and(|output| output.status.success());
    let is_ready = || succeeds(Command::new(&python).args(["-c", "import devito"]));
    let install = || {
        succeeds(Command::new("python3").args(["-m", "venv"]).arg(&home))
            && succeeds(Command::new(home.join("bin/pip")).args(["install", "devito"]))
    };
    (is_ready() || (install() && is_ready())).then_some(python)
}

pub fn against_devito() -> Result {
    let Some(python) = devito_python() else {
        println!("Devito could not be installed, so this part is left out. It needs python3, pip and a C compiler.");
        return Ok(());
    };
    println!("Millions of node-steps a second, on {NODES}² nodes and one thread.\n");
    println!("| case | nlpml | Devito | ratio | its range | difference |\n|{}", " --- |".repeat(6));
    for model in ["scalar", "elastic"] {
        for (span, steps) in [(3, STEPS / 4), (8, STEPS / 25)] {
            let arguments =
                [model.to_owned(), span.to_string(), NODES.to_string(), steps.to_string(), STEP.to_string()];
            let theirs = || {
                let output =
                    Command::new(&python).args(["-c", include_str!("devito_step.py")]).args(&arguments).output()?;
                let printed = String::from_utf8_lossy(&output.stdout).into_owned();
                let failure = || String::from_utf8_lossy(&output.stderr).into_owned();
                let (seconds, value) = printed.trim().split_once(' ').ok_or_else(failure)?;
                Ok((seconds.parse::<f64>()? / (steps - 1) as f64, value.parse()?))
            };
            compare(&format!("{model}, δ = {span}h"), Case { model, span, ..SCALAR }, steps, theirs)?;
        }
    }
    Ok(())
}
