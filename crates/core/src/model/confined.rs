//! Functions as the solvers take them: known on a range only, and with their pieces.

use super::aliasing::Lattice;
use super::pieces::Pieces;
use super::problem::{Problem, first_fault};
use crate::error::Quantity;
use crate::{Error, Result, peak};

/// The source is looked at on this many uneven instants, which no periodic source can hide between.
const INSTANTS: usize = 32;
/// It is also looked at within each brief stage, but on about so many instants at most.
const MOST_BRIEF_INSTANTS: usize = 256;

/// The ends of a function that is repeated meet if they differ by less than this share of its peak.
const SEAMLESS: f64 = 1e-10;

/// Writes a function's values at some places.
type Values<'a> = Box<dyn Fn(&[f64], &mut [f64]) + 'a>;

/// How a function goes on beyond an end of its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Beyond {
    Zero,
    Mirrored,
    Repeated,
}

/// A function of x that is asked for its values on a range only. Not part of the stable interface.
pub struct Confined<'a> {
    what: Quantity,
    pub(crate) beyond: [Beyond; 2],
    /// Its pieces, which cover the range.
    pub pieces: Pieces,
    values: Values<'a>,
}

impl<'a> Confined<'a> {
    pub(crate) fn new(
        what: Quantity,
        beyond: [Beyond; 2],
        pieces: Pieces,
        values: impl Fn(&[f64], &mut [f64]) + 'a,
    ) -> Self {
        Self { what, beyond, pieces, values: Box::new(values) }
    }

    /// Writes the values at the rising places `x`.
    pub fn fill(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        let range @ [start, end] = self.pieces.range();
        let inside = x.partition_point(|&x| x < start)..x.partition_point(|&x| x <= end);
        (self.values)(&x[inside.clone()], &mut out[inside.clone()]);
        for (side, outside) in [0..inside.start, inside.end..x.len()].into_iter().enumerate() {
            let image = |&x: &f64| match self.beyond[side] {
                Beyond::Repeated => start + (x - start).rem_euclid(end - start),
                _ => (2.0 * range[side] - x).clamp(start, end),
            };
            if self.beyond[side] == Beyond::Zero {
                out[outside].fill(0.0);
            } else if !outside.is_empty() {
                (self.values)(&x[outside.clone()].iter().map(image).collect::<Vec<_>>(), &mut out[outside]);
            }
        }
        first_fault(x, out)
            .map_or(Ok(()), |x| Err(Error::NotFinite { what: self.what.words(), place: format!("x = {x}") }))
    }

    /// The points of a `lattice` whose samples do not stand for the function.
    pub fn unresolved(&self, lattice: Lattice) -> Result<Vec<usize>> {
        // A sample where the formula is undefined is refused by whoever needs it.
        let mut lenient = |x: &[f64], out: &mut [f64]| {
            if self.fill(x, out).is_err() {
                out.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
            }
            Ok(())
        };
        let x: Vec<f64> = (0..lattice.len).map(|index| lattice.position(index as f64)).collect();
        let mut samples = vec![0.0; x.len()];
        lenient(&x, &mut samples)?;
        let mut points = lattice.unresolved(self.what, &mut lenient, &self.pieces, peak(&samples))?;
        // A function that is repeated may jump where its ends meet, which is at the first point.
        if self.beyond[0] == Beyond::Repeated && points.first() != Some(&0) {
            let mut ends = [0.0; 2];
            lenient(&self.pieces.range(), &mut ends)?;
            points.splice(..0, ((ends[1] - ends[0]).abs() > SEAMLESS * peak(&samples)).then_some(0));
        }
        Ok(points)
    }
}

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
