//! The perfectly matched layer.
//!
//! In the Laplace domain the layer turns the operator L_h into A(s), with the kernel taken
//! at the stretched points x + (z/s)∫σ. The rest M(s) = A(s) − L_h is zero for bonds that
//! do not touch the layer, and vanishes as s → ∞. A closed [`contour`] around its
//! singularities therefore writes it as Σ_j M_j/(s − ξ_j): a memory with one auxiliary
//! variable for each pole ξ_j.

mod compressed;
mod compression;
mod contour;
mod design;
mod enclosure;
mod evaluator;
mod exposure;
mod lags;
mod matching;
mod memory;
mod probe;
mod stretch;
mod talbot;
mod talbot_check;
mod watch;

use std::sync::Arc;

use self::design::{Design, Designer};
use self::stretch::Stretch;
use self::watch::GrowthWatch;
use super::line::{Assembly, Margin, Site};
use super::{Exterior, Kind, Needs, Overhead, Size, Steps, Treatments};
use crate::model::problem::Line;
use crate::space::line::grid::Grid;
use crate::{End, Error, Layer, Quadrature, Result, Setting, Survey, TalbotContour};

/// A layer that returns more than this share of a wave is too thin.
const LOUDEST_ECHO: f64 = 1e-3;
/// The echo that the remedy for a thin layer aims at.
const GOOD_ECHO: f64 = 1e-8;
/// A kernel whose second moment the layer changes by more than this earns a warning.
const NOTICEABLE_MISMATCH: f64 = 1e-6;
/// Operations for one value of the stretched kernel; the quadrature nodes of a wide bond, and those
/// of a midpoint however few its bonds; and the seconds that a design takes.
const KERNEL_VALUE: f64 = 100.0;
const NODES_A_BOND: f64 = 8.0;
const NODES_A_MIDPOINT: f64 = 80.0;
const DESIGN_SECONDS: f64 = 1e-2;
/// The layer is refused if, at so many depths, the density changes or the damping rate reaches this share.
const SAMPLES: u32 = 256;
const UNMATCHED: f64 = 1e-6;

pub struct Pml<'a>(pub &'a Layer);

impl<'a> Kind<'a> for Pml<'a> {
    fn layer(&self) -> Option<&'a Layer> {
        Some(self.0)
    }

    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin> {
        let problem = &site.problem;
        let margin = Margin::of_layer(self.0, site, &inside)?;
        let depths = (0..SAMPLES).map(|i| self.0.thickness() * (f64::from(i) + 0.5) / f64::from(SAMPLES));
        let in_layers: Vec<f64> = depths.flat_map(|depth| problem.extent(depth)).collect();
        let density = problem.density(&in_layers)?;
        let damping = crate::peak(&problem.damping(&in_layers)?);
        let varies = density.iter().enumerate().any(|(i, value)| (value / density[i % 2] - 1.0).abs() > UNMATCHED);
        let is_stepped =
            problem.far_values().iter().any(|far| far[0] != far[1]) && inside.reach() > 0.5 * problem.width();
        let conflicts = [
            (
                !problem.ends().iter().all(End::is_open),
                Setting::Ends,
                "the perfectly matched layer needs both ends open",
            ),
            (
                site.scheme.quadrature != Quadrature::Hat,
                Setting::Quadrature,
                "the perfectly matched layer needs the hat quadrature",
            ),
            (
                margin.survey.changes_sign(),
                Setting::Kernel,
                "the perfectly matched layer needs a kernel that is nowhere negative",
            ),
            (varies, Setting::Density, "the perfectly matched layer needs a density that is uniform within it"),
            (
                damping > UNMATCHED * margin.survey.least_density * self.0.strength(),
                Setting::Damping,
                "the perfectly matched layer needs a damping that vanishes within it",
            ),
            (
                is_stepped,
                Setting::Displacement,
                "the perfectly matched layer needs a domain twice the kernel's reach, for data that differ at the two ends",
            ),
        ];
        match conflicts.into_iter().find(|conflict| conflict.0) {
            Some((_, other, cause)) => Err(Error::Conflict { settings: [Setting::Boundary, other], cause }),
            None => Ok(margin),
        }
    }

    fn plan(&self, site: &Site, grid: &Grid, survey: &Survey) -> Result<Arc<dyn Exterior<Line>>> {
        let layer = self.0;
        let speeds = survey.speeds_outside(site.problem.domain());
        let designer = Designer::new(site, survey, Stretch { kernel: site.problem.kernel(), layer, grid })?;
        let design = designer.design()?;
        let echo = layer.attenuation(layer.thickness(), speeds[1]).powi(2);
        if echo > LOUDEST_ECHO && site.scheme.refuse_thin_layer {
            let factor = GOOD_ECHO.ln() / echo.ln();
            let absorption = factor * layer.absorption().re;
            let thickness = factor * layer.thickness();
            return Err(Error::ThinLayer { echo, absorption, thickness });
        }
        let (design, talbot) = if site.scheme.uses_talbot() {
            talbot_check::design(&designer, design, site.scheme.contour)
                .map(|(design, contour)| (design, Some(contour)))?
        } else {
            (compression::compress(&designer, design), None)
        };
        let is_mirrored = site.problem.kernel().is_uniform();
        Ok(Arc::new(Matched { layer: layer.clone(), layer_nodes: grid.padding, is_mirrored, speeds, design, talbot }))
    }
}

