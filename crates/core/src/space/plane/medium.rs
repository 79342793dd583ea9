//! The stiffness of every bond on a grid, before sides and defects are taken into account.

use std::rc::Rc;

use super::bond_factors::BondFactors;
use super::grid::{Axis, Grid, Index};
use super::lattice::Lattice;
use super::projection::Projection;
use super::shapes::{self, Multiple};
use super::weights::{Weights, mirrors};
use crate::model::plane::field::Points;
use crate::model::plane::problem::Problem;
use crate::model::plane::sides::{End, Model};
use crate::model::plane::survey::{AtLength, Survey};
use crate::simd::plane::summable;
use crate::{Quadrature, Result, Scheme, peak};

/// How a kernel's shape in r changes from place to place, which decides the cost of its medium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variety {
    Uniform,
    Separable,
    FewShapes,
    ManyShapes,
}

/// The bonds of one offset.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub offset: Index,
    pub weight: f64,
    /// The array of factors on that weight, if the medium varies.
    pub array: usize,
}

/// A uniform medium holds one weight for each offset, and nothing for each bond. One that varies also
/// holds arrays of factors, with one factor for each node. If its kernel is one function of r times
/// one of position, there are four arrays, since midpoints lie on four lattices. Otherwise each
/// offset shares an array only with its mirror images.
#[derive(Debug)]
pub struct Medium {
    pub model: Model,
    pub span: usize,
    pub families: Vec<Family>,
    /// The largest stiffness of each offset anywhere.
    pub envelope: Weights,
    /// `None` if the medium is uniform.
    pub factors: Option<BondFactors>,
}

/// The first and the last index, in half cells, of the midpoints of bonds of some `span`.
fn midpoint_range(axis: &Axis, span: usize) -> [isize; 2] {
    let closes = |end: usize| matches!(axis.ends[end], End::Free | End::Periodic);
    let low = if closes(0) { 2 * axis.first as isize } else { 2 * axis.moving.start as isize - span as isize };
    [low, if closes(1) { 2 * axis.last() as isize } else { 2 * (axis.moving.end as isize - 1) + span as isize }]
}

/// The midpoints of the bonds of some `span`.
pub fn midpoints(grid: &Grid, span: usize) -> Lattice {
    let ranges = grid.axes.each_ref().map(|axis| midpoint_range(axis, span));
    let origin = [0, 1].map(|i| grid.axes[i].position(0.5 * ranges[i][0] as f64));
    Lattice { origin, spacing: 0.5 * grid.spacing, counts: ranges.map(|[low, high]| (high - low + 1) as usize) }
}

impl Medium {
    /// The medium of a `problem`. If it varies, `features` tells where it does so too fast for the midpoints.
    pub fn new(
        problem: &Problem,
        grid: &Grid,
        survey: &Survey,
        features: Option<&Projection>,
        scheme: &Scheme,
    ) -> Result<Self> {
        let Some(features) = features else {
            let weights =
                Weights::new(problem.kernel(), &survey.samples[0], problem.model(), grid.spacing, scheme.quadrature);
            let total = weights.bonds().map(|bond| bond.1).sum();
            return Ok(Self::of_weights(problem.model(), weights.mapped(|_, weight| summable(weight, total)), |_| 0));
        };
        // A jump or a narrow feature scales the bonds whose midpoints lie around it.
        let carrier = AtLength(problem.kernel(), survey.lengths[1]);
        let lattice = features.lattice;
        let means = features.means(&carrier)?;
        let place =
            |point: usize| lattice.position([point % lattice.counts[0], point / lattice.counts[0]].map(|i| i as f64));
        let values = means.keys().map(|&point| place(point)).collect::<Points>().values(&carrier);
        let ratios = means.iter().zip(values).filter(|(_, value)| *value > 0.0);
        let ratios: Vec<(usize, f64)> = ratios.map(|((&point, mean), value)| (point, mean.max(0.0) / value)).collect();

        let surveyed = super::weights::span(survey.reach, grid.spacing, scheme.quadrature);
        let mut attempt = Attempt { span: surveyed, is_separable: true };
        loop {
            match Self::varying(problem, grid, (attempt, surveyed), &ratios, scheme)? {
                Ok(medium) => return Ok(medium),
                Err(next) => attempt = next,
            }
        }
    }

    fn of_weights(model: Model, weights: Weights, array: impl Fn([usize; 2]) -> usize) -> Self {
        let families = weights.quadrant().flat_map(|(quadrant, weight)| {
            let array = array(quadrant);
            mirrors(quadrant).map(move |offset| Family { offset, weight, array })
        });
        let span = weights.span;
        let families = families.collect();
        Self { model, span, families, envelope: weights, factors: None }
    }

