//! Choosing the thickness and the strength of the layer, and where it starts.

use super::response::Response;
use super::spectrum::Spectrum;
use crate::boundary::plane::Site;
use crate::error::Obstacle;
use crate::model::plane::sides::{End, Model, Side};
use crate::model::plane::survey::{Sample, Survey};
use crate::space::line::grid::cells_in;
use crate::space::plane::dispersion::DiscreteDispersion;
use crate::space::plane::weights::span;
use crate::{Absorbing, Error, Layer, Quadrature, Result};

/// For a reflection of 10⁻⁴ a layer is at least this many cells and this many bonds thick, and in proportion
/// to the number of digits for another. The corners of a thinner one reflect more than its sides foretell.
const THINNEST: [f64; 2] = [14.0, 2.0];
/// Each trial is this many times as thick as the last.
const THICKER: f64 = 1.2;
/// For a reflection of 10⁻⁴ it is at most this many cells or bonds thick, whichever is more.
const THICKEST: [f64; 2] = [64.0, 10.0];
/// If none meets the reflection, the thinnest is taken that reflects at most this many times as much as the best.
const NEARLY: f64 = 2.0;
/// The layer is made for waves that meet its wall, and its interface, at up to the angles with these cosines.
const MOST_GRAZING: [f64; 2] = [0.25, 0.5];
/// A medium must stop changing, and a defect must end, within this many lengths of the domain.
const FURTHEST: f64 = 2.0;
/// The medium is examined at this many places along each open side.
const PLACES: usize = 5;
/// Reflections are found on a mesh with at most so many cells to a typical bond, and to the longest.
const TRIAL_SPANS: [f64; 2] = [8.0, 14.0];
/// An elastic layer of thickness L has modes that grow at up to this share of the highest frequency, times
/// (bond/L) to this power. A bond counts as at least so many cells in that. For δ = 2.5h, the eigenvalues show rates of
/// 3·10⁻⁵, 4·10⁻⁶ and 10⁻⁶ in layers of 4, 6 and 8 cells. In a strip they are over a hundred times as large.
const GROWTH: (f64, i32) = (4e-4, 5);
const SHORTEST_BOND: f64 = 2.5;
/// A layer that the caller fixed is refused if it is to reflect this much, and more than was asked.
const LOUDEST: f64 = 1e-2;

/// An estimate from plane waves is checked by a measurement if it is this many times the reflection that was asked.
pub const SUSPECT: f64 = 3.0;
/// A run is long if the fastest wave can cross the domain this often.
const LONG_RUN: f64 = 8.0;

/// The layer of one run.
#[derive(Clone, Debug)]
pub struct Design {
    /// The cells between each side and the layer, where the medium still changes or a defect is near.
    pub gaps: [usize; 4],
    pub cells: usize,
    pub layer: Layer,
    pub(super) response: Response,
    /// The reflection that was asked for, and the one that is expected.
    reflection: [f64; 2],
    /// The time that the slowest long wave takes to cross the domain.
    pub(super) crossing: f64,
    /// Whether the plan chose all of it, and so may choose again.
    pub is_automatic: bool,
    /// Whether the reflections of plane waves tell what it sends back. Otherwise that must be measured.
    pub is_predictable: bool,
}

