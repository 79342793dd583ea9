//! Asking the solver for a run, and taking its frames.

use std::ops::ControlFlow;
use std::sync::Arc;

use nlpml_core::{Boundary, Control, Error, Scheme, Summary};

use super::frame::{Frame, Layout, Report};
use super::resumable::{Gathered, Resumable};
use super::{Case, Context};

/// A run that is wanted: a case's own, or one on which its reference rests.
pub struct Request<'a> {
    /// It gives the data and the receivers.
    pub case: &'a Case,
    /// The horizon of the kernel.
    pub horizon: Option<f64>,
    pub boundary: &'a Boundary,
    pub spacing: f64,
    pub times: Vec<f64>,
    pub scheme: Scheme,
    /// The size of the mesh on whose nodes the solution is wanted, unless that is the run's own.
    pub recorded_spacing: Option<f64>,
}

/// The solver's plan for a [`Request`].
pub trait Solver: Send + Sync {
    /// What the plan has chosen, and what it will take.
    fn summary(&self) -> Summary;

    /// The most threads that it can keep busy.
    fn useful_threads(&self) -> usize {
        1
    }

    /// The nodes of the [grid](Layout::grid) that each frame holds, if there is one.
    #[cfg(any(feature = "python", test))]
    fn grid_nodes(&self) -> Option<usize> {
        None
    }

    /// Starts the run. The `name` tells its checkpoints from those of the case's other runs.
    fn start(self: Arc<Self>, context: Context, name: &str) -> Result<Run, Error>;
}

/// What takes the frames of a run, and may stop it.
pub type Sink<'a> = &'a mut dyn FnMut(&Frame) -> ControlFlow<()>;

/// A run whose frames are too large to hold, so that the solver runs whenever they are asked for.
pub trait Stream {
    /// Runs the solver under a `control`, and hands each frame to the `sink`.
    fn run(&self, control: Control, sink: Sink) -> Result<Report, Error>;
}

/// Where the frames of a run come from.
pub enum Source {
    /// The solver has ended, and these are all its frames.
    Held(Vec<Frame>, Report),
    Streamed(Arc<dyn Stream>),
}

/// A run whose frames can be asked for, as often as there are references to compare them with.
pub struct Run {
    pub summary: Summary,
    pub layout: Layout,
    pub source: Source,
}

impl Run {
    /// Lets `each` add every frame to what is `gathered`. A run that is streamed saves that in its checkpoints, which
    /// have this `name`.
    pub(super) fn gather<G: Gathered>(
        &self,
        context: Context,
        name: &str,
        mut gathered: G,
        mut each: impl FnMut(&mut G, &Frame) -> ControlFlow<()>,
    ) -> Result<(G, Report), Error> {
        match &self.source {
            Source::Held(frames, report) => {
                let flow = frames.iter().try_for_each(|frame| each(&mut gathered, frame));
                flow.continue_value().ok_or(Error::Stopped)?;
                Ok((gathered, *report))
            }
            Source::Streamed(stream) => {
                let resumable = Resumable::open(context, name, gathered);
                let mut sink = |frame: &Frame| resumable.add(frame.index, |gathered| each(gathered, frame));
                let report = resumable.run(&self.summary, |control| stream.run(control, &mut sink))?;
                Ok((resumable.into_gathered(), report))
            }
        }
    }

    /// A run with only the frames of some `indices`, for a case that [shares](Case::frames_within) this one. It is
    /// `None` if the frames are not held.
    pub fn part(&self, indices: &[usize]) -> Option<Self> {
        let Source::Held(frames, report) = &self.source else { return None };
        let renumbered = |(index, &old): (usize, &usize)| Frame { index, ..frames[old].clone() };
        let source = Source::Held(indices.iter().enumerate().map(renumbered).collect(), *report);
        Some(Self { summary: self.summary.clone(), layout: self.layout.clone(), source })
    }
}
