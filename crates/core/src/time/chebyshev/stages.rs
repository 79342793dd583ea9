//! The stages of one term of the series, on one segment of nodes.

use pulp::Arch;

use super::series::Series;
use super::source_window::{Basis, SourceWindow};
use crate::boundary::Rule;
use crate::simd::steps::{Recurrence, recur};
use crate::space::{Diagonal, Loaded, Segment};
use crate::time::record::Recorder;
use crate::time::thread_pool::Held;
use crate::time::worker::{Operands, Worker};

/// A thread's portion of a term, or of the sum of the terms.
struct Term<'a> {
    q: &'a mut [f64],
    w: &'a mut [f64],
    auxiliary: &'a mut [f64],
}

/// Some consecutive terms, with all that their stages share.
pub struct Batch<'a> {
    pub series: Series,
    /// For the window's end, each check and each frame: the weights of the most terms that a window may take.
    pub weights: &'a [f64],
    pub most_terms: usize,
    /// The functions of time in the latest terms, in a ring.
    pub bases: &'a [Basis],
    pub source: Option<&'a SourceWindow>,
    pub loaded: &'a Loaded,
    pub damping: &'a Diagonal,
    pub steady: &'a [Vec<f64>; 2],
    pub recorder: Recorder<'a>,
    /// The stages that prepare the force. One more follows them in each term.
    pub force_stages: usize,
    pub field_len: usize,
    pub floor: f64,
    pub arch: Arch,
}

impl Batch<'_> {
    /// Does a `stage` of a `term`. The arrays are those of the latest even term, the latest odd term and the sum, and the
    /// last field holds the displacement at each check.
    pub fn perform(&self, worker: &mut Worker, stage: usize, term: usize, segment: Segment, held: Held) {
        let Held { state, fields, auxiliary: [even_auxiliary, odd_auxiliary, sum_auxiliary], frames } = held else {
            return;
        };
        let [even_q, even_w, odd_q, odd_w, sum_q, sum_w, checks] = fields else { return };
        let even = Term { q: even_q, w: even_w, auxiliary: even_auxiliary };
        let odd = Term { q: odd_q, w: odd_w, auxiliary: odd_auxiliary };
        let mut sum = Term { q: sum_q, w: sum_w, auxiliary: sum_auxiliary };
        let (mut next, mut last) = if term.is_multiple_of(2) { (even, odd) } else { (odd, even) };
        if stage < self.force_stages {
            if term > 0 {
                worker.force.prepare(stage, segment, last.q, state);
            }
            return;
        }

        if term == 0 {
            self.start_sum(segment, &next, &mut last, &mut sum);
        } else {
            let operands = Operands { q: last.q, state, auxiliary: last.auxiliary };
            worker.add_restoring(segment, operands, -self.series.factor(term - 1), next.w);
            self.recur(worker, term, segment, &last, &mut next, &mut sum);
        }
        if let Some(variables) = worker.auxiliary() {
            variables.add_scaled(self.arch, segment, sum.auxiliary, self.weight(0, term), next.auxiliary);
        }
        for (check, sum) in checks.chunks_exact_mut(self.field_len).enumerate() {
            segment.add_scaled(self.arch, sum, self.weight(1 + check, term), next.q);
        }
        self.record(term, segment, &next, frames);
    }

    /// The weight of a `term` in the `sum` with some number.
    fn weight(&self, sum: usize, term: usize) -> f64 {
        self.weights[sum * self.most_terms + term]
    }

    /// Starts the `sum` with the `first` term, and clears the term `before` it.
    fn start_sum(&self, segment: Segment, first: &Term, before: &mut Term, sum: &mut Term) {
        for field in [&mut *before.q, before.w, sum.q, sum.w] {
            segment.entries(field.len()).for_each(|at| field[at].fill(0.0));
        }
        segment.add_scaled(self.arch, sum.q, self.weight(0, 0), first.q);
        segment.add_scaled(self.arch, sum.w, self.weight(0, 0), first.w);
    }

    /// Completes the `next` term, which has the restoring force already, from the `last`, and adds it to the `sum`.
    fn recur(&self, worker: &mut Worker, term: usize, segment: Segment, last: &Term, next: &mut Term, sum: &mut Term) {
        let arch = self.arch;
        let factor = self.series.factor(term - 1);
        let shift = self.series.shift;
        let basis = &self.bases[(term - 1) % self.bases.len()];
        if let Some(variables) = worker.auxiliary() {
            variables.advance(
                segment,
                Rule::Series { factor, shift },
                [last.q, last.w],
                last.auxiliary,
                next.auxiliary,
            );
        }
        self.damping.add_product(arch, segment, (next.w, segment.places().start), -factor, last.w);
        segment.add_scaled(arch, next.w, factor * basis.polynomials[0], &self.steady[0]);
        segment.add_scaled(arch, next.w, factor * basis.time, &self.steady[1]);
        if let Some(source) = self.source {
            self.loaded.add(arch, segment, next.w, |at, sums| source.add(basis, factor, at, sums));
        }
        let by = Recurrence { factor, shift, weight: self.weight(0, term), floor: self.floor };
        for at in segment.entries(next.q.len()) {
            let last = [&last.q[at.clone()], &last.w[at.clone()]];
            let next = [&mut next.q[at.clone()], &mut next.w[at.clone()]];
            recur(arch, by, last, next, [&mut sum.q[at.clone()], &mut sum.w[at]]);
        }
    }

    /// Adds the `values` of a `term` to the `frames`.
    fn record(&self, term: usize, segment: Segment, values: &Term, frames: &mut [[&mut [f64]; 2]]) {
        // A load's terms in a window far shorter than a period, and damped ones in a long one, are as huge as their
        // weights are tiny.
        let negligible = if self.source.is_some() || self.series.shift > 0.0 { 0.0 } else { f64::EPSILON.powi(3) };
        for (frame, [q, w]) in frames.iter_mut().enumerate() {
            let weight = self.weight(1 + self.series.checks + frame, term);
            if weight.abs() > negligible {
                self.recorder.add(segment, q, weight, values.q);
                self.recorder.add(segment, w, weight, values.w);
            }
        }
    }
}