/// The layer, with its contour and its quadrature chosen.
struct Matched {
    layer: Layer,
    layer_nodes: usize,
    /// Whether the right layer is the left one's mirror image.
    is_mirrored: bool,
    /// The least and the largest long-wave speed in the layers.
    speeds: [f64; 2],
    design: Design,
    /// The contour, if the paper's algorithm is to run.
    talbot: Option<TalbotContour>,
}

impl Exterior<Line> for Matched {
    fn needs(&self) -> Needs {
        let steps = if self.talbot.is_some() { Steps::Verlet } else { Steps::Any };
        Needs { steps, poles: self.design.poles().to_vec(), is_inexact: true, ..Needs::of_layer(&self.layer) }
    }

    fn overhead(&self, Size { nodes, span, parts, .. }: Size) -> Overhead {
        const COMPLEX: f64 = 16.0;
        let poles = self.design.poles().len() as f64;
        let layer_nodes = self.layer_nodes as f64;
        let rows = if self.is_mirrored && self.talbot.is_none() { layer_nodes } else { 2.0 * layer_nodes };
        let setup =
            rows * (NODES_A_BOND * span + NODES_A_MIDPOINT) * self.design.contour.poles.len() as f64 * KERNEL_VALUE;
        let (entries, step) = match self.talbot {
            Some(_) => (nodes * (span + 2.0), poles * nodes * (16.0 * span + 24.0)),
            None => (
                rows * (span + 5.0) + 8.0 * parts * (layer_nodes + span),
                2.0 * parts * poles * layer_nodes * (8.0 * (span + 4.0) + 24.0),
            ),
        };
        Overhead { bytes: COMPLEX * poles * entries, setup, step, planning: DESIGN_SECONDS }
    }

    fn describe(&self) -> String {
        let Design { nodes, contour, .. } = &self.design;
        match self.talbot {
            Some(TalbotContour { shift, scale, aspect, nodes }) => {
                format!("talbot-verlet on omega {shift:.4}, mu {scale:.4}, nu {aspect}, {nodes} nodes")
            }
            None => format!(
                "ellipse of {nodes} nodes with right edge {:.4}, kept as {} poles",
                contour.edge(),
                self.design.poles().len()
            ),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let warning = format!(
            "the kernel is cut off before it has died away, so the layer is matched only to about {:.0e} and errors may \
             level off; leave the kernel uncut, or use the exact boundary",
            self.design.mismatch
        );
        (self.design.mismatch > NOTICEABLE_MISMATCH).then_some(warning).into_iter().collect()
    }

    fn treatments(&self, assembly: &Assembly) -> Result<Treatments> {
        let Assembly { site, grid, .. } = *assembly;
        let stretch = Stretch { kernel: site.problem.kernel(), layer: &self.layer, grid };
        let watch = GrowthWatch::new(grid, &self.layer, &self.design, self.speeds, site.duration);
        let rates = grid.damping(&self.layer);
        Ok(if self.talbot.is_some() {
            let talbot = talbot::Talbot::new(assembly, &stretch, &self.design, watch)?;
            Treatments { bytes_a_node: None, ..assembly.damped(talbot, rates) }
        } else {
            let memory = memory::Memory::new(assembly, &stretch, &self.design, watch);
            Treatments { bytes_a_node: memory.bytes_a_node(), ..assembly.damped(memory, rates) }
        })
    }
}
