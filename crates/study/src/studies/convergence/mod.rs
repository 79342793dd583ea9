//! Convergence tables: in h, in δ and h together, and in the time step.

mod display;
mod verdicts;

use nlpml_core::Survey;

use super::case::{Against, Case};
use super::outcome::{Measure, Outcome};
use super::{Findings, StudyError};
use crate::Experiment;
use crate::experiment::study::{Kind, Mesh, Study};
use crate::experiment::{Convergence, Refined};
use crate::output::numbers::{distinct, size};
use crate::output::table;

/// The local limit is taken at this share of the smallest horizon in the table.
const VANISHING: f64 = 1.0 / (1 << 20) as f64;
/// Halving that horizon may change the fastest speed by this much.
const SETTLED: f64 = 1e-5;

pub fn cases(experiment: &Experiment, name: &str, study: &Convergence) -> Result<Vec<Case>, StudyError> {
    let against = match study.refined {
        Refined::Spacing => Against::WholeLine,
        Refined::Horizon => Against::Local(local_horizon(experiment, study)?),
        Refined::Step(_) => Against::FreeStep,
    };
    let case = |column: Option<f64>, row: f64| {
        let mesh = match study.refined {
            Refined::Spacing => Mesh { horizon: column, spacing: row },
            Refined::Horizon => Mesh { horizon: column.map(|ratio| ratio * row), spacing: row },
            Refined::Step(spacing) => Mesh { horizon: column, spacing },
        };
        let mut case = Case::new(experiment, mesh, against, study.norm, [study.time].into());
        if against == Against::FreeStep {
            case.scheme.time_step = Some(row);
            case.label += &format!(", τ = {}", size(row));
        }
        case
    };
    let mut cases: Vec<Case> =
        study.columns.iter().flat_map(|&column| study.rows.iter().map(move |&row| case(column, row))).collect();

    // If no study takes snapshots, the first that can lends the report a wave to play.
    let has_wave =
        |study: &&Study| matches!(&study.kind, Kind::Convergence(table) if table.refined == Refined::Spacing);
    let takes_snapshots = experiment.studies.iter().any(|study| matches!(study.kind, Kind::Snapshots(_)));
    if !takes_snapshots && experiment.studies.iter().find(has_wave).is_some_and(|study| study.name == name) {
        cases[study.rows.len() - 1].movie = Some(study.time);
    }
    Ok(cases)
}

/// A horizon so small that the kernel's second moment has reached its limit.
fn local_horizon(experiment: &Experiment, study: &Convergence) -> Result<f64, StudyError> {
    let smallest = |values: &mut dyn Iterator<Item = &f64>| values.copied().fold(f64::INFINITY, f64::min);
    let horizon = VANISHING * smallest(&mut study.columns.iter().flatten()) * smallest(&mut study.rows.iter());
    let survey = |horizon| Survey::new(&experiment.problem(horizon)?, 0.0);
    let (small, smaller) = (survey(horizon)?, survey(horizon / 2.0)?);
    if (smaller.speed() / small.speed() - 1.0).abs() > SETTLED {
        let power = 2.0 * (small.speed() / smaller.speed()).log2();
        Err(StudyError::Other(format!(
            "the kernel has no local limit: its second moment goes like delta^{power:.2} as delta shrinks; divide the \
             kernel by that power"
        )))
    } else if smaller.reach() >= (1.0 - SETTLED) * small.reach() {
        Err(StudyError::Other("the kernel has no local limit: its width does not shrink with delta".into()))
    } else {
        Ok(horizon)
    }
}

/// One entry of the table.
struct Entry<'a> {
    case: &'a Case,
    measure: &'a Measure,
    /// The column's horizon or ratio, and the row's mesh size or step.
    column: Option<f64>,
    row: f64,
    /// The order between this entry and the one above it.
    order: Option<f64>,
    pin: Option<f64>,
    published_error: Option<f64>,
    published_order: Option<f64>,
}

impl Convergence {
    fn column_label(&self, column: Option<f64>) -> String {
        let number = |value| distinct(value, self.columns.iter().flatten().copied());
        match (self.refined, column) {
            (_, None) => "error".into(),
            (Refined::Horizon, Some(1.0)) => "δ = h".into(),
            (Refined::Horizon, Some(ratio)) => format!("δ = {}h", number(ratio)),
            (_, Some(horizon)) => format!("δ = {}", number(horizon)),
        }
    }

    fn row_symbol(&self) -> &'static str {
        if matches!(self.refined, Refined::Step(_)) { "τ" } else { "h" }
    }
}

pub fn present(study: &Convergence, outcomes: &[(&Case, &Outcome)], findings: &mut Findings) -> Result<(), StudyError> {
    let mut entries: Vec<Entry> = Vec::new();
    for (index, &(case, outcome)) in outcomes.iter().enumerate() {
        let (column, row, measure) = (index / study.rows.len(), index % study.rows.len(), &outcome.measures[0]);
        let trusted = |measure: &Measure| measure.error.filter(|_| measure.mark.is_none());
        let order = entries.last().filter(|_| row > 0).and_then(|above| {
            Some((trusted(above.measure)? / trusted(measure)?).ln() / (above.row / study.rows[row]).ln())
        });
        entries.push(Entry {
            case,
            measure,
            column: study.columns[column],
            row: study.rows[row],
            order,
            pin: study.pins.as_ref().map(|pins| pins.0[column][row]),
            published_error: study.published_errors.as_ref().map(|errors| errors[column][row]),
            published_order: study
                .published_orders
                .as_ref()
                .zip(row.checked_sub(1))
                .map(|(orders, pair)| orders[column][pair]),
        });
    }

    let mut long = table!(entries, |entry| {
        "delta" => entry.case.mesh.horizon,
        "h" => entry.case.mesh.spacing,
        "ratio" => entry.column,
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
        ("ratio", study.refined != Refined::Horizon),
        ("time_step", !matches!(study.refined, Refined::Step(_))),
        ("published_error", study.published_errors.is_none()),
        ("published_order", study.published_errors.is_none()),
    ];
    long = long.drop_many(unused.into_iter().filter(|column| column.1).map(|column| column.0));
    findings.tables.push(("", long));

    let columns: Vec<&[Entry]> = entries.chunks(study.rows.len()).collect();
    findings.sheet = display::sheet(study, &columns);
    findings.figures.push(display::figure(study, &columns));
    verdicts::judge(study, &columns, findings);
    Ok(())
}
