//! What the engine's thread tells Python.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::values::{Matrix, Solved, Studies};
use crate::delivery::Failure;
use crate::input::Flag;
use crate::runner::work_units::Answer;

/// What the engine tells Python. It waits for replies to the first two, goes on after the next two, and ends with any
/// other.
pub enum Event {
    /// Reach the scheduler at this address.
    Connect(String),
    /// Have these performed, the longest first. Each comes with the share of the free memory that its answer takes.
    WorkUnits(Vec<(Vec<u8>, f64)>),
    /// A reply to a work unit has been taken in, and its memory is free again.
    Received,
    /// Tell the user this now.
    Warning(String),
    Status(u8),
    Studies(Studies),
    Solved(Box<Solved>),
    Matrix(Box<Matrix>),
    Answer(Answer),
    Refused(String),
    Failed(String),
}

impl From<Result<Self, Failure>> for Event {
    fn from(result: Result<Self, Failure>) -> Self {
        result.unwrap_or_else(|failure| match failure {
            Failure::Input(message) => Self::Refused(message),
            Failure::Untrusted(message) => Self::Failed(message),
        })
    }
}

/// The bytes of an `answer`, which go from the disk straight into Python's memory.
fn answer_bytes<'py>(python: Python<'py>, answer: &Answer) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(python, answer.size(), |buffer| Ok(python.detach(|| answer.read_into(buffer))?))
}

impl Event {
    /// Puts Python's arguments in place of the flags in all its messages.
    pub(super) fn reword_for_python(&mut self) {
        let messages = match self {
            Self::Warning(message) | Self::Refused(message) | Self::Failed(message) => vec![message],
            Self::Studies(studies) => studies.messages(),
            Self::Solved(solved) => solved.messages(),
            _ => Vec::new(),
        };
        for message in messages {
            *message = Flag::reword_for_python(message);
        }
    }

    /// Its kind and its value.
    pub(super) fn into_python(self, python: Python<'_>) -> PyResult<(&'static str, Bound<'_, PyAny>)> {
        Ok(match self {
            Self::Connect(address) => ("connect", address.into_bound_py_any(python)?),
            Self::WorkUnits(work_units) => ("work_units", work_units.into_bound_py_any(python)?),
            Self::Received => ("received", python.None().into_bound(python)),
            Self::Warning(text) => ("warning", text.into_bound_py_any(python)?),
            Self::Status(status) => ("done", status.into_bound_py_any(python)?),
            Self::Studies(studies) => ("done", studies.into_bound_py_any(python)?),
            Self::Solved(solved) => ("done", solved.into_dict(python)?.into_any()),
            Self::Matrix(matrix) => ("done", matrix.into_dict(python)?.into_any()),
            Self::Answer(answer) => ("done", answer_bytes(python, &answer)?.into_any()),
            Self::Refused(message) => ("refused", message.into_bound_py_any(python)?),
            Self::Failed(message) => ("failed", message.into_bound_py_any(python)?),
        })
    }
}
