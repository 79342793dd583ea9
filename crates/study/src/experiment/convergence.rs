//! The three convergence studies, as one table of columns and rows.

use super::reader::Reader;
use crate::input::Fault;
use crate::input::format::{ConvergenceExpect, Norm, Published};
use crate::input::leaves::{List, Placed, Text};

/// What shrinks down the rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refined {
    /// h, with a horizon for each column.
    Spacing,
    /// h and the horizon, with their ratio for each column.
    Horizon,
    /// The time step on a mesh of this size, with a horizon for each column.
    Step(f64),
}

/// A value for each column and row.
pub type Grid = Vec<Vec<f64>>;

#[derive(Clone, Debug)]
pub struct Convergence {
    pub refined: Refined,
    pub time: f64,
    /// Horizons or ratios; one `None` if the kernel has no horizon.
    pub columns: Vec<Option<f64>>,
    /// From coarse to fine.
    pub rows: Vec<f64>,
    pub norm: Norm,
    /// The order to expect, and how far off it may be.
    pub order: Option<(f64, f64)>,
    /// The errors to expect, and how far off they may be, relatively.
    pub pins: Option<(Grid, f64)>,
    pub published_errors: Option<Grid>,
    /// One fewer than there are rows, in each column.
    pub published_orders: Option<Grid>,
    pub published_source: Option<String>,
}

/// The keys that the three studies share.
pub struct Keys<'a> {
    pub time: &'a Text,
    pub rows: &'a List,
    pub norm: Option<Norm>,
    pub expect: Option<&'a Placed<ConvergenceExpect>>,
    pub published: Option<&'a Published>,
}

impl Convergence {
    pub(super) fn new(
        reader: &mut Reader,
        refined: Refined,
        columns: Vec<Option<f64>>,
        keys: Keys,
    ) -> Result<Self, Fault> {
        let given = reader.sizes(keys.rows)?;
        let mut order: Vec<usize> = (0..given.len()).collect();
        order.sort_by(|&a, &b| given[b].total_cmp(&given[a]));
        let sorted = |column: &Vec<f64>| order.iter().map(|&row| column[row]).collect::<Vec<_>>();
        let shape = (columns.len(), given.len());
        let errors = |reader: &mut Reader, lists| {
            Ok::<Grid, Fault>(grid(reader, lists, shape, Reader::positive)?.iter().map(sorted).collect())
        };

        let mut study = Self {
            refined,
            time: reader.positive(keys.time)?,
            columns,
            rows: sorted(&given),
            norm: keys.norm.unwrap_or_default(),
            order: None,
            pins: None,
            published_errors: None,
            published_orders: None,
            published_source: None,
        };
        if let Some(Placed { value: expect, place }) = keys.expect {
            if let Some(text) = &expect.order {
                if given.len() < 2 {
                    return Err(Fault::at(&text.place, "an order needs at least two rows; give more sizes"));
                }
                study.order = Some((reader.number(text)?, reader.positive_or(expect.within.as_ref(), 0.25)?));
            }
            if let Some(lists) = &expect.errors {
                study.pins = Some((errors(reader, lists)?, reader.positive_or(expect.errors_within.as_ref(), 0.01)?));
            }
            match (&expect.order, &expect.within, &expect.errors, &expect.errors_within) {
                (None, Some(within), ..) => {
                    return Err(Fault::at(&within.place, "this needs an `order`; pins take `errors_within`"));
                }
                (.., None, Some(within)) => return Err(Fault::at(&within.place, "this needs `errors`")),
                (None, _, None, _) => {
                    return Err(Fault::at(place, "this expects nothing; give an `order`, or `errors`"));
                }
                _ => {}
            }
        }
        if let Some(published) = keys.published {
            study.published_errors = Some(errors(reader, &published.errors)?);
            let orders =
                published.orders.as_ref().map(|lists| grid(reader, lists, (shape.0, shape.1 - 1), Reader::number));
            study.published_orders = orders.transpose()?;
            study.published_source = published.source.clone();
        }
        Ok(study)
    }
}

/// Reads a list for each column. One column's may stand alone.
fn grid(
    reader: &mut Reader,
    lists: &List<List>,
    (columns, rows): (usize, usize),
    read: fn(&mut Reader, &Text) -> Result<f64, Fault>,
) -> Result<Grid, Fault> {
    let mut column = |list: &List| list.value.0.iter().map(|text| read(reader, text)).collect();
    let mut grid: Grid = lists.value.0.iter().map(&mut column).collect::<Result<_, _>>()?;
    if columns == 1 && grid.iter().all(|column| column.len() == 1) {
        grid = vec![grid.concat()];
    }
    if grid.len() == columns && grid.iter().all(|column| column.len() == rows) {
        Ok(grid)
    } else {
        Err(Fault::at(
            &lists.place,
            format!("expected {columns} list(s), one for each column, of {rows} number(s) each"),
        ))
    }
}
