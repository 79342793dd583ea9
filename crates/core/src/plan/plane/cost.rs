//! Estimates of a run's memory and time, from its sizes alone; and its summary.

use std::f64::consts::PI;
use std::num::NonZeroUsize;

use super::Plan;
use super::echo::{MOST_PROBES, TRIAL_TIMES};
use crate::model::plane::problem::Problem;
use crate::model::plane::sides::{End, Side};
use crate::model::plane::{Point, place};
use crate::plan::summary::{ON_END, coarse_step_warning, held_load_warning};
use crate::simd::LINE;
use crate::space::plane::drives::driven_sides;
use crate::space::plane::medium::Variety;
use crate::space::plane::weights::span;
use crate::time::{BRIEF, LOAD_VALUES, OPEN_VALUES, stability};
use crate::{Result, Scheme, Summary};

const REAL: f64 = 8.0;
/// The fields that Verlet steps hold, with the velocity for an energy; and that the series holds.
const VERLET_FIELDS: f64 = 3.0;
const SERIES_FIELDS: f64 = 6.0;
/// The fields of a whole frame.
const FRAME_FIELDS: f64 = 2.0;
/// The copies of a load that Verlet steps hold at most, and that the series holds.
const LOAD_COPIES: [f64; 2] = [16.0, 22.0];
/// The instants at which a Verlet step looks at a load whose mean it takes.
const MEAN_INSTANTS: f64 = 7.0;
/// The terms that the series takes with a load, over those without.
const DRIVEN_TERMS: f64 = 1.5;
/// The share of the domain on which a source that keeps its shape is taken to act.
const SHAPED_SHARE: f64 = 0.3;
/// Operations a second that the loops sustain on a core with wide vectors. The counts below are in
/// these units, so they are larger where a loop is slower.
const RATE: f64 = 3e10;
/// For each value of a field: one pass of a stepper over it, and one value of a formula.
const PASS: f64 = 7.0;
const FORMULA: f64 = 300.0;
/// The passes of a Verlet step and of a term of the series, and those of reading a whole frame.
const STEP_PASSES: [f64; 2] = [2.0, 7.0];
const READING_PASSES: f64 = 30.0;
/// For each bond and component in a uniform medium, if bonds are at most so many cells long and if they are longer.
const SHORT_SPAN: usize = 8;
const UNIFORM_BOND: [f64; 2] = [0.25, 0.45];
/// For each bond in a medium that varies; and for each of its factors if they are so many that they come from memory.
const VARYING_BOND: f64 = 2.0;
const FACTOR: f64 = 6.0;
/// For a bond that is taken by itself.
const SINGLE_BOND: f64 = 60.0;
/// What an absorbing layer adds for each of its values: in products with its bonds, and in passes.
const LAYER_BONDS: f64 = 2.0;
const LAYER_PASSES: f64 = 22.0;
/// The values that it holds for each of those, in Verlet steps and in the series.
const LAYER_FIELDS: [f64; 2] = [6.0, 7.0];
/// The bytes of a bond that is taken by itself, and of one that shares its stiffness with others.
const SINGLE_BOND_BYTES: f64 = 40.0;
const SHARED_BOND_BYTES: f64 = 20.0;
/// Finding a kernel's shape, and for each bond its quadrature; and the values that compare two shapes.
const SHAPE: [f64; 2] = [1.5e6, 2e4];
const PROBES: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Products with the operator.
    steps: f64,
    pub memory: f64,
    pub work: f64,
}

/// Refuses a mesh that is too large even to plan for, with some `padding` and bonds of some `reach`.
pub fn admit_mesh(problem: &Problem, spacing: f64, padding: [f64; 4], reach: f64, scheme: &Scheme) -> Result<()> {
    let mut counts = problem.size().map(|length| length / spacing + 1.0);
    problem.open_sides().for_each(|side| counts[side.axis()] += padding[side as usize]);
    let values = counts[0] * counts[1] * problem.model().components().len() as f64;
    let span = reach / spacing + 1.0;
    let bonds = PI * span * span;
    // Finding the highest frequency takes about the cube of the span.
    scheme.limits.admit(
        REAL * VERLET_FIELDS * values + 4.0 * SINGLE_BOND_BYTES * bonds,
        bonds * (values + SHAPE[1] + 1e3 * span),
    )
}

