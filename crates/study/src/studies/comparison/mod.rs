//! Boundaries side by side: what each reflects, the energy it leaves inside, and its cost.

mod figures;
mod keys;
mod study;

use std::sync::Arc;

use nlpml_core::{Error, Limits, Setting};

pub use self::keys::Keys;
use self::study::{Comparison, Trial, best, trial};
use super::{Counts, Findings, Run, Study, Volume};
use crate::measure::{Against, Case, Norm, StudyError, evenly};
use crate::render::numbers::{complex_with, exact, scientific, short};
use crate::render::table;
use crate::render::text_table::TextTable;
use crate::setup::Setup;

/// Only so many meshes are pictured.
const MOST_PANELS: usize = 3;

impl Study for Comparison {
    fn cases(&self, setup: &Setup, _limits: &Limits) -> Result<Vec<Case>, StudyError> {
        let times: Arc<[f64]> = evenly(0.0, self.time, self.samples + 1).into();
        let mut cases = Vec::new();
        for &mesh in &self.meshes {
            for setting in &self.settings {
                let mut case = Case {
                    boundary: setting.clone(),
                    ..Case::new(setup, mesh, Against::LargeDomain, Norm::Max, times.clone())
                };
                case.label += &format!(", {}", setting.label());
                case.scheme.refuse_thin_layer = false;
                if setting.matched_layer().is_none() {
                    case.scheme.free_method();
                }
                cases.push(case);
            }
        }
        Ok(cases)
    }

    fn volume(&self, _setup: &Setup, counts: Counts) -> Result<Volume, StudyError> {
        Ok(Volume {
            cells: 14.0 * counts.frames,
            rows: counts.cases,
            drawn: 150.0 * self.samples as f64,
            ..Volume::default()
        })
    }

    fn key_of(&self, setting: Setting) -> Option<&'static str> {
        (setting == Setting::Boundary).then_some("boundaries")
    }

    fn present(
        &self,
        _setup: &Setup,
        runs: &[Run],
        _limits: &Limits,
        findings: &mut Findings,
    ) -> Result<(), StudyError> {
        let caption = format!(
            "The largest reflection up to t = {}: the distance inside the domain from the same scheme on a domain too large \
         to reflect, relative to the amplitude. The cost is an estimate of the floating-point operations.",
            short(self.time)
        );
        findings.text_table =
            TextTable::new(caption, &["case", "reflection", "final energy", "without reflection", "cost"]);
        let mut cheapest_labels = Vec::new();
        let mut groups = Vec::new();
        for runs in runs.chunks(self.settings.len()) {
            for run in runs {
                findings.text_table.rows.push(row(run));
                if let (case, Err(error)) = run {
                    findings.warn_of(case.label.clone(), error.to_string());
                }
            }
            let trials: Vec<Trial> = runs.iter().filter_map(trial).collect();
            if trials.iter().any(|trial| trial.outcome.amplitude == 0.0) {
                return Err(StudyError::Other(format!(
                    "{}: nothing moves, since the data and the source fall between the nodes",
                    runs[0].0.mesh_label()
                )));
            }
            cheapest_labels
                .extend(judge(self, runs[0].0.mesh_label(), &trials, findings).map(|trial| &trial.case.label));
            groups.push(trials);
        }

        // Without commas it needs no quotes, which simple readers of CSV do not know.
        let setting = |case: &Case| case.setting_label().replace(", ", "; ");
        let absorption = |case: &Case| case.boundary.absorption.map(|z| complex_with(exact, z));
        let points: Vec<(Trial, usize)> =
            groups.iter().flatten().flat_map(|&trial| (0..=self.samples).map(move |frame| (trial, frame))).collect();
        let long = table!(points, |&(trial, frame)| {
            "delta" => trial.case.mesh.horizon,
            "h" => trial.case.mesh.spacing,
            "boundary" => trial.case.boundary.kind,
            "thickness" => trial.case.boundary.thickness,
            "z" => absorption(trial.case),
            "t" => trial.case.times[frame],
            "reflection" => trial.reflection(frame),
            "energy" => trial.outcome.measurements[frame].energy,
            "reference_energy" => trial.outcome.measurements[frame].reference_energy,
            "cost" => trial.outcome.work,
            "profile" => trial.case.boundary.profile_text(),
            "setting" => setting(trial.case),
        })?;
        let summary = table!(runs, |run| {
            "delta" => run.0.mesh.horizon,
            "h" => run.0.mesh.spacing,
            "boundary" => run.0.boundary.kind,
            "thickness" => run.0.boundary.thickness,
            "z" => absorption(run.0),
            "status" => status(run),
            "reflection" => trial(run).map(|trial| trial.worst()),
            "estimate" => trial(run).map(|trial| trial.floor()),
            "cost" => trial(run).map(|trial| trial.outcome.work),
            "cheapest" => cheapest_labels.contains(&&run.0.label),
            "profile" => run.0.boundary.profile_text(),
            "setting" => setting(run.0),
        })?;
        let mut tables = [long, summary];
        if self.settings.iter().any(|setting| setting.reflection.is_some()) {
            let cases =
                [points.iter().map(|point| point.0.case).collect(), runs.iter().map(|run| run.0).collect::<Vec<_>>()];
            for (table, cases) in tables.iter_mut().zip(cases) {
                *table =
                    table.hstack(table!(cases, |case| {"design_reflection" => case.boundary.reflection})?.columns())?;
            }
        }
        [findings.table, *findings.summary.get_or_insert_default()] = tables;

        groups.retain(|trials| !trials.is_empty());
        if groups.is_empty() {
            findings.judge(false, "none of the boundaries could be run".into());
        } else {
            let figures = figures::figures(self, &groups[..groups.len().min(MOST_PANELS)]);
            findings
                .figures
                .extend(figures.into_iter().map(|figure| figure.showing(MOST_PANELS, groups.len(), "meshes")));
        }
        Ok(())
    }
}

