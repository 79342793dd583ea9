//! The equations on a mesh, as a first-order system for u, w = ∂ₜu and the stress v.

use nlpml_core::features::SourceHistory;
use nlpml_core::{Complex64, Layer, Problem};
use nlpml_reference::extrapolation::Extrapolation;

use crate::element::{DEGREE, HIGHEST_WAVENUMBER};
use crate::error::Result;
use crate::mesh::{Field, Mesh};
use crate::projection::{moduli, project};

/// The radians of the highest frequency that a step may hold.
const STABLE_RADIANS: f64 = 3.0;
/// The source is searched for its peak at this many instants.
const INSTANTS: usize = 64;

/// The state holds u, w/Ω and v/(cΩ), which all have the units of u. Here c is the fastest
/// speed and Ω is c over an element's length. An imaginary part follows if z is complex.
pub struct System<'a> {
    problem: &'a Problem,
    mesh: Mesh,
    /// The Lobatto points, and those of them that lie in the domain.
    x: Vec<f64>,
    inside: std::ops::Range<usize>,
    /// The mass of each Lobatto point, and c over it, which is 0 on the walls.
    masses: Vec<f64>,
    mobility: Vec<f64>,
    /// μ/c over the element's length, at each Gauss point.
    stiffness: Vec<f64>,
    /// σ for each component of the state after u.
    damping: Vec<f64>,
    absorption: Complex64,
    /// Ω.
    frequency: f64,
    fastest_rate: f64,
}

impl<'a> System<'a> {
    pub fn new(problem: &'a Problem, layer: Option<&Layer>, mesh: Mesh) -> Result<Self> {
        let [left, right] = problem.domain();
        let mut x = mesh.positions(&mesh.element.lobatto[..DEGREE]);
        x.extend(mesh.edges.last());
        let stress_points = mesh.positions(&mesh.element.gauss);
        let moduli = moduli(problem, &mesh)?;
        let speed = moduli.iter().copied().fold(0.0, f64::max).sqrt();

        let mut masses = vec![0.0; x.len()];
        for (element, size) in mesh.sizes().enumerate() {
            masses[element * DEGREE..]
                .iter_mut()
                .zip(&mesh.element.lobatto)
                .for_each(|(mass, point)| *mass += size * point.1);
        }
        (masses[0], masses[x.len() - 1]) = (f64::INFINITY, f64::INFINITY);
        let sigma = |x: &f64| layer.map_or(0.0, |layer| layer.damping((left - x).max(x - right)));
        let damping: Vec<f64> = x.iter().chain(&stress_points).map(sigma).collect();
        let absorption = layer.map_or(Complex64::ZERO, Layer::absorption);
        let fastest_wave = HIGHEST_WAVENUMBER * speed / mesh.sizes().fold(f64::INFINITY, f64::min);
        Ok(Self {
            problem,
            inside: x.partition_point(|&x| x < left)..x.partition_point(|&x| x <= right),
            mobility: masses.iter().map(|mass| speed / mass).collect(),
            stiffness: moduli
                .chunks(DEGREE)
                .zip(mesh.sizes())
                .flat_map(|(moduli, size)| moduli.iter().map(move |mu| mu / (speed * size)))
                .collect(),
            fastest_rate: fastest_wave + absorption.norm() * damping.iter().copied().fold(0.0, f64::max),
            frequency: speed / mesh.sizes().fold(0.0, f64::max),
            masses,
            damping,
            absorption,
            x,
            mesh,
        })
    }

    /// μ/c times the slope of `values`, at every Gauss point.
    fn stress(&self, values: &[f64], out: &mut [f64]) {
        let elements = values.windows(DEGREE + 1).step_by(DEGREE).zip(self.stiffness.chunks_exact(DEGREE));
        for (out, (values, stiffness)) in out.chunks_exact_mut(DEGREE).zip(elements) {
            out.iter_mut()
                .zip(self.mesh.element.slope(values))
                .zip(stiffness)
                .for_each(|((out, slope), stiffness)| *out = slope * stiffness);
        }
    }

