//! The source over the course of a run: when it acts, and where its narrow features are.

use super::aliasing::Lattice;
use super::confined::{Beyond, Confined};
use super::line::Problem;
use super::pieces::Pieces;
use crate::Result;
use crate::error::Quantity;

/// The source is looked at on this many uneven instants, which no periodic source can hide between.
const INSTANTS: usize = 32;
/// It is also looked at within each brief stage, but on about so many instants at most.
const MOST_BRIEF_INSTANTS: usize = 256;

/// The source over the course of a run. Not part of the stable interface.
#[derive(Debug)]
pub struct SourceHistory {
    problem: Problem,
    /// Its pieces in time.
    pub stages: Pieces,
    /// Its pieces in space, unless its features move too far to have lasting ones.
    pub lasting: Option<Pieces>,
    /// Times at which it shows all that it does.
    pub instants: Vec<f64>,
}

impl SourceHistory {
    /// Examines the source of a `problem` up to `final_time`.
    pub fn new(problem: &Problem, final_time: f64) -> Result<Self> {
        let domain = problem.domain();
        let times = [0.0, final_time];
        let mut stages = Vec::new();
        let mut lasting = Some(Vec::new());
        let mut instants = Vec::new();
        if let Some(source) = problem.raw_source() {
            (stages, lasting) = (source.breaks_in_time(domain, times)?, source.breaks_in_position(domain, times).ok());
            instants.extend((0..INSTANTS).map(|i| final_time * ((i as f64 + 0.5) / INSTANTS as f64).powf(1.2)));
        }
        let stages = Pieces::new(times, stages);
        let brief = stages.probes(4.0 * final_time / INSTANTS as f64, 2);
        instants.extend(brief.iter().step_by((brief.len() / MOST_BRIEF_INSTANTS) | 1).map(|probe| probe.0));
        Ok(Self {
            problem: problem.clone(),
            stages,
            lasting: lasting.map(|breaks| Pieces::new(domain, breaks)),
            instants,
        })
    }

    /// The source at one `time`.
    pub fn at(&self, time: f64) -> Result<Confined<'_>> {
        let domain = self.problem.domain();
        let source = self.problem.raw_source();
        let breaks = source.map_or(Ok(Vec::new()), |source| source.breaks_in_position(domain, [time; 2]))?;
        let values = move |x: &[f64], out: &mut [f64]| source.iter().for_each(|source| source.fill(x, time, out));
        Ok(Confined::new(Quantity::Source, self.problem.beyond([Beyond::Zero; 2]), Pieces::new(domain, breaks), values))
    }

    /// The points of a `lattice` whose samples fail to stand for the source at some time. If its
    /// features move, that is all of them or none.
    pub fn unresolved(&self, lattice: Lattice) -> Result<Vec<usize>> {
        let mut points = Vec::new();
        for &time in &self.instants {
            points.extend(self.at(time)?.unresolved(lattice)?);
        }
        if !points.is_empty() {
            // A feature that moves passes other points between the instants.
            let passed = self.lasting.iter().flat_map(|pieces| pieces.shorter_than(lattice.spacing));
            let index = |x: f64| (((x - lattice.start) / lattice.spacing) as usize).min(lattice.len - 1);
            points.extend(passed.flat_map(|[from, to]| index(from)..=index(to + lattice.spacing)));
            points.extend((0..lattice.len).filter(|_| self.lasting.is_none()));
        }
        points.sort_unstable();
        points.dedup();
        Ok(points)
    }
}
