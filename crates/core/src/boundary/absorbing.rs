//! An absorbing layer for any kernel.
//!
//! With D the difference between neighbours, L_h = Dᵀ K D for a K that is as compact as L_h. The layer
//! stretches only those two outer differences:
//!
//! ```text
//! ρ (q″ + σ q′) + η (q′ + σ q) = −Dᵀ K (D q − ψ),      ψ′ + σ ψ = σ D q.
//! ```
//!
//! On a line ψ = D Ψ for the sum Ψ of ψ from the domain outwards, so the force is just L_h (q − Ψ).

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::FftPlanner;

use super::line::{Assembly, Margin, Site};
use super::uniformity::settling_distance;
use super::{Auxiliary, Exterior, Kind, Needs, Overhead, Rule, Size, Treatment, Treatments, Watch, plane};
use crate::force::{Force, Request};
use crate::model::mixture::bond_length;
use crate::model::problem::Line;
use crate::space::line::grid::{Grid, cells_in};
use crate::space::line::projection::NodalValues;
use crate::space::{Segment, Side};
use crate::{Absorbing, Complex64, Error, Layer, Result, Survey, peak};

/// For each factor of 10 by which the reflection is to fall, the layer gets so many cells, and at least so
/// many of the kernel's lengths.
const CELLS_A_DECADE: f64 = 6.0;
const LENGTHS_A_DECADE: f64 = 1.5;
/// Waves that feel the kernel's length can be slow, and are far harder to absorb. If they must fall by n
/// factors of 10, the layer gets n(n + 1) times this many lengths more.
const SHORT_WAVE_LENGTHS: f64 = 3.0;
/// A wave feels the kernel's length if it turns through this many radians over it.
const SHORT_WAVE: f64 = 2.0;
/// The layer that this one is measured against is this many times as thick, and aims this much lower.
const STRICTER: [f64; 2] = [2.0, 1e-2];
/// A field in the layer of this many times the amplitude has grown there.
const GROWTH: f64 = 10.0;

/// The layer that the caller asked for.
pub struct Requested<'a>(pub &'a Absorbing);

impl Kind<'_> for Requested<'_> {
    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin> {
        let nodes = match self.0.thickness() {
            Some(thickness) => cells_in("layer", thickness, site.spacing)? as f64,
            None => chosen_cells(site, &inside, self.0.reflection())?,
        } + gap(site, &inside).unwrap_or(0.0);
        Ok(Margin { nodes, survey: Survey::new(&site.problem, nodes * site.spacing + 0.5 * inside.reach())? })
    }

    fn plan(&self, site: &Site, grid: &Grid, survey: &Survey) -> Result<Arc<dyn Exterior<Line>>> {
        let gap = gap(site, &Survey::new(&site.problem, 0.0)?);
        let cells = grid.padding - gap.unwrap_or(0.0) as usize;
        let thickness = cells as f64 * grid.spacing;
        let layer = self.0.layer(thickness, survey.speeds_outside(site.problem.domain())[1])?;
        let stricter =
            Absorbing::new((STRICTER[1] * self.0.reflection()).max(1e-12))?.with_thickness(STRICTER[0] * thickness)?;
        Ok(Arc::new(Chosen { layer, cells, stricter, loses_echoes: gap.is_none() }))
    }

    fn plan_in_plane(&self, site: &plane::Site, inside: &plane::Inside) -> Result<plane::Surroundings> {
        plane::Design::new(self.0, site, inside.survey, &(inside.data)()?).map(plane::Design::surroundings)
    }
}

/// The cells between the domain and the layer, which starts where the medium has stopped changing or is too far away
/// to be heard. It is `None` if the medium never stops.
fn gap(site: &Site, inside: &Survey) -> Option<f64> {
    let heard = |settled: f64| {
        let speed = Survey::new(&site.problem, settled).map_or(inside.speed(), |survey| survey.speed());
        0.5 * speed * site.duration + inside.reach()
    };
    let settled = settling_distance(&site.problem, inside, true).ok()?;
    Some(if settled > 0.0 { (settled.min(heard(settled)) / site.spacing).ceil() } else { 0.0 })
}