impl Plan {
    fn span(&self) -> usize {
        span(self.survey.reach, self.site.spacing, self.site.scheme.quadrature)
    }

    /// About how many bonds a node has.
    pub(super) fn bonds_a_node(&self) -> f64 {
        PI * (self.span() as f64 + 0.5).powi(2)
    }

    /// About how many bonds cross a crack, a hole's edge or a driven side, counted from each moving end.
    fn single_bonds(&self) -> f64 {
        let problem = &self.site.problem;
        let spacing = self.site.spacing;
        let cracks = problem.cracks().iter().map(|crack| crack.length().min(2.0 * problem.length()));
        let sides = driven_sides(problem).map(|side| 0.5 * problem.size()[1 - side.axis()]);
        let holes = problem.holes().iter().map(|hole| hole.radius().min(self.survey.reach));
        cracks.chain(sides).chain(holes).sum::<f64>() / spacing * 0.42 * self.span() as f64 * self.bonds_a_node()
    }

    /// The cost of one run, with Verlet steps of the `fixed` size or else the best stepper, and with so many `frames`.
    fn cost_of(&self, fixed: Option<f64>, frames: usize, has_frames: bool) -> Cost {
        let problem = &self.site.problem;
        let (scales, stepper) = self.stepper(self.frequency, fixed);
        let nodes = self.grid.len() as f64;
        let effort = stepper.effort(&scales);
        let frames = frames as f64;
        let components = self.grid.components as f64;
        let bonds = self.bonds_a_node();
        let values = components * nodes;
        let is_series = usize::from(fixed.is_none());
        // The frames that are held at once, and the iterates that are added to each.
        let (fields, open_frames, iterates, steps) = if fixed.is_some() {
            let open_frames = if has_frames { (26.0 * frames / effort.steps).ceil().min(frames) } else { 0.0 };
            (VERLET_FIELDS, open_frames, if has_frames { effort.iterates_a_frame } else { 1.0 }, effort.steps)
        } else {
            // A series is cut into more windows if it cannot hold all their frames, and each takes some terms to converge.
            let open_frames = (frames - 1.0).min((0.5 * OPEN_VALUES as f64 / values).floor());
            let steps = effort.steps * if problem.is_forced() { DRIVEN_TERMS } else { 1.0 }
                + 16.0 * (frames / (open_frames + 1.0) - 1.0);
            (SERIES_FIELDS, open_frames, effort.iterates_a_frame.min(steps * open_frames / frames), steps)
        };
        let mut memory = REAL * values * (fields + FRAME_FIELDS * (open_frames + f64::from(has_frames)));
        memory += REAL
            * values
            * (3.0 * f64::from(problem.damping().is_some()) + 2.0 * f64::from(problem.density().is_some()));
        let is_uniform = matches!(self.material.variety, Variety::Uniform);
        memory += self.single_bonds() * if is_uniform { SHARED_BOND_BYTES } else { SINGLE_BOND_BYTES };
        let bond = match self.material.variety {
            Variety::Uniform => UNIFORM_BOND[usize::from(self.span() > SHORT_SPAN)] * components,
            Variety::Separable => VARYING_BOND,
            Variety::FewShapes | Variety::ManyShapes => VARYING_BOND + FACTOR / components,
        };
        let product = values * bond * bonds + SINGLE_BOND * self.single_bonds();
        let passes =
            STEP_PASSES[is_series] + 2.0 * f64::from(problem.damping().is_some() || problem.density().is_some());
        let reading = 2.0 * iterates + if has_frames { READING_PASSES } else { 4.0 };
        let mut work = steps * (product + values * PASS * passes);
        work += frames * (product + values * PASS * reading) + 10.0 * FORMULA * values;

        let inside = components * self.grid.domain().iter().map(|range| range.len() as f64).product::<f64>();
        let layer = if self.exterior.design().is_some() { values - inside } else { 0.0 };
        memory += REAL * layer * LAYER_FIELDS[is_series];
        work += steps * layer * (LAYER_BONDS * bond * bonds + LAYER_PASSES * PASS);

        let (arrays, shapes) = match self.material.variety {
            Variety::Uniform => (0.0, 1.0),
            Variety::Separable => (4.0, 100.0),
            Variety::FewShapes => (((self.span() + 1) as f64).powi(2), 100.0 + 4.0 * nodes.sqrt()),
            Variety::ManyShapes => (((self.span() + 1) as f64).powi(2), 4.0 * nodes),
        };
        // Each of the pieces of an array's row has its own margins, and the layer has a copy of its part.
        let margins = (LINE * self.span() * self.grid.axes[1].len) as f64;
        memory += REAL * (nodes + margins + layer / components) * arrays;
        work += shapes * (SHAPE[0] + SHAPE[1] * bonds) + arrays.min(4.0) * nodes * PROBES * FORMULA;
        let free = Side::ALL.into_iter().filter(|&side| problem.end(side) == End::Free);
        let near_free = free.map(|side| self.grid.axes[1 - side.axis()].len * self.span()).sum::<usize>() as f64;
        work += near_free * bonds * 4.0 * SINGLE_BOND;

        if problem.is_forced() {
            let sources = || self.data.sources.iter().flatten();
            let shaped = sources().filter(|own| own.strongest.is_some());
            let others = sources().filter(|own| own.strongest.is_none());
            let sampled = others
                .map(|own| own.nodal.projection.len() + own.nodal.projection.extra_samples())
                .sum::<usize>() as f64;
            let shaped = SHAPED_SHARE * shaped.map(|own| own.nodal.projection.len() as f64).sum::<f64>();
            let (held, copies) = match fixed {
                Some(_) => ((LOAD_COPIES[0] * sampled).min(sampled.max(LOAD_VALUES as f64)), 3.0),
                None => (LOAD_COPIES[1] * sampled, 2.0 * LOAD_COPIES[1]),
            };
            let takes_means = fixed.is_some_and(|step| self.data.stages.has_shorter_than(BRIEF * step));
            let instants = effort.instants * if takes_means { MEAN_INSTANTS } else { 1.0 };
            memory += REAL * (held + 2.0 * shaped);
            // Planning looks at a source that changes its shape about a hundred times.
            work += 100.0 * FORMULA * sampled + steps * PASS * shaped;
            work += instants * (FORMULA * sampled + SINGLE_BOND * self.single_bonds() + PASS * copies * sampled);
        }
        Cost { steps, memory, work }
    }

