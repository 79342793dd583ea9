//! Standard output and standard error. A failure to write to them does not stop a run.

use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

static FAILURE: OnceLock<io::Error> = OnceLock::new();

/// Writes tables and plans.
pub fn print(text: &str) {
    note_failure(io::stdout().write_all(text.as_bytes()));
}

/// Remembers a write to standard output that failed. A closed pipe is no failure: its reader has had enough.
pub fn note_failure(written: io::Result<()>) {
    if let Some(error) = written.err().filter(|error| error.kind() != ErrorKind::BrokenPipe) {
        FAILURE.get_or_init(|| error);
    }
}

/// The first failure to write to standard output, if there was one.
pub fn print_failure() -> Option<&'static io::Error> {
    note_failure(io::stdout().flush());
    FAILURE.get()
}

/// Writes one message.
pub fn say(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}
