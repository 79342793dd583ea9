//! The kernel itself, along the domain.

mod line;
mod plane;
mod view;

use nlpml_core::{Limits, Quadrature};
use schemars::JsonSchema;
use serde::Deserialize;

use self::line::Curves;
use self::plane::Maps;
use self::view::View;
use super::{Counts, Findings, Run, Study, StudyReader, Volume};
use crate::input::Fault;
use crate::input::leaves::List;
use crate::measure::{Case, StudyError, dimension};
use crate::render::text_table::TextTable;
use crate::setup::{Mesh, Setup};

/// The kernel itself, with its coefficients, modulus and support along the domain.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    /// The horizons.
    delta: Option<List>,
}

#[derive(Debug)]
pub struct Medium {
    horizons: Vec<Option<f64>>,
}

impl Keys {
    pub(super) fn read(&self, reader: &mut StudyReader) -> Result<Medium, Fault> {
        let horizons: Vec<_> =
            reader.horizons(&self.delta, &[])?.into_iter().map(|horizon| horizon?.formula.as_constant()).collect();
        reader.count(horizons.len())?;
        Ok(Medium { horizons })
    }
}

impl Study for Medium {
    /// It needs no runs, but refuses a kernel that is at fault.
    fn cases(&self, setup: &Setup, _limits: &Limits) -> Result<Vec<Case>, StudyError> {
        for &horizon in &self.horizons {
            let mesh = Mesh { horizon, spacing: f64::NAN };
            setup.physics.check_tables(mesh, None)?;
            dimension(setup).scales(setup, horizon, mesh)?;
        }
        Ok(Vec::new())
    }

    fn volume(&self, setup: &Setup, _counts: Counts) -> Result<Volume, StudyError> {
        let horizons = self.horizons.len() as f64;
        let rows = horizons * (setup.physics.coefficients.len() + 5) as f64;
        Ok(view(setup).volume(horizons, rows))
    }

    fn present(
        &self,
        setup: &Setup,
        _runs: &[Run],
        _limits: &Limits,
        findings: &mut Findings,
    ) -> Result<(), StudyError> {
        let view = view(setup);
        findings.text_table = TextTable::new(view.caption(setup), &["δ", "quantity", "least", "largest"]);
        if setup.scheme(1.0).quadrature == Quadrature::Midpoint {
            let note =
                "This is the model's modulus. That of the midpoint rule depends on h, and a dispersion study shows it.";
            findings.text_table.notes.push(note.into());
        }
        view.present(setup, &self.horizons, findings)
    }
}

/// How the medium of a `setup` is drawn.
fn view(setup: &Setup) -> Box<dyn View> {
    match setup.physics.scenery() {
        Some(scenery) => Box::new(Maps { scenery }),
        None => Box::new(Curves),
    }
}
