//! The sizes of a study's solution, of which the tolerances are shares.

use serde_json::Value;

use super::deviation::peak;
use super::quantity::Quantity;
use super::stored::Pair;
use super::table::Table;

/// The largest magnitudes in a study's VTK files.
#[derive(Clone, Copy, Default)]
pub struct FramePeaks {
    pub displacement: f64,
    pub velocity: f64,
}

/// The sizes of one study's solution.
pub struct Scales {
    /// The largest displacement in its runs. It is zero if neither a record nor a table tells it.
    pub amplitude: f64,
    pub velocity: f64,
    pub strain: f64,
    pub energy: f64,
    /// Whether its errors are displacements, as they are in the RMS and the maximum norm.
    pub has_absolute_errors: bool,
}

impl Scales {
    /// The scales of the study `name`, from its `entries` in the records, its `tables` and its `frames`.
    ///
    /// What was written out may be nothing but rounding: the wave may have left, or a receiver may lie on a line of
    /// symmetry. So each scale is bounded from below by the amplitude of the whole run.
    pub fn new(name: &str, entries: Pair<&Value>, tables: &[&Table], frames: FramePeaks) -> Self {
        let largest = |quantity: Quantity| {
            let columns = tables.iter().flat_map(|table| table.columns().map(move |column| (table, column)));
            peak(
                columns
                    .filter(|(_, column)| Quantity::of(column) == quantity)
                    .map(|(table, column)| table.peak(column)),
            )
        };
        let written = largest(Quantity::Displacement).max(frames.displacement);
        let recorded = peak(entries.both().iter().filter_map(|entry| entry["amplitude"].as_f64()));
        let amplitude = written.max(recorded);
        let amplitude_over = |size: f64| if size > 0.0 { amplitude / size } else { 0.0 };

        let experiment = &entries.old["experiment"];
        let duration = peak(tables.iter().map(|table| table.peak("t")));
        let [left, right] = [0, 1].map(|end| experiment["domain"][end].as_f64().unwrap_or(0.0));
        let norm = experiment["studies"][name]["norm"].as_str();
        Self {
            amplitude,
            velocity: largest(Quantity::Velocity).max(frames.velocity).max(amplitude_over(duration)),
            strain: largest(Quantity::Strain).max(amplitude_over(right - left)),
            // The energy is quadratic, so its relative change is of the order of the displacement's.
            energy: largest(Quantity::Energy) * amplitude_over(written).max(1.0),
            has_absolute_errors: matches!(norm, None | Some("rms" | "max" | "maximum")),
        }
    }
}
