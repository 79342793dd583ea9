//! Convergence tables: in h, in δ and h together, and in the time step.

mod display;
mod keys;
mod study;
mod verdicts;

use nlpml_core::{Limits, Setting};

pub use self::keys::{HorizonKeys, SpacingKeys, StepKeys};
use self::study::{Convergence, Entry, Refined};
use super::trust::reference_notes;
use super::{Counts, Findings, Run, Study, Volume, outcomes};
use crate::measure::{Against, Case, Measurement, StudyError, dimension};
use crate::render::numbers::size;
use crate::render::table;
use crate::setup::Setup;

/// The local limit is taken at this share of the smallest horizon in the table.
const VANISHING: f64 = 1.0 / (1 << 20) as f64;
/// Halving that horizon may change the fastest speed by this much.
const SETTLED: f64 = 1e-5;

impl Study for Convergence {
    fn cases(&self, setup: &Setup, _limits: &Limits) -> Result<Vec<Case>, StudyError> {
        let against = match self.refined {
            Refined::Spacing => Against::Nonlocal,
            Refined::Horizon => Against::Local(local_horizon(setup, self)?),
            Refined::Step(_) => Against::FreeStep,
        };
        let mut cases = Vec::new();
        for (&mesh, &row) in self.columns.iter().flat_map(|column| column.meshes.iter().zip(&self.rows)) {
            let mut case = Case::new(setup, mesh, against.clone(), self.norm, [self.time].into());
            case.scheme.quadrature = self.quadrature.unwrap_or(case.scheme.quadrature);
            if let Refined::Step(_) = self.refined {
                case.scheme.time_step = Some(row);
                case.label += &format!(", τ = {}", size(row));
            }
            cases.push(case);
        }
        cases[self.rows.len() - 1].movie = self.has_movie.then_some(self.time);
        if against != Against::FreeStep {
            self.reference.apply(setup, &mut cases)?;
        }
        Ok(cases)
    }

    fn volume(&self, _setup: &Setup, counts: Counts) -> Result<Volume, StudyError> {
        Ok(Volume { cells: 14.0 * counts.cases, rows: counts.cases, drawn: 10.0 * counts.cases, ..Volume::default() })
    }

    fn key_of(&self, setting: Setting) -> Option<&'static str> {
        (setting == Setting::TimeStep && matches!(self.refined, Refined::Step(_))).then_some("time_step")
    }

    fn add_movie(&mut self) -> bool {
        self.has_movie = self.refined == Refined::Spacing;
        self.has_movie
    }

    fn present(
        &self,
        _setup: &Setup,
        runs: &[Run],
        _limits: &Limits,
        findings: &mut Findings,
    ) -> Result<(), StudyError> {
        let mut entries: Vec<Entry> = Vec::new();
        for (index, (case, outcome)) in outcomes(runs).into_iter().enumerate() {
            let column = index / self.rows.len();
            let row = index % self.rows.len();
            let measure = &outcome.measurements[0];
            let trusted = |measure: &Measurement| measure.error.filter(|_| measure.mark.is_none());
            let order = entries.last().filter(|_| row > 0).and_then(|above| {
                Some((trusted(above.measure)? / trusted(measure)?).ln() / (above.row / self.rows[row]).ln())
            });
            entries.push(Entry {
                case,
                measure,
                reference_kind: outcome.reference_kind,
                column: &self.columns[column],
                row: self.rows[row],
                order,
                pin: self.pins.as_ref().map(|pins| pins.0[column][row]),
                published_error: self.published_errors.as_ref().map(|errors| errors[column][row]),
                published_order: self
                    .published_orders
                    .as_ref()
                    .zip(row.checked_sub(1))
                    .map(|(orders, pair)| orders[column][pair]),
            });
        }

        let mut long = table!(entries, |entry| {
            "delta" => entry.case.mesh.horizon,
            "h" => entry.case.mesh.spacing,
            "ratio" => entry.column.ratio.or(entry.case.mesh.horizon.map(|horizon| horizon / entry.row)),
            "time_step" => entry.row,
            "error" => entry.measure.error,
            "order" => entry.order,
            "published_error" => entry.published_error,
            "published_order" => entry.published_order,
            "mark" => entry.measure.mark.map(|mark| mark.word()),
            "solver_estimate" => entry.measure.solver_estimate,
            "reference_estimate" => entry.measure.reference_estimate,
            "error_rms" => entry.measure.rms,
            "error_l2" => entry.measure.l2,
            "error_max" => entry.measure.max,
        })?;
        let unused = [
            ("ratio", self.refined != Refined::Horizon),
            ("time_step", !matches!(self.refined, Refined::Step(_))),
            ("published_error", self.published_errors.is_none()),
            ("published_order", self.published_errors.is_none()),
        ];
        long = long.drop_many(unused.into_iter().filter(|column| column.1).map(|column| column.0));
        findings.table = long;

        let columns: Vec<&[Entry]> = entries.chunks(self.rows.len()).collect();
        findings.text_table = display::text_table(self, &columns);
        findings.text_table.notes.extend(reference_notes(&outcomes(runs)));
        findings.figures.push(display::figure(self, &columns));
        verdicts::judge(self, &columns, findings);
        Ok(())
    }
}

/// A horizon so small that the kernel's second moment has reached its limit.
fn local_horizon(setup: &Setup, study: &Convergence) -> Result<f64, StudyError> {
    let horizons = study.columns.iter().flat_map(|column| &column.meshes).filter_map(|mesh| mesh.horizon);
    let horizon = VANISHING * horizons.fold(f64::INFINITY, f64::min);
    let mesh = study.columns[0].meshes[0];
    setup.physics.check_tables(mesh, None)?;
    let scales = |horizon| dimension(setup).scales(setup, Some(horizon), mesh);
    let small = scales(horizon)?;
    let smaller = scales(horizon / 2.0)?;
    if (smaller.speed / small.speed - 1.0).abs() > SETTLED {
        let power = 2.0 * (small.speed / smaller.speed).log2();
        Err(StudyError::Other(format!(
            "the kernel has no local limit: its second moment goes like delta^{power:.2} as delta shrinks; divide the \
             kernel by that power"
        )))
    } else if smaller.reach >= (1.0 - SETTLED) * small.reach {
        Err(StudyError::Other("the kernel has no local limit: its width does not shrink with delta".into()))
    } else {
        Ok(horizon)
    }
}