fn status(run: &Run) -> &'static str {
    match &run.1 {
        Ok(_) => "ran",
        Err(StudyError::Solver(Error::LayerGrowth { .. })) => "grows",
        Err(_) => "refused",
    }
}

fn row(run: &Run) -> Vec<String> {
    let cells = trial(run).map_or([status(run), "–", "–", "–"].map(String::from), |trial| {
        let last = &trial.outcome.measurements[trial.case.times.len() - 1];
        [
            trial.shown(),
            scientific(last.energy),
            last.reference_energy.map_or("–".into(), scientific),
            scientific(trial.outcome.work),
        ]
    });
    [run.0.label.clone()].into_iter().chain(cells).collect()
}

/// Judges the trials on one mesh, and returns the cheapest that meets the target.
fn judge<'a>(study: &Comparison, mesh: &str, trials: &[Trial<'a>], findings: &mut Findings) -> Option<Trial<'a>> {
    for (bounds, side) in [(&study.below, "below"), (&study.above, "above")] {
        for (kind, bound) in bounds {
            let trial = best(trials, kind);
            let passed = trial.is_some_and(|trial| match side {
                "below" => trial.worst().max(trial.floor()) < *bound,
                _ => trial.worst() - trial.floor() > *bound,
            });
            let found = trial.map_or("unknown".into(), |trial| trial.shown());
            let verb = if passed { "is" } else { "is not known to be" };
            findings.judge(
                passed,
                format!("{mesh}: the least reflection of {kind}, {found}, {verb} {side} {}", short(*bound)),
            );
        }
    }
    let target = study.target?;
    let meets = trials.iter().filter(|trial| trial.worst().max(trial.floor()) <= target);
    let cheapest = meets.min_by(|a, b| a.outcome.work.total_cmp(&b.outcome.work)).copied();
    let name = cheapest.map_or("none of these", |trial| trial.case.setting_label());
    findings
        .text_table
        .notes
        .push(format!("The cheapest setting that reflects at most {} at {mesh}: {name}.", short(target)));
    if let Some(expected) = &study.cheapest {
        let passed = cheapest.is_some_and(|trial| trial.case.boundary.kind == expected);
        findings.judge(
            passed,
            format!(
                "{mesh}: the cheapest setting, {name}, {} of type {expected}",
                if passed { "is" } else { "is not" }
            ),
        );
    }
    cheapest
}
