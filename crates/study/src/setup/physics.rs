//! The continuous problem: from its keys to formulas, and what can be told from those.

use nlpml_core::plane::{Point, Region};
use nlpml_core::{Error, Setting};

use super::ends::{End, Word};
use super::key::keyed;
use super::keys::Load;
use super::plane::{Plane, point};
use super::space::range;
use super::tables::uncovered;
use super::{File, Mesh, Space};
use crate::formula::Formula;
use crate::formula::Variable::{self, Horizon, Length, Ordinate, Position, Spacing, Time};
use crate::input::leaves::{List, OrMap, Text};
use crate::input::{Fault, Reader};
use crate::render::figures::Scenery;

/// A place this far outside the domain, relative to its width, lies on its end.
const ROUNDING: f64 = 1e-9;

/// The problem, with every constant put into its formulas.
#[derive(Debug)]
pub struct Physics {
    pub(super) kernel: Formula,
    pub(super) support: Option<Formula>,
    pub coefficients: Vec<(String, Formula)>,
    /// These two are `None` where they have their defaults, 1 and 0.
    pub density: Option<Formula>,
    pub damping: Option<Formula>,
    /// These three, and each force, have a formula for each component.
    pub(super) displacement: Vec<Formula>,
    pub(super) velocity: Vec<Formula>,
    pub(super) source: Vec<Formula>,
    /// Each point load's place and force. On a line, every place has y = 0.
    pub(super) loads: Vec<(Point, Vec<Formula>)>,
    /// The range of x.
    pub domain: [f64; 2],
    pub plane: Option<Plane>,
    pub(super) ends: Vec<End>,
}

keyed!(Physics {
    kernel,
    support,
    coefficients,
    density,
    damping,
    displacement,
    velocity,
    source,
    loads,
    domain,
    plane,
    ends
});

impl Physics {
    /// What to tell a user whose problem [is at rest](Self::is_at_rest).
    pub const AT_REST: &str = "nothing moves; give `initial` data, a `source`, `loads` or a driven end";

    /// Whether the kernel or the data use the horizon.
    pub fn uses_horizon(&self) -> bool {
        self.kernel_uses_horizon() || self.data_use(Variable::Horizon)
    }

    pub(super) fn read<Study>(reader: &mut Reader, keys: &File<Study>) -> Result<Self, Fault> {
        let plane = Plane::read(reader, keys)?;
        let space = plane.as_ref().map_or(Space::Line, |plane| Space::Plane(plane.model));
        let mut in_medium = reader.clone();
        let of_medium = space.variables(&[Horizon]);
        let of_data = space.variables(&[Horizon, Spacing]);
        let coefficients = in_medium.define(&keys.kernel.coefficients, &of_medium)?;
        let kernel = in_medium.formula(&keys.kernel.formula, &[&[Length], &of_medium[..]].concat())?;
        let [support, density] = [&keys.kernel.support, &keys.density]
            .map(|text| text.as_ref().map(|text| in_medium.positive_formula(text, &of_medium)).transpose());
        let damping = in_medium.formula_or_zero(keys.damping.as_ref(), &of_medium)?;
        let mut physics = Self {
            coefficients,
            kernel,
            support: support?,
            density: density?.filter(|density| density.as_constant() != Some(1.0)),
            damping: Some(damping).filter(|damping| !is_zero(damping)),
            displacement: space.vector(reader, keys.initial.displacement.as_ref(), &of_data)?,
            velocity: space.vector(reader, keys.initial.velocity.as_ref(), &of_data)?,
            source: space.vector(reader, keys.source.as_ref(), &space.with_time())?,
            loads: Vec::new(),
            domain: match &keys.domain {
                OrMap::Plain(ends) => range(reader, ends)?,
                OrMap::Map(rectangle) => range(reader, &rectangle.x)?,
            },
            plane,
            ends: End::read(reader, keys.ends.as_ref(), space)?,
        };
        for Load { at, force } in keys.loads.iter().flat_map(|loads| &loads.value.0) {
            physics
                .loads
                .push((physics.place(reader, at)?, space.vector(reader, Some(force), &[Time, Horizon, Spacing])?));
        }
        Ok(physics)
    }

    /// Where its waves travel.
    pub fn space(&self) -> Space {
        self.plane.as_ref().map_or(Space::Line, |plane| Space::Plane(plane.model))
    }

