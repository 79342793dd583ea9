//! Choosing the layer's contour and quadrature from how the stretched kernel behaves.
//!
//! The stretched kernel oscillates in r, and too coarse a quadrature makes a stable layer grow.

use super::compressed::Compression;
use super::contour::{Contour, Ellipse};
use super::enclosure::enclosure;
use super::lags::ByProbeAndLag;
use super::matching::mismatch;
use super::probe::{Forces, Probe, Sample, Strains, probes};
use super::stretch::{Side, Stretch};
use crate::boundary::line::Site;
use crate::space::line::bonds::Resolution;
use crate::{Error, Result, Survey};

/// A layer that changes the second moment by more than this is refused.
const MISMATCH_LIMIT: f64 = 1e-2;
const FEWEST_NODES: usize = 16;
const MOST_NODES: usize = 8192;
/// Node counts are multiples of this, so that conjugate pairs fill whole vectors.
const NODE_STEP: usize = 8;
const FASTEST_OSCILLATION: f64 = 256.0;
/// A memory whose error would be above this share of the wave is of no use.
const USELESS: f64 = 1e-3;

/// The contour and the quadrature for a layer's memory, with their measured errors.
#[derive(Clone, Debug)]
pub struct Design {
    /// The closed contour, and the number of nodes that it needs.
    pub ellipse: Ellipse,
    pub nodes: usize,
    /// The contour on which the stretched kernel is evaluated.
    pub contour: Contour,
    pub compression: Option<Compression>,
    pub resolution: Resolution,
    /// The side of each probe, and the depth from which on it stands for the layer.
    pub zones: Vec<(Side, f64)>,
    /// The relative errors in the stiffness from the contour and the quadrature together.
    pub errors: ByProbeAndLag,
    pub rounding: ByProbeAndLag,
    /// How far the kernel is from being perfectly matched.
    pub mismatch: f64,
}

impl Design {
    /// The poles of the auxiliary variables.
    pub fn poles(&self) -> &[crate::Complex64] {
        &self.compression.as_ref().map_or(&self.contour, |compression| &compression.poles).poles
    }

    /// The probe that stands for a `depth` on a `side`.
    pub fn zone(&self, side: Side, depth: f64) -> usize {
        self.zones.iter().rposition(|zone| zone.0 == side && zone.1 <= depth.max(0.0)).unwrap_or(0)
    }
}

/// What trying contours on one layer needs.
pub struct Designer<'a> {
    pub stretch: Stretch<'a>,
    pub probes: Vec<Probe>,
    pub strains: Strains,
    /// The field to expect at each probe, relative to the wave.
    pub field: ByProbeAndLag,
    pub final_time: f64,
    pub tolerance: f64,
}

impl<'a> Designer<'a> {
    pub fn new(site: &Site, survey: &Survey, stretch: Stretch<'a>) -> Result<Self> {
        let probes = probes(&site.problem, &stretch)?;
        Ok(Self {
            stretch,
            strains: Strains::new(stretch.layer.strength(), site.duration),
            field: ByProbeAndLag::expected_field(&probes, &site.footprint, stretch.layer, survey, site.duration),
            probes,
            final_time: site.duration,
            tolerance: site.scheme.tolerance,
        })
    }

