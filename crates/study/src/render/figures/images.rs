//! Fields of two variables, as PNG, with one colour bar for all panels.

use plotters::prelude::*;

use super::axes::{self, BOTTOM, MARGIN, TITLE, Zoom};
use super::axis::Axis;
use super::colour_bar::ColourBar;
use super::drawing::Drawing;
use super::image::Image;
use super::maps::{Scenery, plot_size};
use super::palette::Palette;

const ZOOM: Zoom = Zoom(1.5);
/// The size of a panel that stands alone, and of one among others.
const LONE_PANEL: (f64, f64) = (440.0, 350.0);
const PANEL: (f64, f64) = (310.0, 260.0);
/// The share of such a panel that a plot in the plane takes.
const PLOT: f64 = 0.6;

/// How values become colours. Zero has the same colour in every picture, and on a log scale so has
/// all that is too small to show.
pub struct Colouring {
    axis: Axis,
    /// The smallest value shown, as a share of the largest, on a log scale.
    floor: Option<f64>,
    /// The largest magnitude that has a colour of its own.
    ceiling: f64,
}

impl Colouring {
    pub fn linear(label: &str) -> Self {
        Self { axis: Axis::linear(label), floor: None, ceiling: f64::INFINITY }
    }

    pub fn log(label: &str, decades: f64) -> Self {
        Self { axis: Axis::log(label), floor: Some(10_f64.powf(-decades)), ceiling: f64::INFINITY }
    }

    /// The same, with one colour for all magnitudes beyond a `ceiling`.
    pub fn up_to(self, ceiling: f64) -> Self {
        Self { ceiling, ..self }
    }

    /// The colour bar for fields with these `values`.
    fn bar(&self, values: impl Iterator<Item = f64> + Clone) -> ColourBar {
        let lowest = values.clone().fold(0.0, f64::min);
        let highest = values.clone().fold(0.0, f64::max);
        let scale = match self.floor {
            Some(floor) => self.axis.scale([floor * highest, highest].into_iter(), 0.0),
            None => self.axis.scale(values.map(|value| value.min(self.ceiling).max(-self.ceiling)).chain([0.0]), 0.0),
        };
        ColourBar {
            palette: Palette::new(scale.share(0.0)),
            scale,
            below: (lowest < -self.ceiling).then_some(lowest),
            above: (highest > self.ceiling).then_some(highest),
        }
    }
}

/// Fields with what they share.
pub struct Images {
    pub axes: [&'static str; 2],
    pub colouring: Colouring,
    pub images: Vec<Image>,
    /// What lies over them, if they are of the plane.
    pub scenery: Option<Scenery>,
    /// Whether they follow each other in one panel.
    pub is_animated: bool,
}

impl Images {
    pub(super) fn draw(&self, columns: usize, note: &str) -> Drawing<Vec<u8>> {
        let values = self.images.iter().flat_map(|image| image.values.iter().flatten().copied());
        let colours = self.colouring.bar(values.filter(|value| !value.is_nan()));
        let shown = if self.is_animated { 1 } else { self.images.len() };
        let panel = self.panel_size(if shown == 1 { LONE_PANEL } else { PANEL });
        let rows = shown.div_ceil(columns);
        let plots = (panel.0 * columns as f64, panel.1 * rows as f64);
        let size = (ZOOM.pixels(plots.0 + colours.width()), ZOOM.pixels(plots.1 + axes::note_room(note)));

        let picture = |images: &[Image]| {
            let mut pixels = vec![0; 3 * (size.0 * size.1) as usize];
            let root = BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area();
            root.fill(&WHITE)?;
            axes::write_note(&root, ZOOM, note)?;
            let (plots, bar) = root.split_vertically(ZOOM.pixels(plots.1)).0.split_horizontally(ZOOM.pixels(plots.0));
            for (image, area) in images.iter().zip(plots.split_evenly((rows, columns))) {
                let mut chart = axes::chart(&area, ZOOM, &image.title, image.scales())?;
                let filled = self.scenery.as_ref().and_then(|scenery| scenery.continued_into_holes(image));
                let field = filled.as_ref().unwrap_or(image);
                axes::paint(&chart, &colours.palette, |across, up| colours.scale.share(field.at(across, up)))?;
                let y = chart.y_range();
                chart.draw_series(image.rules.iter().map(|&x| PathElement::new([(x, y.start), (x, y.end)], BLACK)))?;
                self.scenery.iter().try_for_each(|scenery| scenery.draw(&mut chart, ZOOM))?;
                axes::decorate(&mut chart, ZOOM, self.axes, false)?;
            }
            colours.draw(&bar, ZOOM, &self.colouring.axis.label, !self.images[0].title.is_empty())?;
            root.present()?;
            drop((root, plots, bar));
            Ok(pixels)
        };
        colours.palette.encode(self.images.chunks(shown.max(1)).map(picture), size)
    }

