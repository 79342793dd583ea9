//! The keys of the three convergence studies.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Convergence, Grid, Refined};
use crate::input::leaves::{FreeText, List, Placed, Text};
use crate::input::{Fault, Reader};
use crate::measure::Norm;
use crate::studies::StudyReader;

/// The error against the whole-line nonlocal solution, as h shrinks.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SpacingKeys {
    /// When the error is measured.
    time: Text,
    /// The horizons, one for each column.
    delta: Option<List>,
    /// The mesh sizes.
    h: List,
    norm: Option<Norm>,
    expect: Option<Placed<ConvergenceExpect>>,
    published: Option<Published>,
}

/// The error against the local solution, as h and delta = ratio·h shrink together.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct HorizonKeys {
    /// When the error is measured.
    time: Text,
    /// The values of delta/h, one for each column.
    ratio: List,
    /// The mesh sizes.
    h: List,
    norm: Option<Norm>,
    expect: Option<Placed<ConvergenceExpect>>,
    published: Option<Published>,
}

/// The error of Verlet steps on one mesh, as the step shrinks.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StepKeys {
    /// When the error is measured.
    time: Text,
    /// The horizons, one for each column.
    delta: Option<List>,
    /// The one mesh size.
    h: List,
    /// The steps.
    time_step: List,
    norm: Option<Norm>,
    expect: Option<Placed<ConvergenceExpect>>,
    published: Option<Published>,
}

/// What a convergence table must show.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ConvergenceExpect {
    /// The order on the finest pair of each column.
    order: Option<Text>,
    /// How far the order may be off. Default: 0.25.
    within: Option<Text>,
    /// Pinned errors: a list for each column, in the order of the rows as given.
    errors: Option<List<List>>,
    /// How far an error may be from its pin, relative to it. Default: 0.01.
    errors_within: Option<Text>,
}

/// Values from a publication, shown beside ours and never judged.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Published {
    /// Where they are from.
    #[schemars(with = "Option<FreeText>")]
    source: Option<String>,
    /// A list for each column, in the order of the rows as given.
    errors: List<List>,
    /// A list for each column, from the second coarsest row to the finest.
    orders: Option<List<List>>,
}

impl SpacingKeys {
    pub fn read(&self, reader: &mut StudyReader) -> Result<Convergence, Fault> {
        let Self { time, norm, expect, published, .. } = self;
        let columns = reader.horizons(&self.delta)?;
        Shared { time, rows: &self.h, norm, expect, published }.read(reader, Refined::Spacing, columns)
    }
}

impl HorizonKeys {
    pub fn read(&self, reader: &mut StudyReader) -> Result<Convergence, Fault> {
        let Self { time, norm, expect, published, .. } = self;
        if !reader.model.uses_horizon() {
            return Err(Fault::at(
                reader.place,
                "the kernel does not use `delta`, so it has no local limit to converge to",
            ));
        }
        let columns = reader.values.sizes(&self.ratio)?.into_iter().map(Some).collect();
        Shared { time, rows: &self.h, norm, expect, published }.read(reader, Refined::Horizon, columns)
    }
}

impl StepKeys {
    pub fn read(&self, reader: &mut StudyReader) -> Result<Convergence, Fault> {
        let Self { time, norm, expect, published, .. } = self;
        let [spacing] = reader.values.sizes(&self.h)?[..] else {
            return Err(Fault::at(&self.h.place, "give one mesh size"));
        };
        let columns = reader.horizons(&self.delta)?;
        Shared { time, rows: &self.time_step, norm, expect, published }.read(reader, Refined::Step(spacing), columns)
    }
}

/// The keys that the three studies share.
struct Shared<'a> {
    time: &'a Text,
    rows: &'a List,
    norm: &'a Option<Norm>,
    expect: &'a Option<Placed<ConvergenceExpect>>,
    published: &'a Option<Published>,
}

impl Shared<'_> {
    fn read(
        &self,
        reader: &mut StudyReader,
        refined: Refined,
        columns: Vec<Option<f64>>,
    ) -> Result<Convergence, Fault> {
        reader.count_runs(columns.len() * self.rows.value.0.len())?;
        let (expect, reader) = (reader.expect(self.expect), &mut *reader.values);
        let given = reader.sizes(self.rows)?;
        let mut order: Vec<usize> = (0..given.len()).collect();
        order.sort_by(|&a, &b| given[b].total_cmp(&given[a]));
        let sorted = |column: &Vec<f64>| order.iter().map(|&row| column[row]).collect::<Vec<_>>();
        let shape = (columns.len(), given.len());
        let errors = |reader: &mut Reader, lists| {
            Ok::<Grid, Fault>(grid(reader, lists, shape, Reader::positive)?.iter().map(sorted).collect())
        };

        let mut study = Convergence {
            refined,
            time: reader.positive(self.time)?,
            columns,
            rows: sorted(&given),
            norm: self.norm.unwrap_or_default(),
            order: None,
            pins: None,
            published_errors: None,
            published_orders: None,
            published_source: None,
            has_movie: false,
        };
        if let Some(Placed { value: expect, place }) = expect {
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
        if let Some(published) = self.published {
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