    pub fn sample(&self, resolution: Resolution) -> Sample<'a> {
        Sample::new(self.stretch, &self.probes, resolution)
    }

    /// The test forces of a closed contour.
    pub fn forces(&self, sample: &Sample, contour: &Contour) -> Forces {
        Forces::new(&sample.stiffnesses(&contour.poles), contour, |pole| self.strains.memory(pole))
    }

    /// The errors of `forces` against `better` ones, and whether they are as small as asked
    /// for or as rounding allows.
    pub fn compare(&self, forces: &Forces, better: &Forces) -> (ByProbeAndLag, bool) {
        let errors = forces.table.distances(&better.table);
        let goal = (0.5 * self.tolerance).max(4.0 * better.rounding.effect(&self.field));
        let good = errors.effect(&self.field) <= goal;
        (errors, good)
    }

    pub fn design(&self) -> Result<Design> {
        let mismatches = self.probes.iter().map(|probe| mismatch(self.stretch.kernel, probe.x, &probe.profile));
        let mismatch = crate::peak(&mismatches.collect::<Vec<_>>());
        if mismatch.is_nan() || mismatch > MISMATCH_LIMIT {
            let cause = "it is cut off, has a kink or a jump, or grows off the real axis, so the layer would reflect";
            return Err(Error::NotAnalytic { cause: cause.into() });
        }
        let mut resolution = Resolution { oscillation: 2.0, tolerance: 0.1 * self.tolerance };
        let mut sample = self.sample(resolution);
        let ellipse = enclosure(&sample, self.stretch.layer, self.final_time)?;

        // Each quadrature is itself a kernel, so a contour can be judged before it is final.
        let (mut nodes, mut forces, mut errors) = self.fewest_nodes(&sample, &ellipse)?;
        loop {
            let sharper =
                Resolution { oscillation: 2.0 * resolution.oscillation, tolerance: 0.1 * resolution.tolerance };
            sample = self.sample(sharper);
            let (change, good) = self.compare(&forces, &self.forces(&sample, &ellipse.contour(nodes)));
            if good || sharper.oscillation > FASTEST_OSCILLATION {
                errors = errors.plus(&change);
                break;
            }
            resolution = sharper;
            (nodes, forces, errors) = self.fewest_nodes(&sample, &ellipse)?;
        }

        if forces.rounding.effect(&self.field) > USELESS {
            let evidence = format!("this kernel's memory grows too fast to be followed to t = {}", self.final_time);
            return Err(Error::LayerGrowth { evidence });
        } else if errors.effect(&self.field) > USELESS {
            return Err(Error::NotAnalytic {
                cause: "no contour and quadrature converge on its stretched form".into(),
            });
        }
        let zones = self.probes.iter().map(|probe| (probe.side, probe.from_depth)).collect();
        Ok(Design {
            ellipse,
            nodes,
            contour: ellipse.contour(nodes),
            compression: None,
            resolution,
            zones,
            errors,
            rounding: forces.rounding,
            mismatch,
        })
    }

    /// About the fewest nodes that are enough, with their test forces and errors.
    fn fewest_nodes(&self, sample: &Sample, ellipse: &Ellipse) -> Result<(usize, Forces, ByProbeAndLag)> {
        // The rule must follow exp(st) around the ellipse.
        let radians = ellipse.size() * self.final_time;
        if radians > MOST_NODES as f64 {
            return Err(Error::TooLongForLayer);
        }
        let on = |nodes: usize| self.forces(sample, &ellipse.contour(nodes));
        let mut nodes = FEWEST_NODES.max(((2.0 * radians) as usize).min(MOST_NODES).next_multiple_of(NODE_STEP));
        let more = |nodes: usize| (nodes + nodes / 2).next_multiple_of(NODE_STEP);
        let mut forces = on(nodes);
        let mut truth = on(more(nodes));
        let mut too_few = (nodes / 2).max(FEWEST_NODES - NODE_STEP);
        while !self.compare(&forces, &truth).1 && nodes < MOST_NODES {
            (too_few, nodes) = (nodes, more(nodes));
            (forces, truth) = (truth, on(more(nodes)));
        }
        while nodes - too_few > NODE_STEP.max(nodes / 16) {
            let trial = ((too_few + nodes) / 2).next_multiple_of(NODE_STEP).min(nodes - NODE_STEP);
            let tried = on(trial);
            if self.compare(&tried, &truth).1 {
                (nodes, forces) = (trial, tried);
            } else {
                too_few = trial;
            }
        }
        let errors = self.compare(&forces, &truth).0;
        Ok((nodes, forces, errors))
    }
}