    /// The medium, or what to attempt instead. `ratios` are factors on the midpoints of the `surveyed` span.
    fn varying(
        problem: &Problem,
        grid: &Grid,
        (Attempt { span, is_separable }, surveyed): (Attempt, usize),
        ratios: &[(usize, f64)],
        scheme: &Scheme,
    ) -> Result<std::result::Result<Self, Attempt>> {
        let lattice = midpoints(grid, span);
        let width = span + 1;
        let arrays = BondFactors::new(grid, span, if is_separable { 4 } else { width * width });
        scheme.limits.admit(size_of::<f64>() as f64 * arrays.size(), 0.0)?;
        let extent = arrays.extent();
        let margin = arrays.margin;
        let mut peaks = vec![0.0; arrays.count];
        let mut arrays = arrays.with_zeros();
        // Offsets that are alike in being odd or even each way have their midpoints on one lattice.
        let kinds = if is_separable { 2 } else { width };
        let array = |[a, b]: [usize; 2]| b % kinds * kinds + a % kinds;

        // The midpoint that stands for each half cell of an array, along each axis.
        let [columns, rows] = [0, 1].map(|i| {
            let axis = &grid.axes[i];
            let [low, high] = midpoint_range(&grid.axes[i], span);
            let midpoint =
                |half: isize| if axis.is_periodic() { half.rem_euclid(high) } else { half.clamp(low, high) - low };
            (0..2 * extent[i] as isize).map(|half| midpoint(half - 2 * margin as isize) as usize).collect::<Vec<_>>()
        });
        let features = midpoints(grid, surveyed);
        let shift = [0, 1].map(|i| ((features.origin[i] - lattice.origin[i]) / lattice.spacing).round() as usize);
        let x: Vec<f64> = (0..lattice.counts[0]).map(|i| lattice.position([i as f64; 2])[0]).collect();
        let mut row: Vec<Multiple> = Vec::new();
        let mut first = None;
        for j in 0..lattice.counts[1] {
            row = shapes::row(
                problem,
                (grid.spacing, scheme.quadrature),
                (&x, lattice.position([j as f64; 2])[1]),
                &row,
            )?;
            let first = first.get_or_insert_with(|| row[0].0.clone());
            let widest = row.iter().map(|multiple| multiple.0.weights.span).fold(span, usize::max);
            let is_alike = is_separable && row.iter().all(|multiple| Rc::ptr_eq(&multiple.0, first));
            if widest > span || is_alike != is_separable {
                return Ok(Err(Attempt { span: widest, is_separable: is_alike }));
            }
            let before = |j: usize| ratios.partition_point(|ratio| ratio.0 / features.counts[0] + shift[1] < j);
            for (point, ratio) in &ratios[before(j)..before(j + 1)] {
                row[point % features.counts[0] + shift[0]].1 *= ratio;
            }
            for half_row in (0..rows.len()).filter(|&half_row| rows[half_row] == j) {
                for offset in (half_row % 2..kinds).step_by(2).flat_map(|b| (0..kinds).map(move |a| [a, b])) {
                    let factor = |(shape, scale): &Multiple| {
                        if is_separable { *scale } else { scale * shape.weights.get(offset) }
                    };
                    let factors: Vec<f64> =
                        columns[offset[0] % 2..].iter().step_by(2).map(|&i| factor(&row[i])).collect();
                    peaks[array(offset)] = peak(&[peaks[array(offset)], peak(&factors)]);
                    arrays.set(array(offset), half_row / 2, &factors);
                }
            }
        }

        let weights = Weights::zero(span).mapped(|offset, _| match &first {
            Some(shape) if is_separable => shape.weights.get(offset),
            _ => f64::from(peaks[array(offset)] > 0.0),
        });
        let envelope = weights.clone().mapped(|offset, weight| weight * peaks[array(offset)]);
        Ok(Ok(Self { envelope, factors: Some(arrays), ..Self::of_weights(problem.model(), weights, array) }))
    }

    /// How many shapes a varying kernel seems to have, from a few places.
    pub fn variety(problem: &Problem, survey: &Survey) -> Result<Variety> {
        /// The places that are tried each way.
        const PLACES: usize = 7;
        let along =
            |[low, high]: [f64; 2]| (0..PLACES).map(move |i| low + (high - low) * (i as f64 + 0.3) / PLACES as f64);
        let x: Vec<f64> = along(problem.domain()[0]).collect();
        let mut row: Vec<Multiple> = Vec::new();
        let mut shapes: Vec<Multiple> = Vec::new();
        for y in along(problem.domain()[1]) {
            row = shapes::row(problem, (survey.reach, Quadrature::Hat), (&x, y), &row)?;
            for multiple in &row {
                if !shapes.iter().any(|known| Rc::ptr_eq(&known.0, &multiple.0)) {
                    shapes.push(multiple.clone());
                }
            }
        }
        Ok(match shapes.len() {
            1 => Variety::Separable,
            count if count <= 2 * PLACES => Variety::FewShapes,
            _ => Variety::ManyShapes,
        })
    }

    pub fn is_uniform(&self) -> bool {
        self.factors.is_none()
    }

    /// The bytes of its factors.
    pub fn bytes(&self) -> usize {
        self.factors.as_ref().map_or(0, |arrays| size_of_val(&arrays.values[..]))
    }

    /// The stiffness of a `family`'s bond from the moving node at `index`.
    pub fn stiffness(&self, family: &Family, index: Index) -> f64 {
        let factor = |arrays: &BondFactors| arrays.values[arrays.place(family.array, family.offset, index)];
        family.weight * self.factors.as_ref().map_or(1.0, factor)
    }
}

/// What a varying medium is taken to be, until a midpoint shows otherwise.
#[derive(Clone, Copy)]
struct Attempt {
    span: usize,
    is_separable: bool,
}
