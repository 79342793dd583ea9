//! The terms of the series, and their weighted sums.

use std::ops::Range;

use super::series::Series;
use super::source_window::{Basis, SourceWindow};
use crate::boundary::Rule;
use crate::simd::steps::{Recurrence, recur};
use crate::simd::{Aligned, zeros};
use crate::space::{Loaded, Segment};
use crate::time::thread_pool::{Arrays, Pass, Worker};
use crate::time::tiling::{Cycle, Reach};
use crate::time::{Monitor, Record, System};

/// The most terms that are found together.
pub const BATCH: usize = 16;
const TERM: Cycle = Cycle { stages: &[Reach::Bonds], fields: 6 };

/// The displacement, the velocity and the auxiliary variables.
pub type State = [Aligned; 3];

/// What is summed in one window.
pub struct Window<'a> {
    pub length: f64,
    /// For the window's end, each check and each of the frames: the weight of every term.
    pub weights: &'a [f64],
    pub frames: Range<usize>,
}

pub struct Terms {
    series: Series,
    most_terms: usize,
    pub source: Option<SourceWindow>,
    loaded: Loaded,
    /// The latest even and odd terms.
    pub latest: [State; 2],
    /// The functions of time in the latest terms, in a ring.
    bases: [Basis; BATCH + 2],
    /// The state at the end of the window.
    pub sum: State,
    /// The displacement at each check within the window, unless the system is lean.
    pub checks: Vec<f64>,
}

impl Terms {
    /// With the state at time 0 as their sum. `load` is the size of the system's load.
    pub fn new(system: &mut System, series: Series, load: Option<f64>, is_lean: bool) -> Self {
        let [q, w] = system.start(is_lean);
        let auxiliary_len = system.boundary().auxiliary_len();
        let loaded = system.loaded();
        Self {
            series,
            most_terms: series.most_terms(),
            source: load.map(|peak| SourceWindow::new(loaded.len(), peak, system.arch)),
            loaded,
            latest: [(); 2].map(|()| [q.len(), q.len(), auxiliary_len].map(zeros)),
            bases: [Basis::default(); _],
            checks: vec![0.0; if is_lean { 0 } else { series.checks * q.len() }],
            sum: [q, w, zeros(auxiliary_len)],
        }
    }

    /// Makes the sum the first term of a window that begins at `start`.
    pub fn restart(&mut self, start: f64) {
        std::mem::swap(&mut self.latest[0], &mut self.sum);
        self.bases = [Basis::default(); _];
        self.bases[0] = Basis::at_start(start);
        [&mut self.checks[..], &mut self.latest[1][2], &mut self.sum[2]].into_iter().for_each(|sums| sums.fill(0.0));
    }

    /// The factor of G in the term after `term`: vₖ₊₁ = (2/ρ) G vₖ + vₖ₋₁, and v₁ = G v₀/ρ.
    fn factor(&self, term: usize) -> f64 {
        (if term == 0 { 1.0 } else { 2.0 }) / self.series.rate
    }

    /// Finds a batch of `terms`, and adds them to the sums of a `window`.
    pub fn add(
        &mut self,
        terms: Range<usize>,
        window: &Window,
        system: &mut System,
        record: &mut Record,
        monitor: &Monitor,
    ) {
        let length = self.source.is_some().then_some(window.length);
        let ring = self.bases.len();
        let shift = self.series.shift;
        for term in terms.clone().filter(|&term| term > 0) {
            let [current, previous] = [1, 2].map(|back| &self.bases[(term + ring - back) % ring]);
            self.bases[term % ring] = current.next(previous, self.factor(term - 1), shift, length);
        }
        let factors = [0, 1].map(|term| self.factor(term));
        let Self { latest: [[q0, w0, auxiliary0], [q1, w1, auxiliary1]], sum: [q, w, auxiliary], checks, .. } = self;
        let fields = [q0, w0, q1, w1, q, w].map(|field| &mut field[..]);
        let mut arrays =
            Arrays::from_iter(fields.into_iter().chain([&mut checks[..], auxiliary0, auxiliary1, auxiliary]));
        let recorder = record.lend(window.frames.clone(), |_| true, &mut arrays);

        let System { pool, layout, damping, steady, floor, arch, .. } = system;
        let floor = *floor;
        let arch = *arch;
        let field_len = layout.parts * layout.len;
        let stage = |worker: &mut dyn Worker, term: usize, segment: Segment, arrays: &mut [&mut [f64]]| {
            let [q0, w0, q1, w1, sum_q, sum_w, checks, auxiliary0, auxiliary1, sum_auxiliary, open @ ..] = arrays
            else {
                return;
            };
            let even = [q0, w0, auxiliary0];
            let odd = [q1, w1, auxiliary1];
            let ([q, w, auxiliary], [last_q, last_w, last_auxiliary]) =
                if term.is_multiple_of(2) { (even, odd) } else { (odd, even) };
            let weight_in = |sum: usize| window.weights[sum * self.most_terms + term];
            if term == 0 {
                // The term before the first is zero, and the sums start anew.
                for field in [last_q, last_w, &mut *sum_q, &mut *sum_w] {
                    segment.entries(field.len()).for_each(|at| field[at].fill(0.0));
                }
                segment.add_scaled(arch, sum_q, weight_in(0), q);
                segment.add_scaled(arch, sum_w, weight_in(0), w);
            } else {
                let factor = factors[usize::from(term > 1)];
                let basis = &self.bases[(term - 1) % ring];
                worker.push(segment, last_q, last_auxiliary, -factor, w);
                let rule = Rule::Series { factor, shift };
                worker.boundary().advance(segment, rule, [last_q, last_w], last_auxiliary, auxiliary);
                damping.add_product(arch, segment, (w, segment.places().start), -factor, last_w);
                segment.add_scaled(arch, w, factor * basis.polynomials[0], &steady[0]);
                segment.add_scaled(arch, w, factor * basis.time, &steady[1]);
                if let Some(source) = &self.source {
                    self.loaded.add(arch, segment, w, |at, sums| source.add(basis, factor, at, sums));
                }
                for at in segment.entries(q.len()) {
                    let [next, sums] = [[&mut *q, &mut *w], [&mut *sum_q, &mut *sum_w]]
                        .map(|pair| pair.map(|field| &mut field[at.clone()]));
                    let by = Recurrence { factor, shift, weight: weight_in(0), floor };
                    recur(arch, by, [&last_q[at.clone()], &last_w[at]], next, sums);
                }
            }
            worker.boundary().add_auxiliary(arch, segment, sum_auxiliary, weight_in(0), auxiliary);
            for (check, sum) in checks.chunks_exact_mut(field_len).enumerate() {
                segment.add_scaled(arch, sum, weight_in(1 + check), q);
            }
            // A load's terms in a window far shorter than a period, and damped ones in a long one, are as huge as their
            // weights are tiny.
            let negligible = if self.source.is_some() || shift > 0.0 { 0.0 } else { f64::EPSILON.powi(3) };
            for (frame, [frame_q, frame_w]) in open.as_chunks_mut().0.iter_mut().enumerate() {
                let weight = weight_in(1 + self.series.checks + frame);
                if weight.abs() > negligible {
                    recorder.add(segment, frame_q, weight, q);
                    recorder.add(segment, frame_w, weight, w);
                }
            }
        };
        let pass = Pass { stages: terms, cycle: TERM, counts: [7, 3], recorded: recorder.nodes, cache: monitor.cache };
        pool.sweep(&pass, arrays, &stage);
    }
}
