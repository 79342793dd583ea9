//! One component of the source, as the mesh takes it.

use super::data::Nodal;
use crate::model::plane::field::{Instant, Source};
use crate::model::plane::{Point, place};
use crate::{Error, Result, peak};

#[derive(Clone, Debug)]
pub struct Sampled {
    pub nodal: Nodal,
    /// If the source keeps its shape: where and when it is strong.
    pub strongest: Option<Strongest>,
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
        let undefined = || Error::NotFinite { what: "source", place: format!("{}, t = {time}", place(self.at)) };
        Some(value[0] / self.value).filter(|factor| factor.is_finite()).ok_or_else(undefined)
    }

    /// The point of a `nodal`'s lattice where a `source` is largest at `time`, unless it is zero on them all.
    fn at(nodal: &Nodal, source: &dyn Source, time: f64) -> Result<Option<Self>> {
        let (values, lattice) = (nodal.projection.values(&Instant(source, time))?, nodal.projection.lattice);
        let size = peak(&values);
        Ok(values.iter().position(|value| value.abs() == size && value.is_normal()).map(|point| Self {
            at: lattice.position([point % lattice.counts[0], point / lattice.counts[0]].map(|index| index as f64)),
            time,
            value: values[point],
        }))
    }
}

impl Sampled {
    /// Looks at a `source` at some `instants`. Also returns at how many of them it found new features.
    pub fn new(mut nodal: Nodal, source: &dyn Source, instants: &[f64]) -> Result<(Self, usize)> {
        let mut seen = instants.iter().filter(|_| source.is_product()).map(|&time| Strongest::at(&nodal, source, time));
        if let Some(first) = seen.find_map(Result::transpose).transpose()? {
            let sizes = instants.iter().map(|&time| Ok((first.factor(source, time)?.abs(), time)));
            let best = sizes.collect::<Result<Vec<_>>>()?.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
            let strongest = Strongest::at(&nodal, source, best.map_or(first.time, |best| best.1))?.unwrap_or(first);
            let finds = usize::from(nodal.examine(&Instant(source, strongest.time), 0.0)? > 0);
            return Ok((Self { nodal, strongest: Some(strongest) }, finds));
        }
        let mut sizes = Vec::new();
        for &time in instants {
            sizes.push((peak(&nodal.projection.values(&Instant(source, time))?), time));
        }
        // The strongest instant comes first. Features that only later ones show have moved.
        sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut finds = 0;
        for &(_, time) in &sizes {
            finds += usize::from(nodal.examine(&Instant(source, time), sizes[0].0)? > 0);
        }
        Ok((Self { nodal, strongest: None }, finds))
    }
}
