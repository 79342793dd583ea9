//! Estimates of the memory and the time of a run in the plane, from its sizes alone.

use std::f64::consts::PI;
use std::num::NonZeroUsize;

use super::mesh::{Output, Plan};
use crate::model::plane::problem::Problem;
use crate::model::plane::sides::{End, Side};
use crate::model::problem::Plane;
use crate::plan::{Cost, Run};
use crate::simd::LINE;
use crate::space::plane::drives::driven_sides;
use crate::space::plane::medium::Variety;
use crate::time::{BRIEF, LOAD_VALUES, OPEN_VALUES};
use crate::{Result, Scheme};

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
        let holes = problem.holes().iter().map(|hole| hole.radius().min(self.mesh.survey.reach));
        cracks.chain(sides).chain(holes).sum::<f64>() / spacing * 0.42 * self.span() as f64 * self.bonds_a_node()
    }

    /// The most threads that a run can keep busy.
    pub fn useful_threads(&self) -> NonZeroUsize {
        /// Each needs so many rows for each cell of a bond's length, and so many values times bonds.
        const ROWS: usize = 12;
        const WORK: f64 = 4e5;
        let by_work = (self.mesh.grid.size() as f64 * self.bonds_a_node() / WORK) as usize;
        NonZeroUsize::new(by_work.min(self.mesh.grid.axes[1].len / (ROWS * self.span().max(1))))
            .unwrap_or(NonZeroUsize::MIN)
    }
}

/// The cost of one `run` that gives an `output` in so many `frames`.
pub fn of(run: Run<Plane>, frames: usize, output: Output) -> Cost {
    let has_frames = output == Output::Frames;
    let plan = run.plan;
    let problem = &plan.site.problem;
    let (scales, stepper) = run.stepper(plan.frequency);
    let fixed = run.step(plan.frequency);
    let nodes = plan.mesh.grid.len() as f64;
    let effort = stepper.effort(&scales);
    let frames = frames as f64;
    let components = plan.mesh.grid.components as f64;
    let bonds = plan.bonds_a_node();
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
    memory +=
        REAL * values * (3.0 * f64::from(problem.damping().is_some()) + 2.0 * f64::from(problem.density().is_some()));
    let is_uniform = matches!(plan.mesh.material.variety, Variety::Uniform);
    memory += plan.single_bonds() * if is_uniform { SHARED_BOND_BYTES } else { SINGLE_BOND_BYTES };
    let bond = match plan.mesh.material.variety {
        Variety::Uniform => UNIFORM_BOND[usize::from(plan.span() > SHORT_SPAN)] * components,
        Variety::Separable => VARYING_BOND,
        Variety::FewShapes | Variety::ManyShapes => VARYING_BOND + FACTOR / components,
    };
    let product = values * bond * bonds + SINGLE_BOND * plan.single_bonds();
    let passes = STEP_PASSES[is_series] + 2.0 * f64::from(problem.damping().is_some() || problem.density().is_some());
    let reading = 2.0 * iterates + if has_frames { READING_PASSES } else { 4.0 };
    let mut work = steps * (product + values * PASS * passes);
    work += frames * (product + values * PASS * reading) + 10.0 * FORMULA * values;

    let inside = components * plan.mesh.grid.domain().iter().map(|range| range.len() as f64).product::<f64>();
    let layer = if plan.exterior.absorbing_layer().is_some() { values - inside } else { 0.0 };
    memory += REAL * layer * LAYER_FIELDS[is_series];
    work += steps * layer * (LAYER_BONDS * bond * bonds + LAYER_PASSES * PASS);

    let (arrays, shapes) = match plan.mesh.material.variety {
        Variety::Uniform => (0.0, 1.0),
        Variety::Separable => (4.0, 100.0),
        Variety::FewShapes => (((plan.span() + 1) as f64).powi(2), 100.0 + 4.0 * nodes.sqrt()),
        Variety::ManyShapes => (((plan.span() + 1) as f64).powi(2), 4.0 * nodes),
    };
    // Each of the pieces of an array's row has its own margins, and the layer has a copy of its part.
    let margins = (LINE * plan.span() * plan.mesh.grid.axes[1].len) as f64;
    memory += REAL * (nodes + margins + layer / components) * arrays;
    work += shapes * (SHAPE[0] + SHAPE[1] * bonds) + arrays.min(4.0) * nodes * PROBES * FORMULA;
    let free = Side::ALL.into_iter().filter(|&side| problem.end(side) == End::Free);
    let near_free = free.map(|side| plan.mesh.grid.axes[1 - side.axis()].len * plan.span()).sum::<usize>() as f64;
    work += near_free * bonds * 4.0 * SINGLE_BOND;

    if problem.is_forced() {
        let sources = || plan.mesh.data.sources.iter().flatten();
        let shaped = sources().filter(|own| own.strongest.is_some());
        let others = sources().filter(|own| own.strongest.is_none());
        let sampled =
            others.map(|own| own.nodal.projection.len() + own.nodal.projection.extra_samples()).sum::<usize>() as f64;
        let shaped = SHAPED_SHARE * shaped.map(|own| own.nodal.projection.len() as f64).sum::<f64>();
        let (held, copies) = match fixed {
            Some(_) => ((LOAD_COPIES[0] * sampled).min(sampled.max(LOAD_VALUES as f64)), 3.0),
            None => (LOAD_COPIES[1] * sampled, 2.0 * LOAD_COPIES[1]),
        };
        let takes_means = fixed.is_some_and(|step| plan.mesh.data.stages.has_shorter_than(BRIEF * step));
        let instants = effort.instants * if takes_means { MEAN_INSTANTS } else { 1.0 };
        memory += REAL * (held + 2.0 * shaped);
        // Planning looks at a source that changes its shape about a hundred times.
        work += 100.0 * FORMULA * sampled + steps * PASS * shaped;
        work += instants * (FORMULA * sampled + SINGLE_BOND * plan.single_bonds() + PASS * copies * sampled);
    }
    // A run and its check may go side by side.
    Cost { steps, memory, likely_memory: memory, kept: memory, work, seconds: work / RATE }
}
