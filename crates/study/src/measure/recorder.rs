//! Comparing each frame of a run with a reference as it comes, and keeping what the study shows of it.

use std::ops::{ControlFlow, Range};

use serde::{Deserialize, Serialize};

use super::case::MOVIE_NODES;
use super::frame::{Frame, Layout, Report, Shape, length};
use super::measurement::{Distances, Norms, has_departed};
use super::reference::{Reference, Samples};
use super::resumable::Gathered;
use super::sampling::PointValues;
use super::solver::Run;
use super::{Against, Case, Context, Fields, Measurement, Pictures, ReferenceKind, StudyError, dimension};

/// A run beside one reference.
pub struct Recording {
    /// One for each of the case's times.
    pub measurements: Vec<Measurement>,
    pub report: Report,
    /// The time solver's error at the first of those times.
    pub first_time_error: f64,
    pub snapshots: Option<Fields>,
    pub movie: Option<Fields>,
    pub pictures: Option<Pictures>,
    /// Whether the norm leaves out the places at a point load or beside a jump.
    pub leaves_out_nodes: bool,
}

/// What is noted of a frame until the run's estimates are known.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Note {
    time: f64,
    energy: f64,
    /// The frames of a movie have none of these three.
    norms: Norms,
    unevenness: f64,
    time_error: Option<f64>,
}

/// What a checkpoint holds of the frames so far. Fields are not in it, since a run that keeps them hands its frames
/// over at its end.
#[derive(Serialize, Deserialize)]
struct Kept {
    /// One for each time at which the reference is known.
    notes: Vec<Note>,
    pictures: Option<Pictures>,
}

impl Gathered for Kept {
    fn is_intact(&self) -> bool {
        self.pictures.iter().flat_map(|pictures| &pictures.files).all(|(_, file)| file.is_intact())
    }
}

/// Compares the `run` of a `case` with a `reference`.
pub fn record(context: Context, case: &Case, run: &Run, reference: &dyn Reference) -> Result<Recording, StudyError> {
    let times = dimension(context.setup).compared_times(case);
    let mut recorder = Recorder::new(context, case, &run.layout, reference, &times);
    let pictures = run.layout.grid.as_ref().filter(|_| case.keeps_snapshots).map(Pictures::new);
    let kept = Kept { notes: vec![Note::default(); times.len()], pictures };
    let mut recorded = Ok(());
    let take = |kept: &mut Kept, frame: &Frame| {
        recorded = recorder.take(kept, frame);
        if recorded.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    // A run may be streamed a second time, against the case's fallback.
    let name = if matches!(case.against, Against::Finer(_)) { "against-finer" } else { "run" };
    let gathered = run.gather(context, name, kept, take);
    recorded?;
    let (Kept { notes, pictures }, report) = gathered?;

    let can_leave = case.receivers.is_none() && context.setup.physics.is_open();
    let time_error = |note: &Note| note.time_error.unwrap_or(report.estimate.time);
    let judge = |note: &Note| {
        let later = || notes.iter().filter(|other| other.time > note.time).map(|other| other.energy);
        let has_left = || can_leave && has_departed(note.unevenness, report.amplitude, note.energy, later());
        note.norms.judge(case, &report.estimate, time_error(note), has_left)
    };
    Ok(Recording {
        measurements: notes[..case.times.len()].iter().map(judge).collect(),
        report,
        first_time_error: notes.first().map_or(0.0, time_error),
        leaves_out_nodes: recorder.point_values.leave_out_any(run.layout.inside.clone()),
        snapshots: recorder.snapshots,
        movie: recorder.movie,
        pictures,
    })
}

/// What takes in the frames.
struct Recorder<'a> {
    context: Context<'a>,
    case: &'a Case,
    layout: &'a Layout,
    reference: &'a dyn Reference,
    shape: Shape,
    point_values: PointValues,
    /// The places that a norm may cover: those in the domain, and those in a layer that the reference has too.
    covered: Range<usize>,
    snapshots: Option<Fields>,
    movie: Option<Fields>,
}

impl<'a> Recorder<'a> {
    /// The reference is known at some `times`: the case's own, and then those of its movie.
    fn new(
        context: Context<'a>,
        case: &'a Case,
        layout: &'a Layout,
        reference: &'a dyn Reference,
        times: &[f64],
    ) -> Self {
        let setup = context.setup;
        let dimension = dimension(setup);
        let with_layers = dimension.conventions().reference_kind(case) == ReferenceKind::LocalWithLayers;
        let (own_times, movie_times) = times.split_at(case.times.len());
        let fields = |stride: usize, times| Fields::new(layout.places.every(stride).coordinates(0), times);
        Self {
            context,
            case,
            layout,
            reference,
            shape: dimension.shape(setup),
            point_values: PointValues::new(setup, case, case.mesh.spacing, &layout.places),
            covered: if with_layers { 0..layout.places.count() } else { layout.inside.clone() },
            // Of a whole grid, pictures and files are kept instead.
            snapshots: (case.keeps_snapshots && layout.grid.is_none()).then(|| fields(1, own_times)),
            movie: (!movie_times.is_empty()).then(|| fields(movie_stride(layout), movie_times)),
        }
    }

