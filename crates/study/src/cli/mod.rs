//! The command line.

mod agreement;
mod bar;
mod commands;
mod tally;
mod terminal;

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser};
use nlpml_core::Limits;

use self::agreement::Answer;
use self::commands::Request;
use self::terminal::{note_failure, print, print_failure, say};
use crate::delivery::{Destination, Failure, Repair};
use crate::experiment::schema;
use crate::runner::{Cluster, Options, own_build};

const TEMPLATE: &str = include_str!("template.yaml");
const PLANE_TEMPLATE: &str = include_str!("template-plane.yaml");
const GIGABYTE: f64 = 1e9;

/// Nonlocal waves on a line and in the plane: convergence tables, figures and reports from YAML.
#[derive(Parser)]
#[command(
    name = "nlpml",
    version,
    after_help = "Exit status: 0 success; 1 an expectation failed, a result cannot be trusted, or results differ; \
                  2 bad input or usage."
)]
enum Command {
    /// Run experiments, and write their tables, figures and report
    Run {
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        writing: Writing,
        /// Recompute every case, and keep none for resuming
        #[arg(long)]
        fresh: bool,
    },
    /// Recompute experiments, compare them with their earlier results, and write only what does not agree
    Reproduce {
        #[command(flatten)]
        selection: Selection,
        #[command(flatten)]
        writing: Writing,
        /// Write nothing, and exit 1 if anything would be written
        #[arg(long)]
        check: bool,
    },
    /// Say whether two result folders agree, within what another machine changes
    Compare {
        /// A result folder, or a folder of them
        old: PathBuf,
        /// The one to compare with it
        new: PathBuf,
    },
    /// Validate experiments, and print the sizes and settings that a run would use
    Check(Selection),
    /// Recompute the studies that have an `expect`, judge them, and write nothing
    Verify(Selection),
    /// Write a commented experiment that runs as it is
    New {
        /// The file to create
        file: PathBuf,
        /// Start from a problem in the plane
        #[arg(long)]
        plane: bool,
    },
    /// Print the JSON Schema of experiment files, for editors
    Schema,
}

#[derive(Args)]
struct Selection {
    /// Experiment files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Only this study; may be repeated
    #[arg(long = "study", value_name = "NAME")]
    studies: Vec<String>,
    /// The threads that the cases share; a large case in the plane takes several [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The memory that the whole run may use, in GB
    #[arg(long, value_name = "GB", value_parser = positive, default_value_t = Limits::default().memory / GIGABYTE)]
    max_memory: f64,
    /// The floating-point operations that one case may take
    #[arg(long, value_name = "OPERATIONS", value_parser = positive, default_value = format!("{:e}", Limits::default().work))]
    max_work: f64,
}

#[derive(Args)]
struct Writing {
    /// Where results go: straight into DIR for one file, else into DIR/<file stem>/ [default: results/<file stem>/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the data behind each figure as CSV
    #[arg(long)]
    figure_data: bool,
    /// Also write a README.md above the result folders, with every table
    #[arg(long)]
    index: bool,
    /// Solve the cases on the Dask cluster with this scheduler; needs the program that pip installs
    #[arg(long, value_name = "ADDRESS")]
    scheduler: Option<String>,
}

impl Writing {
    fn cluster<'a>(&self, connect: Connect<'a>) -> Result<Option<&'a dyn Cluster>, Failure> {
        self.scheduler.as_deref().map(connect).transpose().map_err(Failure::Input)
    }

    fn destination(self, fresh: bool, build: String) -> Destination {
        Destination { out: self.out, fresh, figure_data: self.figure_data, index: self.index, build }
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0).ok_or("expected a positive number")
}

impl From<Selection> for Request {
    fn from(selection: Selection) -> Self {
        let mut limits = Limits::default();
        (limits.memory, limits.work) = (selection.max_memory * GIGABYTE, selection.max_work);
        let threads = selection.threads.unwrap_or(Options::default().threads);
        Self { files: selection.files, options: Options { studies: selection.studies, threads, limits } }
    }
}

/// What reaches the scheduler at an address, or says why it cannot.
pub type Connect<'a> = &'a dyn Fn(&str) -> Result<&'a dyn Cluster, String>;

/// Runs the `nlpml` program on the process's arguments.
pub fn main() -> ExitCode {
    let refuse = |_: &str| {
        Err("--scheduler needs the nlpml program of the Python package; run `pip install '.[dask]'` in the checkout"
            .into())
    };
    ExitCode::from(program(std::env::args_os(), own_build(), &refuse))
}

/// Runs the program of some `build` on its `arguments`, of which the first is its name, and returns the exit status.
pub fn program(arguments: impl IntoIterator<Item = OsString>, build: String, connect: Connect) -> u8 {
    let result = match Command::try_parse_from(arguments) {
        Ok(command) => carry_out(command, build, connect),
        Err(usage) if usage.use_stderr() => {
            let _ = usage.print();
            return 2;
        }
        Err(help) => {
            note_failure(help.print());
            Ok(Answer::Yes)
        }
    };
    let unprinted =
        print_failure().map(|error| Failure::Untrusted(format!("cannot write to standard output: {error}")));
    let mut status = u8::from(matches!(result, Ok(Answer::No)));
    for failure in result.err().into_iter().chain(unprinted) {
        let (own, message) = match failure {
            Failure::Untrusted(message) => (1, message),
            Failure::Input(message) => (2, message),
        };
        say(&format!("error: {message}"));
        status = own.max(status);
    }
    status
}

fn carry_out(command: Command, build: String, connect: Connect) -> Result<Answer, Failure> {
    match command {
        Command::Run { selection, writing, fresh } => {
            let cluster = writing.cluster(connect)?;
            commands::run(&selection.into(), &writing.destination(fresh, build), cluster)?;
        }
        Command::Reproduce { selection, writing, check } => {
            let cluster = writing.cluster(connect)?;
            let repair = if check { Repair::Name } else { Repair::Rewrite };
            return commands::reproduce(&selection.into(), &writing.destination(true, build), cluster, repair);
        }
        Command::Compare { old, new } => return agreement::compare(&old, &new),
        Command::Check(selection) => commands::check(&selection.into())?,
        Command::Verify(selection) => commands::verify(&selection.into())?,
        Command::New { file, plane } => new(&file, if plane { PLANE_TEMPLATE } else { TEMPLATE })?,
        Command::Schema => print(&schema()),
    }
    Ok(Answer::Yes)
}

fn new(file: &Path, template: &str) -> Result<(), Failure> {
    let create = || {
        file.parent().map(std::fs::create_dir_all).transpose()?;
        std::fs::File::create_new(file)?.write_all(template.as_bytes())
    };
    let name = file.display();
    create().map_err(|error| match error.kind() {
        std::io::ErrorKind::AlreadyExists => {
            Failure::Input(format!("{name} exists already, and is left as it is; choose another name"))
        }
        _ => Failure::Input(format!("cannot write {name}: {error}")),
    })?;
    say(&format!("wrote {name}; run it with `nlpml run {name}`"));
    Ok(())
}
