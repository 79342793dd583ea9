//! The keys of the three convergence studies.

use schemars::JsonSchema;
use serde::Deserialize;

use super::study::{Column, Convergence, Grid, Refined};
use crate::formula::Variable;
use crate::input::leaves::{FreeText, List, Placed, Text};
use crate::input::{Fault, Reader};
use crate::measure::{Norm, ReferenceChoice};
use crate::render::numbers::distinct;
use crate::setup::Vector;
use crate::setup::{Mesh, Quadrature};
use crate::studies::{Horizon, StudyReader};

/// The error against the nonlocal solution, as h shrinks.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SpacingKeys {
    /// When the error is measured.
    time: Text,
    /// The horizons, one for each column: numbers, or formulas of h.
    delta: Option<List>,
    /// The mesh sizes.
    h: List,
    /// `auto`, `finer`, or a formula of position and t. Default: auto.
    reference: Option<Vector>,
    /// Default: the scheme's.
    quadrature: Option<Quadrature>,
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
    ratio: Option<List>,
    /// In place of `ratio`: the horizons as formulas of h, such as sqrt(h).
    delta: Option<List>,
    /// The mesh sizes.
    h: List,
    /// `auto`, `finer`, or a formula of position and t. Default: auto.
    reference: Option<Vector>,
    /// Default: the scheme's.
    quadrature: Option<Quadrature>,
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
    /// The horizons, one for each column: numbers, or formulas of h.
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
        let columns = by_horizon(reader, &self.delta, &self.h)?;
        Shared { time, rows: &self.h, reference: &self.reference, quadrature: self.quadrature, norm, expect, published }
            .read(reader, Refined::Spacing, columns)
    }
}

impl HorizonKeys {
    pub fn read(&self, reader: &mut StudyReader) -> Result<Convergence, Fault> {
        let Self { time, norm, expect, published, .. } = self;
        if !reader.physics.kernel_uses_horizon() {
            return Err(Fault::at(
                reader.place,
                "the kernel does not use `delta`, so it has no local limit to converge to",
            ));
        }
        let columns = match (&self.ratio, &self.delta) {
            (Some(ratios), None) => by_ratio(&reader.values.sizes(ratios)?, &reader.values.sizes(&self.h)?),
            (None, Some(list)) => {
                let horizons = reader.horizons(&self.delta, &[Variable::Spacing])?;
                if horizons.iter().flatten().any(|horizon| !horizon.formula.uses(Variable::Spacing)) {
                    let message = "here each `delta` must shrink with `h`, as sqrt(h) does; a fixed one belongs in an h-convergence study";
                    return Err(Fault::at(&list.place, message));
                }
                by_horizon(reader, &self.delta, &self.h)?
            }
            (None, None) => {
                return Err(Fault::at(
                    reader.place,
                    "the key `ratio` is missing; give it, or `delta` as a formula of `h`",
                ));
            }
            (Some(_), Some(list)) => return Err(Fault::at(&list.place, "give `ratio` or `delta`, not both")),
        };
        Shared { time, rows: &self.h, reference: &self.reference, quadrature: self.quadrature, norm, expect, published }
            .read(reader, Refined::Horizon, columns)
    }
}

impl StepKeys {
    pub fn read(&self, reader: &mut StudyReader) -> Result<Convergence, Fault> {
        let Self { time, norm, expect, published, .. } = self;
        let [spacing] = reader.values.sizes(&self.h)?[..] else {
            return Err(Fault::at(&self.h.place, "give one mesh size"));
        };
        let mut columns = by_horizon(reader, &self.delta, &self.h)?;
        columns.iter_mut().for_each(|column| column.meshes = column.meshes.repeat(self.time_step.value.0.len()));
        Shared { time, rows: &self.time_step, reference: &None, quadrature: None, norm, expect, published }.read(
            reader,
            Refined::Step(spacing),
            columns,
        )
    }
}

/// A column for each entry of `delta`, with its meshes in the order of the `spacings`.
fn by_horizon(reader: &mut StudyReader, delta: &Option<List>, spacings: &List) -> Result<Vec<Column>, Fault> {
    let horizons = reader.horizons(delta, &[Variable::Spacing])?;
    let spacings = reader.values.sizes(spacings)?;
    let numbers = || horizons.iter().flatten().filter_map(|horizon| horizon.formula.as_constant());
    let column = |horizon: &Option<Horizon>| {
        let label = horizon.as_ref().map_or("error".into(), |Horizon { formula, text }| {
            format!("δ = {}", formula.as_constant().map_or(text.value.0.clone(), |value| distinct(value, numbers())))
        });
        let meshes = spacings.iter().map(|&spacing| Horizon::mesh(horizon.as_ref(), spacing));
        Ok(Column { label, ratio: None, meshes: meshes.collect::<Result<_, Fault>>()? })
    };
    horizons.iter().map(column).collect()
}

/// A column for each of the `ratios` δ/h.
fn by_ratio(ratios: &[f64], spacings: &[f64]) -> Vec<Column> {
    let column = |&ratio: &f64| Column {
        label: format!("δ = {}h", if ratio == 1.0 { String::new() } else { distinct(ratio, ratios.iter().copied()) }),
        ratio: Some(ratio),
        meshes: spacings.iter().map(|&spacing| Mesh { horizon: Some(ratio * spacing), spacing }).collect(),
    };
    ratios.iter().map(column).collect()
}

/// The keys that the three studies share.
struct Shared<'a> {
    time: &'a Text,
    rows: &'a List,
    reference: &'a Option<Vector>,
    quadrature: Option<Quadrature>,
    norm: &'a Option<Norm>,
    expect: &'a Option<Placed<ConvergenceExpect>>,
    published: &'a Option<Published>,
}

impl Shared<'_> {
    fn read(&self, reader: &mut StudyReader, refined: Refined, mut columns: Vec<Column>) -> Result<Convergence, Fault> {
        reader.count_runs(columns.len() * self.rows.value.0.len())?;
        let reference = ReferenceChoice::read(reader.values, self.reference, reader.physics.space())?;
        if let Some(text) = self.reference.as_ref().filter(|_| reference == ReferenceChoice::Nothing) {
            return Err(Fault::at(
                text.place(),
                "a convergence table needs a reference; use `auto`, `finer` or a formula",
            ));
        }
        let expect = reader.expect(self.expect);
        let reader = &mut *reader.values;
        let given = reader.sizes(self.rows)?;
        let mut order: Vec<usize> = (0..given.len()).collect();
        order.sort_by(|&a, &b| given[b].total_cmp(&given[a]));
        let sorted = |column: &Vec<f64>| order.iter().map(|&row| column[row]).collect::<Vec<_>>();
        columns.iter_mut().for_each(|column| column.meshes = order.iter().map(|&row| column.meshes[row]).collect());
        let shape = (columns.len(), given.len());
        let errors = |reader: &mut Reader, lists| {
            Ok::<Grid, Fault>(grid(reader, lists, shape, Reader::positive)?.iter().map(sorted).collect())
        };

        let mut study = Convergence {
            refined,
            time: reader.positive(self.time)?,
            columns,
            reference,
            quadrature: self.quadrature.map(Into::into),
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