    /// The share of the work that goes into measuring the echo, and the share of the rest that goes into checking a fixed step.
    pub(super) fn shares_of_work(&self) -> [f64; 2] {
        let run = self.run_cost(self.has_frames);
        let trials = self.cost_of_trials();
        [trials.work / (trials.work + run.work), self.check_cost(self.has_frames).work / run.work]
    }

    /// The most threads that a run can keep busy.
    pub fn useful_threads(&self) -> NonZeroUsize {
        /// Each needs so many rows for each cell of a bond's length, and so many values times bonds.
        const ROWS: usize = 12;
        const WORK: f64 = 4e5;
        let by_work = (self.grid.size() as f64 * self.bonds_a_node() / WORK) as usize;
        NonZeroUsize::new(by_work.min(self.grid.axes[1].len / (ROWS * self.span().max(1)))).unwrap_or(NonZeroUsize::MIN)
    }

    /// Refuses a run that is over the limits, if it `has_frames` or only receivers.
    pub(super) fn admit(&self, has_frames: bool) -> Result<()> {
        let cost = self.run_cost(has_frames);
        self.site.scheme.limits.admit(cost.memory, cost.work)
    }

    /// The cost of the run that checks a fixed step, if there is one.
    fn check_cost(&self, has_frames: bool) -> Cost {
        if self.is_checked() { self.cost_of(None, self.times.len(), has_frames) } else { Cost::default() }
    }