    /// The rate of one part of the state, without the source and the imaginary part of z.
    fn real_rate(&self, state: &[f64], rate: &mut [f64]) {
        let nodes = self.x.len();
        let element = &self.mesh.element;
        let (w, v) = state[nodes..].split_at(nodes);
        let (u_rate, damped_rate) = rate.split_at_mut(nodes);
        u_rate.iter_mut().zip(w).for_each(|(rate, w)| *rate = self.frequency * w);
        let (w_rate, v_rate) = damped_rate.split_at_mut(nodes);
        self.stress(w, v_rate);
        w_rate.fill(0.0);
        for (index, v) in v.as_chunks::<DEGREE>().0.iter().enumerate() {
            let weighted: [f64; DEGREE] = std::array::from_fn(|point| v[point] * element.gauss[point].1);
            for (force, slopes) in w_rate[index * DEGREE..].iter_mut().zip(&element.slopes) {
                *force -= slopes.iter().zip(weighted).map(|(slope, stress)| slope * stress).sum::<f64>();
            }
        }
        w_rate.iter_mut().zip(&self.mobility).for_each(|(rate, mobility)| *rate *= mobility);
        self.damp(self.absorption.re, state, rate);
    }

    /// Subtracts `factor`·σ times w and v.
    fn damp(&self, factor: f64, state: &[f64], rate: &mut [f64]) {
        let damped = state[self.x.len()..].iter().zip(&self.damping);
        rate[self.x.len()..].iter_mut().zip(damped).for_each(|(rate, (value, sigma))| *rate -= factor * sigma * value);
    }

    /// The displacement at each of `times`, and its largest value.
    pub fn evolve(self, times: &[f64], tolerance: f64) -> Result<(Field, f64)> {
        let nodes = self.x.len();
        let inside = self.inside.clone();
        let problem = self.problem;
        let len = nodes + self.damping.len();
        let x = &self.x[inside.clone()];
        let mut state = vec![0.0; if self.absorption.im == 0.0 { len } else { 2 * len }];
        state[inside.clone()].copy_from_slice(&problem.displacement(x)?);
        state[nodes..][inside.clone()].copy_from_slice(&problem.velocity(x)?);
        for (function, values) in problem.initial_data()?.iter().zip(state.chunks_mut(nodes)) {
            project(&self.mesh, (&function.pieces, &self.masses), |x, out| function.fill(x, out), values)?;
        }
        let (u, rest) = state[..len].split_at_mut(nodes);
        self.stress(u, &mut rest[nodes..]);
        rest.iter_mut().for_each(|value| *value /= self.frequency);
        let largest = |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let mut amplitude = largest(&state[..2 * nodes]);

        let mut load = vec![0.0; nodes];
        let mut source_peak = 0.0_f64;
        let final_time = times.iter().copied().fold(0.0, f64::max);
        for instant in 0..=INSTANTS {
            problem.source(x, final_time * (instant as f64 / INSTANTS as f64).powf(1.2), &mut load[inside.clone()])?;
            source_peak = source_peak.max(largest(&load));
        }
        let history = SourceHistory::new(problem, final_time)?;
        let mut rate = |time: f64, state: &[f64], rate: &mut [f64]| {
            let (re, im) = state.split_at(len);
            let (re_rate, im_rate) = rate.split_at_mut(len);
            self.real_rate(re, re_rate);
            if !im.is_empty() {
                self.real_rate(im, im_rate);
                self.damp(-self.absorption.im, im, re_rate);
                self.damp(self.absorption.im, re, im_rate);
            }
            if problem.has_source() {
                load.fill(0.0);
                problem.source(x, time, &mut load[inside.clone()])?;
                let moving = if history.lasting.is_none() { Some(history.at(time)?.pieces) } else { None };
                for pieces in history.lasting.iter().chain(&moving) {
                    project(&self.mesh, (pieces, &self.masses), |x, out| problem.source(x, time, out), &mut load)?;
                }
                re_rate[nodes..].iter_mut().zip(&load).for_each(|(rate, load)| *rate += load / self.frequency);
            }
            Ok(())
        };
        let scale = source_peak / self.frequency.powi(2);
        let method = Extrapolation { columns: 4, tolerance, scale, stable_step: STABLE_RADIANS / self.fastest_rate };
        let frames = method.integrate(&mut rate, state, (times, &history.stages), |state| {
            amplitude = amplitude.max(largest(&state[..nodes]));
            (0..nodes).map(|node| Complex64::new(state[node], state.get(len + node).copied().unwrap_or(0.0))).collect()
        })?;
        Ok((Field { mesh: self.mesh, frames }, amplitude))
    }
}
