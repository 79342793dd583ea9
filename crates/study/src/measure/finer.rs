//! A reference from the same solver on finer meshes, by Richardson's extrapolation.
//!
//! The problem is solved on a base mesh, and on that halved three times. The last three solutions show an order, and
//! are extrapolated with it. The first three give a second extrapolation, and the distance between the two estimates
//! the error of the worse one. The meshes are nested, so nothing is interpolated.

use nlpml_core::{Complex64, Error, Limits, Plan, Scheme};

use super::norm::rms_and_max;
use super::{Against, Case, VALUE, sampling};
use crate::render::numbers::size;
use crate::setup::Setup;

/// The number of meshes.
const LEVELS: usize = 4;
/// The orders that are extrapolated with. Solutions that show a lower one are taken to converge at the lowest.
pub(super) const ORDERS: [f64; 2] = [0.5, 4.0];

/// The meshes of such a reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finer {
    /// The size of the base mesh, which divides the case's.
    pub(super) spacing: f64,
    /// The tiny horizon that stands for the local limit, if that is what is solved.
    pub local_horizon: Option<f64>,
}

/// The reference itself, on the nodes of the base mesh or at the receivers.
pub struct Extrapolation {
    /// The first node and the distance between two; `None` for receivers.
    lattice: Option<[f64; 2]>,
    /// The values and their errors, by frame and then place.
    frames: Vec<Vec<(Complex64, f64)>>,
    description: String,
}

impl Finer {
    /// The meshes for a `case` that has its usual reference, in a study whose `finest` mesh has this size.
    pub(super) fn new(case: &Case, finest: f64) -> Self {
        let local_horizon = if let Against::Local(horizon) = case.against { Some(horizon) } else { None };
        let parts = (case.mesh.spacing / finest).round();
        let is_nested = (parts * finest / case.mesh.spacing - 1.0).abs() < sampling::ON_A_NODE;
        Self { spacing: if is_nested { finest } else { case.mesh.spacing / parts }, local_horizon }
    }

    fn places(&self, setup: &Setup, case: &Case) -> Vec<f64> {
        let [left, right] = setup.physics.domain;
        let nodes = || super::evenly(left, right, ((right - left) / self.spacing).round() as usize + 1);
        case.receivers_on_a_line().unwrap_or_else(nodes)
    }

    /// The plan of the mesh that is halved so many times. Whatever the case's scheme, it has the hat quadrature and
    /// free steps, so that it converges to the continuous problem.
    fn plan(&self, setup: &Setup, case: &Case, halvings: usize, limits: &Limits) -> Result<Plan, Error> {
        let problem = case.reference_problem(setup)?;
        let mut scheme = Scheme::default();
        let spacing = self.spacing / f64::from(1 << halvings);
        scheme.limits = *limits;
        Plan::at_receivers(
            &problem,
            case.boundary.for_a_reference(),
            spacing,
            &case.all_times(),
            &scheme,
            &self.places(setup, case),
        )
    }

    /// The bytes of the solutions that are held while it is computed.
    fn held_bytes(&self, setup: &Setup, case: &Case) -> f64 {
        (LEVELS + 2) as f64 * VALUE * (self.places(setup, case).len() * case.all_times().len()) as f64
    }

    /// The bytes and the seconds that it will take, or why it cannot be had.
    pub(super) fn resources(&self, setup: &Setup, case: &Case) -> Result<[f64; 2], Error> {
        /// All the meshes take about this many times as long as the finest.
        const ALL: f64 = 1.5;
        let finest = self.plan(setup, case, LEVELS - 1, &case.scheme.limits)?.summary();
        Ok([finest.memory + self.held_bytes(setup, case), ALL * finest.seconds()])
    }

