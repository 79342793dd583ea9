//! The pictures of a comparison.

use super::study::{Comparison, Trial, best};
use crate::render::figures::{Axis, Figure, Ink, Panel, Series, Style};

/// One panel in each figure for each of the `groups` of trials on one mesh.
pub(super) fn figures(study: &Comparison, groups: &[Vec<Trial>]) -> Vec<Figure> {
    let kinds: std::collections::BTreeSet<_> =
        study.settings.iter().map(|setting| (setting.colour, setting.kind)).collect();
    let panels = |x: &Axis, y: &Axis, series: &dyn Fn(&[Trial]) -> Vec<Series>| -> Vec<Panel> {
        groups
            .iter()
            .map(|trials| Panel::new(trials[0].case.mesh_label(), x.clone(), y.clone(), series(trials)))
            .collect()
    };
    let history = |trial: &Trial, value: &dyn Fn(usize) -> f64| {
        trial.case.times.iter().enumerate().map(|(frame, &t)| (t, value(frame))).collect()
    };
    let best_of_each = |trials: &[Trial], value: fn(&Trial, usize) -> f64| -> Vec<Series> {
        let series = |(index, kind)| {
            let trial = best(trials, kind)?;
            Some(Series::new(
                trial.case.setting_label(),
                Ink::Numbered(index),
                Style::Line,
                history(&trial, &|frame| value(&trial, frame)),
            ))
        };
        kinds.iter().copied().filter_map(series).collect()
    };

    let time = Axis::linear("t");
    let reflection = Axis::log("reflection");
    let reflections = panels(&time, &reflection, &|trials| {
        best_of_each(trials, |trial, frame| trial.reflection(frame).max(f64::EPSILON))
    });
    let energies = panels(&time, &Axis::log("energy inside the domain"), &|trials| {
        let free = history(&trials[0], &|frame| trials[0].outcome.measurements[frame].reference_energy.unwrap_or(0.0));
        let free = Series::new("without reflection", Ink::Grey, Style::Thick, free);
        [free]
            .into_iter()
            .chain(best_of_each(trials, |trial, frame| trial.outcome.measurements[frame].energy))
            .collect()
    });
    let costs = panels(&Axis::log("cost, in operations"), &reflection, &|trials| {
        let point = |trial: &Trial| (trial.outcome.work, trial.worst().max(f64::EPSILON));
        let of_kind = |kind| trials.iter().filter(|trial| trial.case.boundary.kind == kind).map(point).collect();
        let series = kinds
            .iter()
            .copied()
            .map(|(index, kind)| Series::new(kind, Ink::Numbered(index), Style::Markers, of_kind(kind)));
        let target =
            study.target.map(|target| trials.iter().map(|trial| (trial.outcome.work, target)).collect::<Vec<_>>());
        let span = |mut points: Vec<(f64, f64)>| {
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series::new("target", Ink::Black, Style::Dashed, vec![points[0], points[points.len() - 1]])
        };
        series.chain(target.map(span)).collect()
    });
    vec![
        Figure::lines(
            "reflection",
            "The reflection over time, for the best setting of each type of boundary.".into(),
            groups.len(),
            reflections,
        ),
        Figure::lines("energy", "The energy inside the domain, for the same settings.".into(), groups.len(), energies),
        Figure::lines(
            "cost",
            "The largest reflection against the cost, for every setting.".into(),
            groups.len(),
            costs,
        ),
    ]
}
