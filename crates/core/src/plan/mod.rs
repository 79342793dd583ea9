//! Turning a problem into the sizes and settings of a run, or refusing it.

mod cost;
mod summary;

pub use self::summary::Summary;
use crate::boundary::exact::uniformity::settling_distance;
use crate::boundary::large_domain;
use crate::boundary::pml::compression::compress;
use crate::boundary::pml::design::{Design, Designer};
use crate::boundary::pml::stretch::Stretch;
use crate::boundary::pml::talbot_check;
use crate::discretization::bonds::{span, stencil};
use crate::discretization::dispersion::highest_frequency;
use crate::discretization::grid::{Grid, cells_in};
use crate::discretization::projection::InitialData;
use crate::discretization::stiffness::{Medium, Stiffness};
use crate::error::positive;
use crate::model::spill::Footprint;
use crate::time_solvers::series::Series;
use crate::{Boundary, Error, Layer, Method, Problem, Result, Scheme, Solution, Survey, TalbotContour};

/// A layer that returns more than this share of a wave is too thin.
const LOUDEST_ECHO: f64 = 1e-3;
/// The echo that the remedy for a thin layer aims at.
const GOOD_ECHO: f64 = 1e-8;

/// How the run advances in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stepping {
    Chebyshev,
    /// Verlet steps of the caller's size.
    Fixed(f64),
    /// Verlet steps of several sizes, extrapolated to zero.
    Extrapolated,
}

/// A run that is ready to start. Printing it shows its [`Summary`].
#[derive(Clone)]
pub struct Plan {
    pub(crate) problem: Problem,
    pub(crate) boundary: Boundary,
    pub(crate) scheme: Scheme,
    pub(crate) grid: Grid,
    pub(crate) times: Vec<f64>,
    /// The last of the times, or a short time if that is zero.
    pub(crate) duration: f64,
    pub(crate) footprint: Footprint,
    pub(crate) reach: f64,
    /// The fastest wave speed anywhere.
    pub(crate) speed: f64,
    /// The least and the largest long-wave speed outside the domain.
    pub(crate) outer_speeds: [f64; 2],
    /// Whether the kernel ends with a jump at a length that depends on x.
    pub(crate) has_moving_jump: bool,
    /// The highest frequency of the media that were sampled.
    pub(crate) frequency: f64,
    pub(crate) design: Option<Design>,
    /// The contour, if the paper's algorithm is to run.
    pub(crate) talbot: Option<TalbotContour>,
    pub(crate) stepping: Stepping,
    /// The same run with every choice left open, if the caller fixed the step or the method.
    /// The distance between the two is this run's error.
    pub(crate) yardstick: Option<Box<Self>>,
}

impl Plan {
    /// Plans a run on a mesh of size `spacing` (h) that records the solution at `times`.
    ///
    /// The kernel's reach, the quadrature, the contour and the time steps are chosen by
    /// sampling the kernel. What can be seen to go wrong beforehand is refused here.
    pub fn new(problem: &Problem, boundary: &Boundary, spacing: f64, times: &[f64], scheme: &Scheme) -> Result<Self> {
        scheme.validate()?;
        let final_time = final_time(times)?;
        let extent = problem.width() + 2.0 * boundary.layer().map_or(0.0, Layer::thickness);
        cost::admit_mesh(extent / positive("h", spacing)?, 1.0, scheme)?;
        let cells = cells_in("domain", problem.width(), spacing)?;
        let spacing = problem.width() / cells as f64;

        let inside = Survey::new(problem, 0.0)?;
        cost::admit_mesh(extent / spacing, inside.reach() / spacing, scheme)?;
        let duration = if final_time > 0.0 { final_time } else { spacing / inside.speed() };
        let footprint = Footprint::new(problem, duration, &inside, spacing)?;
        let (padding, survey) = padding(problem, boundary, inside, spacing, duration)?;
        cost::admit_mesh(cells as f64 + 2.0 * padding, survey.reach() / spacing, scheme)?;

        let stencils = survey.samples.iter().map(|(x, profile)| stencil(problem.kernel(), *x, profile, spacing));
        let literal = scheme.method == Method::TalbotVerlet || scheme.contour.is_some();
        let driven_exact = matches!(boundary, Boundary::Exact) && problem.has_source();
        let mut plan = Self {
            problem: problem.clone(),
            boundary: boundary.clone(),
            scheme: scheme.clone(),
            grid: Grid::new(problem.domain()[0], spacing, cells, padding as usize),
            times: times.to_vec(),
            duration,
            footprint,
            reach: survey.reach(),
            speed: survey.speed(),
            outer_speeds: survey.speeds_outside(problem.domain()),
            has_moving_jump: survey.has_moving_jump(problem.kernel()),
            frequency: highest_frequency(stencils),
            design: None,
            talbot: None,
            yardstick: None,
            stepping: match scheme.time_step {
                Some(step) => Stepping::Fixed(step),
                None if literal || driven_exact => Stepping::Extrapolated,
                None => Stepping::Chebyshev,
            },
        };
        if survey.has_narrow_features {
            // No uniform medium stands for a narrow feature, so the operator itself is asked.
            plan.admit()?;
            let medium = Medium::new(problem, &plan.grid)?;
            plan.frequency = Stiffness::new(problem, &plan.grid, &medium, pulp::Arch::new()).highest_frequency();
        }
        plan.check_step(plan.frequency)?;
        plan.admit()?;
        InitialData::new(problem, &plan.grid)?;
        match boundary {
            Boundary::Pml(layer) => plan.design_layer(layer, literal)?,
            _ if literal => {
                return Err(Error::Unsupported(
                    "`method: talbot-verlet` and a `contour` belong to the perfectly matched layer; leave them out, or \
                     use `boundary: {type: pml}`",
                ));
            }
            _ => {}
        }
        if literal || scheme.time_step.is_some() {
            let open = Scheme { method: Method::Auto, time_step: None, contour: None, ..scheme.clone() };
            plan.yardstick = Some(Box::new(Self::new(problem, boundary, spacing, times, &open)?));
        }
        plan.admit()?;
        Ok(plan)
    }

