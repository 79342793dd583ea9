//! Choosing or judging a Talbot contour, against the closed contour that is known to be good.

use num_complex::Complex64;

use super::contour::Contour;
use super::design::{Design, Designer};
use super::lags::ByProbeAndLag;
use super::probe::{Forces, Sample};
use crate::{Error, Result, TalbotContour};

const NODE_COUNTS: [usize; 7] = [100, 200, 400, 800, 1600, 3200, 6400];
/// μ, as a share of the closed contour's height; Talbot's contour rises to πμ.
const SCALE: f64 = 0.8;
/// The probes overstate this contour's error some hundred times, and the run measures the
/// true one. So a contour is refused only for a gross error, and chosen for this many times
/// the tolerance.
const GROSS: f64 = 0.1;
const OVERSTATEMENT: f64 = 1e3;

/// Turns a closed contour's design into one for the paper's algorithm:
/// on the `given` contour, or on one chosen here.
pub fn design(designer: &Designer, closed: Design, given: Option<TalbotContour>) -> Result<(Design, TalbotContour)> {
    let sample = designer.sample(closed.resolution);
    let truth = designer.forces(&sample, &closed.ellipse.contour(4 * closed.nodes)).table;
    let folded = closed.contour.folded;
    let try_out = |talbot: &TalbotContour| {
        let forces = forces(designer, &sample, &Contour::talbot(talbot, folded));
        (forces.table.distances(&truth), forces.rounding)
    };
    // The interior goes through this contour too, and its field is there from the start.
    let mut field = designer.field.clone();
    field.0[0].fill(1.0);
    let effect = |errors: &ByProbeAndLag| errors.effect(&field);

    let scale = SCALE * closed.contour.poles.iter().map(|pole| pole.im.abs()).fold(0.0, f64::max);
    let mut chosen = TalbotContour { shift: closed.contour.edge() - scale, scale, aspect: 1.0, nodes: 0 };
    for nodes in NODE_COUNTS {
        chosen.nodes = nodes;
        let (errors, rounding) = try_out(&chosen);
        if effect(&errors) <= (OVERSTATEMENT * designer.tolerance).max(4.0 * effect(&rounding)) {
            break;
        }
    }

    let talbot = given.unwrap_or(chosen);
    let (errors, rounding) = try_out(&talbot);
    if effect(&errors).max(effect(&rounding)) > GROSS {
        let edge = talbot.shift + talbot.scale;
        let needed = closed.contour.edge();
        let finer =
            TalbotContour { nodes: (16 * talbot.nodes).clamp(chosen.nodes, TalbotContour::MAX_NODES), ..talbot };
        let cause = if edge > needed && f64::EPSILON * (edge * designer.final_time).exp() > 1e-4 * GROSS {
            format!(
                "cancels: its right edge is omega + mu = {edge:.4}, so its terms grow to exp({:.1}) by t = {} and \
                 rounding swamps their sum",
                edge * designer.final_time,
                designer.final_time
            )
        } else if effect(&try_out(&finer).0) <= GROSS {
            format!("has too few nodes ({}) to invert the kernel up to t = {}", talbot.nodes, designer.final_time)
        } else {
            format!(
                "cuts the region where the stretched kernel is huge or singular: its right edge is omega + mu = \
                 {edge:.4}, and {needed:.4} clears that region"
            )
        };
        return Err(Error::failed_contour(cause, chosen));
    }
    Ok((Design { contour: Contour::talbot(&talbot, folded), ..closed }, talbot))
}

/// The test forces of the paper's form, which inverts A(s)/s against the rate of strain,
/// less those of the unstretched bonds.
fn forces(designer: &Designer, sample: &Sample, contour: &Contour) -> Forces {
    let strains = designer.strains.values();
    let unstretched = |entries: &[Complex64]| entries[entries.len() - 1];
    let stiffnesses = sample.stiffnesses(&contour.poles);
    let whole = stiffnesses.map(|entries| entries.iter().map(|entry| entry + unstretched(entries)).collect());
    let mut forces = Forces::new(&whole, contour, |pole| {
        let memory = designer.strains.memory(pole);
        std::array::from_fn(|test| memory[test] + strains[test] / pole)
    });
    for (tests, entries) in forces.table.0.iter_mut().flatten().zip(stiffnesses.0.iter().flatten()) {
        tests.iter_mut().zip(strains).for_each(|(force, strain)| *force -= unstretched(entries) * strain);
    }
    forces
}
