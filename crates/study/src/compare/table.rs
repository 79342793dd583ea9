//! A CSV file of results, read back.

use csv::StringRecord;

use super::deviation::peak;

/// The cells of a table, as text.
pub struct Table {
    header: StringRecord,
    records: Vec<StringRecord>,
}

/// One row of a table.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table,
    record: &'a StringRecord,
}

impl Table {
    /// Reads a table with a header, or says what is wrong with it.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let mut reader = csv::Reader::from_reader(bytes);
        let header = reader.headers().map_err(|error| error.to_string())?.clone();
        if header.is_empty() {
            return Err("it is empty".into());
        }
        let records = reader.into_records().collect::<Result<_, _>>().map_err(|error| error.to_string())?;
        Ok(Self { header, records })
    }

    /// The names of the columns.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.header.iter()
    }

    /// Whether it has this `column`.
    pub fn has(&self, column: &str) -> bool {
        self.columns().any(|name| name == column)
    }

    /// The rows below the header.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.records.iter().map(|record| Row { table: self, record })
    }

    /// The largest magnitude in a `column`; zero if there is no such column.
    pub fn peak(&self, column: &str) -> f64 {
        if self.has(column) { peak(self.rows().filter_map(|row| row.number(column))) } else { 0.0 }
    }
}

impl<'a> Row<'a> {
    /// The cell in a `column`; empty if there is no such column.
    pub fn text(&self, column: &str) -> &'a str {
        let index = self.table.columns().position(|name| name == column);
        index.and_then(|index| self.record.get(index)).unwrap_or_default()
    }

    /// The same, if it is a number.
    pub fn number(&self, column: &str) -> Option<f64> {
        self.text(column).parse().ok()
    }

    /// Its magnitude; zero unless it is a finite number.
    pub fn size(&self, column: &str) -> f64 {
        peak(self.number(column))
    }
}
