//! How much of a plane wave a layer sends back.
//!
//! Along the layer the wave keeps its phase, so across it there is only a row of nodes. At one
//! frequency their equations are a banded system.

use std::f64::consts::PI;
use std::sync::OnceLock;

use faer::ColMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};

use crate::space::plane::dispersion::DiscreteDispersion;
use crate::space::plane::weights::direction;
use crate::{Complex64, Layer};

/// The wavenumbers that are tried are this many even steps up to this share of the mesh's limit.
/// Below the first they fall by halves, down to the scale of the domain.
const STEPS: usize = 20;
const SHORTEST: f64 = 0.95;
/// To silence the wall, the layer goes on at full strength for this share of its thickness.
const WALL_MOVED: f64 = 0.6;
/// The flattest waves have the longest way to go, and spread on it. This share of their echo is counted.
const SPREADING: f64 = 0.25;
/// No reflection is known to be smaller than this.
const FAINTEST: f64 = 1e-14;

/// One wave that is tried.
#[derive(Clone, Debug)]
struct Trial {
    wavenumber: f64,
    frequency: f64,
    /// The phases from node to node across the layer and along it, and the direction of the motion.
    phases: [f64; 2],
    motion: [f64; 2],
    /// Whether it is fast enough to reach the layer during the run.
    arrives: bool,
    /// Whether the echo of the wall counts.
    meets_wall: bool,
    reflection: OnceLock<f64>,
}

/// The reflections of a layer, each found when it is first asked for.
#[derive(Clone, Debug)]
pub struct Response {
    medium: DiscreteDispersion,
    layer: Layer,
    /// For each angle and branch, by rising wavenumber.
    trials: Vec<Vec<Trial>>,
    /// The trials that meet the wall share one band, and the others share a longer one.
    band_to_wall: OnceLock<Option<Band>>,
    band_past_wall: OnceLock<Option<Band>>,
}

impl Response {
    /// For waves that meet the `layer` head on and at the angles with two `cosines`: the flattest at which
    /// the wall's echo is heard, and the flattest at which the interface's is. The waves are at least as fast as
    /// `slowest`, and up to several times as long as `length`.
    pub fn new(medium: DiscreteDispersion, layer: Layer, cosines: [f64; 2], slowest: f64, length: f64) -> Self {
        let step = SHORTEST * PI / (STEPS as f64 * medium.spacing);
        let long = std::iter::successors(Some(0.5 * step), |k| Some(0.5 * k)).take_while(|k| k * length > 0.5);
        let mut wavenumbers: Vec<f64> = long.chain((1..=STEPS).map(|i| i as f64 * step)).collect();
        wavenumbers.sort_by(f64::total_cmp);
        let mut trials = Vec::new();
        for (cosine, meets_wall) in [(1.0, true), (cosines[0], true), (cosines[1], false)] {
            let angle = cosine.min(1.0).acos();
            let mut branches = vec![Vec::new(); medium.model.components().len()];
            for &wavenumber in &wavenumbers {
                for (branch, (wave, motion)) in branches.iter_mut().zip(medium.modes(wavenumber, angle)) {
                    // It is the energy that must move towards the layer.
                    let phase = wavenumber.copysign(wave.group_velocity) * medium.spacing;
                    let phases = [phase * angle.cos(), phase * angle.sin()];
                    let arrives = wave.group_velocity.abs() >= slowest;
                    branch.push(Trial {
                        wavenumber,
                        frequency: wave.frequency,
                        phases,
                        motion,
                        arrives,
                        meets_wall,
                        reflection: OnceLock::new(),
                    });
                }
            }
            trials.extend(branches);
        }
        Self { medium, layer, trials, band_to_wall: OnceLock::new(), band_past_wall: OnceLock::new() }
    }

    /// The largest reflection of any wave with this `wavenumber`.
    pub fn at_wavenumber(&self, wavenumber: f64) -> f64 {
        self.largest(wavenumber, |trial| trial.wavenumber)
    }

    /// The largest reflection of any wave with this `frequency`.
    pub fn at_frequency(&self, frequency: f64) -> f64 {
        let arriving = self.trials.iter().flatten().filter(|trial| trial.arrives);
        self.largest(frequency.min(arriving.map(|trial| trial.frequency).fold(0.0, f64::max)), |trial| trial.frequency)
    }

    /// Interpolates between the trials whose `key` lies on either side of a `value`.
    fn largest(&self, value: f64, key: impl Fn(&Trial) -> f64) -> f64 {
        let mut largest = FAINTEST;
        for trials in &self.trials {
            let value = value.max(key(&trials[0]));
            for pair in trials.windows(2).filter(|pair| pair[0].arrives || pair[1].arrives) {
                let share = (value - key(&pair[0])) / (key(&pair[1]) - key(&pair[0]));
                if (0.0..=1.0).contains(&share) {
                    let [low, high] = [0, 1].map(|i| self.reflection(&pair[if pair[i].arrives { i } else { 1 - i }]));
                    largest = largest.max(low * (high / low).powf(share));
                }
            }
        }
        largest
    }

    fn reflection(&self, trial: &Trial) -> f64 {
        *trial.reflection.get_or_init(|| {
            let share = if trial.meets_wall { 1.0 } else { SPREADING };
            let departure = self.scatter(trial).filter(|departure| departure.is_finite());
            departure.map_or(1.0, |departure| (share * departure).clamp(FAINTEST, 1.0))
        })
    }

