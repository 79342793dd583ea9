//! A reference that the file gives in closed form.

use super::{Reference, Samples};
use crate::formula::Formula;
use crate::formula::Variable::{Ordinate, Position, Time};
use crate::measure::case::ClosedForm;
use crate::measure::frame::{Frame, Shape};
use crate::measure::places::Places;
use crate::measure::sampling::PointValues;
use crate::measure::{Case, StudyError, dimension};
use crate::setup::Setup;

/// A closed form on one mesh.
pub struct Formulas {
    text: String,
    /// Each component, as a formula of position and time.
    components: Vec<Formula>,
    shape: Shape,
}

impl Formulas {
    /// The `given` form, with the horizon and the mesh size of a `case` put in.
    pub fn new(setup: &Setup, case: &Case, given: &ClosedForm) -> Self {
        let components = given.components.iter().map(|formula| case.mesh.fix(formula)).collect();
        Self { text: given.text.clone(), components, shape: dimension(setup).shape(setup) }
    }

    /// The displacement at some `places` and a `time`. It is NaN where it is not finite.
    fn evaluate(&self, places: &Places, time: f64) -> Vec<f64> {
        let x = places.coordinates(0);
        let y = places.coordinates(1);
        let mut displacement = vec![0.0; x.len() * self.shape.width];
        let mut values = vec![0.0; x.len()];
        for (component, formula) in self.components.iter().enumerate() {
            formula.fill_real(&[(Position, &x), (Ordinate, &y), (Time, &[time])], &mut values);
            for (vector, &value) in displacement.chunks_mut(self.shape.width).zip(&values) {
                vector[component] = if value.is_finite() { value } else { f64::NAN };
            }
        }
        displacement
    }
}

impl Reference for Formulas {
    fn sample(&self, frame: &Frame, places: &Places) -> Result<Option<Samples>, StudyError> {
        let errors = vec![0.0; places.count() * self.shape.components];
        Ok(Some(Samples { values: self.evaluate(places, frame.time), errors }))
    }

    fn describe(&self) -> String {
        format!("the formula {}", self.text)
    }
}

/// Refuses a `given` form that is undefined where the `case` is measured.
pub fn check(setup: &Setup, case: &Case, given: &ClosedForm) -> Result<(), StudyError> {
    let uncovered = |formula| setup.physics.uncovered(formula, case.mesh, case.final_time());
    if let Some(cause) = given.components.iter().find_map(uncovered) {
        return Err(StudyError::Key("reference", cause));
    }
    let places = measured_places(setup, case);
    let point_values = PointValues::new(setup, case, case.mesh.spacing, &places);
    let formulas = Formulas::new(setup, case, given);
    for &time in &*case.times {
        let displacement = formulas.evaluate(&places, time);
        let vectors = places.points().zip(displacement.chunks(formulas.shape.width));
        let mut measured = vectors.zip(&point_values.holds).filter(|(_, holds)| **holds).map(|(vector, _)| vector);
        if let Some((point, _)) = measured.find(|(_, vector)| vector.iter().any(|value| value.is_nan())) {
            let coordinates = setup.physics.space().coordinates().iter().zip(point);
            let place: String =
                coordinates.map(|(variable, value)| format!("{} = {value}, ", variable.name())).collect();
            let cause = format!("the reference is not a finite number at {place}t = {time}; define it there");
            return Err(StudyError::Key("reference", cause));
        }
    }
    Ok(())
}

/// The receivers of a `case`, or the nodes of its domain that a norm may cover.
fn measured_places(setup: &Setup, case: &Case) -> Places {
    let mut places = Places::new(setup, case, case.mesh.spacing);
    if let Places::Nodes { x, y } = &mut places
        && !dimension(setup).conventions().measures_open_ends
    {
        for (axis, nodes) in [x, y].into_iter().enumerate() {
            if setup.physics.is_open_at(axis, 1) {
                nodes.pop();
            }
            if setup.physics.is_open_at(axis, 0) && !nodes.is_empty() {
                nodes.remove(0);
            }
        }
    }
    places
}