/// The number of cells that a layer needs to reach a `reflection`, for the waves that the problem holds.
fn chosen_cells(site: &Site, inside: &Survey, reflection: f64) -> Result<f64> {
    let problem = &site.problem;
    let length = problem
        .domain()
        .into_iter()
        .try_fold(0.0, |longest: f64, x| Ok::<_, Error>(longest.max(bond_length(problem, x)?)))?;
    let short_waves = share_of_short_waves(site, (SHORT_WAVE / length).min(0.5 * PI / site.spacing))?;
    let decades = [reflection, reflection / short_waves].map(|share| (-share.log10()).max(0.0));
    let lengths = LENGTHS_A_DECADE * decades[0] + SHORT_WAVE_LENGTHS * decades[1] * (decades[1] + 1.0);
    Ok((CELLS_A_DECADE * decades[0])
        .max(lengths * length.max(0.2 * inside.reach()).max(site.spacing) / site.spacing)
        .ceil())
}

/// About the share of the solution that lies beyond a `wavenumber`. Whatever varies in time, and the edge of a
/// body or of a background, is taken to send out waves of every length.
fn share_of_short_waves(site: &Site, wavenumber: f64) -> Result<f64> {
    let problem = &site.problem;
    if problem.is_driven() || !problem.is_plain() {
        return Ok(1.0);
    }
    let grid = Grid::new(problem, (problem.width() / site.spacing).round() as usize, 1);
    let mut share = 0.0_f64;
    for data in NodalValues::new(problem, &grid, site.scheme.quadrature)?.initial {
        let mut modes: Vec<Complex64> = data.into_iter().map(Complex64::from).collect();
        modes.resize(2 * modes.len().next_power_of_two(), Complex64::ZERO);
        FftPlanner::new().plan_fft_forward(modes.len()).process(&mut modes);
        let sizes: Vec<f64> = modes[..modes.len() / 2].iter().map(|mode| mode.norm()).collect();
        let first = (wavenumber * site.spacing / PI * sizes.len() as f64) as usize;
        share = share.max(sizes[first..].iter().sum::<f64>() / sizes.iter().sum::<f64>());
    }
    Ok(share)
}

/// The layer, with its thickness and its strength chosen.
pub struct Chosen {
    layer: Layer,
    cells: usize,
    /// The layer that its echo is measured against.
    pub stricter: Absorbing,
    /// Whether the medium goes on changing in the layer and beyond it.
    loses_echoes: bool,
}

impl Exterior<Line> for Chosen {
    fn needs(&self) -> Needs {
        Needs::of_layer(&self.layer)
    }

    fn overhead(&self, size: Size) -> Overhead {
        /// The fields that ψ and Ψ add, and the operations on them for each node.
        const FIELDS: f64 = 5.0;
        const OPERATIONS: f64 = 20.0;
        Overhead {
            bytes: FIELDS * size_of::<f64>() as f64 * size.nodes,
            step: OPERATIONS * size.nodes,
            ..Overhead::default()
        }
    }

    fn describe(&self) -> String {
        format!("absorbing layer of {} cells with z = {:.4e}", self.cells, self.layer.absorption().re)
    }

    fn warnings(&self) -> Vec<String> {
        let text = "the medium goes on changing far outside the domain, and the absorbing layer loses what it would send \
                    back from there; a large domain keeps that";
        self.loses_echoes.then(|| text.into()).into_iter().collect()
    }

    fn absorbing_layer(&self) -> Option<&Self> {
        Some(self)
    }