    /// The cost of the run itself, with its check.
    pub(super) fn run_cost(&self, has_frames: bool) -> Cost {
        let own = self.cost_of(self.site.scheme.time_step, self.times.len(), has_frames);
        let check = self.check_cost(has_frames);
        Cost { steps: own.steps, memory: own.memory + check.memory, work: own.work + check.work }
    }

    /// The cost of one trial that measures the echo.
    pub(super) fn trial_cost(&self) -> Cost {
        /// The copies of what the probes record.
        const COPIES: f64 = 4.0;
        let own = self.cost_of(Some(self.trial_step()), TRIAL_TIMES, false);
        let recorded = (TRIAL_TIMES * MOST_PROBES * self.grid.components) as f64;
        Cost { memory: own.memory + REAL * COPIES * recorded, ..own }
    }

    /// The cost of the two trials that come before the run, if there are any.
    fn cost_of_trials(&self) -> Cost {
        let Some(rival) = self.wants_trials().then(|| self.first_rival()).flatten() else { return Cost::default() };
        let theirs = rival.trial_cost();
        Cost { work: self.trial_cost().work + theirs.work, ..theirs }
    }

    /// What is doubtful about the loads and the layer.
    fn boundary_warnings(&self) -> Vec<String> {
        let problem = &self.site.problem;
        let has_walls = self.exterior.padding() == [0.0; 4];
        let holds = |side: Side| problem.end(side) == End::Fixed || (problem.end(side) == End::Open && has_walls);
        let distance = |at: Point, side: Side| (at[side.axis()] - problem.domain()[side.axis()][side.end()]).abs();
        let is_held = |at: &Point| {
            Side::ALL.into_iter().any(|side| holds(side) && distance(*at, side) < ON_END * self.site.spacing)
        };
        let held_loads = problem.loads.iter().map(|load| load.at).filter(is_held);
        let mut warnings: Vec<String> = held_loads.map(|at| held_load_warning(&place(at))).collect();
        warnings.dedup();
        warnings.extend(self.exterior.design().and_then(|design| design.warning()));
        if self.wants_trials() && self.first_rival().is_none() {
            warnings.push(
                "the limits leave no room to measure the layer's echo, which may be far above its estimate in a guide or a \
                 layered medium"
                    .into(),
            );
        }
        warnings
    }

    /// The sizes and settings of the run.
    pub fn summary(&self) -> Summary {
        let run = self.run_cost(self.has_frames);
        let trials = self.cost_of_trials();
        let (scales, stepper) = self.stepper(self.frequency, self.site.scheme.time_step);
        let likely_memory = run.memory.max(trials.memory);
        let work = run.work + trials.work;
        Summary {
            nodes: self.grid.moving().iter().map(|range| range.len()).product(),
            reach: self.survey.reach,
            span: self.span(),
            speed: self.survey.speed,
            stability_limit: stability::limit(self.frequency),
            stepping: stepper.describe(&scales),
            contour: self.exterior.design().map(|design| design.describe()).unwrap_or_default(),
            steps: run.steps,
            memory: likely_memory.max(self.room_for_revisions()),
            work,
            warnings: [
                &self.data.warnings[..],
                &self.material.warnings,
                coarse_step_warning(&self.site.scheme, self.material.damping_rate).as_slice(),
                &self.boundary_warnings(),
            ]
            .concat(),
            is_limit_estimated: self.is_frequency_estimated(),
            likely_memory,
            seconds: work / RATE,
        }
    }
}