    /// The `usual` size, or for the plane the one that gives both axes one scale.
    fn panel_size(&self, usual: (f64, f64)) -> (f64, f64) {
        let (Some(_), Some(image)) = (&self.scenery, self.images.first()) else { return usual };
        let scales = image.scales();
        let lengths = scales.each_ref().map(|scale| scale.value(1.0) - scale.value(0.0));
        let [width, height] = plot_size(lengths, PLOT * usual.0 * usual.1);
        (width + axes::side_room(&scales[1]) + 2.6 * MARGIN, height + BOTTOM + TITLE + 2.0 * MARGIN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_has_one_colour_whatever_the_field() {
        let zero = |colouring: Colouring, values: [f64; 2]| {
            let ColourBar { scale, palette, .. } = colouring.bar(values.into_iter());
            assert!(values[1] == 0.0 || palette.colour(scale.share(values[1])) != palette.colour(scale.share(0.0)));
            palette.colour(scale.share(0.0))
        };
        for values in [[-1.0, 1.0], [-0.3, 7.0], [-4.0, -2.0], [3.0, 5.0], [-1e-9, 1.0], [0.0, 0.0]] {
            assert_eq!(zero(Colouring::linear(""), values), zero(Colouring::log("", 6.0), [0.0, 1.0]), "{values:?}");
        }
    }

    /// The picture of a field that is 1 in a square, except for a `peak` under the middle of a hole.
    fn picture(peak: f64) -> Vec<u8> {
        let places: Vec<f64> = (-10..=10).map(f64::from).collect();
        let value = |x: f64, y: f64| if x.hypot(y) == 0.0 { peak } else { 1.0 };
        let values = places.iter().map(|&y| places.iter().map(|&x| value(x, y)).collect()).collect();
        let image = Image { title: "t = 0".into(), x: places.clone(), y: places, values, rules: Vec::new() };
        draw(image, 4.5)
    }

    /// An `image` with a hole of some `radius` at the origin, in colours that end at 1.
    fn draw(image: Image, radius: f64) -> Vec<u8> {
        axes::load_font().unwrap();
        let scenery = Scenery { domain: [[-10.0, 10.0]; 2], cracks: Vec::new(), holes: vec![([0.0; 2], radius)] };
        let colouring = Colouring::linear("q").up_to(1.0);
        let images =
            Images { axes: ["x", "y"], colouring, images: vec![image], scenery: Some(scenery), is_animated: false };
        images.draw(1, "").unwrap()
    }

    #[test]
    fn a_peak_beyond_the_colours_shows_in_the_picture() {
        // The hole hides the peak, so only the colour bar can tell these apart.
        assert!(picture(1.0) == picture(0.5));
        assert!(picture(1.0) != picture(7.0));
        assert!(picture(7.0) != picture(8.0));
        assert!(picture(-7.0) != picture(-8.0));
    }

    #[test]
    fn the_zeros_in_a_hole_do_not_show_around_its_rim() {
        let places: Vec<f64> = (-10..=10).map(f64::from).collect();
        // A picture of a fine mesh takes the nearest nodes, so its zeros may reach a little beyond the hole.
        let with_zeros_within = |radius: f64| {
            let value = |x: f64, y: f64| if x.hypot(y) < radius { 0.0 } else { 1.0 };
            let values = places.iter().map(|&y| places.iter().map(|&x| value(x, y)).collect()).collect();
            draw(Image { title: String::new(), x: places.clone(), y: places.clone(), values, rules: Vec::new() }, 4.9)
        };
        assert!(with_zeros_within(4.9) == with_zeros_within(0.0));
        assert!(with_zeros_within(5.2) == with_zeros_within(0.0));
        assert!(with_zeros_within(7.0) != with_zeros_within(0.0));
    }
}
