//! Building the Python package in an environment of its own, and checking it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Outcome, finish, require, root};

/// The Python of the environment at `folder`, which is made if it is not there.
pub fn environment(folder: &Path) -> Result<PathBuf, String> {
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        require("make a Python environment", Command::new("python3").args(["-m", "venv"]).arg(folder))?;
    }
    Ok(python)
}

/// `flags` go to pytest.
pub fn check(flags: &[OsString]) -> Outcome {
    let folder = root().join("target/python");
    let python = environment(&folder)?;
    let tool = |arguments: &[&str]| {
        let mut command = Command::new(&python);
        command.arg("-m").args(arguments).current_dir(root()).env("VIRTUAL_ENV", &folder).env_remove("CONDA_PREFIX");
        command
    };
    require(
        "install the Python tools",
        &mut tool(&["pip", "install", "--quiet", "--requirement", "python/tools.txt"]),
    )?;
    // Built without isolation, the package is compiled anew only where its source has changed.
    let mut install =
        tool(&["pip", "install", "--quiet", "--no-build-isolation", "--force-reinstall", "--no-deps", "."]);
    // With the profile of the tests, it shares their build of the solver and of every dependency.
    install.arg("--config-settings=build-args=--profile dev");
    let paths = std::env::var_os("PATH").unwrap_or_default();
    let paths = python.parent().map(Path::to_path_buf).into_iter().chain(std::env::split_paths(&paths));
    require("build the package", install.env("PATH", std::env::join_paths(paths).map_err(|error| error.to_string())?))?;

    let mut pytest = tool(&["pytest"]);
    pytest.args(flags);
    let checks =
        [tool(&["ruff", "check", "."]), tool(&["ruff", "format", "--check", "python"]), tool(&["mypy"]), pytest];
    checks.into_iter().map(|mut check| finish(&mut check)).find(|outcome| *outcome != Ok(0)).unwrap_or(Ok(0))
}