    /// The ranges of x and y. On a line, the second is from 0 to 0.
    pub fn region(&self) -> Region {
        self.plane.as_ref().map_or([self.domain, [0.0; 2]], |plane| plane.domain)
    }

    /// Whether a `point` lies inside a hole, by more than rounding.
    pub fn is_in_hole(&self, point: Point) -> bool {
        self.plane.as_ref().is_some_and(|plane| plane.is_in_hole(point))
    }

    /// What maps show of the body. A line has no maps, and is drawn with curves.
    pub fn scenery(&self) -> Option<Scenery> {
        self.plane.as_ref().map(Plane::scenery)
    }

    /// Reads a place, which must lie in the body.
    pub fn place(&self, reader: &mut Reader, list: &List) -> Result<Point, Fault> {
        let Some(plane) = &self.plane else {
            let [x] = &list.value.0[..] else { return Err(Fault::at(&list.place, "on a line, a place is one number")) };
            return Ok([within(reader, x, self.domain)?, 0.0]);
        };
        if plane.is_in_hole(point(reader, list)?) {
            return Err(Fault::at(&list.place, "this lies inside a hole; move it"));
        }
        Ok([within(reader, &list.value.0[0], plane.domain[0])?, within(reader, &list.value.0[1], plane.domain[1])?])
    }

    /// The data and the forces, each with the setting that it is.
    fn causes_of_motion(&self) -> impl Iterator<Item = (Setting, &Formula)> {
        let fields = [
            (Setting::Displacement, &self.displacement),
            (Setting::Velocity, &self.velocity),
            (Setting::Source, &self.source),
        ];
        let loads = self.loads.iter().enumerate().map(|(index, load)| (Setting::Load(index), &load.1));
        let vectors = fields.into_iter().chain(loads).map(|(setting, formulas)| (setting, &formulas[..]));
        let vectors = vectors.chain(self.ends.iter().map(|end| (Setting::Ends, end.formulas())));
        vectors.flat_map(|(setting, formulas)| formulas.iter().map(move |formula| (setting, formula)))
    }

    /// Every formula but the kernel's, likewise.
    fn data(&self) -> impl Iterator<Item = (Setting, &Formula)> {
        let material = [(Setting::Density, &self.density), (Setting::Damping, &self.damping)];
        material
            .into_iter()
            .filter_map(|(setting, formula)| Some((setting, formula.as_ref()?)))
            .chain(self.causes_of_motion())
    }

    /// Whether the kernel depends on the horizon.
    pub fn kernel_uses_horizon(&self) -> bool {
        self.support.iter().chain([&self.kernel]).any(|formula| formula.uses(Horizon))
    }

    /// Whether a formula other than the kernel's depends on a `variable`.
    pub fn data_use(&self, variable: Variable) -> bool {
        self.data().any(|(_, formula)| formula.uses(variable))
    }

    /// Whether the data and the forces are all zero.
    pub fn is_at_rest(&self) -> bool {
        self.causes_of_motion().all(|(_, formula)| is_zero(formula))
    }

    /// Whether any end is open.
    pub fn is_open(&self) -> bool {
        self.ends.contains(&End::OPEN)
    }

    /// Whether the paper's layer could stand at its ends, for which it must be a line with two open ones.
    pub fn admits_matched_layer(&self) -> bool {
        self.ends == [End::OPEN; 2]
    }

