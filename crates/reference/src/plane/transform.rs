//! From a function on the domain to its Fourier coefficients on a larger period.

use std::f64::consts::PI;

use nlpml_core::plane::{End, Field, Problem, Side};
use nlpml_core::{Complex64, Quantity};
use rustfft::FftPlanner;

use crate::Result;

/// Evenly spaced samples along one axis, of which the first few cover the domain.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub start: f64,
    step: f64,
    covering: usize,
    pub count: usize,
}

impl Axis {
    /// The wavenumber of the mode with an `index`.
    pub fn wavenumber(&self, index: usize) -> f64 {
        let turns = if 2 * index > self.count { index as f64 - self.count as f64 } else { index as f64 };
        2.0 * PI * turns / (self.count as f64 * self.step)
    }
}

/// The samples of one period.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub axes: [Axis; 2],
    /// The samples in all, even if they are too many to count.
    size: f64,
}

impl Sampling {
    /// Samples at most a `step` apart, with a period that exceeds the domain by a `margin` where that is open.
    pub fn new(problem: &Problem, step: f64, margin: f64) -> Self {
        /// Lengths that are multiples of this are transformed quickly.
        const ROUND: f64 = 32.0;
        let axes = [0, 1].map(|i| {
            let length = problem.size()[i];
            let is_periodic = problem.end(Side::ALL[2 * i]) == End::Periodic;
            let covering = (length / step).ceil();
            let count =
                if is_periodic { covering } else { (covering * (1.0 + margin / length) / ROUND).ceil() * ROUND };
            Axis {
                start: problem.domain()[i][0] + 0.37 * length / covering,
                step: length / covering,
                covering: covering as usize,
                count: count as usize,
            }
        });
        Self { axes, size: axes[0].count as f64 * axes[1].count as f64 }
    }

    pub fn size(&self) -> f64 {
        self.size
    }

    /// The modes along x that are kept. Those of negative wavenumber are their conjugates.
    pub fn columns(&self) -> usize {
        self.axes[0].count.div_ceil(2)
    }

    pub fn largest_wavenumber(&self) -> f64 {
        (PI / self.axes[0].step).hypot(PI / self.axes[1].step)
    }

    /// The coefficients of a `field` that is called `what`, column after column, and its largest sample.
    pub fn transform(
        &self,
        what: Quantity,
        field: &dyn Field,
        planner: &mut FftPlanner<f64>,
    ) -> Result<(Vec<Complex64>, f64)> {
        let [along, across] = self.axes;
        let x: Vec<f64> = (0..along.covering).map(|i| along.start + i as f64 * along.step).collect();
        let mut values = x.clone();
        let mut line = vec![Complex64::ZERO; along.count];
        let mut peak = 0.0_f64;
        let mut coefficients = vec![Complex64::ZERO; self.columns() * across.count];
        let transform = planner.plan_fft_forward(along.count);
        for row in 0..across.covering {
            let y = across.start + row as f64 * across.step;
            field.fill(&x, &vec![y; x.len()], &mut values);
            if let Some(i) = values.iter().position(|value| !value.is_finite()) {
                return Err(nlpml_core::Error::NotFinite {
                    what: what.words(),
                    place: format!("x = {:.5}, y = {y:.5}", x[i]),
                }
                .into());
            }
            peak = values.iter().fold(peak, |peak, value| peak.max(value.abs()));
            line.fill(Complex64::ZERO);
            line.iter_mut().zip(&values).for_each(|(slot, value)| slot.re = value / self.size);
            transform.process(&mut line);
            for (column, (out, value)) in coefficients.chunks_exact_mut(across.count).zip(&line).enumerate() {
                out[row] = if column == 0 { *value } else { 2.0 * value };
            }
        }
        planner.plan_fft_forward(across.count).process(&mut coefficients);
        Ok((coefficients, peak))
    }
}