    fn treatments(&self, assembly: &Assembly) -> Result<Treatments> {
        let Assembly { grid, values, .. } = *assembly;
        let gap = (grid.padding - self.cells) as f64 * grid.spacing;
        let rate = |depth: f64| self.layer.absorption().re * self.layer.damping(depth - gap);
        let at_nodes: Vec<f64> = (0..grid.len()).map(|node| rate(grid.depth(node))).collect();
        let springs: Vec<f64> = values.damping.iter().zip(&at_nodes).map(|(damping, rate)| damping * rate).collect();
        let averaged =
            springs.iter().enumerate().map(|(node, spring)| (node, spring / values.density_at(node))).collect();
        let stretched = Stretched {
            grid: *grid,
            rates: (0..grid.padding).map(|cell| rate((cell as f64 + 0.5) * grid.spacing)).collect(),
            springs,
            operand: vec![0.0; grid.len()],
        };
        let treatments = assembly.damped(stretched, at_nodes.into_iter().map(Complex64::from).collect());
        // Ψ sums over the whole layer, so the grid cannot be cut.
        Ok(Treatments { averaged, bytes_a_node: None, ..treatments })
    }
}

/// The layer's part in each step. Each cell's ψ is kept at the node on its inner side.
struct Stretched {
    grid: Grid,
    /// σ in each cell of a layer, from the domain outwards.
    rates: Vec<f64>,
    /// ση at each node; empty if the medium is undamped.
    springs: Vec<f64>,
    /// q − Ψ.
    operand: Vec<f64>,
}

/// The nodes of the layer on a `side`, from the end of the domain to the wall; none if that side is closed.
fn outwards(grid: Grid, side: Side) -> impl Iterator<Item = usize> + Clone {
    let cells = if grid.is_open(side as usize) { grid.padding } else { 0 };
    (0..cells).rev().map(move |from_wall| side.node(from_wall, grid.len()))
}

impl Treatment for Stretched {
    fn add_force(&mut self, medium: &mut dyn Force, request: &mut Request, auxiliary: &[f64]) {
        let len = self.grid.len();
        self.operand.copy_from_slice(request.q);
        let at_walls = [Side::Left, Side::Right].map(|side| {
            outwards(self.grid, side).fold(0.0, |sum, node| {
                self.operand[node] -= sum;
                sum + auxiliary[node]
            })
        });
        let mut stretched = Request { q: &mut self.operand, out: request.out, ..*request };
        medium.add(&mut stretched, &mut |side, padded| {
            let ghosts = (padded.len() - len) / 2;
            padded[side as usize * (ghosts + len)..][..ghosts].fill(-at_walls[side as usize]);
        });
        for ((out, spring), q) in request.out.iter_mut().zip(&self.springs).zip(&*request.q) {
            *out += request.scale * spring * q;
        }
    }

    fn auxiliary(&mut self) -> Option<&mut dyn Auxiliary> {
        Some(self)
    }

    fn watch(&mut self) -> Option<&mut dyn Watch> {
        Some(self)
    }
}

impl Auxiliary for Stretched {
    fn count(&self) -> usize {
        self.grid.len()
    }

    fn advance(&mut self, _: Segment, rule: Rule, [q, w]: [&[f64]; 2], current: &[f64], next: &mut [f64]) {
        for nodes in [Side::Left, Side::Right].map(|side| outwards(self.grid, side)) {
            let value = |node: usize| rule.displacement(q[node], w[node]);
            let outer = nodes.clone().skip(1).map(value).chain([0.0]);
            for ((node, outer), rate) in nodes.zip(outer).zip(&self.rates) {
                let (keep, [decay, gain]) = rule.factors((-rate).into());
                next[node] = keep * next[node] + decay.re * current[node] + gain.re * rate * (outer - value(node));
            }
        }
    }
}

impl Watch for Stretched {
    fn observe(&mut self, time: f64, q: &[f64], amplitude: f64) -> Result<()> {
        if peak(q) > GROWTH * amplitude && amplitude > 0.0 {
            let evidence = format!("at t = {time:.4} the field there is {:.1e} times the wave", peak(q) / amplitude);
            return Err(Error::LayerGrowth { evidence });
        }
        Ok(())
    }
}
