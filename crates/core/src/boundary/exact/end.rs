//! The ghost nodes at one end of the grid.

use std::io;
use std::sync::Arc;

use num_complex::Complex64;
use pulp::Arch;
use rustfft::{Fft, FftPlanner};

use super::convolution::{Convolution, Filters};
use super::response;
use super::transform::fft_size;
use crate::boundary::Iterates;
use crate::checkpoint::Archive;

/// One end of the grid. Nodes are counted outwards: `span` on the grid, then `span` ghosts.
#[derive(Clone)]
pub struct End {
    pub span: usize,
    iterate: usize,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// The recurrence is a convolution in space too, so a transform over the nodes splits it
    /// into scalar channels. One set of these for each interleaved sequence.
    sequences: Vec<Convolution>,
    window: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl End {
    pub fn new(stencil: &[f64], iterates: Iterates, arch: Arch) -> Self {
        let span = stencil.len();
        let steps = iterates.count.div_ceil(iterates.sequences);
        let size = fft_size(2 * span);
        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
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
        let convolution = Convolution::new(Arc::new(Filters::new(&channels, &mut planner)), arch);
        Self { span, iterate: 0, forward, inverse, sequences: vec![convolution; iterates.sequences], window, scratch }
    }

    pub fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        archive.count(&mut self.iterate)?;
        self.sequences.iter_mut().try_for_each(|sequence| sequence.transfer(archive))
    }

    /// Fills in the ghosts of the next iterate, where `index` maps this end's count of nodes into `padded`.
    pub fn fill(&mut self, padded: &mut [f64], index: impl Fn(usize) -> usize) {
        let span = self.span;
        let size = self.window.len();
        let sequence = self.iterate % self.sequences.len();
        let convolution = &mut self.sequences[sequence];
        self.iterate += 1;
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
