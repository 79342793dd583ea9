//! Estimates of the memory, the work and the time of a run on a line, from its sizes alone.

use crate::boundary::{Size, Steps};
use crate::model::problem::Line;
use crate::plan::{Cost, Run};
use crate::time::OPEN_VALUES;
use crate::{End, Result, Scheme};

const REAL: f64 = 8.0;
/// Fields held for each node by a stepper, and the more that it holds for a load.
const FIELDS: f64 = 24.0;
const LOAD_FIELDS: f64 = 22.0;
/// A frame's displacement, velocity and strain.
const FRAME_FIELDS: f64 = 3.0;
/// The reals that a frame takes however few its values.
const FRAME_OVERHEAD: f64 = 24.0;
/// Bytes for each bond to a driven end's held nodes.
const HELD_BOND: f64 = 64.0;
/// Bytes for the kernel's shapes at the two midpoints of a node.
const SHAPES: f64 = 400.0;
/// Operations to assemble a varying medium: for each bond, and for each node however few its bonds.
const BOND_WORK: f64 = 800.0;
const NODE_WORK: f64 = 8e4;
/// Operations to apply a wide stencil by FFT, for each node.
const FFT_STENCIL: f64 = 400.0;
/// Operations a second that the hot loops sustain on a core with wide vectors.
const RATE: f64 = 1.8e10;
/// Seconds for a step however small; for a value of a frame, and for adding an iterate to it; for a
/// value of the source; and for examining a varying medium or a source.
const STEP_SECONDS: f64 = 5e-7;
const FRAME_SECONDS: f64 = 3e-8;
const ITERATE_SECONDS: f64 = 1e-9;
const SOURCE_SECONDS: f64 = 5e-9;
const SURVEY_SECONDS: f64 = 5e-3;

/// Refuses a mesh that is too large even to plan for, of `nodes` with bonds over `span` cells.
pub fn admit_mesh(nodes: f64, span: f64, scheme: &Scheme) -> Result<()> {
    /// Bytes for each bond while its stencil and its spectrum are found.
    const BOND: f64 = 4096.0;
    scheme.limits.admit(nodes * FIELDS * REAL + span * BOND, nodes * span)
}

/// The cost of one `run`.
pub fn of(run: Run<Line>) -> Cost {
    let plan = run.plan;
    let (scales, stepper) = run.stepper(plan.frequency);
    let effort = stepper.effort(&scales);
    let size @ Size { nodes, span, parts, .. } = plan.size(effort.longest_pass);
    let boundary = plan.exterior.overhead(size);
    let uniform = plan.site.problem.kernel().is_uniform();
    let frames = plan.times.len() as f64;
    let shown = plan.shown().len() as f64;

    // The solution's frames are complex, and take the place of the readings one by one.
    let places = plan.mesh.receivers.as_ref().map_or(shown, |places| places.len() as f64);
    let kept =
        frames * (FRAME_FIELDS * places * (parts * (effort.records - 1.0)).max(2.0) + FRAME_OVERHEAD * effort.records);
    let in_progress = match plan.mesh.receivers {
        Some(_) => {
            (frames * (2.0 * parts * shown + effort.weights_a_frame)).min(OPEN_VALUES as f64 + 64.0 * parts * shown)
        }
        None => frames * effort.weights_a_frame,
    };
    let mut memory = boundary.bytes + REAL * (parts * FIELDS * nodes + kept + in_progress);
    let step_work =
        boundary.step + parts * nodes * (FIELDS + if uniform { FFT_STENCIL.min(4.0 * span) } else { 4.0 * span });
    let mut setup = boundary.setup;
    let mut seconds = boundary.planning + effort.steps * STEP_SECONDS;
    seconds += frames * parts * shown * (effort.iterates_a_frame * ITERATE_SECONDS + FRAME_SECONDS);
    if !uniform {
        memory += nodes * (SHAPES + REAL * (2.0 * span + 1.0));
        setup += nodes * (BOND_WORK * span + NODE_WORK);
        seconds += SURVEY_SECONDS;
    }
    if scales.load.is_some() {
        let driven_ends = plan.site.problem.ends().iter().filter(|end| matches!(end, End::Driven(_))).count() as f64;
        memory += REAL * LOAD_FIELDS * plan.mesh.grid.cells as f64
            + driven_ends * HELD_BOND * 0.5 * span * span.min(2.0 * nodes);
        let loaded = if plan.site.problem.has_source() { plan.mesh.grid.cells as f64 } else { span + 32.0 };
        seconds += SURVEY_SECONDS + effort.instants * loaded * SOURCE_SECONDS;
    }
    // The paper's algorithm gets through its counted operations about twice as fast.
    let rate = if scales.steps == Steps::Verlet { 2.0 * RATE } else { RATE };
    seconds += (setup + (effort.steps + frames) * step_work) / rate;

    let unlikely = boundary.bytes - plan.exterior.overhead(plan.size(effort.usual_pass)).bytes;
    Cost {
        steps: effort.steps,
        memory,
        likely_memory: memory - unlikely,
        kept: REAL * frames * places * (2.0 * FRAME_FIELDS + 1.0),
        work: setup + effort.steps * step_work,
        seconds,
    }
}
