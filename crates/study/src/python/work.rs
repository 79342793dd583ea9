//! A call into the engine that runs on its own thread, and the two ends of its link with Python.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use nlpml_core::{Limits, Stop, StopSwitch};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::event::Event;
use crate::input::Flag;
use crate::lock::locked;
use crate::runner::work_units::Shipment;
use crate::runner::{Batch, Cache, Cluster, Measured, Options, Progress};

/// The stack of the engine's thread, which is as large as a program's main thread usually has.
const STACK: usize = 8 << 20;

/// A work unit's number and its answer, or why there is none. A connection's is empty.
type Reply = (usize, Result<PyBackedBytes, String>);

/// The engine's end.
pub struct Link {
    events: Sender<Event>,
    replies: Mutex<Receiver<Reply>>,
    stop: Stop,
}

impl Link {
    /// The default limits, under which runs end once Python stops the work.
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.stop = self.stop;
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
                 those cases itself; to leave them to workers, raise {} to {}, or ask for fewer times",
Flag::MaxMemory,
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

/// Who asked for some work, and so in whose terms its messages are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caller {
    /// The `nlpml` program, which has flags.
    Program,
    /// A function of the package, which has arguments.
    Function,
}

/// Python's end.
#[pyclass(frozen, module = "nlpml._engine")]
pub struct Work {
    events: Mutex<Receiver<Event>>,
    replies: Mutex<Option<Sender<Reply>>>,
    switch: StopSwitch,
    caller: Caller,
}

impl Work {
    /// Starts a `call` on a thread of its own. It is stopped if Python lets go of the work.
    pub fn start(caller: Caller, call: impl FnOnce(&Link) -> Event + Send + 'static) -> PyResult<Self> {
        let switch = StopSwitch::new();
        let (events, heard) = channel();
        let (replies, awaited) = channel();
        let link = Link { events, replies: Mutex::new(awaited), stop: switch.signal() };
        std::thread::Builder::new()
            .name("nlpml".into())
            .stack_size(STACK)
            .spawn(move || drop(link.events.send(call(&link))))?;
        Ok(Self { events: Mutex::new(heard), replies: Mutex::new(Some(replies)), switch, caller })
    }
}

#[pymethods]
impl Work {
    /// The kind and the value of the next event, or `None` if there is none within so many `seconds`.
    fn wait<'py>(&self, python: Python<'py>, seconds: f64) -> PyResult<Option<(&'static str, Bound<'py, PyAny>)>> {
        let patience = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        match python.detach(|| locked(&self.events).recv_timeout(patience)) {
            Ok(mut event) => {
                if self.caller == Caller::Function {
                    event.reword_for_python();
                }
                event.into_python(python).map(Some)
            }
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
        self.switch.stop();
        locked(&self.replies).take();
    }
}
