//! A text table as LaTeX that needs no package, and fits a page of the standard classes.
//!
//! Without a package nothing can be scaled, or broken across pages. So a wide table is cut into
//! blocks of columns that each repeat the first, and a long one into several floats.

use std::ops::Range;

use super::TextTable;
use super::text::Text;

/// The width of the text in em of `\small`, and the lines of a page. Both are for 12 pt, which has the fewest.
const PAGE_WIDTH: f64 = 35.0;
const PAGE_LINES: usize = 33;
/// The height of a row, in lines of text. It keeps exponents clear of the rules.
const ROW_STRETCH: f64 = 1.1;
/// The space between columns, in em.
const GAP: f64 = 0.8;
/// A wider column than this, in em, wraps. Any two columns fit side by side.
const WIDEST_COLUMN: f64 = 16.0;
/// The same, where that keeps a table in one block.
const TIGHT_COLUMN: f64 = 12.5;
/// A cell is cut after this many characters, so that its row fits a page.
const LONGEST_CELL: usize = 200;
/// The width that a caption surely fills, in em. It may be set in a larger size than the table.
const CAPTION_WIDTH: f64 = 30.0;
/// A caption of more lines than this is set as a paragraph after the table.
const CAPTION_LINES: usize = 16;

struct Column {
    /// The heading, then the rows.
    cells: Vec<Text>,
    width: f64,
    /// Whether it is set flush left, rather than centred.
    is_text: bool,
    /// Whether other columns have its heading, such as `order`, so that it must stay beside the one before.
    is_attached: bool,
}

impl Column {
    /// A `tight` column wraps sooner, and wraps a heading that is wider than its cells.
    fn new(text_table: &TextTable, index: usize, tight: bool) -> Self {
        let cell = |row: &Vec<String>, wraps: bool| {
            let cell = row.get(index).map_or("", String::as_str);
            match cell.char_indices().nth(LONGEST_CELL) {
                Some((end, _)) => Text::new(&format!("{}…", &cell[..end]), wraps),
                None => Text::new(cell, wraps),
            }
        };
        let heading = &text_table.header[index];
        let parts = if tight { heading.split(' ').collect() } else { vec![heading.as_str()] };
        let widths =
            text_table.rows.iter().map(|row| cell(row, false)).chain(parts.iter().map(|part| Text::new(part, false)));
        let natural = widths.map(|text| text.width).fold(0.0, f64::max);
        let width = natural.min(if tight { TIGHT_COLUMN } else { WIDEST_COLUMN });
        let is_text = index == 0 || natural > width;
        let align = if is_text { "raggedright" } else { "centering" };
        let boxed = |row: &Vec<String>| {
            let text = cell(row, false);
            if text.width <= width {
                return text;
            }
            let mut text = cell(row, true);
            text.code = format!("\\parbox[t]{{{width:.2}em}}{{\\{align}\\strut {}\\strut}}", text.code);
            text
        };
        Self {
            cells: [&text_table.header].into_iter().chain(&text_table.rows).map(boxed).collect(),
            width,
            is_text,
            is_attached: text_table.header.iter().filter(|other| *other == heading).count() > 1,
        }
    }
}

/// Columns that fit side by side, starting with the table's first.
struct Block<'a>(Vec<&'a Column>);

impl<'a> Block<'a> {
    /// The blocks that hold all `columns`.
    fn cut(columns: &'a [Column]) -> Vec<Self> {
        let Some((first, others)) = columns.split_first() else { return Vec::new() };
        let mut blocks = Vec::new();
        let mut block = Self(vec![first]);
        for group in others.chunk_by(|_, next| next.is_attached) {
            for (index, column) in group.iter().enumerate() {
                let needed = if index == 0 { group } else { &group[index..=index] };
                let width: f64 = block.0.iter().copied().chain(needed).map(|column| column.width + GAP).sum();
                if width > PAGE_WIDTH && block.0.len() > 1 {
                    blocks.push(std::mem::replace(&mut block, Self(vec![first])));
                }
                block.0.push(column);
            }
        }
        blocks.push(block);
        blocks
    }

    /// The lines that a row takes. Row 0 is the header.
    fn lines(&self, row: usize) -> usize {
        self.0.iter().map(|column| column.cells[row].lines(column.width)).max().unwrap_or(1)
    }