    /// Sends a wave from the middle of a short piece of the medium, with a layer at each end, and
    /// returns the largest departure from it on that piece, if the equations can be solved.
    fn scatter(&self, &Trial { frequency, phases, motion, meets_wall, .. }: &Trial) -> Option<f64> {
        let DiscreteDispersion { weights, model, spacing } = &self.medium;
        let span = weights.span as isize;
        let parts = model.components().len();
        let half = span + 1;
        let cells = (self.layer.thickness() / spacing).round().max(1.0) as isize;
        let absorption = self.layer.absorption().re / frequency;
        let stretch =
            |at: f64| Complex64::new(1.0, absorption * self.layer.damping((at.abs() - half as f64) * spacing));

        // For each offset across the layer: the parts of the stiffness with Dx and with Dy, and the coupling.
        let mut sums = vec![([0.0; 2], [0.0; 2], 0.0); 2 * weights.span + 1];
        for (offset, stiffness) in weights.bonds() {
            let (sin, cos) = (offset[1] as f64 * phases[1]).sin_cos();
            let tensor = direction(*model, offset);
            let (across, along, coupling) = &mut sums[(span + offset[0]) as usize];
            for part in 0..parts {
                across[part] += 0.5 * stiffness * tensor[part] * (1.0 + cos);
                along[part] += 0.5 * stiffness * tensor[part] * (1.0 - cos);
            }
            *coupling -= stiffness * tensor[2] * sin;
        }

        let last = half + cells - 1 + if meets_wall { 0 } else { (WALL_MOVED * cells as f64).ceil() as isize };
        let at = |node: isize, part: usize| (node + last) as usize * parts + part;
        let nodes: Vec<Complex64> = (-last - span..=last + span).map(|node| stretch(node as f64)).collect();
        let edges: Vec<Complex64> = (-last - span..=last + span).map(|node| stretch(node as f64 - 0.5).inv()).collect();
        let incident = |node: isize, part: usize| Complex64::from_polar(motion[part], phases[0] * node as f64);
        let unknowns = at(last + 1, 0);
        let band = if meets_wall { &self.band_to_wall } else { &self.band_past_wall };
        let band = band.get_or_init(|| Band::new(unknowns, parts * (weights.span + 1) - 1)).as_ref()?;
        let mut entries = band.zeros();
        let mut load = vec![Complex64::ZERO; unknowns];
        for (node, part) in (-last..=last).flat_map(|node| (0..parts).map(move |part| (node, part))) {
            let row = at(node, part);
            let place = |node: isize| (node + last + span) as usize;
            let mut add = |other: isize, component: usize, value: Complex64| {
                if other.abs() <= last {
                    entries[band.place(row, at(other, component))] += value;
                }
                // The unknown is the whole field from the middle on, and only its departure before that.
                if (other >= 0) != (node >= 0) {
                    load[row] += value * incident(other, component) * if other >= 0 { 1.0 } else { -1.0 };
                }
            };
            add(node, part, -frequency * frequency * nodes[place(node)]);
            let mut tail = 0.0;
            for distance in (1..=span).rev() {
                tail += sums[(span + distance) as usize].0[part];
                for (edge, sign) in [(node + distance, -1.0), (node + 1 - distance, 1.0)] {
                    add(edge, part, sign * tail * edges[place(edge)]);
                    add(edge - 1, part, -sign * tail * edges[place(edge)]);
                }
            }
            for (other, (_, along, coupling)) in (node - span..).zip(&sums) {
                add(node, part, along[part] * nodes[place(node)]);
                add(other, part, along[part] * nodes[place(other)]);
                add(other, parts - 1 - part, Complex64::new(0.0, *coupling));
            }
        }
        let field = band.solve(&entries, load)?;
        let departure = |node: isize, part: usize| field[at(node, part)] - incident(node, part) * f64::from(node >= 0);
        let departures = (-half..=half).flat_map(|node| (0..parts).map(move |part| departure(node, part).norm()));
        Some(departures.fold(0.0, f64::max))
    }
}

/// Where the entries of a banded matrix lie, and the part of its factorisation that depends on nothing else.
#[derive(Clone, Debug)]
struct Band {
    /// The number of diagonals on each side of the main one.
    width: usize,
    pattern: SymbolicSparseColMat<usize>,
    analysis: SymbolicLu<usize>,
}

impl Band {
    /// The band of a matrix with `len` rows, unless it is too large to analyse.
    fn new(len: usize, width: usize) -> Option<Self> {
        let mut starts = vec![0];
        let mut rows = Vec::new();
        for column in 0..len {
            rows.extend(column.saturating_sub(width)..len.min(column + width + 1));
            starts.push(rows.len());
        }
        let pattern = SymbolicSparseColMat::new_checked(len, len, starts, None, rows);
        let analysis = SymbolicLu::try_new(pattern.as_ref()).ok()?;
        Some(Self { width, pattern, analysis })
    }

    /// The entries of a matrix of zeros.
    fn zeros(&self) -> Vec<Complex64> {
        vec![Complex64::ZERO; self.pattern.row_idx().len()]
    }

    /// The place among the entries of the one in this `row` and `column`.
    fn place(&self, row: usize, column: usize) -> usize {
        self.pattern.col_ptr()[column] + row - column.saturating_sub(self.width)
    }

    /// Solves the system with these `entries` for a `load`, unless it cannot be factorised.
    fn solve(&self, entries: &[Complex64], mut load: Vec<Complex64>) -> Option<Vec<Complex64>> {
        let matrix = SparseColMatRef::new(self.pattern.as_ref(), entries);
        let factors = Lu::try_new_with_symbolic(self.analysis.clone(), matrix).ok()?;
        factors.solve_in_place(ColMut::from_slice_mut(&mut load));
        Some(load)
    }
}
