//! The progress of a run, with the time that is left.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use super::terminal::say;
use crate::lock::locked;
use crate::runner::Progress;

/// The length of the bar. Each case has a share of it in proportion to its time.
const TICKS: f64 = 1e12;
/// The time left is first told after this long.
const FIRST_GUESS: Duration = Duration::from_secs(1);
/// Off a terminal, a line is written after this long, and then whenever the run has got this many times as old.
const FIRST_LINE: Duration = Duration::from_secs(5);
const AGE_PER_LINE: f64 = 1.5;

/// A bar on a terminal, which is cleared when it is dropped; elsewhere a line now and then.
pub struct Bar {
    bar: ProgressBar,
    started: Instant,
    state: Mutex<State>,
}

struct State {
    /// The shares that this run has done, and that checkpoints have saved it.
    done: f64,
    saved: f64,
    next_line: Duration,
}

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {percent:>3}% {prefix} {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let bar = ProgressBar::new(TICKS as u64).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, started: Instant::now(), state: Mutex::new(State { done: 0.0, saved: 0.0, next_line: FIRST_LINE }) }
    }
}

impl Progress for Bar {
    fn resumed(&self, count: usize, total: usize) {
        if count > 0 {
            say(&format!("resumed {count} of {total} cases from an earlier run; --fresh recomputes them"));
        }
    }

    fn started(&self, study: &str, case: &str) {
        self.bar.set_message(format!("{study}: {case}"));
    }

    fn ended(&self) {
        self.bar.finish_and_clear();
    }

    fn advanced(&self, share: f64, was_saved: bool) {
        let mut state = locked(&self.state);
        let elapsed = self.started.elapsed();
        if was_saved && state.saved == 0.0 {
            let note = format!("resumed {} from a checkpoint; --fresh recomputes it", self.bar.message());
            self.bar.suspend(|| say(&note));
        }
        *if was_saved { &mut state.saved } else { &mut state.done } += share;
        let reached = (state.done + state.saved).min(1.0);
        self.bar.set_position((reached * TICKS) as u64);
        let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - reached) / state.done);
        let Some(left) = left.ok().filter(|_| elapsed >= FIRST_GUESS) else { return };
        if !self.bar.is_hidden() {
            self.bar.set_prefix(format!("{:#} left ", HumanDuration(left)));
        } else if elapsed >= state.next_line {
            state.next_line = elapsed.mul_f64(AGE_PER_LINE);
            say(&format!("{:.0}% done, about {} left: {}", 100.0 * reached, HumanDuration(left), self.bar.message()));
        }
    }
}
