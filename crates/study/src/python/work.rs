//! A call into the engine that runs on its own thread, and the events by which Python follows it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use nlpml_core::Limits;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::values::{Matrix, Solved, Studies};
use crate::delivery::Failure;
use crate::lock::locked;
use crate::runner::work_units::{Answer, Shipment};
use crate::runner::{Batch, Cache, Cluster, Measured, Options, Progress};

/// The stack of the engine's thread, which is as large as a program's main thread usually has.
const STACK: usize = 8 << 20;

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

/// A work unit's number and its answer, or why there is none. A connection's is empty.
type Reply = (usize, Result<PyBackedBytes, String>);

/// The engine's end.
pub struct Link {
    events: Sender<Event>,
    replies: Mutex<Receiver<Reply>>,
    stop: &'static AtomicBool,
}

impl Link {
    /// The default limits, under which runs end once Python stops the work.
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.stop.0 = Some(self.stop);
        limits
    }

    pub fn connect(&self, address: &str) -> Result<(), String> {
        let _ = self.events.send(Event::Connect(address.into()));
        locked(&self.replies).recv().map_or(Err("the run was stopped".into()), |reply| reply.1.map(drop))
    }
}

impl Cluster for Link {
    fn solve(
        &self,
        batch: &Batch,
        options: &Options,
        caches: &[Cache],
        progress: &dyn Progress,
        outcomes: &mut [Option<Measured>],
    ) {
        let shipment = Shipment::new(batch, caches, outcomes, &options.limits);
        // Plain text and numbers can always be packed. If not, the cases would be solved here.
        let Ok(work_units) = shipment.pack(&options.limits) else { return };
        if let Some(needed) = shipment.needed_memory {
            let _ = self.events.send(Event::Warning(format!(
                "the VTK files of some cases are too large to travel within the limit on memory, so this process solves \
                 those cases itself; to leave them to workers, raise --max-memory to {}, or ask for fewer times",
                (needed / 1e7).ceil() / 100.0
            )));
        }
        let count = work_units.len();
        let shares = shipment.memory_shares(&options.limits);
        let _ = self.events.send(Event::WorkUnits(work_units.into_iter().zip(shares).collect()));
        for (number, answer) in locked(&self.replies).iter().take(count) {
            shipment.receive(number, answer.as_deref().map_err(String::as_str), progress, outcomes);
            drop(answer);
            let _ = self.events.send(Event::Received);
        }
    }
}

/// Python's end.
#[pyclass(frozen, module = "nlpml._engine")]
pub struct Work {
    events: Mutex<Receiver<Event>>,
    replies: Mutex<Option<Sender<Reply>>>,
    stop: &'static AtomicBool,
}

impl Work {
    pub fn start(call: impl FnOnce(&Link) -> Event + Send + 'static) -> PyResult<Self> {
        // Limits are plain copies that go everywhere, so their flag must last. It costs a few bytes for each call.
        let stop: &'static AtomicBool = Box::leak(Box::default());
        let (events, heard) = channel();
        let (replies, awaited) = channel();
        let link = Link { events, replies: Mutex::new(awaited), stop };
        std::thread::Builder::new()
            .name("nlpml".into())
            .stack_size(STACK)
            .spawn(move || drop(link.events.send(call(&link))))?;
        Ok(Self { events: Mutex::new(heard), replies: Mutex::new(Some(replies)), stop })
    }
}

#[pymethods]
impl Work {
    /// The kind and the value of the next event, or `None` if there is none within so many `seconds`.
    fn wait<'py>(&self, python: Python<'py>, seconds: f64) -> PyResult<Option<(&'static str, Bound<'py, PyAny>)>> {
        let patience = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        match python.detach(|| locked(&self.events).recv_timeout(patience)) {
            Ok(event) => event.into_python(python).map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                Err(PyRuntimeError::new_err("the engine ended without a result, which is a fault in nlpml"))
            }
        }
    }

    /// Gives the engine the `answer` to the work unit with some `number`. The bytes are not copied.
    fn deliver(&self, number: usize, answer: PyBackedBytes) {
        let _ = locked(&self.replies).as_ref().map(|replies| replies.send((number, Ok(answer))));
    }

    /// Tells it the `cause` why there is none.
    fn fail(&self, number: usize, cause: &str) {
        let _ = locked(&self.replies).as_ref().map(|replies| replies.send((number, Err(cause.into()))));
    }

    /// Makes the engine end soon. It first puts the answers that it has into the cache, and then writes nothing more.
    fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
        locked(&self.replies).take();
    }
}
