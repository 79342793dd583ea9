//! How far away walls must stand for no echo to return in time.

use super::Site;
use crate::error::Obstacle;
use crate::model::plane::survey::{Sample, Survey};
use crate::space::plane::dispersion::DiscreteDispersion;
use crate::space::plane::weights::direction;
use crate::{Error, Result};

/// The size of an echo that counts as none.
const SILENCE: f64 = 1e-14;
/// The medium is surveyed anew, further out, at most this often.
const ROUNDS: usize = 8;

/// The cells from the domain to the walls, for a medium that has been surveyed `inside` the domain.
pub fn cells_to_silence(site: &Site, inside: &Survey) -> Result<f64> {
    let problem = &site.problem;
    let mut survey = inside.clone();
    let mut surveyed = 0.0;
    for _ in 0..ROUNDS {
        let needed =
            0.5 * survey.extremes(problem).map(|sample| travel(site, sample)).fold(0.0, f64::max) + survey.reach;
        if (problem.kernel().is_uniform() && problem.density().is_none()) || needed <= surveyed {
            return Ok((needed / site.spacing).ceil());
        }
        surveyed = 1.1 * needed;
        survey = survey.joined(Survey::new(problem, problem.widened(surveyed))?);
    }
    Err(Error::unsuited(
        Obstacle::UnboundedSpeed,
        "waves get ever faster far from the domain, so no domain is large enough",
    ))
}

/// How far along an axis anything is heard by the final time, in the medium of a `sample`. With
/// stiffnesses a_j, a disturbance at a distance D is at most exp(g t − κ D) for every κ > 0, where
/// g² = Σ 2 a_j sinh²(κ j_x h/2).
fn travel(site: &Site, sample: &Sample) -> f64 {
    let DiscreteDispersion { weights, model, spacing } =
        DiscreteDispersion::of(&site.problem, sample, site.spacing, site.scheme.quadrature);
    let distance = |decay: f64| {
        let term = |(offset, stiffness): ([isize; 2], f64)| {
            2.0 * stiffness * direction(model, offset)[0] * (0.5 * decay * offset[0] as f64 * spacing).sinh().powi(2)
        };
        (weights.bonds().map(term).sum::<f64>().sqrt() * site.duration - SILENCE.ln()) / decay
    };
    let steepest = 32.0 / (weights.span.max(1) as f64 * spacing);
    (0..32).map(|i| distance(steepest * 0.7_f64.powi(i))).fold(f64::INFINITY, f64::min)
}
