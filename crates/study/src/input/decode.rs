//! From the bytes of a file, as any editor may have saved them, to text.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The largest experiment file, in bytes.
const MAX_BYTES: u64 = 1 << 20;

/// Reads a file. Bytes that its encoding does not explain become U+FFFD, which does no harm
/// in a comment and is refused anywhere else.
pub fn read_text(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read the file: {error}"))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err("the file is larger than the limit of 1 MiB".into());
    }
    Ok(decode(&bytes))
}

fn decode(bytes: &[u8]) -> String {
    let utf_32 = |rest: &[u8], word: fn([u8; 4]) -> u32| -> String {
        rest.as_chunks()
            .0
            .iter()
            .map(|&unit| char::from_u32(word(unit)).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect()
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf_32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf_32(rest, u32::from_be_bytes),
        // A byte-order mark overrides this guess.
        _ => unmarked_encoding(bytes).decode(bytes).0.into_owned(),
    };
    let text = text.trim_end_matches(['\0', '\u{1a}']).replace("\r\n", "\n");
    let plain = |character| match character {
        '\u{feff}' | '\u{200b}' => None,
        '\r' => Some('\n'),
        '\n' | '\t' => Some(character),
        _ if character.is_whitespace() => Some(' '),
        _ if character.is_control() => Some(char::REPLACEMENT_CHARACTER),
        _ => Some(character),
    };
    tidy(&text.chars().filter_map(plain).collect::<String>())
}

/// Blanks the fences of a Markdown code block, and turns tabs into spaces if nothing but
/// tabs indents the file. A mixture is ambiguous, and is left for YAML to refuse.
fn tidy(text: &str) -> String {
    let only_tabs = !text.lines().any(|line| line.trim_start_matches('\t').starts_with(' ') && !line.trim().is_empty());
    let tidy_line = |line: &str| {
        let content = if only_tabs { line.trim_start_matches('\t') } else { line };
        let content_or_blank = if line.starts_with("```") { "" } else { content };
        format!("{}{content_or_blank}\n", "  ".repeat(line.len() - content.len()))
    };
    text.lines().map(tidy_line).collect()
}

/// YAML starts with an ASCII character, so UTF-16 shows in a zero byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}