    /// Whether the ends of an `axis` are periodic.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub fn is_periodic(&self, axis: usize) -> bool {
        self.ends.get(2 * axis) == Some(&End::Plain(Word::Periodic))
    }

    /// Whether the low (0) or the high (1) `end` of an `axis` is open.
    pub fn is_open_at(&self, axis: usize, end: usize) -> bool {
        self.ends.get(2 * axis + end) == Some(&End::OPEN)
    }

    /// Whether the kernel or the density depend on position.
    pub fn medium_varies(&self) -> bool {
        let mut formulas = self.support.iter().chain(&self.density).chain([&self.kernel]);
        formulas.any(|formula| formula.uses(Position) || formula.uses(Ordinate))
    }

    /// The places of the point loads, at which the displacement has a Dirac mass.
    pub fn load_places(&self) -> impl Iterator<Item = Point> {
        self.loads.iter().map(|load| load.0)
    }

    /// The places at which the problem of a `mesh` jumps throughout a run `until` some time. The displacement
    /// jumps there too. In the plane, where jumps lie on curves, none are looked for.
    pub fn jumps(&self, mesh: Mesh, until: f64) -> Vec<f64> {
        /// A jump stays in its place if it is there at two of these shares of the time, which are no round numbers.
        const INSTANTS: [f64; 4] = [0.013, 0.137, 0.419, 0.871];
        if self.plane.is_some() {
            return Vec::new();
        }
        let mut places = Vec::new();
        for (_, formula) in self.data().filter(|(setting, _)| *setting != Setting::Ends) {
            let jumps = INSTANTS.map(|share| mesh.fix(formula).with(Time, share * until).jumps(self.domain));
            let mut all = jumps.concat();
            all.sort_by(f64::total_cmp);
            let is_same = |a: &f64, b: &f64| b - a <= ROUNDING * (self.domain[1] - self.domain[0]);
            places.extend(all.chunk_by(is_same).filter(|found| found.len() > 1).map(|found| found[0]));
        }
        places
    }

    /// Refuses a table that does not cover its use on a `mesh`: in the medium, and in a run `until` some time if given.
    pub fn check_tables(&self, mesh: Mesh, until: Option<f64>) -> Result<(), Error> {
        self.ordinates().try_for_each(|y| self.check_tables_at(mesh, y, until))
    }

    /// What is wrong, if a `formula` of position and time needs a table beyond its rows in a run `until` some time.
    pub fn uncovered(&self, formula: &Formula, mesh: Mesh, until: f64) -> Option<String> {
        let fixed = |y: f64| [&mesh.variables()[..], &[(Ordinate, y)]].concat();
        self.ordinates().find_map(|y| uncovered(formula, &fixed(y), (Position, self.domain), (Time, &|_| [0.0, until])))
    }

    /// The values of y at which the use of tables is checked.
    fn ordinates(&self) -> impl Iterator<Item = f64> {
        const INTERVALS: u8 = 16;
        let ([bottom, top], last) = self.plane.as_ref().map_or(([0.0; 2], 0), |plane| (plane.domain[1], INTERVALS));
        (0..=last).map(move |step| bottom + (top - bottom) * f64::from(step) / f64::from(INTERVALS))
    }

    fn check_tables_at(&self, mesh: Mesh, y: f64, until: Option<f64>) -> Result<(), Error> {
        let fixed = [&mesh.variables()[..], &[(Ordinate, y)]].concat();
        let along = (Position, self.domain);
        let support = |x: f64| match &self.support {
            Some(support) => [0.0, support.value(&[(Position, x), (Ordinate, y), fixed[0]])],
            None => [0.0, self.domain[1] - self.domain[0]],
        };
        if let Some(mut cause) = uncovered(&self.kernel, &fixed, along, (Length, &support)) {
            cause += if self.support.is_none() { ", or give the kernel's `support`" } else { "" };
            return Err(Error::Invalid { setting: Setting::Kernel, cause });
        }
        let formulas = self.support.iter().map(|support| (Setting::Support, support)).chain(self.data());
        let is_medium = |setting| matches!(setting, Setting::Support | Setting::Density | Setting::Damping);
        for (setting, formula) in formulas.filter(|entry| until.is_some() || is_medium(entry.0)) {
            let side = self.ends.iter().position(|end| end.formulas().iter().any(|own| std::ptr::eq(own, formula)));
            // A driven end is used only on its own side.
            let mut along = along;
            let mut fixed = fixed.clone();
            match (side, &self.plane) {
                (Some(side @ 0..2), _) => along.1 = [self.domain[side]; 2],
                (Some(side), Some(plane)) => fixed[2].1 = plane.domain[1][side - 2],
                _ => {}
            }
            if let Some(cause) = uncovered(formula, &fixed, along, (Time, &|_| [0.0, until.unwrap_or(0.0)])) {
                return Err(Error::Invalid { setting, cause });
            }
        }
        Ok(())
    }
}

pub(super) fn is_zero(formula: &Formula) -> bool {
    formula.as_constant() == Some(0.0)
}

/// Reads a coordinate, which must lie in a range.
fn within(reader: &mut Reader, text: &Text, [low, high]: [f64; 2]) -> Result<f64, Fault> {
    let place = reader.number(text)?;
    if (place - place.clamp(low, high)).abs() <= ROUNDING * (high - low) {
        return Ok(place.clamp(low, high));
    }
    Err(Fault::at(
        &text.place,
        format!("{place} lies outside the domain [{low}, {high}]; move it, or widen the domain"),
    ))
}
