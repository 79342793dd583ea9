//! Planning a case, and telling what it will take.

use std::sync::Arc;

use nlpml_core::{Error, Summary};

use super::case::Finer;
use super::reference::finer::Meshes;
use super::reference::formula;
use super::resources::{CaseResources, REAL, SharedForecast};
use super::solver::{Run, Solver};
use super::{Against, Case, Context, StudyError, dimension};
use crate::setup::Setup;

/// A case that is ready to run.
pub struct Planned {
    solver: Arc<dyn Solver>,
    pub resources: CaseResources,
}

impl Planned {
    /// Plans a case, and tells what it will take. The time of a reference counts for the first case that asks for it.
    pub fn new(setup: &Setup, case: &Case, shared: &SharedForecast) -> Result<Self, StudyError> {
        let solver = plan(setup, case)?;
        let resources = Estimator { setup, case, shared }.resources(&*solver)?;
        Ok(Self { solver, resources })
    }

    /// What the plan has chosen.
    pub fn summary(&self) -> Summary {
        self.solver.summary()
    }

    /// The nodes that a frame holds with those of the layer, if its frames are whole grids.
    #[cfg(any(feature = "python", test))]
    pub fn grid_nodes(&self) -> Option<usize> {
        self.solver.grid_nodes()
    }

    /// Starts the run, which is then to be [measured](super::measure).
    pub fn start(&self, context: Context) -> Result<Run, StudyError> {
        Ok(Arc::clone(&self.solver).start(context, "run")?)
    }
}

/// The solver's plan for a `case`, or its refusal with any advice.
pub(super) fn plan(setup: &Setup, case: &Case) -> Result<Arc<dyn Solver>, StudyError> {
    setup.physics.check_tables(case.mesh, Some(case.final_time()))?;
    let planned = dimension(setup).plan_case(setup, case);
    planned.map_err(|error| StudyError::advised(error, setup, case.mesh, Some(&case.boundary)))
}

/// What adds up the resources of one case. It refuses a reference that cannot be had.
struct Estimator<'a> {
    setup: &'a Setup,
    case: &'a Case,
    shared: &'a SharedForecast,
}

impl Estimator<'_> {
    /// Those of the `solver`'s run, of its reference, and of measuring one against the other.
    fn resources(&self, solver: &dyn Solver) -> Result<CaseResources, StudyError> {
        let Self { setup, case, shared } = *self;
        let dimension = dimension(setup);
        let summary = solver.summary();
        let mut resources = CaseResources {
            memory: summary.memory,
            least_reference: 0.0,
            likely_memory: summary.likely_memory(),
            seconds: summary.seconds(),
            further_threads: solver.useful_threads() - 1,
        };
        match &case.against {
            Against::Nonlocal | Against::Local(_) => {
                dimension.add_spectral(setup, case, &summary, shared, &mut resources)
            }
            Against::Finer(finer) => self.add_finer(*finer, &mut resources).map_err(refuse_finer)?,
            Against::LargeDomain => self.add_large_domain(&mut resources).map_err(refuse_large)?,
            Against::Formula(given) => formula::check(setup, case, given)?,
            Against::FreeStep | Against::Nothing => {}
        }
        dimension.add_measuring(setup, case, &mut resources);
        Ok(resources)
    }

    /// The first case that needs the finer meshes stands for the others.
    fn add_finer(&self, finer: Finer, resources: &mut CaseResources) -> Result<(), Error> {
        if self.shared.claim() {
            let needs = Meshes::new(self.setup, self.case, finer).needs()?;
            resources.least_reference = needs.bytes;
            resources.likely_memory += needs.bytes;
            resources.seconds += needs.seconds;
        }
        Ok(())
    }

    /// Each of the two runs may find the other's solution in memory.
    fn add_large_domain(&self, resources: &mut CaseResources) -> Result<(), Error> {
        let large_case = self.case.on_large_domain();
        let large = dimension(self.setup).plan_case(self.setup, &large_case)?.summary();
        let during_large = large.memory + self.solution_bytes(self.case);
        let large_solution = self.solution_bytes(&large_case);
        resources.memory = (resources.memory + large_solution).max(during_large);
        resources.likely_memory = (resources.likely_memory + large_solution).max(during_large);
        if self.shared.claim() {
            resources.seconds += large.seconds();
        }
        Ok(())
    }

    /// The bytes of the displacement of a `case` at all the times that are compared.
    fn solution_bytes(&self, case: &Case) -> f64 {
        let dimension = dimension(self.setup);
        let numbers = dimension.shape(self.setup).width * dimension.compared_times(case).len();
        REAL * numbers as f64 * dimension.places(self.setup, case)
    }
}

fn refuse_large(error: Error) -> StudyError {
    StudyError::Other(format!("on the large domain that it is compared with, {}", StudyError::Solver(error)))
}

fn refuse_finer(error: Error) -> StudyError {
    let cause = StudyError::Solver(error);
    let message = format!("on the finer meshes of its reference, {cause}. Another `reference` avoids those meshes");
    StudyError::Key("reference", message)
}
