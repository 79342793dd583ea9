//! Faults that show in the text, and that YAML would hide or be slow to find.

use super::Fault;

/// The deepest nesting of brackets. The YAML scanner takes quadratic time in it.
const MAX_BRACKETS: usize = 200;

/// Refuses brackets nested too deeply, and lists that seem to hold decimal commas.
pub fn check(text: &str) -> Result<(), Fault> {
    let mut depth = 0_usize;
    for (number, line) in (1..).zip(text.lines()) {
        let content = if line.trim_start().starts_with('#') { "" } else { line.split(" #").next().unwrap_or(line) };
        for byte in line.bytes().filter(|_| !content.is_empty()) {
            depth = match byte {
                b'[' | b'{' => depth + 1,
                b']' | b'}' => depth.saturating_sub(1),
                _ => depth,
            };
            if depth > MAX_BRACKETS {
                return Err(Fault::on_line(number, format!("brackets are nested more than {MAX_BRACKETS} deep")));
            }
        }
        if ["title", "description"].iter().any(|key| content.trim_start().starts_with(key)) {
            continue;
        }
        let lists = content.split('[').skip(1).filter_map(|rest| rest.split(']').next());
        if let Some(list) = lists.into_iter().find(|list| has_decimal_comma(list)) {
            let message = format!(
                "[{list}] is ambiguous: a comma between digits may be a decimal comma. Write decimals with a point, \
                 and a space after each comma that separates"
            );
            return Err(Fault::on_line(number, message));
        }
    }
    Ok(())
}

/// Whether a list of numbers has a comma hard between digits, though it separates its entries
/// otherwise and has no decimal point; or has one before a leading zero, as in `0,05`.
fn has_decimal_comma(list: &str) -> bool {
    let bytes = list.as_bytes();
    let numeric = bytes.iter().all(|byte| byte.is_ascii_digit() || b" ,;+-eE^".contains(byte));
    let tight = bytes.windows(3).any(|run| matches!(run, [b'0'..=b'9', b',', b'0'..=b'9']));
    let leading_zero = bytes.windows(3).any(|run| matches!(run, [b',', b'0', b'0'..=b'9']));
    numeric && tight && (leading_zero || list.contains(", ") || list.contains(';'))
}