    /// Runs the plan.
    pub fn run(&self) -> Result<Solution> {
        self.run_with_progress(&|_| {})
    }

    /// Runs the plan, and tells `progress` now and then what share of the final time has
    /// been reached. A run that takes several passes reports each from 0 to 1.
    pub fn run_with_progress(&self, progress: &dyn Fn(f64)) -> Result<Solution> {
        crate::run::run(self, pulp::Arch::new(), progress)
    }

    fn admit(&self) -> Result<()> {
        let cost = self.cost();
        self.scheme.limits.admit(cost.memory, cost.work)
    }

    /// Refuses a fixed step that is unstable for the highest `frequency`.
    pub(crate) fn check_step(&self, frequency: f64) -> Result<()> {
        /// The frequency is known to 0.1%.
        const SAFETY: f64 = 0.998;
        match self.stepping {
            Stepping::Fixed(step) if step * frequency > 2.0 * SAFETY => {
                Err(Error::UnstableStep { step, limit: 2.0 * SAFETY / frequency, spacing: self.grid.spacing })
            }
            _ => Ok(()),
        }
    }

    /// The share of a wave that comes back from the wall of a perfectly matched layer.
    pub(crate) fn echo(&self, layer: &Layer) -> f64 {
        layer.attenuation(layer.thickness(), self.outer_speeds[1]).powi(2)
    }

    fn design_layer(&mut self, layer: &Layer, literal: bool) -> Result<()> {
        let stretch = Stretch { kernel: self.problem.kernel(), layer, grid: &self.grid };
        let designer = Designer::new(self, stretch)?;
        let design = designer.design()?;
        let echo = self.echo(layer);
        if echo > LOUDEST_ECHO && self.scheme.refuse_thin_layer {
            let factor = GOOD_ECHO.ln() / echo.ln();
            return Err(Error::ThinLayer {
                echo,
                absorption: factor * layer.absorption().re,
                thickness: factor * layer.thickness(),
            });
        }
        (self.design, self.talbot) = if literal {
            let (design, contour) = talbot_check::design(&designer, design, self.scheme.contour)?;
            (Some(design), Some(contour))
        } else {
            (Some(compress(&designer, design)), None)
        };
        Ok(())
    }

    /// The Chebyshev series for a system with this highest `frequency`.
    pub(crate) fn series(&self, frequency: f64) -> Series {
        if matches!(self.boundary, Boundary::Exact) {
            return Series::unbroken(frequency, self.duration);
        }
        let strength = self.boundary.layer().map_or(0.0, Layer::strength);
        let poles = self.design.as_ref().map_or(&[][..], Design::poles);
        Series::in_windows(frequency, strength, poles, self.problem.has_source(), self.duration)
    }

    /// The time that the fastest wave takes to cross a cell. The source is looked at that often.
    pub(crate) fn crossing_time(&self) -> f64 {
        self.grid.spacing / self.speed
    }

    /// The longest of the steps that are extrapolated.
    pub(crate) fn coarsest_step(&self, frequency: f64) -> f64 {
        const FEWEST_STEPS: f64 = 64.0;
        let mut rate = frequency + self.boundary.layer().map_or(0.0, Layer::strength);
        if self.problem.has_source() {
            // The third run has steps a quarter as long, and sees the source five times in each.
            rate = rate.max(1.0 / (16.0 * self.crossing_time()));
        }
        self.duration / (self.duration * rate).ceil().max(FEWEST_STEPS)
    }
}

fn final_time(times: &[f64]) -> Result<f64> {
    if let Some(&value) = times.iter().find(|time| !(time.is_finite() && **time >= 0.0)) {
        return Err(Error::Argument { name: "a time", requirement: "finite and not negative", value });
    }
    let last = times.iter().copied().reduce(f64::max);
    last.ok_or(Error::Argument { name: "the number of times", requirement: "at least 1", value: 0.0 })
}

/// The number of nodes that the boundary needs on each side, and a survey that covers them.
fn padding(
    problem: &Problem,
    boundary: &Boundary,
    inside: Survey,
    spacing: f64,
    duration: f64,
) -> Result<(f64, Survey)> {
    let reach = inside.reach();
    Ok(match boundary {
        Boundary::Pml(layer) | Boundary::Sponge(layer) => (
            cells_in("layer", layer.thickness(), spacing)? as f64,
            Survey::new(problem, layer.thickness() + 0.5 * reach)?,
        ),
        Boundary::Dirichlet => (0.0, inside),
        Boundary::Exact => {
            // No bond of a ghost node may feel the data, or a medium that still varies.
            let settled = settling_distance(problem)?;
            let survey = Survey::new(problem, settled + reach)?;
            ((settled / spacing).ceil() + span(survey.reach(), spacing) as f64 + 2.0, survey)
        }
        Boundary::LargeDomain => {
            let (margin, survey) = large_domain::margin(problem, inside, spacing, duration)?;
            ((margin / spacing).ceil(), survey)
        }
    })
}
