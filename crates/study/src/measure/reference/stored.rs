//! The displacement of another run of the solver, on which a reference rests.

use std::ops::ControlFlow;
use std::sync::Arc;

use nlpml_core::Error;
use serde::{Deserialize, Serialize};

use super::Samples;
use crate::measure::Context;
use crate::measure::frame::{Frame, Shape};
use crate::measure::places::Places;
use crate::measure::resumable::Gathered;
use crate::measure::solver::Solver;

/// A solution at some places.
pub struct Stored {
    pub places: Places,
    /// The distance between two of those, if they are nodes.
    pub spacing: f64,
    pub shape: Shape,
    pub frames: Vec<StoredFrame>,
    pub amplitude: f64,
    /// The error that comes from time stepping and the boundary, which every value has.
    pub solver_error: f64,
}

/// That solution at one time.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct StoredFrame {
    /// The displacement, as in a [`Frame`].
    pub values: Vec<f64>,
    /// The error of each component that comes from the mesh. It is empty if that is not estimated.
    pub errors: Vec<f64>,
    pub energy: f64,
}

impl Gathered for Vec<StoredFrame> {}

/// What is to be stored of a run.
pub struct Wanted {
    /// The number of its frames.
    pub frames: usize,
    /// The distance between the nodes at which it is recorded.
    pub spacing: f64,
    pub shape: Shape,
}

impl Stored {
    /// Runs a `solver`, whose checkpoints have this `name`, and keeps what is `wanted`.
    pub fn solve(context: Context, name: &str, solver: Arc<dyn Solver>, wanted: Wanted) -> Result<Self, Error> {
        let run = solver.start(context, name)?;
        let keep = |frames: &mut Vec<StoredFrame>, frame: &Frame| {
            if let Some(stored) = frames.get_mut(frame.index) {
                stored.values = run.layout.pick(&frame.displacement).into_owned();
                stored.energy = frame.energy;
            }
            ControlFlow::Continue(())
        };
        let (frames, report) = run.gather(context, name, vec![StoredFrame::default(); wanted.frames], keep)?;
        Ok(Self {
            places: run.layout.places,
            spacing: wanted.spacing,
            shape: wanted.shape,
            frames,
            amplitude: report.amplitude,
            solver_error: report.estimate.total() - report.estimate.scheme - report.estimate.truncation,
        })
    }

    /// A solution at the same places, with other `frames` and another `solver_error`.
    pub fn with_frames(&self, frames: Vec<StoredFrame>, solver_error: f64) -> Self {
        Self { places: self.places.clone(), frames, solver_error, ..*self }
    }

    /// The values in the `frame` with some number, at `places` that are among its own or outside them. If its own are
    /// receivers, the places must be those.
    pub fn sample(&self, frame: usize, places: &Places) -> Samples {
        let Shape { components, width } = self.shape;
        let frame = &self.frames[frame];
        let mut values = vec![f64::NAN; width * places.count()];
        let mut errors = vec![f64::NAN; components * places.count()];
        for (place, point) in places.points().enumerate() {
            let own = match &self.places {
                Places::Points(_) => Some(place),
                Places::Nodes { x, y } => {
                    self.nearest(x, point[0]).zip(self.nearest(y, point[1])).map(|(column, row)| column * y.len() + row)
                }
            };
            let Some(own) = own else { continue };
            values[width * place..][..width].copy_from_slice(&frame.values[width * own..][..width]);
            for component in 0..components {
                let from_mesh = frame.errors.get(components * own + component).unwrap_or(&0.0);
                errors[components * place + component] = from_mesh + self.solver_error;
            }
        }
        Samples { values, errors }
    }

    /// The number of the node along an `axis` that lies at a `coordinate`, if one does.
    fn nearest(&self, axis: &[f64], coordinate: f64) -> Option<usize> {
        let cells = ((coordinate - axis.first()?) / self.spacing).round();
        usize::try_from(cells as isize).ok().filter(|&node| node < axis.len())
    }

    /// The bytes of its frames.
    pub fn bytes(&self) -> f64 {
        self.frames.iter().map(|frame| (size_of_val(&frame.values[..]) + size_of_val(&frame.errors[..])) as f64).sum()
    }
}
