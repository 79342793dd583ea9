//! A table on its way to Python, as columns.
//!
//! Python's polars builds a data frame from columns on the calling thread. To read a CSV file it needs its thread
//! pool, and in a forked child it would wait for that for ever.

use numpy::IntoPyArray;
use polars::prelude::{DataFrame, DataType};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// A study's table, of which only the CSV file is kept.
pub struct Table {
    csv: Vec<u8>,
    columns: Vec<Column>,
}

struct Column {
    name: String,
    cells: Cells,
}

/// The cells of one column. An empty cell has no value.
enum Cells {
    /// These fill the large tables, so they go as arrays: the values, and whether each is missing.
    Reals(Vec<f64>, Vec<bool>),
    Integers(Vec<Option<i64>>),
    Truths(Vec<Option<bool>>),
    Words(Vec<Option<String>>),
}

type Unreadable = Box<dyn std::error::Error + Send + Sync>;

impl Table {
    /// The table in a `csv` file, whose columns have the names and the types of those of a `frame`.
    pub fn new(csv: Vec<u8>, frame: &DataFrame) -> Self {
        let columns =
            frame.schema().iter().map(|(name, kind)| Column { name: name.to_string(), cells: Cells::new(kind) });
        Self { csv, columns: columns.collect() }
    }

    fn read(mut self) -> Result<Vec<Column>, Unreadable> {
        let mut reader = csv::Reader::from_reader(&self.csv[..]);
        let mut row = csv::StringRecord::new();
        while reader.read_record(&mut row)? {
            self.columns.iter_mut().zip(&row).try_for_each(|(column, cell)| column.cells.push(cell))?;
        }
        Ok(self.columns)
    }
}

impl Cells {
    fn new(kind: &DataType) -> Self {
        match kind {
            DataType::Boolean => Self::Truths(Vec::new()),
            kind if kind.is_float() => Self::Reals(Vec::new(), Vec::new()),
            kind if kind.is_integer() => Self::Integers(Vec::new()),
            _ => Self::Words(Vec::new()),
        }
    }

    fn push(&mut self, cell: &str) -> Result<(), Unreadable> {
        let text = Some(cell).filter(|cell| !cell.is_empty());
        match self {
            Self::Reals(values, is_missing) => {
                values.push(text.map_or(Ok(f64::NAN), str::parse)?);
                is_missing.push(text.is_none());
            }
            Self::Integers(values) => values.push(text.map(str::parse).transpose()?),
            Self::Truths(values) => values.push(text.map(str::parse).transpose()?),
            Self::Words(values) => values.push(text.map(String::from)),
        }
        Ok(())
    }
}

impl Column {
    /// Its name, the name of its type in polars, and its cells.
    fn into_python(self, python: Python<'_>) -> PyResult<(String, &'static str, Bound<'_, PyAny>)> {
        let (kind, cells) = match self.cells {
            Cells::Reals(values, is_missing) => {
                ("Float64", (values.into_pyarray(python), is_missing.into_pyarray(python)).into_bound_py_any(python)?)
            }
            Cells::Integers(values) => ("Int64", values.into_bound_py_any(python)?),
            Cells::Truths(values) => ("Boolean", values.into_bound_py_any(python)?),
            Cells::Words(values) => ("String", values.into_bound_py_any(python)?),
        };
        Ok((self.name, kind, cells))
    }
}

impl<'py> IntoPyObject<'py> for Table {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, python: Python<'py>) -> PyResult<Self::Output> {
        let columns = python.detach(|| self.read()).map_err(|error| {
            PyRuntimeError::new_err(format!("a table cannot be read back, which is a fault in nlpml: {error}"))
        })?;
        let columns = columns.into_iter().map(|column| column.into_python(python));
        columns.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(python)
    }
}
