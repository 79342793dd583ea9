//! A validated convergence study, and the entries of its table.

use nlpml_core::Quadrature;

use crate::measure::{Case, Measurement, Norm, ReferenceChoice, ReferenceKind};
use crate::setup::Mesh;

/// What shrinks down the rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Refined {
    /// h, with a horizon for each column.
    Spacing,
    /// h and the horizon, with their relation for each column.
    Horizon,
    /// The time step on a mesh of this size, with a horizon for each column.
    Step(f64),
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) label: String,
    /// δ/h, if that was given.
    pub(super) ratio: Option<f64>,
    /// One for each row.
    pub(super) meshes: Vec<Mesh>,
}

/// A value for each column and row.
pub(super) type Grid = Vec<Vec<f64>>;

/// A table of errors, with what is expected of it.
#[derive(Clone, Debug)]
pub struct Convergence {
    pub(super) refined: Refined,
    pub(super) time: f64,
    pub(super) columns: Vec<Column>,
    /// From coarse to fine.
    pub(super) rows: Vec<f64>,
    pub(super) reference: ReferenceChoice,
    /// What takes the place of the scheme's quadrature.
    pub(super) quadrature: Option<Quadrature>,
    pub(super) norm: Norm,
    /// The order to expect, and how far off it may be.
    pub(super) order: Option<(f64, f64)>,
    /// The errors to expect, and how far off they may be, relatively.
    pub(super) pins: Option<(Grid, f64)>,
    pub(super) published_errors: Option<Grid>,
    /// One fewer than there are rows, in each column.
    pub(super) published_orders: Option<Grid>,
    pub(super) published_source: Option<String>,
    /// Whether its first column lends the report a wave to play.
    pub(super) has_movie: bool,
}

/// One entry of the table.
pub(super) struct Entry<'a> {
    pub(super) case: &'a Case,
    pub(super) measure: &'a Measurement,
    pub(super) reference_kind: ReferenceKind,
    pub(super) column: &'a Column,
    /// The row's mesh size or step.
    pub(super) row: f64,
    /// The order between this entry and the one above it.
    pub(super) order: Option<f64>,
    pub(super) pin: Option<f64>,
    pub(super) published_error: Option<f64>,
    pub(super) published_order: Option<f64>,
}

impl Convergence {
    pub(super) fn row_symbol(&self) -> &'static str {
        if matches!(self.refined, Refined::Step(_)) { "τ" } else { "h" }
    }
}
