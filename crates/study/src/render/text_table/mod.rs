//! A table for people, in each format that they read it in.

mod latex;
mod text;

use super::escape;

/// A table whose cells are plain text.
#[derive(Clone, Debug, Default)]
pub struct TextTable {
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub notes: Vec<String>,
}

impl TextTable {
    pub fn new(caption: String, header: &[&str]) -> Self {
        Self { caption, header: header.iter().map(|&name| name.to_owned()).collect(), ..Self::default() }
    }

    /// The caption, the table and the notes. `escape` is the identity for a terminal.
    fn piped(&self, escape: fn(&str) -> String) -> String {
        let escaped = |row: &Vec<String>| row.iter().map(|cell| escape(cell)).collect::<Vec<_>>();
        let mut rows: Vec<_> = [&self.header].into_iter().chain(&self.rows).map(escaped).collect();
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
        let widths: Vec<usize> = (0..self.header.len()).map(width).collect();
        rows.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
        let line = |row: &Vec<String>| -> String {
            row.iter().zip(&widths).map(|(cell, &width)| format!("| {cell:width$} ")).chain(["|\n".into()]).collect()
        };
        let notes: String = self.notes.iter().map(|note| format!("\n{}\n", escape(note))).collect();
        format!("{}\n\n{}{notes}", escape(&self.caption), rows.iter().map(line).collect::<String>())
    }

    pub fn plain(&self) -> String {
        self.piped(str::to_owned)
    }

    pub fn markdown(&self) -> String {
        self.piped(escape::markdown)
    }

    pub fn html(&self) -> String {
        let line = |tag: &str, row: &[String]| -> String {
            format!(
                "<tr>{}</tr>\n",
                row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape::html(cell))).collect::<String>()
            )
        };
        format!(
            "<p>{}</p>\n<div class=\"scroll\"><table>\n{}{}</table></div>\n{}",
            escape::html(&self.caption),
            line("th", &self.header),
            self.rows.iter().map(|row| line("td", row)).collect::<String>(),
            self.notes.iter().map(|note| format!("<p class=\"note\">{}</p>\n", escape::html(note))).collect::<String>()
        )
    }
}
