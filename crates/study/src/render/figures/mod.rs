//! Figures: what they show, and how they are drawn. Lines become SVG, and fields PNG.

mod axes;
mod axis;
mod colour_bar;
mod drawing;
mod image;
mod images;
mod legend;
mod lines;
mod maps;
mod palette;
mod panel;
mod series;

use polars::prelude::{DataFrame, PolarsResult};

pub use self::axis::Axis;
use self::drawing::Drawing;
pub use self::image::Image;
pub use self::images::Colouring;
use self::images::Images;
pub use self::maps::Scenery;
pub use self::panel::Panel;
pub use self::series::{Ink, Series, Style};
use crate::render::table;

/// Panels in a grid. Those that show the same quantity share one scale.
pub struct Figure {
    /// What follows the study's name in the file's.
    pub name: String,
    caption: String,
    /// What the figure leaves out, a sentence to a line. It is drawn too, since the file may be used alone.
    note: String,
    columns: usize,
    content: Content,
}

enum Content {
    Lines(Vec<Panel>),
    Images(Images),
}

/// A figure as a file.
pub struct Drawn {
    /// Relative to the result folder.
    pub path: String,
    pub caption: String,
    pub bytes: Vec<u8>,
    pub columns: usize,
}

impl Figure {
    pub fn lines(name: &str, caption: String, columns: usize, panels: Vec<Panel>) -> Self {
        Self {
            name: name.into(),
            caption,
            note: String::new(),
            columns: columns.max(1),
            content: Content::Lines(panels),
        }
    }

    pub fn images(
        name: &str,
        caption: String,
        columns: usize,
        axes: [&'static str; 2],
        colouring: Colouring,
        images: Vec<Image>,
    ) -> Self {
        Self {
            name: name.into(),
            caption,
            note: String::new(),
            columns: columns.max(1),
            content: Content::Images(Images { axes, colouring, images, scenery: None, is_animated: false }),
        }
    }

    /// Fields in the plane, with the `scenery` over each.
    pub fn maps(
        name: &str,
        caption: String,
        columns: usize,
        colouring: Colouring,
        (images, scenery): (Vec<Image>, Scenery),
    ) -> Self {
        let images = Images { axes: ["x", "y"], colouring, images, scenery: Some(scenery), is_animated: false };
        Self { content: Content::Images(images), ..Self::lines(name, caption, columns, Vec::new()) }
    }

    /// Shows its fields one after another, in one panel.
    pub fn animated(mut self) -> Self {
        if let Content::Images(images) = &mut self.content {
            (images.is_animated, self.columns) = (true, 1);
        }
        self
    }

    /// Says that the figure has only `shown` of the study's `total` of some `things`, if that is so.
    pub fn showing(mut self, shown: usize, total: usize, things: &str) -> Self {
        if shown < total {
            let sentence = format!("Only {shown} of the {total} {things} are drawn.");
            self.caption += &format!(" {sentence}");
            self.note += &format!("{sentence}\n");
        }
        self
    }

    /// Draws the figure, for a file whose path is `stem` and an extension.
    pub fn draw(&self, stem: &str) -> Drawing<Drawn> {
        axes::load_font()?;
        let (extension, bytes) = match &self.content {
            Content::Lines(panels) => ("svg", lines::draw(panels, self.columns, &self.note)?.into_bytes()),
            Content::Images(images) => ("png", images.draw(self.columns, &self.note)?),
        };
        Ok(Drawn { path: format!("{stem}.{extension}"), caption: self.caption.clone(), bytes, columns: self.columns })
    }

    /// Every point that the figure shows.
    pub fn data(&self) -> PolarsResult<DataFrame> {
        let mut points = Vec::new();
        match &self.content {
            Content::Lines(panels) => {
                for (panel, series) in
                    panels.iter().flat_map(|panel| panel.series.iter().map(move |series| (panel, series)))
                {
                    points.extend(
                        series.points.iter().map(|&(x, y)| (&panel.title, &panel.y.label, &series.label, x, y)),
                    );
                }
                table!(points, |&(panel, quantity, series, x, y)| {
                    "panel" => panel.as_str(), "quantity" => quantity.as_str(), "series" => series.as_str(), "x" => x, "y" => y,
                })
            }
            Content::Images(Images { images, .. }) => {
                let mut cells = Vec::new();
                for (image, (&y, row)) in
                    images.iter().flat_map(|image| image.y.iter().zip(&image.values).map(move |row| (image, row)))
                {
                    cells.extend(image.x.iter().zip(row).map(|(&x, &value)| (image.title.as_str(), x, y, value)));
                }
                table!(cells, |&(panel, x, y, value)| {"panel" => panel, "x" => x, "y" => y, "value" => value})
            }
        }
    }
}
