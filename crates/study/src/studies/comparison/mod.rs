//! Boundaries side by side: what each reflects, the energy it leaves inside, and its cost.

mod figures;

use std::sync::Arc;

use nlpml_core::{Boundary, Error, Layer};

use super::case::{Against, Case};
use super::outcome::Outcome;
use super::{Findings, Run, StudyError, evenly};
use crate::Experiment;
use crate::experiment::study::Comparison;
use crate::input::format::Norm;
use crate::output::numbers::{complex_with, exact, scientific, short};
use crate::output::sheet::Sheet;
use crate::output::table;

/// Only so many meshes are pictured.
const MOST_PANELS: usize = 3;

pub fn cases(experiment: &Experiment, study: &Comparison) -> Vec<Case> {
    let times: Arc<[f64]> = evenly(0.0, study.time, study.samples + 1).into();
    let mut cases = Vec::new();
    for &mesh in &study.meshes {
        for setting in &study.settings {
            let mut case = Case {
                setting: setting.clone(),
                ..Case::new(experiment, mesh, Against::LargeDomain, Norm::Max, times.clone())
            };
            case.label += &format!(", {}", setting.label());
            case.scheme.refuse_thin_layer = false;
            if !matches!(setting.boundary, Boundary::Pml(_)) {
                (case.scheme.method, case.scheme.contour) = Default::default();
            }
            cases.push(case);
        }
    }
    cases
}

impl Case {
    /// The part of a comparison's label that names the setting.
    fn setting_label(&self) -> &str {
        &self.label[self.label.find(self.setting.kind).unwrap_or(0)..]
    }

    /// The part that names the mesh.
    fn mesh_label(&self) -> &str {
        self.label.trim_end_matches(self.setting_label()).trim_end_matches(", ")
    }

    /// The formula of the layer's profile, if there is a layer.
    fn profile(&self) -> Option<&str> {
        self.setting.boundary.layer().map(|_| self.setting.profile.as_deref().unwrap_or("depth"))
    }
}

/// A setting that ran.
#[derive(Clone, Copy)]
struct Trial<'a> {
    case: &'a Case,
    outcome: &'a Outcome,
}

impl Trial<'_> {
    fn reflection(&self, frame: usize) -> f64 {
        self.outcome.measures[frame].max / self.outcome.amplitude
    }

    fn worst(&self) -> f64 {
        (0..self.case.times.len()).map(|frame| self.reflection(frame)).fold(0.0, f64::max)
    }

    /// The reflection in words, as a bound where it is lost in the numerical errors.
    fn shown(&self) -> String {
        if self.worst() > self.floor() { scientific(self.worst()) } else { format!("≤ {}", scientific(self.floor())) }
    }

    /// What the numerical errors alone could make the reflection seem.
    fn floor(&self) -> f64 {
        self.outcome
            .measures
            .iter()
            .map(|measure| measure.solver_estimate + measure.reference_estimate)
            .fold(0.0, f64::max)
            / self.outcome.amplitude
    }
}

fn trial<'a>((case, outcome): &'a Run) -> Option<Trial<'a>> {
    outcome.as_ref().ok().map(|outcome| Trial { case, outcome })
}

fn best<'a>(trials: &[Trial<'a>], kind: &str) -> Option<Trial<'a>> {
    trials
        .iter()
        .filter(|trial| trial.case.setting.kind == kind)
        .min_by(|a, b| a.worst().total_cmp(&b.worst()))
        .copied()
}

fn status(run: &Run) -> &'static str {
    match &run.1 {
        Ok(_) => "ran",
        Err(StudyError::Solver(Error::LayerGrowth { .. })) => "grows",
        Err(_) => "refused",
    }
}

pub fn present(study: &Comparison, runs: &[Run], findings: &mut Findings) -> Result<(), StudyError> {
    let caption = format!(
        "The largest reflection up to t = {}: the distance inside the domain from the same scheme on a domain too large \
         to reflect, relative to the amplitude. The cost is an estimate of the floating-point operations.",
        short(study.time)
    );
    findings.sheet = Sheet::new(caption, &["case", "reflection", "final energy", "without reflection", "cost"]);
    let mut cheapest_labels = Vec::new();
    let mut groups = Vec::new();
    for runs in runs.chunks(study.settings.len()) {
        for run in runs {
            findings.sheet.rows.push(row(run));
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
        cheapest_labels.extend(judge(study, runs[0].0.mesh_label(), &trials, findings).map(|trial| &trial.case.label));
        groups.push(trials);
    }

    let thickness = |case: &Case| case.setting.boundary.layer().map(Layer::thickness);
    let absorption = |case: &Case| case.setting.boundary.layer().map(|layer| complex_with(exact, layer.absorption()));
    let points: Vec<(Trial, usize)> =
        groups.iter().flatten().flat_map(|&trial| (0..=study.samples).map(move |frame| (trial, frame))).collect();
    let long = table!(points, |&(trial, frame)| {
        "delta" => trial.case.mesh.horizon,
        "h" => trial.case.mesh.spacing,
        "boundary" => trial.case.setting.kind,
        "thickness" => thickness(trial.case),
        "z" => absorption(trial.case),
        "t" => trial.case.times[frame],
        "reflection" => trial.reflection(frame),
        "energy" => trial.outcome.measures[frame].energy,
        "reference_energy" => trial.outcome.measures[frame].reference_energy,
        "cost" => trial.outcome.work,
        "profile" => trial.case.profile(),
    })?;
    let summary = table!(runs, |run| {
        "delta" => run.0.mesh.horizon,
        "h" => run.0.mesh.spacing,
        "boundary" => run.0.setting.kind,
        "thickness" => thickness(run.0),
        "z" => absorption(run.0),
        "status" => status(run),
        "reflection" => trial(run).map(|trial| trial.worst()),
        "estimate" => trial(run).map(|trial| trial.floor()),
        "cost" => trial(run).map(|trial| trial.outcome.work),
        "cheapest" => cheapest_labels.contains(&&run.0.label),
        "profile" => run.0.profile(),
    })?;
    findings.tables.extend([("", long), (".summary", summary)]);

    groups.retain(|trials| !trials.is_empty());
    if groups.is_empty() {
        findings.judge(false, "none of the boundaries could be run".into());
    } else {
        findings.figures = figures::figures(study, &groups[..groups.len().min(MOST_PANELS)]);
    }
    Ok(())
}

fn row(run: &Run) -> Vec<String> {
    let cells = trial(run).map_or([status(run), "–", "–", "–"].map(String::from), |trial| {
        let last = &trial.outcome.measures[trial.case.times.len() - 1];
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
            let (found, verb) = (
                trial.map_or("unknown".into(), |trial| trial.shown()),
                if passed { "is" } else { "is not known to be" },
            );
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
        .sheet
        .notes
        .push(format!("The cheapest setting that reflects at most {} at {mesh}: {name}.", short(target)));
    if let Some(expected) = &study.cheapest {
        let passed = cheapest.is_some_and(|trial| trial.case.setting.kind == expected);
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
