//! What a case in the plane is compared with.

use std::ops::ControlFlow;

use nlpml_core::plane::{Frame, Plan};
use nlpml_core::{Error, Limits};
use nlpml_reference::plane::{self as spectral, Equation};

use super::finer;
use super::places::Places;
use super::resumable::Gathered;
use crate::formula::Formula;
use crate::measure::{Against, Case, Context, StudyError};

/// The Fourier modes aim at this share of the amplitude.
const TOLERANCE: f64 = 1e-8;

pub enum Reference {
    /// The Fourier modes of a uniform medium.
    Modes(Box<spectral::Reference>),
    /// Other runs of the solver.
    Stored(Stored),
    /// A closed form as typed, and each component as a formula of x, y and t.
    Formula(String, Vec<Formula>),
    /// There is none, or the solver has measured the distance itself.
    Nothing,
}

/// A solution at some places.
pub struct Stored {
    places: Places,
    /// The values, and the errors that come from the mesh if those are estimated: by frame, place and component.
    pub values: Vec<Vec<f64>>,
    pub errors: Vec<Vec<f64>>,
    pub energies: Vec<f64>,
    pub amplitude: f64,
    /// The error that every value has besides.
    pub solver_error: f64,
    pub description: String,
}

/// The values and the energy of each frame.
type Frames = (Vec<Vec<f64>>, Vec<f64>);

impl Gathered for Frames {}

/// Runs a `plan` for the times of a `case`, and keeps its solution at the `places`. The run has a `name` of its own.
pub fn solve_at(context: Context, (name, plan, places): (&str, &Plan, &Places), case: &Case) -> Result<Stored, Error> {
    let nodes = plan.nodes();
    let count = case.times.len();
    let keep = |(values, energies): &mut Frames, frame: Frame| {
        if frame.index < count {
            (values[frame.index], energies[frame.index]) = (places.pick(&nodes, &frame.displacement), frame.energy);
        }
        ControlFlow::Continue(())
    };
    let (outcome, (values, energies)) =
        context.run((name, plan, places), (vec![Vec::new(); count], vec![0.0; count]), keep)?;
    let estimate = outcome.estimate;
    Ok(Stored {
        places: places.clone(),
        values,
        errors: Vec::new(),
        energies,
        amplitude: outcome.amplitude,
        solver_error: estimate.total() - estimate.scheme - estimate.truncation,
        description: "the same scheme on a domain too large to reflect".into(),
    })
}

impl Stored {
    /// For each of some `places`, the number of the nearest of its own.
    pub fn indices(&self, places: &Places) -> Vec<usize> {
        let (Places::Nodes(own), Places::Nodes(theirs)) = (&self.places, places) else {
            return (0..places.points().count()).collect();
        };
        let [columns, rows] = [0, 1].map(|axis| {
            let stride = (own[axis].len() - 1) as f64 / (theirs[axis].len() - 1) as f64;
            (0..theirs[axis].len()).map(move |index| (index as f64 * stride).round() as usize)
        });
        columns.flat_map(|column| rows.clone().map(move |row| column * own[1].len() + row)).collect()
    }
}

impl Reference {
    /// The reference of a `case`, if it takes no computing.
    pub fn ready(case: &Case) -> Option<Self> {
        match &case.against {
            Against::FreeStep | Against::Nothing => Some(Self::Nothing),
            Against::Formula(given) => {
                Some(Self::Formula(given.0.clone(), given.1.iter().map(|formula| case.mesh.fix(formula)).collect()))
            }
            _ => None,
        }
    }

    /// Computes the reference of any other `case`.
    pub fn new(context: Context, case: &Case, limits: Limits) -> Result<Self, StudyError> {
        let setup = context.setup;
        if let Some(large) = case.on_large_domain() {
            let places = Places::new(setup, case, case.mesh.spacing);
            return Ok(Self::Stored(solve_at(context, ("large", &large.plan_in_the_plane(setup)?, &places), case)?));
        } else if let Against::Finer(meshes) = &case.against {
            let stored = finer::solve(meshes, context, case, limits);
            return Ok(Self::Stored(stored.map_err(nlpml_reference::Error::Problem)?));
        }
        let equation = if matches!(case.against, Against::Local(_)) { Equation::Local } else { Equation::Nonlocal };
        let problem = setup.physics.in_the_plane(case.kernel_horizon(), case.mesh)?;
        Ok(Self::Modes(Box::new(spectral::solve(&problem, equation, &case.times, TOLERANCE, &limits)?)))
    }

    /// The values in a `frame` at the `places`, and their errors; `None` if there is no reference.
    pub fn sample(&self, places: &Places, frame: &Frame) -> Result<Option<[Vec<f64>; 2]>, StudyError> {
        Ok(Some(match self {
            Self::Modes(modes) => {
                let samples = match places {
                    Places::Receivers(points) => modes.at(frame.index, points)?,
                    Places::Nodes([x, y]) => modes.on_grid(frame.index, x, y)?,
                };
                [samples.values, samples.errors]
            }
            Self::Stored(stored) => {
                let own = &stored.values[frame.index];
                let indices = stored.indices(places);
                let components = own.len() / stored.places.points().count();
                let all = || indices.iter().flat_map(|place| components * place..components * (place + 1));
                let error = |index: usize| stored.errors.get(frame.index).map_or(0.0, |errors| errors[index]);
                [
                    all().map(|index| own[index]).collect(),
                    all().map(|index| error(index) + stored.solver_error).collect(),
                ]
            }
            Self::Formula(_, formulas) => {
                let values = places.evaluate(formulas, frame.time);
                let errors = vec![0.0; values.len()];
                [values, errors]
            }
            Self::Nothing => return Ok(None),
        }))
    }

    pub fn bytes(&self) -> f64 {
        let Self::Stored(stored) = self else { return 0.0 };
        stored.values.iter().chain(&stored.errors).map(|frame| size_of_val(&frame[..]) as f64).sum()
    }

    pub fn describe(&self, case: &Case) -> String {
        match self {
            Self::Modes(modes) if modes.has_converged() => format!("Fourier modes, to {TOLERANCE:e} of the amplitude"),
            Self::Modes(_) => "Fourier modes, as many as helped or as the limits allow".into(),
            Self::Stored(stored) => stored.description.clone(),
            Self::Formula(text, _) => format!("the formula {text}"),
            Self::Nothing if case.against == Against::FreeStep => "the same mesh, with the time error removed".into(),
            Self::Nothing => "none".into(),
        }
    }
}
