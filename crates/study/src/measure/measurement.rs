//! The error at one time, and whether it comes from the mesh alone.

use serde::{Deserialize, Serialize};

use nlpml_core::Estimate;

use super::norm::rms_and_max;
use super::{Against, Case, Mark, Measurement};

/// An error of which more than this share may be something else is marked.
const DOMINANT: f64 = 0.1;
/// The same share for the error of a spectral reference.
pub const REFERENCE_LIMIT: f64 = 0.01;
/// The wave has left once the displacement in the domain is level to this share of the amplitude.
const LEVEL: f64 = 0.03;

/// Magnitudes at each place that a norm covers.
pub struct Distances {
    /// From the reference. It is empty if there is none.
    pub errors: Vec<f64>,
    /// Of the reference itself, and of its estimated error.
    pub reference: Vec<f64>,
    pub reference_errors: Vec<f64>,
    /// From a run that was free to choose its steps.
    pub scheme_errors: Vec<f64>,
}

/// Those in the case's norm. They are all that is kept of a frame until the run's estimates are known.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Norms {
    error: f64,
    reference_error: f64,
    scheme_error: f64,
    rms: f64,
    max: f64,
    /// The length or the area that the places stand for, and what the norm is multiplied by.
    extent: f64,
    scale: f64,
    /// The energy inside the domain: of the solution, and of a large domain's.
    energy: f64,
    pub reference_energy: Option<f64>,
}

impl Distances {
    /// Each place stands for a `cell` of this length or area.
    pub fn norms(&self, case: &Case, cell: f64, energy: f64) -> Norms {
        let errors = if case.against == Against::FreeStep { &self.scheme_errors } else { &self.errors };
        let (rms, max) = rms_and_max(errors);
        let extent = self.reference.len() as f64 * cell;
        Norms {
            error: if case.norm.takes_maximum() { max } else { rms },
            reference_error: case.norm.size(&self.reference_errors),
            scheme_error: case.norm.size(&self.scheme_errors),
            rms,
            max,
            extent,
            scale: case.norm.scale(extent, &self.reference),
            energy,
            reference_energy: None,
        }
    }
}

/// Whether a wave of this `amplitude` has left the domain, where the displacement has this `spread` and `energy`. It
/// may leave a plateau behind. A wave that has yet to start is told from it by one of the `later` energies.
pub fn has_departed(spread: f64, amplitude: f64, energy: f64, mut later: impl Iterator<Item = f64>) -> bool {
    spread < LEVEL * amplitude && !later.any(|later| LEVEL * later > energy)
}

impl Norms {
    /// Weighs them against the run's `estimate` and this frame's `time_error`.
    pub fn judge(
        &self,
        case: &Case,
        estimate: &Estimate,
        time_error: f64,
        has_departed: impl Fn() -> bool,
    ) -> Measurement {
        let Self { error, reference_error, scale, .. } = *self;
        // Against the same scheme, what the two runs share is no error. Nor is the echo of a perfectly matched layer,
        // against a reference that has the same wall.
        let continuous = !matches!(case.against, Against::LargeDomain | Against::FreeStep);
        let shares_echo =
            case.boundary.matched_layer().is_some() && matches!(case.against, Against::Local(_) | Against::Finer(_));
        let growth = if case.boundary.matched_layer().is_some() { Mark::Growth } else { Mark::AbsorbingGrowth };
        let sources = [
            (Mark::Rounding, estimate.rounding),
            (Mark::Solver, time_error + estimate.contour),
            (Mark::Scheme, if continuous { self.scheme_error } else { 0.0 }),
            (Mark::Truncation, if continuous { estimate.truncation } else { 0.0 }),
            (growth, if continuous { estimate.growth } else { 0.0 }),
            (Mark::Echo, if continuous && !shares_echo { estimate.echo } else { 0.0 }),
        ];
        let solver_estimate: f64 = sources.iter().map(|source| source.1).sum();
        let solver_cause = sources.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Mark::Solver, |source| source.0);
        // The estimate for finer meshes is that of a coarser extrapolation than the one taken, so more of it is allowed.
        let reference_limit = if matches!(case.against, Against::Finer(_)) { DOMINANT } else { REFERENCE_LIMIT };
        let has_error = case.against != Against::Nothing;
        let mark = if !has_error {
            None
        } else if DOMINANT * error <= estimate.rounding || !scale.is_finite() {
            Some(Mark::Rounding)
        } else if solver_estimate > DOMINANT * error {
            Some(solver_cause)
        } else {
            (reference_error > reference_limit * error).then_some(Mark::ReferenceWork)
        };
        // These three keep the size that the whole wave gave them, and would not matter if it were still there.
        let mark = mark.map(|mark| match mark {
            Mark::ReferenceWork | Mark::Truncation | Mark::Solver if has_departed() => Mark::Departed,
            mark => mark,
        });

        let finite_scale = if scale.is_finite() && scale > 0.0 { scale } else { 1.0 };
        Measurement {
            error: (has_error && scale.is_finite()).then_some(scale * error),
            rms: self.rms,
            l2: self.rms * self.extent.sqrt(),
            max: self.max,
            solver_estimate: finite_scale * solver_estimate,
            reference_estimate: finite_scale * reference_error,
            absolute_estimates: [solver_estimate, reference_error],
            mark,
            solver_cause,
            energy: self.energy,
            reference_energy: self.reference_energy,
        }
    }
}
