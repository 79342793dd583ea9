//! Running a case in the plane, and measuring each frame as it comes.

use std::ops::ControlFlow;

use nlpml_core::plane::{Frame, Nodes, Plan};

use serde::{Deserialize, Serialize};

use super::places::Places;
use super::resumable::Gathered;
use super::{Pictures, Reference};
use crate::measure::errors::{check_finite, fallback_case, is_in_table};
use crate::measure::measurement::{Distances, Norms, has_departed};
use crate::measure::{
    Against, Case, Context, Fields, Host, Mark, Measurement, Outcome, ReferenceKind, StudyError, VISIBLE,
};
use crate::setup::BoundarySetting;

impl Context<'_> {
    /// Runs a case's `plan`. If its usual reference fails or does not converge, it is run again against its fallback.
    pub(in crate::measure) fn in_the_plane(self, case: &Case, plan: &Plan) -> Result<Outcome, StudyError> {
        let usual = self.against_reference(case, plan);
        let is_unsettled = usual.as_ref().map_or_else(
            |error| matches!(error, StudyError::Reference(_)),
            |outcome| {
                let matters =
                    |one: &Measurement| is_in_table(case) || one.absolute_estimates[1] > VISIBLE * outcome.amplitude;
                outcome.measurements.iter().any(|one| one.mark == Some(Mark::Rough) && matters(one))
            },
        );
        let other = fallback_case(case).filter(|_| is_unsettled);
        Outcome::or_fallback(usual, other.and_then(|other| self.against_reference(&other, plan).ok()))
    }

    fn against_reference(self, case: &Case, plan: &Plan) -> Result<Outcome, StudyError> {
        let setup = self.setup;
        let count = case.times.len();
        let reference = self.references.in_the_plane(self, case)?;
        let places = Places::new(setup, case, case.mesh.spacing);
        let nodes = plan.nodes();
        let mut recorder = Recorder {
            case,
            reference: &reference,
            is_measured: places.point_values(setup, case.mesh.spacing),
            traces: case.receivers.as_ref().map(|_| Fields::at_times(&case.times)),
            places: &places,
            nodes,
        };
        let pictures = (case.keeps_snapshots && case.receivers.is_none()).then(|| Pictures::new(&recorder.nodes));
        let kept = Kept { norms: vec![(Norms::default(), 0.0); count], pictures };
        let mut recorded = Ok(());
        let record = |kept: &mut Kept, frame: Frame| {
            recorded = recorder.record(kept, frame, self.host);
            if recorded.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        // A case may be run a second time, against another reference.
        let name = if matches!(case.against, Against::Finer(_)) { "against-finer" } else { "run" };
        let run = self.run((name, plan, &places), kept, record);
        let (run, Kept { norms, pictures }) = recorded.and(run.map_err(StudyError::from))?;

        let Recorder { is_measured, traces, .. } = recorder;
        let summary = plan.summary();
        let can_leave = case.receivers.is_none() && setup.physics.is_open();
        let judge = |(&(own, peak), &time): (&(Norms, f64), &f64)| {
            let later = || norms.iter().zip(&*case.times).filter(|other| *other.1 > time).map(|other| other.0.0.energy);
            let has_left = || can_leave && has_departed(peak, run.amplitude, own.energy, later());
            let mut measurement = own.judge(case, &run.estimate, run.estimate.time, has_left);
            measurement.mark = measurement.mark.map(|mark| match (mark, &*reference) {
                (Mark::ReferenceWork, Reference::Stored(_)) => Mark::Irregular,
                (Mark::ReferenceWork, Reference::Modes(modes)) if !modes.has_converged() => Mark::Rough,
                _ => mark,
            });
            measurement
        };
        let measurements: Vec<Measurement> = norms.iter().zip(&*case.times).map(judge).collect();
        check_finite(&measurements)?;

        let mut warnings = summary.warnings.clone();
        let is_far_off = measurements.iter().any(|one| one.max > VISIBLE * run.amplitude);
        if case.boundary.is_wall()
            && matches!(case.against, Against::WholeLine | Against::Local(_) | Against::Finer(_))
            && is_far_off
        {
            warnings.push(BoundarySetting::NO_WALL.into());
        }
        Ok(Outcome {
            plan: run.revision.map_or(summary.settings(), |revision| format!("{}; {revision}", summary.settings())),
            reference: reference.describe(case),
            reference_kind: ReferenceKind::of(setup, case),
            warnings,
            work: run.revision.map_or(summary.work, |revision| revision.work),
            amplitude: match &*reference {
                Reference::Stored(large) if case.against == Against::LargeDomain => large.amplitude,
                _ => run.amplitude,
            },
            measurements,
            snapshots: traces,
            movie: None,
            pictures,
            layers: Vec::new(),
            leaves_out_nodes: setup.physics.load_places().next().is_some() && is_measured.contains(&false),
            fallback: None,
        })
    }
}

