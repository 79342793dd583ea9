//! Problems for the tests, and ways to compare their solutions.

use std::f64::consts::PI;

use nlpml_core::{Boundary, Complex64, Kernel, Layer, Plan, Problem, Scheme, Solution, kernel};

pub fn gaussian(horizon: f64) -> impl Kernel {
    kernel::uniform(move |r| 4.0 * (1000.0 / PI).sqrt() / horizon.powi(3) * (-10.0 * r * r / (horizon * horizon)).exp())
}

pub fn exponential(horizon: f64) -> impl Kernel {
    let width = 0.04 * horizon;
    kernel::uniform(move |r| (-r / width).exp() / (2.0 * width.powi(3)))
}

/// r⁻ᵃ up to the horizon, with second moment 1.
pub fn power_law(a: f64, horizon: f64) -> impl Kernel {
    kernel::uniform(move |r| (3.0 - a) * horizon.powf(a - 3.0) * r.powf(-a)).cut_off_at(horizon)
}

pub fn conical(horizon: f64) -> impl Kernel {
    kernel::uniform(move |r| 12.0 * (1.0 - r / horizon) / horizon.powi(3)).cut_off_at(horizon)
}

/// Three times as wide, and twice as stiff, at the left end as at the right.
pub fn two_media(horizon: f64) -> impl Kernel {
    kernel::varying(move |r, x| {
        let side = (-4.0 * x).tanh();
        let width = 0.1 * horizon;
        let width = width * (2.0 + side);
        (3.0 + side) / (PI.sqrt() * width.powi(3)) * (-r * r / (width * width)).exp()
    })
}

/// The data of the paper's Example 5.2, on [−2, 2].
pub fn pulse(kernel: impl Kernel + 'static) -> Problem {
    Problem::new(kernel, [-2.0, 2.0])
        .unwrap()
        .with_displacement(|x: f64| (-25.0 * (x - 0.2).powi(2)).exp() + (-25.0 * (x + 0.2).powi(2)).exp())
        .with_velocity(|x: f64| 50.0 * x * (-25.0 * x * x).exp())
}

/// The same displacement, with a velocity whose mean is not zero.
pub fn shove(kernel: impl Kernel + 'static) -> Problem {
    pulse(kernel).with_velocity(|x: f64| 3.0 * (-25.0 * x * x).exp())
}

pub fn pml(thickness: f64, absorption: impl Into<Complex64>) -> Boundary {
    Boundary::Pml(Layer::new(thickness, absorption).unwrap())
}

pub fn scheme(change: impl FnOnce(&mut Scheme)) -> Scheme {
    let mut scheme = Scheme::default();
    change(&mut scheme);
    scheme
}

pub fn solve(problem: &Problem, boundary: &Boundary, spacing: f64, times: &[f64], scheme: &Scheme) -> Solution {
    Plan::new(problem, boundary, spacing, times, scheme).unwrap().run().unwrap()
}

/// The largest difference at any time: on all nodes if both have the same, else inside the domain.
pub fn distance(a: &Solution, b: &Solution) -> f64 {
    let nodes = |solution: &Solution| if a.x.len() == b.x.len() { 0..a.x.len() } else { solution.interior.clone() };
    let frames = a.frames.iter().zip(&b.frames);
    let pairs =
        frames.flat_map(|(ours, theirs)| ours.displacement[nodes(a)].iter().zip(&theirs.displacement[nodes(b)]));
    pairs.map(|(a, b)| (a - b).norm()).max_by(f64::total_cmp).unwrap()
}

/// A function that jumps `at` a place, and says so.
pub struct Jump {
    pub at: f64,
    pub before: f64,
    pub after: f64,
}

impl nlpml_core::Field for Jump {
    fn fill(&self, x: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(x).for_each(|(out, &x)| *out = if x < self.at { self.before } else { self.after });
    }

    fn breaks(&self, _: [f64; 2]) -> Result<Vec<f64>, nlpml_core::Error> {
        Ok(vec![self.at; 2])
    }
}

/// A kernel that jumps at a midpoint, and says so.
pub struct Jumping<K>(pub K, pub f64);

impl<K: Kernel> Kernel for Jumping<K> {
    fn value(&self, r: Complex64, x: Complex64) -> Complex64 {
        self.0.value(r, x)
    }

    fn cutoff(&self, x: f64) -> Option<f64> {
        self.0.cutoff(x)
    }

    fn breaks_in_position(&self, _: [f64; 2], _: [f64; 2]) -> Result<Vec<f64>, nlpml_core::Error> {
        Ok(vec![self.1; 2])
    }
}
