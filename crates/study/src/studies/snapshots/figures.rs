//! The pictures of a snapshots study.

use crate::measure::{Case, Fields, Outcome};
use crate::render::figures::{Axis, Colouring, Figure, Image, Ink, Panel, Series, Style};
use crate::render::numbers::short;

/// Cases side by side in one figure, and times one above another.
const COLUMNS: usize = 3;
const MOST_TIMES: usize = 6;

/// A case with its outcome, and its snapshots or its movie.
type Shown<'a> = (&'a Case, &'a Outcome, &'a Fields);

/// The figures of the first `outcomes` of a study that has a `total` of them.
pub fn figures(domain: [f64; 2], outcomes: &[(&Case, &Outcome)], total: usize) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (index, group) in outcomes.chunks(COLUMNS).enumerate() {
        let with = |fields: fn(&Outcome) -> &Option<Fields>| -> Vec<Shown> {
            group.iter().filter_map(|&(case, outcome)| Some((case, outcome, fields(outcome).as_ref()?))).collect()
        };
        let movies = with(|outcome| &outcome.movie);
        let first = figures.len();
        if !movies.is_empty() {
            figures.push(space_time(domain, &movies));
        }
        figures.push(snapshots(&with(|outcome| &outcome.snapshots)));
        figures.extend(reference_name(&movies).map(|_| error(domain, &movies)));
        if movies.iter().any(|movie| !movie.1.layers.is_empty()) {
            figures.push(decay(&movies));
        }
        if index > 0 {
            figures[first..].iter_mut().for_each(|figure| figure.name += &format!("-{}", index + 1));
        }
    }
    figures.into_iter().map(|figure| figure.showing(outcomes.len(), total, "cases")).collect()
}

/// The name of the reference of some cases, if they have one.
fn reference_name(shown: &[Shown]) -> Option<&'static str> {
    shown.iter().filter_map(|one| one.1.reference_kind.name()).reduce(|a, b| if a == b { a } else { "reference" })
}

fn space_time(domain: [f64; 2], movies: &[Shown]) -> Figure {
    let image = |what: &str, (case, outcome, movie): Shown, values: &[Vec<f64>]| Image {
        title: format!("{what}, {}", case.label),
        x: movie.x.clone(),
        y: movie.times.clone(),
        values: values.to_vec(),
        rules: domain.into_iter().filter(|end| outcome.layers.iter().any(|layer| layer.contains(end))).collect(),
    };
    let mut images: Vec<Image> = movies.iter().map(|&movie| image("numerical", movie, &movie.2.q)).collect();
    let reference = reference_name(movies).map(|name| format!(" and the {name}"));
    images.extend(
        movies.iter().filter(|_| reference.is_some()).map(|&movie| image("reference", movie, &movie.2.reference)),
    );
    let layers = if movies[0].1.layers.is_empty() { "" } else { " The layers lie outside the black lines." };
    let caption = format!("The numerical solution{} in space and time.{layers}", reference.unwrap_or_default());
    let columns = movies.len().max(2).min(images.len());
    Figure::images("space-time", caption, columns, ["x", "t"], Colouring::linear("displacement q"), images)
}

fn error([left, right]: [f64; 2], movies: &[Shown]) -> Figure {
    const DECADES: f64 = 6.0;
    let image = |&(case, _, movie): &Shown| {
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
fn comparison(title: &str, outcome: &Outcome, y: Axis, x: &[f64], [q, reference]: [&[f64]; 2]) -> Panel {
    let points = |values: &[f64]| x.iter().copied().zip(values.iter().copied()).collect();
    let series = vec![
        Series::new(
            outcome.reference_kind.name().unwrap_or_default(),
            Ink::Numbered(1),
            Style::Thick,
            points(reference),
        ),
        Series::new("numerical", Ink::Numbered(0), Style::Line, points(q)),
    ];
    Panel::new(title, Axis::linear("x"), y, series).shaded("layer", outcome.layers.clone())
}

fn snapshots(snapshots: &[Shown]) -> Figure {
    let frames = snapshots.first().map_or(0, |first| first.2.times.len());
    let mut panels = Vec::new();
    // They are spread evenly from the first to the last.
    let shown = frames.min(MOST_TIMES);
    for frame in (0..shown).map(|index| index * (frames - 1) / (shown - 1).max(1)) {
        panels.extend(snapshots.iter().map(|&(case, outcome, fields)| {
            let title = format!("{}, t = {}", case.label, short(fields.times[frame]));
            let values = [&fields.q[frame][..], &fields.reference[frame]];
            comparison(&title, outcome, Axis::linear("displacement q"), &fields.x, values)
        }));
    }
    let columns = if snapshots.len() == 1 { panels.len().min(COLUMNS) } else { snapshots.len() };
    let reference = reference_name(snapshots).map(|name| format!(" over the {name}")).unwrap_or_default();
    Figure::lines("profiles", format!("The numerical solution{reference}."), columns, panels)
        .showing(shown, frames, "times")
}

fn decay(movies: &[Shown]) -> Figure {
    let panel = |&(case, outcome, movie): &Shown| {
        let peaks = |frames: &[Vec<f64>]| -> Vec<f64> {
            (0..movie.x.len())
                .map(|node| frames.iter().map(|frame| frame[node].abs()).fold(f64::NAN, f64::max))
                .collect()
        };
        let y = Axis::log("largest |q| over time");
        comparison(&case.label, outcome, y, &movie.x, [&peaks(&movie.q), &peaks(&movie.reference)])
    };
    let caption = "The decay in the layers: the largest displacement that each point sees.".to_owned();
    Figure::lines("decay", caption, movies.len(), movies.iter().map(panel).collect())
}
