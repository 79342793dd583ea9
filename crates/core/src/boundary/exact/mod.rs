//! The transparent boundary of the discrete scheme.
//!
//! Outside the grid the medium is uniform and unforced, so the leapfrog iterates there obey
//! a one-sided recurrence in space, whose coefficients are sequences in time (see
//! [`response`]). It gives the ghost nodes from the past of the last few nodes, by a
//! [`convolution`] whose cost a step grows only with the logarithm of the time.

mod convolution;
mod moments;
mod response;
mod spreading;
pub mod uniformity;

use std::rc::Rc;
use std::sync::Arc;

use num_complex::Complex64;
use pulp::Arch;
use rustfft::{Fft, FftPlanner};

use self::convolution::{Convolution, Filters};
use super::Treatment;

/// The smallest fast transform size that is at least `least`.
fn fft_size(least: usize) -> usize {
    [1, 3, 5, 7, 9, 15, 21]
        .map(|odd| odd * least.div_ceil(odd).next_power_of_two())
        .into_iter()
        .fold(usize::MAX, usize::min)
}

/// The iterates that a time solver will produce.
#[derive(Clone, Copy, Debug)]
pub struct Iterates {
    /// The step τ of qᵏ⁺¹ − 2qᵏ + qᵏ⁻¹ = −τ² L_h qᵏ.
    pub step: f64,
    /// How many such sequences are interleaved.
    pub sequences: usize,
    /// How many iterates there are in all.
    pub count: usize,
}

/// One end of the grid. Nodes are counted outwards: `span` on the grid, then `span` ghosts.
#[derive(Clone)]
struct End {
    span: usize,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// The recurrence is a convolution in space too, so a transform over the nodes splits it
    /// into scalar channels. One set of these for each interleaved sequence.
    sequences: Vec<Convolution>,
    window: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl End {
    fn new(stencil: &[f64], iterates: Iterates, arch: Arch) -> Self {
        let (span, steps) = (stencil.len(), iterates.count.div_ceil(iterates.sequences));
        let size = fft_size(2 * span);
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let mut scratch =
            vec![Complex64::ZERO; forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())];

        let recurrence = response::recurrence(stencil, iterates.step, steps, &mut planner, arch);
        let mut window = vec![Complex64::ZERO; size];
        let mut channels = vec![vec![Complex64::ZERO; steps]; size / 2 + 1];
        for lag in 1..steps {
            window.fill(Complex64::ZERO);
            window[1..].iter_mut().zip(&recurrence).for_each(|(tap, series)| tap.re = -series[lag] / size as f64);
            forward.process_with_scratch(&mut window, &mut scratch);
            channels.iter_mut().zip(&window).for_each(|(channel, value)| channel[lag] = *value);
        }
        let convolution = Convolution::new(Rc::new(Filters::new(&channels, &mut planner)), arch);
        Self { span, forward, inverse, sequences: vec![convolution; iterates.sequences], window, scratch }
    }

    /// Fills in the ghosts, where `index` maps this end's count of nodes into `padded`.
    fn fill(&mut self, sequence: usize, padded: &mut [f64], index: impl Fn(usize) -> usize) {
        let (span, size) = (self.span, self.window.len());
        let convolution = &mut self.sequences[sequence];
        convolution.output(&mut self.window[..=size / 2]);
        for mode in size / 2 + 1..size {
            self.window[mode] = self.window[size - mode].conj();
        }
        self.inverse.process_with_scratch(&mut self.window, &mut self.scratch);
        (span..2 * span).for_each(|node| padded[index(node)] = self.window[node].re);

        for (node, value) in self.window.iter_mut().enumerate() {
            *value = if node < 2 * span { padded[index(node)].into() } else { Complex64::ZERO };
        }
        self.forward.process_with_scratch(&mut self.window, &mut self.scratch);
        convolution.push(&self.window[..=size / 2]);
    }
}

/// The exact boundary at both ends, for one run.
pub struct Transparent {
    ends: [End; 2],
    /// The number of ghost nodes at each end of an operand.
    ghosts: usize,
    iterate: usize,
}

impl Transparent {
    /// `stencils` are those of the media beyond the left and the right end.
    pub fn new(stencils: &[Vec<f64>; 2], ghosts: usize, iterates: Iterates, arch: Arch) -> Self {
        let left = End::new(&stencils[0], iterates, arch);
        let right = if stencils[0] == stencils[1] { left.clone() } else { End::new(&stencils[1], iterates, arch) };
        Self { ends: [left, right], ghosts, iterate: 0 }
    }
}

impl Treatment for Transparent {
    fn fill_ghosts(&mut self, padded: &mut [f64]) {
        let [left, right] = &mut self.ends;
        let sequence = self.iterate % left.sequences.len();
        let (left_start, right_start) = (self.ghosts + left.span - 1, padded.len() - self.ghosts - right.span);
        left.fill(sequence, padded, |node| left_start - node);
        right.fill(sequence, padded, |node| right_start + node);
        self.iterate += 1;
    }
}