impl Design {
    pub fn new(settings: &Absorbing, site: &Site, inside: &Survey, data: &[Vec<f64>; 2]) -> Result<Self> {
        let problem = &site.problem;
        let spacing = site.spacing;
        let asked = settings.reflection();
        refuse_waveguide(site)?;
        let mut gaps = [0; 4];
        let mut outside = Vec::new();
        for side in problem.open_sides() {
            gaps[side as usize] = gap(site, inside, side, asked)?;
            for place in 0..PLACES {
                let mut at =
                    problem.domain().map(|[low, high]| low + (high - low) * (place as f64 + 0.4) / PLACES as f64);
                at[side.axis()] = problem.domain()[side.axis()][side.end()]
                    + side.outward() * (gaps[side as usize] + 1) as f64 * spacing;
                if outside.is_empty() || !problem.kernel().is_uniform() || problem.density().is_some() {
                    outside.push(Sample::new(problem, at)?);
                }
            }
        }
        outside.sort_by(|a, b| a.speed(problem).total_cmp(&b.speed(problem)));
        let slowest = &outside[0];
        let speed = outside[outside.len() - 1].speed(problem);
        let bond =
            inside.lengths[2] * slowest.profile.reach() / inside.samples[inside.samples.len() / 2].profile.reach();
        let coarse = spacing.max(bond / TRIAL_SPANS[0]).max(slowest.profile.reach() / TRIAL_SPANS[1]);
        let quadrature = if coarse > spacing { Quadrature::Hat } else { site.scheme.quadrature };
        let medium = DiscreteDispersion::of(problem, slowest, coarse, quadrature);
        let spectrum = Spectrum::new(site, data, slowest.speed(problem))?;
        let moduli = problem.model().moduli();
        let crossing = problem.length() / slowest.speed(problem) * (moduli[0] / moduli[moduli.len() - 1]).sqrt();

        let is_automatic = settings.is_automatic();
        let is_layered = inside.varies_around(problem, gaps.map(|gap| (gap + 1) as f64 * spacing), asked);
        // Over many crossings, a closed side or an inclusion turns long elastic waves into short ones, which linger.
        let scatters = problem.open_sides().count() < Side::ALL.len()
            || !problem.kernel().is_uniform()
            || problem.density().is_some();
        let lingers =
            problem.model() == Model::Elastic && scatters && speed * site.duration > LONG_RUN * problem.length();
        let is_plain = !is_layered && !is_guide(site) && !lingers;

        let cells = |[cells, bonds]: [f64; 2]| cells.max(bonds * bond / spacing);
        let digits = (-0.25 * asked.log10()).max(0.5);
        let thinnest = (digits * cells(THINNEST)).round();
        let trial = |cells: usize| -> Result<Self> {
            let thickness = cells as f64 * spacing;
            let cosine = spectrum.flattest(site, thickness, speed).max(MOST_GRAZING[0]);
            let layer = settings.layer(thickness, speed / cosine)?;
            let at_interface = spectrum.flattest(site, 0.0, speed).max(MOST_GRAZING[1]);
            let slowest_arrival = spectrum.distance(site).max(bond) / site.duration;
            let response =
                Response::new(medium.clone(), layer.clone(), [cosine, at_interface], slowest_arrival, problem.length());
            let expected = spectrum.reflection(&response, asked);
            let is_predictable = is_plain && cells as f64 >= thinnest && expected <= SUSPECT * asked;
            Ok(Self {
                gaps,
                cells,
                layer,
                response,
                reflection: [asked, expected],
                crossing,
                is_automatic,
                is_predictable,
            })
        };
        // In a thinner layer, a mode could grow by a factor of e during the run.
        let radians = if problem.model() == Model::Elastic { medium.highest_frequency() * site.duration } else { 0.0 };
        let steady = (bond / spacing).max(SHORTEST_BOND) * (GROWTH.0 * radians).powf(f64::from(GROWTH.1).recip());
        let design = if let Some(thickness) = settings.thickness() {
            if thickness < steady * spacing && site.scheme.refuse_thin_layer {
                return Err(Error::unsuited(
                    Obstacle::ThinElasticLayer,
                    format!("an elastic layer thinner than {:.4} may grow in so long a run", steady * spacing),
                ));
            }
            site.scheme.limits.admit((thickness / spacing).powi(2), 0.0)?;
            trial(cells_in("layer", thickness, spacing)?)?
        } else {
            let most = cells(THICKEST) * digits.powi(2).max(1.0);
            let mut trials = vec![trial(thinnest.max(steady.round()) as usize)?];
            while let Some(last) = trials.last().filter(|last| last.reflection[1] > asked && (last.cells as f64) < most)
            {
                trials.push(trial((THICKER * last.cells as f64).ceil() as usize)?);
            }
            let best = trials.iter().map(|trial| trial.reflection[1]).fold(f64::INFINITY, f64::min);
            let enough = if best <= asked { asked } else { NEARLY * best };
            trials.swap_remove(trials.iter().position(|trial| trial.reflection[1] <= enough).unwrap_or(0))
        };
        // In a guide, waves near a cut-off meet the layer ever more flatly as the run goes on, and absorption falls with the
        // cosine of that angle. A stronger layer would reflect more by itself, so it is made thicker.
        let mut design = design;
        while is_automatic && is_guide(site) {
            let thickness = design.layer.thickness();
            let cosine = spectrum.flattest(site, thickness, speed);
            if design.layer.attenuation(thickness, speed / cosine).powi(2) <= asked {
                break;
            }
            design = design.thickened(THICKER);
        }
        let echo = design.layer.attenuation(design.layer.thickness(), speed).powi(2);
        if echo > LOUDEST.max(asked) && site.scheme.refuse_thin_layer {
            let factor = asked.ln() / echo.ln();
            let layer = &design.layer;
            return Err(Error::ThinLayer {
                echo,
                absorption: factor * layer.absorption().re,
                thickness: factor * layer.thickness(),
            });
        }
        Ok(design)
    }