    fn tabular(&self, rows: Range<usize>) -> String {
        let line = |row: usize| {
            self.0.iter().map(|column| column.cells[row].code.as_str()).collect::<Vec<_>>().join(" & ") + " \\\\\n"
        };
        format!(
            "\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            self.0.iter().map(|column| if column.is_text { 'l' } else { 'c' }).collect::<String>(),
            line(0),
            rows.map(line).collect::<String>()
        )
    }
}

/// The `tabular`s of each page, where the first page has lost some lines to the caption.
fn pages(blocks: &[Block], rows: usize, caption_lines: usize) -> Vec<Vec<String>> {
    let mut pages = Vec::new();
    let mut page = Vec::new();
    let mut used = caption_lines;
    for block in blocks {
        // The header, and a line for the rules and the space above.
        let head = block.lines(0) + 1;
        let whole = head + (1..=rows).map(|row| block.lines(row)).sum::<usize>();
        if !page.is_empty() && used + whole > PAGE_LINES {
            pages.push(std::mem::take(&mut page));
            used = 0;
        }
        used += head;
        let mut first = 1;
        for row in 1..=rows {
            if row > first && used + block.lines(row) > PAGE_LINES {
                page.push(block.tabular(first..row));
                pages.push(std::mem::take(&mut page));
                (first, used) = (row, head);
            }
            used += block.lines(row);
        }
        page.push(block.tabular(first..rows + 1));
    }
    pages.push(page);
    pages
}

impl TextTable {
    /// One `table` environment, or one for each page. It needs no package.
    pub fn latex(&self, title: &str) -> String {
        let whole = Text::new(&format!("{title}. {} {}", self.caption, self.notes.join(" ")), true);
        let (caption, paragraph) = if whole.lines(CAPTION_WIDTH) <= CAPTION_LINES {
            (whole, String::new())
        } else {
            let text = whole.code.trim_end().replace(". ", ".\n");
            (Text::new(&self.caption, true), format!("{{\\raggedright\\noindent {text}\\par}}\n"))
        };
        let [roomy, tight]: [Vec<Column>; 2] =
            [false, true].map(|tight| (0..self.header.len()).map(|index| Column::new(self, index, tight)).collect());
        let [roomy, tight] = [Block::cut(&roomy), Block::cut(&tight)];
        let blocks = if roomy.len() > 1 && tight.len() == 1 { tight } else { roomy };
        let pages = pages(&blocks, self.rows.len(), caption.lines(CAPTION_WIDTH) + 1);
        let float = |(index, page): (usize, &Vec<String>)| {
            let foot = match index {
                0 => format!("\\caption{{{}}}", caption.code.trim_end()),
                _ => "\\par\\medskip\\tablename~\\thetable, continued.".to_owned(),
            };
            format!(
                "\\begin{{table}}\n\\centering\n\\small\\frenchspacing\n\\setlength{{\\tabcolsep}}{{{}em}}\n\
                 \\renewcommand{{\\arraystretch}}{{{ROW_STRETCH}}}\n{}{foot}\n\\end{{table}}\n",
                0.5 * GAP,
                page.join("\\par\\medskip\n")
            )
        };
        // LaTeX can hold back only a few floats.
        pages.iter().enumerate().map(float).collect::<Vec<_>>().join("\\clearpage\n") + &paragraph
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_table_is_cut_without_losing_a_cell_or_parting_an_order_from_its_errors() {
        let mut text_table = TextTable::new("Errors.".into(), &["h"]);
        text_table.header.extend((0..9).flat_map(|column| [format!("δ = {column}"), "order".into()]));
        text_table.rows = (0..80).map(|row| (0..19).map(|column| format!("r{row}c{column}.")).collect()).collect();
        let code = text_table.latex("Title");
        assert!(text_table.rows.iter().flat_map(|row| &row[1..]).all(|cell| code.matches(cell).count() == 1));
        let mut headers = code.lines().filter(|line| line.starts_with("h &"));
        assert!(headers.all(|line| line.ends_with("order \\\\") && line.matches('&').count() <= 8));
        let rows_of = |float: &str| float.matches("\\\\\n").count();
        assert!(code.split("\\end{table}").all(|float| rows_of(float) <= PAGE_LINES));
        assert_eq!(code.matches("\\caption").count(), 1);
    }
}