/// What is kept of the frames so far. Traces are not, since their frames all come at the end.
#[derive(Serialize, Deserialize)]
struct Kept {
    /// For each of the case's times, the norms and the largest displacement.
    norms: Vec<(Norms, f64)>,
    pictures: Option<Pictures>,
}

impl Gathered for Kept {
    fn is_intact(&self) -> bool {
        self.pictures.iter().flat_map(|pictures| &pictures.files).all(|file| file.1.is_intact())
    }
}

/// What measures the frames.
struct Recorder<'a> {
    case: &'a Case,
    reference: &'a Reference,
    places: &'a Places,
    nodes: Nodes,
    is_measured: Vec<bool>,
    traces: Option<Fields>,
}

impl Recorder<'_> {
    fn record(&mut self, kept: &mut Kept, frame: Frame, host: &dyn Host) -> Result<(), StudyError> {
        let case = self.case;
        if let Some(pictures) = &mut kept.pictures {
            pictures.add(case, &self.nodes, &frame, host)?;
        }
        if frame.index >= case.times.len() {
            return Ok(());
        }
        let own = self.places.pick(&self.nodes, &frame.displacement);
        let components = own.len() / self.is_measured.len();
        // The length of the vector at each place that is measured.
        let lengths = |values: &[f64]| -> Vec<f64> {
            let measured = values.chunks(components).zip(&self.is_measured).filter(|place| *place.1);
            measured.map(|(vector, _)| if let [x, y] = vector { x.hypot(*y) } else { vector[0].abs() }).collect()
        };
        let sizes = lengths(&own);
        let sampled = self.reference.sample(self.places, &frame)?;
        let peak = sizes.iter().copied().fold(0.0, f64::max);
        let scheme_errors = match &frame.scheme_error[..] {
            [] => Vec::new(),
            errors => lengths(&self.places.pick(&self.nodes, errors)),
        };
        let distances = match &sampled {
            Some([values, errors]) => Distances {
                errors: lengths(&own.iter().zip(values).map(|(own, theirs)| own - theirs).collect::<Vec<_>>()),
                reference: lengths(values),
                reference_errors: lengths(errors),
                scheme_errors,
            },
            None => Distances { errors: Vec::new(), reference: sizes, reference_errors: Vec::new(), scheme_errors },
        };
        let mut norms = distances.norms(case, case.mesh.spacing.powi(2), frame.energy);
        if let (Reference::Stored(large), Against::LargeDomain) = (self.reference, &case.against) {
            norms.reference_energy = Some(large.energies[frame.index]);
        }
        kept.norms[frame.index] = (norms, peak);

        if let Some(traces) = &mut self.traces {
            let value = |index: usize| match &sampled {
                Some([values, _]) if self.is_measured[index / components] => values[index],
                _ => f64::NAN,
            };
            traces.reference[frame.index] = (0..own.len()).map(value).collect();
            (traces.q[frame.index], traces.velocity[frame.index]) = (own, frame.velocity);
        }
        Ok(())
    }
}