    pub(super) fn solve(&self, setup: &Setup, case: &Case, mut limits: Limits) -> Result<Extrapolation, Error> {
        limits.admit(self.held_bytes(setup, case), 0.0)?;
        limits.memory -= self.held_bytes(setup, case);
        // The finest mesh goes first, since it is the likeliest to be refused.
        let mut levels = Vec::new();
        let mut solver_error = None;
        for halvings in (0..LEVELS).rev() {
            let solution = self.plan(setup, case, halvings, &limits)?.run()?;
            solver_error.get_or_insert(solution.estimate.total() - solution.estimate.truncation);
            levels.insert(0, solution.frames.into_iter().map(|frame| frame.displacement).collect::<Vec<_>>());
        }
        let places = self.places(setup, case);
        let points = sampling::point_values(setup, case, self.spacing, &places);
        let measured: Vec<usize> = (0..places.len()).filter(|&place| points[place]).collect();
        let norm = |value: &dyn Fn(usize, usize) -> f64| {
            let frames = (0..case.times.len()).flat_map(|frame| measured.iter().map(move |&place| value(frame, place)));
            rms_and_max(&frames.collect::<Vec<_>>()).0
        };
        let change =
            |level: usize, frame: usize, place: usize| levels[level][frame][place] - levels[level - 1][frame][place];
        let changes = [1, 2, 3].map(|level| norm(&|frame, place| change(level, frame, place).norm()));
        let orders = [0, 1].map(|first| (changes[first] / changes[first + 1]).log2());
        let tails = orders.map(tail);
        let limit = |which: usize, frame: usize, place: usize| {
            levels[which + 2][frame][place] + tails[which] * change(which + 2, frame, place)
        };

        // Where the coarsest mesh is too coarse to show the order, the last change gives the closer estimate: as much
        // as is left at the first order, or twice the correction if that is more.
        let disagreement = |frame: usize, place: usize| (limit(1, frame, place) - limit(0, frame, place)).norm();
        let factor = (2.0 * tails[1]).max(1.0);
        let is_regular = orders[1] >= ORDERS[0] && norm(&disagreement) < factor * changes[2];
        let entry = |frame: usize, place: usize| {
            let error = if is_regular { disagreement(frame, place) } else { factor * change(3, frame, place).norm() };
            (limit(1, frame, place), error + (1.0 + tails[1]) * solver_error.unwrap_or(0.0))
        };
        let meshes = [1, 1 << (LEVELS - 1)].map(|parts| size(self.spacing / f64::from(parts)));
        Ok(Extrapolation {
            lattice: case.receivers.is_none().then_some([setup.physics.domain[0], self.spacing]),
            frames: (0..levels[0].len())
                .map(|frame| (0..places.len()).map(|place| entry(frame, place)).collect())
                .collect(),
            description: self.describe(meshes, orders[1]),
        })
    }

    /// An extrapolation in words, from its `coarsest` and `finest` meshes and the `order` that they show.
    pub(super) fn describe(&self, [coarsest, finest]: [String; 2], order: f64) -> String {
        let order = if order.is_finite() { format!("the observed order {order:.2}") } else { "no change".into() };
        let what = self.local_horizon.map_or("the same problem", |_| "the local problem");
        format!("{what} from h = {coarsest} to {finest}, extrapolated, with {order}")
    }
}

/// What the changes to come add up to at an `order`, in units of the last one. An order that is NaN counts as the lowest.
pub(super) fn tail(order: f64) -> f64 {
    1.0 / (if order.is_nan() { ORDERS[0] } else { order.clamp(ORDERS[0], ORDERS[1]) }.exp2() - 1.0)
}

impl Extrapolation {
    /// The value and its error in a `frame`, at a solution's `node`, which lies at `x`. They are NaN in a layer.
    pub fn sample(&self, frame: usize, node: usize, x: f64) -> (Complex64, f64) {
        let place = self.lattice.map_or(node as isize, |[first, spacing]| ((x - first) / spacing).round() as isize);
        let entry = usize::try_from(place).ok().and_then(|place| self.frames[frame].get(place));
        entry.copied().unwrap_or((f64::NAN.into(), f64::NAN))
    }

    pub fn bytes(&self) -> f64 {
        self.frames.iter().map(|frame| size_of_val(&frame[..]) as f64).sum()
    }

    pub fn describe(&self) -> &str {
        &self.description
    }
}