    /// The same layer, thicker by a `factor` and as strong. What it expects to reflect is not found anew.
    pub fn thickened(&self, factor: f64) -> Self {
        let cells = (factor * self.cells as f64).ceil() as usize;
        let layer = self.layer.stretched_to(self.layer.thickness() * cells as f64 / self.cells as f64);
        Self { cells, layer, ..self.clone() }
    }

    /// The share of the amplitude that it was asked to reflect at most.
    pub fn asked(&self) -> f64 {
        self.reflection[0]
    }

    /// Whether the problem holds so many short waves that no thickness is expected to reflect as little as was asked.
    pub fn meets_short_waves(&self) -> bool {
        self.reflection[1] > self.asked()
    }

    /// Its choices, in words.
    pub fn describe(&self) -> String {
        let cells = self.cells;
        let thickness = self.layer.thickness();
        let absorption = self.layer.absorption().re;
        let gap = self.gaps.into_iter().max().filter(|&gap| gap > 0);
        let gap = gap.map_or(String::new(), |gap| format!(", up to {gap} cells from the domain"));
        format!("layer of thickness {thickness:.4} ({cells} cells) with z = {absorption:.4}{gap}")
    }

    pub fn warning(&self) -> Option<String> {
        let [asked, expected] = self.reflection;
        let will_be_mended = self.is_automatic && !self.is_predictable;
        (expected > asked && !will_be_mended).then(|| {
            format!(
                "the layer may reflect up to {expected:.0e} of the amplitude, and {asked:.0e} was asked; waves as short as \
                 the bonds or the cells are absorbed badly, so use smoother data or a thicker layer"
            )
        })
    }
}

/// Whether two opposite sides, closed or periodic, guide waves into the layer.
fn is_guide(site: &Site) -> bool {
    Side::ALL.chunks_exact(2).any(|pair| pair.iter().all(|&side| site.problem.end(side) != End::Open))
}

/// An elastic strip carries waves whose crests run against their energy, and the layer amplifies those.
fn refuse_waveguide(site: &Site) -> Result<()> {
    let problem = &site.problem;
    let is_closed =
        |axis: usize| (0..2).all(|end| matches!(problem.end(Side::ALL[2 * axis + end]), End::Fixed | End::Free));
    if problem.model() == Model::Elastic && (is_closed(0) || is_closed(1)) {
        return Err(Error::unsuited(
            Obstacle::ElasticStrip,
            "the absorbing layer grows at the end of an elastic strip, between two fixed or free sides",
        ));
    }
    Ok(())
}

/// The cells from a `side` to where the medium is within `tolerance` of its last state, and no bond is cut.
fn gap(site: &Site, inside: &Survey, side: Side, tolerance: f64) -> Result<usize> {
    let problem = &site.problem;
    let name = side.name();
    let furthest = FURTHEST * problem.length();
    let heard = 0.5 * inside.speed * site.duration + inside.reach;
    let settled = inside.settling_distance(problem, side, heard.min(2.0 * furthest), tolerance);
    if settled > furthest {
        return Err(Error::unsuited(
            Obstacle::UnsettledMedium,
            format!(
                "the medium goes on changing far beyond the {name} side, and the absorbing layer would lose its echoes"
            ),
        ));
    }
    let edge = problem.domain()[side.axis()][side.end()];
    let beyond = problem.defects().map(|defect| side.outward() * (defect.extent()[side.axis()][side.end()] - edge));
    let beyond = beyond.fold(f64::NEG_INFINITY, f64::max);
    if beyond > furthest {
        return Err(Error::unsuited(
            Obstacle::DefectInLayer,
            format!("a crack or a hole goes on far beyond the {name} side, and cannot run into the absorbing layer"),
        ));
    }
    // A medium that has settled must do so for whole bonds, and a bond that is cut must feel no ψ.
    let span = (span(inside.reach, site.spacing, site.scheme.quadrature) + 1) as f64;
    Ok((settled / site.spacing).round().max((beyond / site.spacing).ceil() + span) as usize)
}
