//! The terms of the series, and their weighted sums.

use std::io;
use std::ops::Range;

use super::series::Series;
use super::source_window::{Basis, SourceWindow};
use super::stages::Batch;
use crate::checkpoint::Archive;
use crate::simd::{Aligned, zeros};
use crate::space::Loaded;
use crate::time::thread_pool::{Arrays, Pass};
use crate::time::tiling::{Cycle, Reach};
use crate::time::{Monitor, Record, Scales, System};

/// The most terms that are found together.
pub const BATCH: usize = 16;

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
    /// How far each stage of a term reaches.
    reaches: Vec<Reach>,
    /// The latest even and odd terms.
    pub latest: [State; 2],
    /// The functions of time in the latest terms, in a ring.
    bases: [Basis; BATCH + 2],
    /// The state at the end of the window.
    pub sum: State,
    /// The displacement at each check within the window, unless fields are large.
    pub checks: Vec<f64>,
}

impl Terms {
    /// With the state at time 0 as their sum. The pass `is_last` if no other follows.
    pub fn new(system: &mut System, series: Series, scales: &Scales, is_last: bool) -> Self {
        let [q, w] = system.start(series.iterates(), is_last);
        let auxiliary_len = system.auxiliary_len();
        let loaded = system.loaded();
        Self {
            series,
            most_terms: series.most_terms(),
            source: scales.load.map(|peak| SourceWindow::new(loaded.len(), peak, system.arch)),
            loaded,
            reaches: vec![Reach::Bonds; system.pool.force_stages() + 1],
            latest: [(); 2].map(|()| [q.len(), q.len(), auxiliary_len].map(zeros)),
            bases: [Basis::default(); _],
            checks: vec![0.0; if scales.has_large_fields { 0 } else { series.checks * q.len() }],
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

    /// Saves or loads the sum, and the latest terms if it `is_within_window`.
    pub fn transfer(&mut self, archive: &mut Archive, is_within_window: bool) -> io::Result<()> {
        self.source.iter_mut().try_for_each(|source| archive.value(&mut source.peak))?;
        self.sum.iter_mut().try_for_each(|field| archive.values(field))?;
        if is_within_window {
            self.latest.iter_mut().flatten().try_for_each(|field| archive.values(field))?;
            archive.values(&mut self.checks)?;
            for basis in &mut self.bases {
                archive.values(&mut basis.polynomials)?;
                archive.value(&mut basis.time)?;
            }
        }
        Ok(())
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
        for term in terms.clone().filter(|&term| term > 0) {
            let [current, previous] = [1, 2].map(|back| &self.bases[(term + ring - back) % ring]);
            self.bases[term % ring] = current.next(previous, self.series.factor(term - 1), self.series.shift, length);
        }

        let [[even_q, even_w, even_auxiliary], [odd_q, odd_w, odd_auxiliary]] = &mut self.latest;
        let [sum_q, sum_w, sum_auxiliary] = &mut self.sum;
        let fields = [&mut even_q[..], even_w, odd_q, odd_w, sum_q, sum_w, &mut self.checks];
        let auxiliary = [&mut even_auxiliary[..], odd_auxiliary, sum_auxiliary];
        let mut arrays = Arrays::from_iter(fields.into_iter().chain(auxiliary));
        let recorder = record.lend(window.frames.clone(), |_| true, &mut arrays);

        let period = self.reaches.len();
        let batch = Batch {
            series: self.series,
            weights: window.weights,
            most_terms: self.most_terms,
            bases: &self.bases,
            source: self.source.as_ref(),
            loaded: &self.loaded,
            damping: &system.damping,
            steady: &system.steady,
            recorder,
            force_stages: period - 1,
            field_len: system.layout.parts * system.layout.len,
            floor: system.floor,
            arch: system.arch,
        };
        let pass = Pass {
            stages: period * terms.start..period * terms.end,
            cycle: Cycle { stages: &self.reaches, fields: 6 },
            fields: 7,
            auxiliary: 3,
            recorded: recorder.nodes,
            cache: monitor.cache,
        };
        system.pool.sweep(&pass, arrays, &|worker, number, segment, held| {
            batch.perform(worker, number % period, number / period, segment, held);
        });
    }
}
