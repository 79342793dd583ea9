//! Reading the VTK files back with VTK's own reader, which is installed from PyPI into `target/vtk/`.

use std::path::Path;
use std::process::Command;

use crate::python::environment;
use crate::{Outcome, finish, nlpml, require, root};

/// Experiments whose snapshots and receivers have the same times, with the receivers on nodes.
const EXPERIMENTS: [&str; 2] = ["vtk-scalar", "vtk-elastic"];

pub fn check() -> Outcome {
    let scratch = root().join("target/vtk");
    let python = environment(&scratch.join("env"))?;
    require("install vtk", Command::new(&python).args(["-m", "pip", "install", "--quiet", "vtk"]))?;
    for name in EXPERIMENTS {
        let file = Path::new("tests/data").join(name).with_extension("yaml");
        let mut run = nlpml();
        require("run nlpml", run.current_dir(root()).arg("run").arg(file).arg("--out").arg(scratch.join(name)))?;
    }
    finish(
        Command::new(python).arg(root().join("xtask/src/read_vtk.py")).args(EXPERIMENTS.map(|name| scratch.join(name))),
    )
}
