//! The pictures and the VTK files of snapshots in the plane.

use crate::measure::{Case, Outcome, Picture, Pictures, evenly};
use crate::render::figures::{Colouring, Figure, Image, Scenery};
use crate::render::numbers::{scientific, short};
use crate::studies::{Findings, FrameFile};

/// Only so many cases are pictured.
pub const MOST_PICTURED: usize = 3;

pub fn present(scenery: &Scenery, outcomes: &[(&Case, &Outcome)], findings: &mut Findings) {
    let pictured = outcomes.iter().filter_map(|(case, outcome)| Some((case, outcome.pictures.as_ref()?)));
    for (number, (case, pictures)) in pictured.enumerate() {
        let file = |(time, file): &(f64, _)| FrameFile {
            time: *time,
            case: (number, case.label.clone()),
            file: Clone::clone(file),
        };
        findings.frames.extend(pictures.files.iter().map(file));
        if number < MOST_PICTURED {
            let suffix = if outcomes.len() > 1 { format!("-{}", number + 1) } else { String::new() };
            let figures = figures(scenery, &case.label, &suffix, pictures);
            findings
                .figures
                .extend(figures.into_iter().map(|figure| figure.showing(MOST_PICTURED, outcomes.len(), "cases")));
        }
    }
}

/// The stills of the case with this `label`, and its animation if it has one. Their names end in the `suffix`.
fn figures(scenery: &Scenery, label: &str, suffix: &str, pictures: &Pictures) -> Vec<Figure> {
    let is_vector = pictures.stills.iter().any(|still| still.values.len() > still.counts[0] * still.counts[1]);
    let has_layer = (0..2).any(|axis| {
        let [shown, domain] = [pictures.region[axis], scenery.domain[axis]].map(|[low, high]| high - low);
        shown > (1.0 + 1e-9) * domain
    });
    let figure = |name: &str, what: &str, quantity: &str, columns: usize, images: Vec<Image>| {
        let (ceiling, note) = ceiling(&images);
        let layer = if has_layer { " The shaded frame is the layer." } else { "" };
        let caption = format!("{what}, at {label}.{layer}{note}");
        let colouring = Colouring::linear(quantity).up_to(ceiling);
        Figure::maps(&format!("{name}{suffix}"), caption, columns, colouring, (images, scenery.clone()))
    };
    let names: &[&str] = if is_vector { &["qx, ", "qy, "] } else { &[""] };
    let row = |(component, name)| pictures.stills.iter().map(move |still| image(pictures, still, component, name));
    let stills = names.iter().copied().enumerate().flat_map(row).collect();
    let mut figures = vec![figure("field", "The displacement", "displacement", pictures.stills.len(), stills)];
    if !pictures.animation.is_empty() {
        let frames = pictures.animation.iter().map(|frame| image(pictures, frame, 0, "")).collect();
        let quantity = if is_vector { "length of the displacement" } else { "displacement" };
        figures.push(figure("animation", "The displacement over time", quantity, 1, frames).animated());
    }
    figures
}

/// The magnitude at which colours end, and a sentence if some values are beyond it. A wave in the plane fades as it
/// spreads, so on the scale of its start it would soon be invisible. The middle one of the images' peaks is taken.
fn ceiling(images: &[Image]) -> (f64, String) {
    /// An image whose peak is below this share of the largest is blank, and does not count.
    const BLANK: f64 = 0.01;
    let peak = |image: &Image| image.values.iter().flatten().fold(0.0, |most: f64, value| most.max(value.abs()));
    let mut peaks: Vec<f64> = images.iter().map(peak).collect();
    let largest = peaks.iter().copied().fold(0.0, f64::max);
    peaks.retain(|peak| *peak >= BLANK * largest);
    peaks.sort_by(f64::total_cmp);
    let ceiling = peaks.get(peaks.len() / 2).copied().unwrap_or(0.0);
    let note = format!(" The colours end at {}, and the peak is {}.", scientific(ceiling), scientific(largest));
    (ceiling, if largest > ceiling { note } else { String::new() })
}

/// One `component` of a `picture`, whose title starts with its `name`.
fn image(pictures: &Pictures, picture: &Picture, component: usize, name: &str) -> Image {
    let [columns, rows] = picture.counts;
    let components = picture.values.len() / (columns * rows);
    let value = |column: usize, row: usize| f64::from(picture.values[components * (column * rows + row) + component]);
    let [x, y] = [0, 1].map(|axis| evenly(pictures.region[axis][0], pictures.region[axis][1], picture.counts[axis]));
    let values = (0..rows).map(|row| (0..columns).map(|column| value(column, row)).collect()).collect();
    Image { title: format!("{name}t = {}", short(picture.time)), x, y, values, rules: Vec::new() }
}