    fn take(&mut self, kept: &mut Kept, frame: &Frame) -> Result<(), StudyError> {
        if let (Some(pictures), Some(grid)) = (&mut kept.pictures, &self.layout.grid) {
            pictures.add(self.case, grid, frame, self.context.host)?;
        }
        let Some(note) = kept.notes.get_mut(frame.index) else { return Ok(()) };
        note.time = frame.time;
        note.energy = frame.energy;
        if frame.index >= self.case.times.len() {
            return self.add_to_movie(frame);
        }
        let displacement = self.layout.pick(&frame.displacement);
        let samples = self.reference.sample(frame, &self.layout.places)?;
        let lengths = self.lengths(&displacement);
        note.time_error = frame.time_error;
        note.unevenness = dimension(self.context.setup).unevenness(&displacement, self.layout.inside.clone(), &lengths);
        note.norms = self.norms(frame, self.distances(frame, &displacement, lengths, samples.as_ref()));
        self.add_to_snapshots(frame, samples.as_ref());
        Ok(())
    }

    /// The length of the vector that some `values` have at each place that is measured.
    fn lengths(&self, values: &[f64]) -> Vec<f64> {
        if values.is_empty() {
            return Vec::new();
        }
        let width = values.len() / self.layout.places.count();
        let measured = self.covered.clone().filter(|&place| self.point_values.holds[place]);
        measured.map(|place| length(&values[width * place..][..width])).collect()
    }

    /// How far a `frame` is from the `samples` of the reference. Its `displacement` at the places has these `lengths`.
    fn distances(
        &self,
        frame: &Frame,
        displacement: &[f64],
        lengths: Vec<f64>,
        samples: Option<&Samples>,
    ) -> Distances {
        let scheme_errors = self.lengths(&self.layout.pick(&frame.scheme_error));
        let Some(Samples { values, errors }) = samples else {
            let is_blank = dimension(self.context.setup).conventions().has_blank_reference;
            let reference_errors = if is_blank { vec![0.0; lengths.len()] } else { Vec::new() };
            let has_size = !is_blank || self.case.against == Against::FreeStep;
            let reference = if has_size { lengths } else { vec![f64::NAN; lengths.len()] };
            return Distances { errors: Vec::new(), reference, reference_errors, scheme_errors };
        };
        let differences: Vec<f64> = displacement.iter().zip(values).map(|(ours, theirs)| ours - theirs).collect();
        Distances {
            errors: self.lengths(&differences),
            reference: self.lengths(values),
            reference_errors: self.lengths(errors),
            scheme_errors,
        }
    }

    fn norms(&self, frame: &Frame, distances: Distances) -> Norms {
        let cell = self.case.mesh.spacing.powi(self.context.setup.physics.space().dimensions() as i32);
        let mut norms = distances.norms(self.case, cell, frame.energy);
        norms.reference_energy = self.reference.energy(frame.index);
        norms
    }

    /// The real parts of a reference's `samples`, which were taken at every place whose number is a multiple of
    /// `stride`. They are NaN where the solution cannot be compared with them.
    fn shown_reference(&self, samples: Option<&Samples>, stride: usize) -> Vec<f64> {
        let Shape { components, width } = self.shape;
        let mut shown = Vec::new();
        for (sample, &holds) in self.point_values.holds.iter().step_by(stride).enumerate() {
            match samples.filter(|_| holds) {
                Some(samples) => shown.extend(&samples.values[width * sample..][..components]),
                None => shown.extend(std::iter::repeat_n(f64::NAN, components)),
            }
        }
        shown
    }

    fn add_to_snapshots(&mut self, frame: &Frame, samples: Option<&Samples>) {
        let Some(mut snapshots) = self.snapshots.take() else { return };
        snapshots.q[frame.index] = self.shape.real_parts(&frame.displacement).collect();
        snapshots.reference[frame.index] = self.shown_reference(samples, 1);
        snapshots.velocity[frame.index].clone_from(&frame.velocity);
        snapshots.strain[frame.index].clone_from(&frame.strain);
        self.snapshots = Some(snapshots);
    }

    fn add_to_movie(&mut self, frame: &Frame) -> Result<(), StudyError> {
        let Shape { components, width } = self.shape;
        let stride = movie_stride(self.layout);
        let samples = self.reference.sample(frame, &self.layout.places.every(stride))?;
        let reference = self.shown_reference(samples.as_ref(), stride);
        if let Some(movie) = &mut self.movie {
            let index = frame.index - self.case.times.len();
            let values = frame.displacement.chunks(width).step_by(stride);
            movie.q[index] = values.flat_map(|value| &value[..components]).copied().collect();
            movie.reference[index] = reference;
        }
        Ok(())
    }
}

/// A movie keeps one in so many of the places.
fn movie_stride(layout: &Layout) -> usize {
    layout.places.count().div_ceil(MOVIE_NODES).max(1)
}
