//! The pictures of a snapshots study.

use crate::measure::{Case, Fields, Outcome};
use crate::render::figures::{Axis, Colouring, Figure, Image, Ink, Panel, Series, Style};
use crate::render::numbers::short;

/// Cases side by side in one figure, and times one above another.
const COLUMNS: usize = 3;
const MOST_TIMES: usize = 6;

/// The figures of the first `outcomes` of a study that has a `total` of them.
pub fn figures(domain: [f64; 2], outcomes: &[(&Case, &Outcome)], total: usize) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (index, group) in outcomes.chunks(COLUMNS).enumerate() {
        let with = |fields: fn(&Outcome) -> &Option<Fields>| -> Vec<(&Case, &Fields)> {
            group.iter().filter_map(|&(case, outcome)| Some((case, fields(outcome).as_ref()?))).collect()
        };
        let (movies, first) = (with(|outcome| &outcome.movie), figures.len());
        if !movies.is_empty() {
            figures.push(space_time(domain, &movies));
        }
        figures.push(snapshots(domain, &with(|outcome| &outcome.snapshots)));
        if !movies.is_empty() {
            figures.push(error(domain, &movies));
            figures.extend(movies[0].0.boundary.thickness.map(|_| decay(domain, &movies)));
        }
        if index > 0 {
            figures[first..].iter_mut().for_each(|figure| figure.name += &format!("-{}", index + 1));
        }
    }
    figures.into_iter().map(|figure| figure.showing(outcomes.len(), total, "cases")).collect()
}

/// The two layers, if there are any.
fn layers([left, right]: [f64; 2], case: &Case) -> Vec<[f64; 2]> {
    let layer = case.boundary.thickness;
    layer.map(|thickness| vec![[left - thickness, left], [right, right + thickness]]).unwrap_or_default()
}

fn space_time(domain: [f64; 2], movies: &[(&Case, &Fields)]) -> Figure {
    let image = |what: &str, (case, movie): (&Case, &Fields), values: &[Vec<f64>]| Image {
        title: format!("{what}, {}", case.label),
        x: movie.x.clone(),
        y: movie.times.clone(),
        values: values.to_vec(),
        rules: case.boundary.thickness.map(|_| domain.to_vec()).unwrap_or_default(),
    };
    let numerical = movies.iter().map(|&movie| image("numerical", movie, &movie.1.q));
    let images = numerical.chain(movies.iter().map(|&movie| image("reference", movie, &movie.1.reference))).collect();
    let layers = if movies[0].0.boundary.thickness.is_some() { " The layers lie outside the black lines." } else { "" };
    let caption = format!("The numerical solution and the whole-line reference in space and time.{layers}");
    Figure::images("space-time", caption, movies.len().max(2), ["x", "t"], Colouring::linear("displacement q"), images)
}

fn error([left, right]: [f64; 2], movies: &[(&Case, &Fields)]) -> Figure {
    const DECADES: f64 = 6.0;
    let image = |&(case, movie): &(&Case, &Fields)| {
        let inside = movie.x.partition_point(|&x| x <= left)..movie.x.partition_point(|&x| x < right);
        let difference = |(q, reference): (&Vec<f64>, &Vec<f64>)| {
            inside.clone().map(|node| (q[node] - reference[node]).abs()).collect()
        };
        let values = movie.q.iter().zip(&movie.reference).map(difference).collect();
        Image {
            title: case.label.clone(),
            x: movie.x[inside].to_vec(),
            y: movie.times.clone(),
            values,
            rules: Vec::new(),
        }
    };
    let caption = "The error inside the domain, in space and time.".to_owned();
    Figure::images(
        "error",
        caption,
        movies.len(),
        ["x", "t"],
        Colouring::log("|q − reference|", DECADES),
        movies.iter().map(image).collect(),
    )
}

/// A panel of the solution over its reference, with the layers shaded.
fn comparison(title: &str, shaded: Vec<[f64; 2]>, y: Axis, x: &[f64], [q, reference]: [&[f64]; 2]) -> Panel {
    let points = |values: &[f64]| x.iter().copied().zip(values.iter().copied()).collect();
    let series = vec![
        Series::new("whole-line reference", Ink::Numbered(1), Style::Thick, points(reference)),
        Series::new("numerical", Ink::Numbered(0), Style::Line, points(q)),
    ];
    Panel::new(title, Axis::linear("x"), y, series).shaded("layer", shaded)
}

fn snapshots(domain: [f64; 2], snapshots: &[(&Case, &Fields)]) -> Figure {
    let frames = snapshots.first().map_or(0, |first| first.1.times.len());
    let mut panels = Vec::new();
    // They are spread evenly from the first to the last.
    let shown = frames.min(MOST_TIMES);
    for frame in (0..shown).map(|index| index * (frames - 1) / (shown - 1).max(1)) {
        panels.extend(snapshots.iter().map(|&(case, fields)| {
            let title = format!("{}, t = {}", case.label, short(fields.times[frame]));
            comparison(
                &title,
                layers(domain, case),
                Axis::linear("displacement q"),
                &fields.x,
                [&fields.q[frame], &fields.reference[frame]],
            )
        }));
    }
    let columns = if snapshots.len() == 1 { panels.len().min(COLUMNS) } else { snapshots.len() };
    Figure::lines("profiles", "The numerical solution over the whole-line reference.".into(), columns, panels)
        .showing(shown, frames, "times")
}

fn decay(domain: [f64; 2], movies: &[(&Case, &Fields)]) -> Figure {
    let panel = |&(case, movie): &(&Case, &Fields)| {
        let peaks = |frames: &[Vec<f64>]| -> Vec<f64> {
            (0..movie.x.len()).map(|node| frames.iter().map(|frame| frame[node].abs()).fold(0.0, f64::max)).collect()
        };
        comparison(
            &case.label,
            layers(domain, case),
            Axis::log("largest |q| over time"),
            &movie.x,
            [&peaks(&movie.q), &peaks(&movie.reference)],
        )
    };
    let caption = "The decay in the layers: the largest displacement that each point sees.".to_owned();
    Figure::lines("decay", caption, movies.len(), movies.iter().map(panel).collect())
}
