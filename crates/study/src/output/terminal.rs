//! Standard output and standard error. A closed pipe is no reason to stop a run.

use std::io::Write;

/// Writes tables and plans.
pub fn print(text: &str) {
    let _ = std::io::stdout().write_all(text.as_bytes());
}

/// Writes one message.
pub fn say(message: &str) {
    let _ = writeln!(std::io::stderr(), "{message}");
}
