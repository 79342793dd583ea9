//! What only the plane has: a second axis, a model of the bonds, cracks and holes.

use nlpml_core::Error;
use nlpml_core::plane::{self, Crack, Hole, Point, Region};

use super::key::keyed;
use super::plane_keys::ModelKeys;
use super::space::range;
use super::{File, explain};
use crate::input::leaves::{List, OrMap, Placed};
use crate::input::{Fault, Reader};
use crate::render::figures::Scenery;

/// The most cracks, and the most holes.
const MAX_DEFECTS: usize = 1000;

/// The parts of a problem that a line lacks.
#[derive(Debug)]
pub struct Plane {
    pub model: plane::Model,
    pub domain: Region,
    pub cracks: Vec<Crack>,
    pub holes: Vec<Hole>,
}

keyed!(Plane { model, domain, cracks, holes });

impl Plane {
    /// It is `None` if the domain is an interval.
    pub(super) fn read<Study>(reader: &mut Reader, keys: &File<Study>) -> Result<Option<Self>, Fault> {
        let elastic = keys.model.as_ref().filter(|model| model.value == ModelKeys::Elastic);
        let OrMap::Map(rectangle) = &keys.domain else {
            let cracks = keys.cracks.as_ref();
            let holes = keys.holes.as_ref();
            let place = elastic.map(|key| &key.place).or(cracks.map(|key| &key.place)).or(holes.map(|key| &key.place));
            let message = "this needs the plane; write `domain: {x: [left, right], y: [bottom, top]}`";
            return place.map_or(Ok(None), |place| Err(Fault::at(place, message)));
        };
        Ok(Some(Self {
            model: elastic.map_or(plane::Model::Scalar, |_| plane::Model::Elastic),
            domain: [range(reader, &rectangle.x)?, range(reader, &rectangle.y)?],
            cracks: defects(&keys.cracks, |keys| Ok(Crack::new(point(reader, &keys.from)?, point(reader, &keys.to)?)))?,
            holes: defects(&keys.holes, |keys| {
                Ok(Hole::new(point(reader, &keys.centre)?, reader.positive(&keys.radius)?))
            })?,
        }))
    }

    /// Whether a `point` lies inside a hole, by more than rounding.
    pub fn is_in_hole(&self, [x, y]: Point) -> bool {
        self.holes.iter().any(|hole| (x - hole.centre()[0]).hypot(y - hole.centre()[1]) < (1.0 - 1e-9) * hole.radius())
    }

    /// What pictures show of it.
    pub fn scenery(&self) -> Scenery {
        Scenery {
            domain: self.domain,
            cracks: self.cracks.iter().map(Crack::tips).collect(),
            holes: self.holes.iter().map(|hole| (hole.centre(), hole.radius())).collect(),
        }
    }
}

fn defects<Keys, Defect>(
    list: &Option<List<Placed<Keys>>>,
    mut read: impl FnMut(&Keys) -> Result<Result<Defect, Error>, Fault>,
) -> Result<Vec<Defect>, Fault> {
    if let Some(list) = list.as_ref().filter(|list| list.value.0.len() > MAX_DEFECTS) {
        return Err(Fault::at(&list.place, format!("a list may have at most {MAX_DEFECTS} entries")));
    }
    let entries = list.iter().flat_map(|list| &list.value.0);
    entries.map(|keys| read(&keys.value)?.map_err(|error| Fault::at(&keys.place, explain(&error)))).collect()
}

pub(super) fn point(reader: &mut Reader, list: &List) -> Result<Point, Fault> {
    match &list.value.0[..] {
        [x, y] => Ok([reader.number(x)?, reader.number(y)?]),
        _ => Err(Fault::at(&list.place, "expected a point, [x, y]; a list of points is [[x, y], [x, y]]")),
    }
}
