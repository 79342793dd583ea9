//! Two columns of numbers, as spreadsheets and scripts save them.

/// What may separate cells, with the likeliest first. A space stands for any run of blanks.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// A line's number, and what is wrong with it.
type LineFault = (usize, String);

/// The rows of `text`, each with the number of its line. Headings, comments and empty rows and columns are passed
/// over, and the separator and the decimal mark are told from the content.
pub fn rows(text: &str) -> Result<Vec<(usize, [f64; 2])>, LineFault> {
    let lines = || (1..).zip(text.lines()).filter(|(_, line)| !is_comment(line));
    let is_row = |cells: &[String]| cells.len() >= 2 && cells.iter().all(|cell| number(cell).is_some());
    let count = |separator: &char| lines().filter(|(_, line)| is_row(&cells(line, *separator))).count();
    let separator = SEPARATORS.into_iter().rev().max_by_key(count).filter(|best| count(best) > 0).unwrap_or(',');

    let is_heading = |cells: &[String]| cells.iter().take(2).all(|cell| !looks_numeric(cell));
    let lines = lines().map(|(line, text)| (line, cells(text, separator))).filter(|line| !line.1.is_empty());
    let lines: Vec<(usize, Vec<String>)> = lines.skip_while(|line| is_heading(&line.1)).collect();
    let row = |(line, cells): &(usize, Vec<String>)| {
        let read = |cell: &String| number(cell).ok_or_else(|| (*line, not_a_number(cell)));
        match cells.iter().map(read).collect::<Result<Vec<f64>, _>>()?[..] {
            [argument, value] => Ok((*line, [argument, value])),
            _ => Err((*line, format!("expected two numbers, the argument and the value, not {}", cells.len()))),
        }
    };
    let rows = lines.iter().map(row).collect::<Result<_, _>>()?;
    check_decimal_mark(&lines).map(|()| rows)
}

/// Whether a `line` is a comment. A spreadsheet's error in the first column, such as `#DIV/0!`, is none.
fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '"']);
    let (first, rest) = line.split_once(SEPARATORS).unwrap_or((line, ""));
    let is_error = first.trim_start_matches('#').starts_with(char::is_alphabetic) || first.starts_with("###");
    let has_value = number(rest.trim_matches(|c| c == '"' || SEPARATORS.contains(&c))).is_some();
    line.starts_with('%') || (line.starts_with('#') && !(is_error && has_value))
}

/// The cells of a `line` that are not empty, without their quotes.
fn cells(line: &str, separator: char) -> Vec<String> {
    let mut is_quoted = false;
    let splits = |character: char| {
        is_quoted ^= character == '"';
        !is_quoted && (character == separator || (separator == ' ' && character == '\t'))
    };
    let plain = |cell: &str| cell.trim_matches([' ', '\t', '"', '\'']).replace('−', "-");
    line.split(splits).map(plain).filter(|cell| !cell.is_empty()).collect()
}

fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace(['d', 'D'], "e").parse().ok().filter(|value: &f64| value.is_finite())
}

/// Whether a cell is made of digits and their punctuation, so that it is no heading even if it is no number.
fn looks_numeric(cell: &str) -> bool {
    let has_only = |signs: &str| cell.chars().all(|c| c.is_ascii_digit() || signs.contains(c));
    number(cell).is_some() || (has_only("+-.,' %") && cell.matches('-').count() < 2 && cell.contains(char::is_numeric))
}

fn not_a_number(cell: &str) -> String {
    let shown: String = cell.chars().take(40).collect();
    format!("`{shown}` is not a finite number; write plain numbers, without units or separators of thousands")
}

/// Refuses commas that may separate thousands: beside points, or if three digits follow every one of them.
fn check_decimal_mark(lines: &[(usize, Vec<String>)]) -> Result<(), LineFault> {
    let with = |mark: char| {
        lines.iter().flat_map(move |(line, cells)| {
            cells.iter().filter(move |cell| cell.contains(mark)).map(move |cell| (*line, cell))
        })
    };
    let may_group = |cell: &str| {
        let parts = cell.trim_start_matches(['+', '-']).split_once(',');
        parts.is_some_and(|(before, after)| {
            (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
        })
    };
    match with(',').next() {
        Some((line, cell)) if with('.').next().is_some() || with(',').all(|found| may_group(found.1)) => Err((
            line,
            format!(
                "the comma in `{cell}` may mark decimals or thousands; write decimals with a point, and thousands without a separator"
            ),
        )),
        _ => Ok(()),
    }
}
