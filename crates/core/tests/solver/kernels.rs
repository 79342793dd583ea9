//! What sampling finds out about a kernel.

use std::f64::consts::PI;

use nlpml_core::{Boundary, Complex64, Plan, Profile, Scheme, kernel};

use crate::models::*;

#[test]
fn no_part_of_a_kernel_is_lost_however_far_apart_the_parts() {
    let mut random = fastrand::Rng::with_seed(51);
    for _ in 0..200 {
        // A core of second moment 1, and a shell of second moment `share`.
        let core = 1e-6 * 1e3_f64.powf(random.f64());
        let radius = 0.1 + random.f64();
        let width = radius * (0.02 + 0.1 * random.f64());
        let share = 1e-3 * 1e6_f64.powf(random.f64());
        let shell = share / (PI.sqrt() * width * (radius * radius + width * width / 2.0));
        let gamma = kernel::uniform(|r| {
            (-r / core).exp() / (2.0 * core.powi(3)) + shell * (-((r - radius) / width).powi(2)).exp()
        });
        let found = Profile::new(&gamma, 0.0, 2.0).unwrap().second_moment();
        assert!(
            (found / (1.0 + share) - 1.0).abs() < 1e-10,
            "core {core}, shell {share} at {radius} ± {width}: {found}"
        );
    }
}

#[test]
fn only_a_jump_that_moves_earns_a_warning() {
    let warnings = |height: fn(f64) -> f64| {
        let gamma = kernel::varying(move |r, x| Complex64::from(100.0 * height(r.re / (0.25 + 0.1 * x.re.tanh()))));
        Plan::new(&pulse(gamma), &Boundary::Dirichlet, 0.125, &[1.0], &Scheme::default()).unwrap().summary().warnings
    };
    assert!(warnings(|share| f64::from(share < 1.0))[0].contains("order in h falls to 1"));
    assert!(warnings(|share| (1.0 - share).max(0.0)).is_empty());
}
