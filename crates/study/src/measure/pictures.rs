//! What is kept of frames that are whole grids: small copies for its figures, and a VTK file of each.

use nlpml_core::plane::Nodes;
use serde::{Deserialize, Serialize};

use super::frame::Frame;
use super::{Case, Host, StudyError};
use crate::render::vtk::{self, Array, Lattice};
use crate::store::Spooled;

/// The most times that are pictured, and the frames of an animation.
pub const MOST_STILLS: usize = 4;
pub const ANIMATION_FRAMES: usize = 41;
/// The most nodes each way that a still keeps, and that a frame of an animation keeps.
pub const STILL_NODES: usize = 320;
pub const ANIMATION_NODES: usize = 200;

/// A field at evenly spaced nodes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    pub time: f64,
    /// The nodes along x and y.
    pub counts: [usize; 2],
    /// By x, then y, then component.
    pub values: Vec<f32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pictures {
    /// The ranges of x and y that they show: the domain, and its layer.
    pub region: [[f64; 2]; 2],
    /// The displacement at some of the case's times, and at the times of its movie, where a vector has only its length.
    pub stills: Vec<Picture>,
    pub animation: Vec<Picture>,
    /// Each time and its VTK file, if the run writes files.
    pub files: Vec<(f64, Spooled)>,
}

impl Pictures {
    pub(super) fn new(nodes: &Nodes) -> Self {
        let region = [&nodes.x, &nodes.y].map(|places| [places[0], places[places.len() - 1]]);
        Self { region, stills: Vec::new(), animation: Vec::new(), files: Vec::new() }
    }

    /// Takes what it needs of a `frame`. Frames come in the order of time.
    pub(super) fn add(&mut self, case: &Case, nodes: &Nodes, frame: &Frame, host: &dyn Host) -> Result<(), StudyError> {
        let count = case.times.len();
        if frame.index >= count {
            let mut picture = Picture::new(nodes, frame, ANIMATION_NODES);
            if picture.values.len() > picture.counts[0] * picture.counts[1] {
                picture.values = picture.values.chunks_exact(2).map(|vector| vector[0].hypot(vector[1])).collect();
            }
            self.animation.push(picture);
            return Ok(());
        }
        // Of many times, those are pictured that end each quarter of the list.
        if (1..=MOST_STILLS).any(|part| (part * count).div_ceil(MOST_STILLS) == frame.index + 1) {
            self.stills.push(Picture::new(nodes, frame, STILL_NODES));
        }
        if let Some(path) = host.frame_path(frame.index) {
            let origin = self.region.map(|range| range[0]);
            let counts = [nodes.x.len(), nodes.y.len()];
            let lattice = Lattice { origin, spacing: case.mesh.spacing, counts };
            let arrays = [("displacement", &frame.displacement), ("velocity", &frame.velocity)];
            let arrays = arrays.map(|(name, values)| Array { name, values });
            let file = Spooled::new(path, |file| vtk::image(file, lattice, frame.time, &arrays));
            self.files.push((frame.time, file.map_err(|error| StudyError::Other(error.to_string()))?));
        }
        Ok(())
    }
}

impl Picture {
    /// The displacement at the nodes that are nearest to at `most` so many even places each way.
    fn new(nodes: &Nodes, frame: &Frame, most: usize) -> Self {
        let all = [nodes.x.len(), nodes.y.len()];
        let counts = all.map(|count| count.min(most));
        let components = frame.displacement.len() / (all[0] * all[1]);
        let [columns, rows] = [0, 1].map(|axis| {
            let stride = (all[axis] - 1) as f64 / (counts[axis] - 1).max(1) as f64;
            (0..counts[axis]).map(move |index| (index as f64 * stride).round() as usize)
        });
        let picked = columns.flat_map(|column| rows.clone().map(move |row| components * (column * all[1] + row)));
        let values = picked.flat_map(|first| &frame.displacement[first..first + components]);
        let narrowed = |&value: &f64| (value as f32).clamp(f32::MIN, f32::MAX);
        Self { time: frame.time, counts, values: values.map(narrowed).collect() }
    }
}
