//! Walls so far away that no echo returns in time.

use std::sync::Arc;

use super::line::{Margin, Site};
use super::{Dirichlet, Exterior, Kind, plane};
use crate::model::problem::Line;
use crate::space::line::grid::Grid;
use crate::{Result, Survey};

/// The size of an echo that counts as none.
const SILENCE: f64 = 1e-14;
/// The medium is surveyed anew, further out, at most this often.
const ROUNDS: usize = 8;

pub struct LargeDomain;

impl Kind<'_> for LargeDomain {
    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin> {
        let (distance, survey) = distance_to_walls(site, inside)?;
        Ok(Margin { nodes: (distance / site.spacing).ceil(), survey })
    }

    fn plan(&self, _site: &Site, _grid: &Grid, _survey: &Survey) -> Result<Arc<dyn Exterior<Line>>> {
        Ok(Arc::new(Dirichlet))
    }

    fn plan_in_plane(&self, site: &plane::Site, inside: &plane::Inside) -> Result<plane::Surroundings> {
        plane::cells_to_silence(site, inside.survey).map(Dirichlet::at)
    }
}

/// The distance from the domain to the walls, and a survey of the medium as far as that.
///
/// In a medium with stiffnesses a_d, a disturbance at a distance D is at most
/// exp(g t − κ D) for every κ > 0, where g² = Σ 4 |a_d| sinh²(κ d h/2)/ρ.
fn distance_to_walls(site: &Site, mut survey: Survey) -> Result<(f64, Survey)> {
    let problem = &site.problem;
    let spacing = site.spacing;
    let final_time = site.duration;
    let mut surveyed = 0.0;
    for _ in 0..ROUNDS {
        let round_trip = survey.samples.iter().map(|(x, profile)| {
            let stencil = site.scheme.quadrature.stencil(problem.kernel(), *x, profile, spacing);
            let distance = |decay: f64| {
                let terms = (1_u32..).zip(&stencil).map(|(d, a)| {
                    a.abs() / survey.least_density * (0.5 * decay * f64::from(d) * spacing).sinh().powi(2)
                });
                (2.0 * terms.sum::<f64>().sqrt() * final_time - SILENCE.ln()) / decay
            };
            let steepest = 32.0 / (stencil.len() as f64 * spacing);
            (0..32).map(|i| distance(steepest * 0.7_f64.powi(i))).fold(f64::INFINITY, f64::min)
        });
        let needed = 0.5 * round_trip.fold(0.0, f64::max) + survey.reach();
        if (problem.kernel().is_uniform() && problem.material().is_empty()) || needed <= surveyed {
            return Ok((needed, survey));
        }
        surveyed = 1.1 * needed;
        survey = Survey::new(problem, surveyed)?;
    }
    Err(crate::Error::NotUniformOutside { x: problem.domain()[1] + surveyed })
}
