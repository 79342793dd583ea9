//! What only the plane has: its keys, and the solver's problem there.

use nlpml_core::plane::{self, Crack, Hole, Point, Problem, Region, Side};
use nlpml_core::{Error, Setting};
use schemars::JsonSchema;
use serde::Deserialize;

use super::ends::{End, Word};
use super::physics::{is_zero, range};
use super::{File, Mesh, Physics, explain};
use crate::formula::{Formula, OfTime};
use crate::input::leaves::{List, OrMap, Placed, Text};
use crate::input::{Fault, Reader};
use crate::render::figures::Scenery;

/// The most cracks, and the most holes.
const MAX_DEFECTS: usize = 1000;

/// What a bond resists.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Model")]
pub enum ModelKeys {
    /// The difference of a scalar.
    Scalar,
    /// Linear bond-based peridynamics: the stretch of the bond. It needs the plane.
    Elastic,
}

/// A domain in the plane. Nodes lie at whole multiples of h from its lower left corner.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rectangle {
    /// The left and the right side.
    #[schemars(with = "[Text; 2]")]
    pub x: List,
    /// The bottom and the top.
    #[schemars(with = "[Text; 2]")]
    y: List,
}

/// A straight crack, which no bond crosses.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Crack")]
pub struct CrackKeys {
    #[schemars(with = "[Text; 2]")]
    from: List,
    #[schemars(with = "[Text; 2]")]
    to: List,
}

/// A round hole, which holds no material and which no bond crosses.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Hole")]
pub struct HoleKeys {
    #[schemars(with = "[Text; 2]")]
    centre: List,
    radius: Text,
}

/// The parts of a model that a line lacks.
#[derive(Debug)]
pub struct Plane {
    pub model: plane::Model,
    pub domain: Region,
    cracks: Vec<Crack>,
    holes: Vec<Hole>,
}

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

impl Physics {
    /// The problem in the plane on a `mesh`, but with the kernel of this `horizon`.
    pub fn in_the_plane(&self, horizon: Option<f64>, mesh: Mesh) -> Result<Problem, Error> {
        let on_a_line = || Error::Invalid { setting: Setting::Domain, cause: "the experiment is on a line".into() };
        let plane = self.plane.as_ref().ok_or_else(on_a_line)?;
        let parts = |formulas: &[Formula]| -> Vec<_> {
            let all = plane.model.components().iter().zip(formulas);
            all.filter(|part| !is_zero(part.1)).map(|(&component, formula)| (component, mesh.fix(formula))).collect()
        };
        let mut problem = Problem::new(plane.model, self.kernel_at(horizon), plane.domain)?;
        problem = self.density.iter().fold(problem, |problem, density| problem.with_density(mesh.fix(density)));
        problem = self.damping.iter().fold(problem, |problem, damping| problem.with_damping(mesh.fix(damping)));
        problem = plane.cracks.iter().copied().fold(problem, Problem::with_crack);
        problem = plane.holes.iter().copied().fold(problem, Problem::with_hole);
        for (component, formula) in parts(&self.displacement) {
            problem = problem.with_displacement(component, formula);
        }
        for (component, formula) in parts(&self.velocity) {
            problem = problem.with_velocity(component, formula);
        }
        for (component, formula) in parts(&self.source) {
            problem = problem.with_source(component, formula);
        }
        for (at, force) in &self.loads {
            for (component, formula) in parts(force) {
                problem = problem.with_load(*at, component, OfTime(formula));
            }
        }
        for (side, end) in Side::ALL.into_iter().zip(&self.ends) {
            let condition = match end {
                End::Plain(Word::Open) => plane::End::Open,
                End::Plain(Word::Free) => plane::End::Free,
                End::Plain(Word::Periodic) => plane::End::Periodic,
                End::Plain(Word::Fixed) | End::Driven(_) => plane::End::Fixed,
            };
            problem = problem.with_end(side, condition);
            for (component, formula) in parts(end.formulas()) {
                problem = problem.with_driven_side(side, component, formula);
            }
        }
        Ok(problem)
    }
}
