//! One component of the source, as the mesh takes it.

use std::collections::VecDeque;

use super::data::Nodal;
use crate::error::Quantity;
use crate::model::plane::field::{Instant, Source};
use crate::model::plane::{Point, place};
use crate::{Error, Result, peak};

/// A feature that moves is followed through at most so many instants, and with at most so many further samples.
const MOST_INSTANTS: usize = 4000;
const MOST_SAMPLES: usize = 400_000;
/// A jump that is missed at more than so many instants moves. No fixed rule can follow it.
const MOVING_JUMP: usize = 4;

#[derive(Clone, Debug)]
pub struct Sampled {
    pub nodal: Nodal,
    /// If the source keeps its shape: where and when it is strong.
    pub strongest: Option<Strongest>,
    /// Whether it has a feature that moves, and that is integrated only where it was seen.
    pub outruns_its_rule: bool,
}

/// A place and a time at which a source has a `value` other than zero.
#[derive(Clone, Copy, Debug)]
pub struct Strongest {
    at: Point,
    pub time: f64,
    value: f64,
}

impl Strongest {
    /// What the shape at its own time is multiplied by at another `time`.
    pub fn factor(self, source: &dyn Source, time: f64) -> Result<f64> {
        let mut value = [0.0];
        source.fill(&self.at[..1], &self.at[1..], time, &mut value);
        let undefined =
            || Error::NotFinite { what: Quantity::Source.words(), place: format!("{}, t = {time}", place(self.at)) };
        Some(value[0] / self.value).filter(|factor| factor.is_finite()).ok_or_else(undefined)
    }

    /// The point of a `nodal`'s lattice where a `source` is largest at `time`, unless it is zero on them all.
    fn at(nodal: &Nodal, source: &dyn Source, time: f64) -> Result<Option<Self>> {
        let values = nodal.projection.values(&Instant(source, time))?;
        let lattice = nodal.projection.lattice;
        let size = peak(&values);
        Ok(values.iter().position(|value| value.abs() == size && value.is_normal()).map(|point| Self {
            at: lattice.position([point % lattice.counts[0], point / lattice.counts[0]].map(|index| index as f64)),
            time,
            value: values[point],
        }))
    }
}

impl Sampled {
    /// Looks at a `source` at some `instants` in a run of some `duration`, and between them wherever a feature moves.
    pub fn new(mut nodal: Nodal, source: &dyn Source, instants: &[f64], duration: f64) -> Result<Self> {
        let mut seen = instants.iter().filter(|_| source.is_product()).map(|&time| Strongest::at(&nodal, source, time));
        let Some(first) = seen.find_map(Result::transpose).transpose()? else {
            return Self::changing(nodal, source, instants, duration);
        };
        let sizes = instants.iter().map(|&time| Ok((first.factor(source, time)?.abs(), time)));
        let best = sizes.collect::<Result<Vec<_>>>()?.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
        let strongest = Strongest::at(&nodal, source, best.map_or(first.time, |best| best.1))?.unwrap_or(first);
        nodal.examine(&Instant(source, strongest.time), 0.0)?;
        Ok(Self { nodal, strongest: Some(strongest), outruns_its_rule: false })
    }

    /// The same for a source that changes its shape.
    fn changing(mut nodal: Nodal, source: &dyn Source, instants: &[f64], duration: f64) -> Result<Self> {
        let mut instants = instants.to_vec();
        instants.sort_by(f64::total_cmp);
        let looks = instants.iter().map(|&time| nodal.clone().examine(&Instant(source, time), 0.0));
        let looks = looks.collect::<Result<Vec<_>>>()?;
        let strongest = looks.iter().zip(&instants).max_by(|a, b| a.0.size.total_cmp(&b.0.size));
        let (size, strongest_time) = strongest.map_or((0.0, duration), |(look, &time)| (look.size, time));

        // On either side of an instant that shows a feature, it may be somewhere else.
        let mut gaps = Vec::new();
        let mut misses = 0;
        for (index, &time) in instants.iter().enumerate().filter(|(index, _)| looks[*index].is_rough) {
            let look = nodal.examine(&Instant(source, time), size)?;
            misses += usize::from(look.was_missed);
            if look.is_rough {
                gaps.push([instants[..index].last().copied().unwrap_or(0.0), time]);
                gaps.push([time, instants.get(index + 1).copied().unwrap_or(duration)]);
            }
        }
        gaps.dedup();
        if let Some(followed) = follow(nodal.clone(), source, size, gaps.into(), misses)? {
            return Ok(Self { nodal: followed, strongest: None, outruns_its_rule: false });
        }
        // Fine rules all along the path would gain little, and the load would jump each time the feature passed a sample.
        nodal.projection.coarsen();
        nodal.examine(&Instant(source, strongest_time), size)?;
        Ok(Self { nodal, strongest: None, outruns_its_rule: true })
    }
}

/// Refines a `nodal` until it serves a `source` of some `size` throughout some `gaps` in time, if that can be done. It has
/// had so many `misses` at the ends of those gaps.
fn follow(
    mut nodal: Nodal,
    source: &dyn Source,
    size: f64,
    mut gaps: VecDeque<[f64; 2]>,
    mut misses: usize,
) -> Result<Option<Nodal>> {
    while let Some([start, end]) = gaps.pop_front() {
        let projection = &nodal.projection;
        let is_moving_jump = misses > MOVING_JUMP && projection.has_jump();
        let is_too_costly =
            misses > MOST_INSTANTS || (misses > MOVING_JUMP && projection.extra_samples() > MOST_SAMPLES);
        if is_moving_jump || is_too_costly {
            return Ok(None);
        }
        let middle = 0.5 * (start + end);
        if nodal.examine(&Instant(source, middle), size)?.was_missed {
            misses += 1;
            gaps.extend([[start, middle], [middle, end]]);
        }
    }
    Ok(Some(nodal))
}
