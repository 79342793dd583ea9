//! The repository's tasks. Each builds `nlpml` and hands over to it.

mod browser;
mod latex;
mod python;
mod vtk;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

const USAGE: &str = "\
Usage: cargo xtask TASK

  reproduce [FLAGS]      Recompute the paper at full size, compare it with results/, and write what does not agree
  check [DIR] [FLAGS]    Recompute and judge every `expect` under DIR [default: experiments, and fail if
                         results/ is stale]
  run FILE... [FLAGS]    Build nlpml, and hand over to `nlpml run`
  bench [PART...]        Measure the speed figures of docs/performance.md
  browser [REPORT...]    Try reports in headless Chromium [default: those in results/]
  latex [DIR...]         Compile the tables under DIR with pdflatex [default: those of every shipped experiment]
  python [FLAGS]         Build the Python package in target/python/, and run ruff, mypy and pytest, which gets the FLAGS
  stability [FILTER]     Run the long tests of the plane's layer: its growth, and its estimate on a seeded family
  vtk                    Read VTK files back with VTK itself, which it installs from PyPI

Other FLAGS go to nlpml; see `cargo xtask run --help`. Set NLPML to use a binary that is already built.";

/// The experiments whose results are committed.
const PAPER: [&str; 3] =
    ["experiments/example-5-1.yaml", "experiments/example-5-2.yaml", "experiments/example-5-3.yaml"];

/// The exit status, or why the task could not be started.
type Outcome = Result<u8, String>;

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    let task = arguments.next().unwrap_or_default();
    let rest: Vec<OsString> = arguments.collect();
    let outcome = match task.to_str() {
        Some("reproduce") => reproduce(&rest),
        Some("check") => check(&rest),
        Some("run") => finish(nlpml().arg("run").args(rest)),
        Some("bench") => finish(cargo("bench").args(["--bench", "targets", "--"]).args(rest)),
        Some("browser") => browser::check(&rest),
        Some("latex") => latex::check(&rest),
        Some("python") => python::check(&rest),
        Some("stability") => stability(&rest),
        Some("vtk") => vtk::check(),
        Some("help" | "--help" | "-h") => {
            println!("{USAGE}");
            Ok(0)
        }
        _ => Err(format!("name one of the tasks\n\n{USAGE}")),
    };
    ExitCode::from(outcome.unwrap_or_else(|message| {
        eprintln!("error: {message}");
        2
    }))
}

/// The top of the checkout.
fn root() -> PathBuf {
    let own = std::env::var_os("CARGO_MANIFEST_DIR").map_or(env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    own.parent().map_or(own.clone(), Path::to_path_buf)
}

fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args([subcommand, "--locked", "--package", "nlpml", "--manifest-path"]).arg(root().join("Cargo.toml"));
    command
}

fn nlpml() -> Command {
    std::env::var_os("NLPML").map(Command::new).unwrap_or_else(|| {
        let mut command = cargo("run");
        command.args(["--release", "--"]);
        command
    })
}

fn finish(command: &mut Command) -> Outcome {
    let status =
        command.status().map_err(|error| format!("cannot start {}: {error}", command.get_program().display()))?;
    Ok(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1))
}

/// Runs the `command` of a `step` that must succeed.
fn require(step: &str, command: &mut Command) -> Result<(), String> {
    if finish(command)? == 0 { Ok(()) } else { Err(format!("cannot {step}")) }
}

/// The files under `folder`, at any depth, that are `wanted`; sorted, and relative to the
/// root where they are inside it.
fn files(folder: &Path, wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>, String> {
    let entries = std::fs::read_dir(folder).map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
    let mut found = Vec::new();
    for path in entries.flatten().map(|entry| entry.path()) {
        if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            continue;
        } else if path.is_dir() {
            found.extend(files(&path, wanted)?);
        } else if wanted(&path) {
            found.push(path.strip_prefix(root()).unwrap_or(&path).to_path_buf());
        }
    }
    found.sort();
    Ok(found)
}

fn reproduce(flags: &[OsString]) -> Outcome {
    finish(nlpml().current_dir(root()).args(["reproduce", "--index"]).args(PAPER).args(flags))
}

/// Runs the tests that are too long for every change.
fn stability(filter: &[OsString]) -> Outcome {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root()).args(["test", "--locked", "--workspace", "--tests"]);
    finish(command.args(["--", "--ignored", "--nocapture"]).args(filter))
}

fn check(arguments: &[OsString]) -> Outcome {
    let names_a_study = arguments.iter().any(|flag| flag.as_encoded_bytes().starts_with(b"--study"));
    match arguments {
        [folder, flags @ ..] if !folder.as_encoded_bytes().starts_with(b"-") => {
            let folder = std::path::absolute(folder).map_err(|error| error.to_string())?;
            verify(&experiments(&folder)?, flags)
        }
        flags if names_a_study => verify(&experiments(&root().join("experiments"))?, flags),
        flags => check_everything(flags),
    }
}

/// Judges every shipped experiment, and compares the paper with `results/`. That comparison judges the paper's
/// expectations too, so the paper is computed once.
fn check_everything(flags: &[OsString]) -> Outcome {
    let mut others = experiments(&root().join("experiments"))?;
    others.retain(|file| PAPER.iter().all(|paper| file != Path::new(paper)));
    let verified = verify(&others, flags)?;
    let reproduced = reproduce(&[&["--check".into()], flags].concat())?;
    if reproduced == 1 {
        eprintln!("If the change is meant, run `cargo xtask reproduce`, and commit results/.");
    }
    Ok(verified.max(reproduced))
}

/// The experiment files under `folder`.
fn experiments(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let is_experiment = |path: &Path| {
        path.extension().is_some_and(|end| end.eq_ignore_ascii_case("yaml") || end.eq_ignore_ascii_case("yml"))
    };
    let experiments = files(folder, is_experiment)?;
    if experiments.is_empty() {
        return Err(format!("there are no experiments in {}", folder.display()));
    }
    Ok(experiments)
}

fn verify(experiments: &[PathBuf], flags: &[OsString]) -> Outcome {
    finish(nlpml().current_dir(root()).arg("verify").args(experiments).args(flags))
}
