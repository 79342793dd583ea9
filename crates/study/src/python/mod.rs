//! The module `nlpml._engine`, around which `python/nlpml/` builds the package.
//!
//! Every call starts some [`Work`] on a thread of its own, which never touches the interpreter. Python waits for its
//! events, so it is free to take Ctrl-C, and it alone talks to an executor.

mod calls;
mod event;
mod table;
mod values;
mod work;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;

use self::calls::Request;
use self::event::Event;
use self::work::{Caller, Work};
use crate::delivery::Destination;
use crate::runner::{Cluster, work_units};

/// Starts the `nlpml` program.
#[pyfunction]
fn program(arguments: Vec<OsString>, build: String) -> PyResult<Work> {
    Work::start(Caller::Program, move |link| {
        let connect = |address: &str| link.connect(address).map(|()| link as &dyn Cluster);
        Event::Status(crate::cli::program(arguments, build, &connect))
    })
}

/// Starts some `studies`, or all. With a `folder`, which comes with the build and whether to start afresh, it writes
/// their files. If they are `spread`, their cases leave as work units.
#[pyfunction]
fn run(
    request: Request,
    studies: Vec<String>,
    folder: Option<(PathBuf, String, bool)>,
    spread: bool,
) -> PyResult<Work> {
    let destination = folder.map(|(out, build, fresh)| Destination {
        out: Some(out),
        fresh,
        figure_data: false,
        index: false,
        build,
    });
    Work::start(Caller::Function, move |link| calls::run(&request, studies, destination, link, spread).into())
}

/// Starts one run of the solver, whose fields are kept whole.
#[pyfunction]
fn solve(request: Request, horizon: Option<f64>, spacing: f64, times: Vec<f64>, check_step: bool) -> PyResult<Work> {
    Work::start(Caller::Function, move |link| {
        calls::solve(&request, (horizon, spacing), times, check_step, link).into()
    })
}

/// Starts to assemble the operator.
#[pyfunction]
fn stiffness(request: Request, horizon: Option<f64>, spacing: f64) -> PyResult<Work> {
    Work::start(Caller::Function, move |link| calls::stiffness(&request, (horizon, spacing), link).into())
}

/// Starts on the cases of a `work_unit`, for a client. That rewords the messages if it has to.
#[pyfunction]
fn perform(work_unit: Vec<u8>) -> PyResult<Work> {
    Work::start(Caller::Program, move |link| {
        work_units::perform(&work_unit, link.limits())
            .map_or_else(|error| Event::Failed(error.to_string()), Event::Answer)
    })
}

/// The threads, the bytes and the operations that a run may take by default.
#[pyfunction]
fn defaults() -> (NonZeroUsize, f64, f64) {
    let options = crate::Options::default();
    (options.threads, options.limits.memory, options.limits.work)
}

#[pymodule]
mod _engine {
    #[pymodule_export]
    use super::{Work, defaults, perform, program, run, solve, stiffness};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
