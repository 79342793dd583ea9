//! Faults that show in the text, and that YAML would hide or be slow to find.

use super::Fault;
use super::tree::{Content, Node};

/// The deepest nesting of brackets. The YAML scanner takes quadratic time in it.
const MAX_BRACKETS: usize = 200;
/// A character for private use, which starts the entry that marks a doubtful list.
const MARK: char = '\u{e000}';

/// Parses the one document in `text`, unless it has such a fault.
pub fn parse(text: &str) -> Result<Node, Fault> {
    check_nesting(text)?;
    check_commas(text)?;
    Node::parse_yaml(text)
}

/// Refuses brackets that are nested too deeply.
fn check_nesting(text: &str) -> Result<(), Fault> {
    let mut depth = 0_usize;
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#')) {
        for byte in line.bytes() {
            depth = match byte {
                b'[' | b'{' => depth + 1,
                b']' | b'}' => depth.saturating_sub(1),
                _ => depth,
            };
            if depth > MAX_BRACKETS {
                return Err(Fault::on_line(number, format!("brackets are nested more than {MAX_BRACKETS} deep")));
            }
        }
    }
    Ok(())
}

/// Refuses lists that seem to hold decimal commas.
///
/// Only YAML can tell a list from brackets in a comment or in free text. So each doubtful one is
/// given a first entry that marks it, and parsing shows which of the marks are entries of lists.
fn check_commas(text: &str) -> Result<(), Fault> {
    let mut marked = String::new();
    let mut doubtful = Vec::new();
    for (index, piece) in text.split_inclusive('[').enumerate() {
        let list = piece.split([']', '\n', '#']).next().unwrap_or_default();
        if index > 0 && has_decimal_comma(list) {
            marked += &format!("{MARK}{}, ", doubtful.len());
            doubtful.push(list);
        }
        marked += piece;
    }
    let tree = if doubtful.is_empty() { None } else { Node::parse_yaml(&marked).ok() };
    let Some((node, list)) = tree.as_ref().and_then(|tree| first_marked(tree, &doubtful)) else { return Ok(()) };
    let message = format!(
        "[{list}] is ambiguous: a comma between digits may be a decimal comma. Write decimals with a point, and a \
         space after each comma that separates"
    );
    Err(Fault::at(&node.place, message))
}

/// The first list under `node` that has a mark, with its text among the `doubtful` ones.
fn first_marked<'a>(node: &'a Node, doubtful: &[&'a str]) -> Option<(&'a Node, &'a str)> {
    match &node.content {
        Content::Empty | Content::Scalar(_) => None,
        Content::List(items) => match &items.first()?.content {
            Content::Scalar(first) if first.starts_with(MARK) => {
                Some((node, doubtful.get(first.trim_start_matches(MARK).parse::<usize>().ok()?)?))
            }
            _ => items.iter().find_map(|item| first_marked(item, doubtful)),
        },
        Content::Map(entries) => {
            let mut read = entries.iter().filter(|entry| !node.ignores(&entry.0));
            read.find_map(|entry| first_marked(&entry.1, doubtful))
        }
    }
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
