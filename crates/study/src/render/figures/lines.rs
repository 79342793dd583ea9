//! Line figures, as SVG.

use plotters::prelude::*;

use super::axes::{self, Zoom};
use super::drawing::Drawing;
use super::legend::Legend;
use super::panel::{Panel, SHADE};
use super::series::Style;

/// The backend takes whole coordinates, so the figure is drawn large and shown small.
const ZOOM: Zoom = Zoom(8.0);
/// The size of a panel that stands alone, and of one among others.
const LONE_PANEL: (f64, f64) = (480.0, 350.0);
const PANEL: (f64, f64) = (340.0, 260.0);

pub fn draw(panels: &[Panel], columns: usize, note: &str) -> Drawing<String> {
    let panel_size = if panels.len() == 1 { LONE_PANEL } else { PANEL };
    let rows = panels.len().div_ceil(columns);
    let width = panel_size.0 * columns as f64;
    let plots_height = panel_size.1 * rows as f64;
    let legend = Legend::new(panels, width);
    let height = plots_height + legend.height() + axes::note_room(note);
    let size = (ZOOM.pixels(width), ZOOM.pixels(height));

    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (panel, area) in
            panels.iter().zip(root.split_vertically(ZOOM.pixels(plots_height)).0.split_evenly((rows, columns)))
        {
            let has_markers = panel
                .series
                .iter()
                .any(|series| matches!(series.style, Style::MarkedLine | Style::Markers | Style::HollowMarkers));
            let across = panels.iter().filter(|other| other.x == panel.x);
            let across = across
                .flat_map(|other| other.points().map(|point| point.0).chain(other.bands.iter().flatten().copied()));
            let up = panels
                .iter()
                .filter(|other| other.y == panel.y)
                .flat_map(Panel::points)
                .map(|point| point.1)
                .chain(panel.includes_zero.then_some(0.0));
            let scales = [panel.x.scale(across, if has_markers { 0.06 } else { 0.0 }), panel.y.scale(up, 0.05)];

            let mut chart = axes::chart(&area, ZOOM, &panel.title, scales)?;
            let y = chart.y_range();
            chart.draw_series(
                panel.bands.iter().map(|band| Rectangle::new([(band[0], y.start), (band[1], y.end)], SHADE.filled())),
            )?;
            axes::decorate(&mut chart, ZOOM, [&panel.x.label, &panel.y.label], true)?;
            for series in panel.series.iter().filter(|series| !series.points.is_empty()) {
                let pixels: Vec<_> = series.points.iter().map(|point| chart.backend_coord(point)).collect();
                series.draw(&root, ZOOM, &pixels, &pixels)?;
            }
        }
        legend.draw(&root, ZOOM, plots_height)?;
        axes::write_note(&root, ZOOM, note)?;
        root.present()?;
    }
    let shown = format!("width=\"{width}\" height=\"{height}\" stroke-linejoin=\"round\"");
    Ok(svg.replacen(&format!("width=\"{}\" height=\"{}\"", size.0, size.1), &shown, 1).replace(" opacity=\"1\"", ""))
}
