//! Standard output and standard error. A failure to write to them does not stop a run.

use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::runner::Progress;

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

/// A progress bar, which is cleared when it is dropped. Off a terminal it draws nothing.
pub struct Bar(ProgressBar);

impl Bar {
    /// Its length. Each case has a share of it in proportion to its time.
    const TICKS: f64 = 1e12;

    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {percent:>3}%  {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        Self(ProgressBar::new(Self::TICKS as u64).with_style(style).with_finish(ProgressFinish::AndClear))
    }
}

impl Progress for Bar {
    fn resumed(&self, count: usize, total: usize) {
        if count > 0 {
            say(&format!("resumed {count} of {total} cases from an earlier run; --fresh recomputes them"));
        }
    }

    fn started(&self, study: &str, case: &str) {
        self.0.set_message(format!("{study}: {case}"));
    }

    fn advanced(&self, share: f64) {
        self.0.inc((share * Self::TICKS) as u64);
    }
}
