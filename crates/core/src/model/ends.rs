//! What happens at each end of the domain.

use std::sync::Arc;

use num_complex::Complex64;

use super::field::Source;
use super::kernel::Kernel;
use crate::Result;

/// The medium at a free end is taken this far inside, relative to the domain, since it may jump there.
const INSET: f64 = 1e-12;
/// The breaks of a periodic medium are repeated at most this often on each side.
const MOST_PERIODS: f64 = 64.0;

/// The condition at one end of the domain.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum End {
    /// The medium goes on, and the boundary stands for it. The data may tend to a constant there.
    #[default]
    Open,
    /// The medium goes on for a kernel's reach, and is held at zero.
    Fixed,
    /// The same, but it is held at this function of position and time.
    Driven(Arc<dyn Source>),
    /// The body ends, and no bond crosses the end.
    Free,
    /// The body goes on at the opposite end, which must be periodic too.
    Periodic,
}

impl End {
    /// Whether the medium goes on without end.
    pub fn is_open(&self) -> bool {
        matches!(self, Self::Open)
    }
}

impl std::fmt::Debug for End {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Open => "Open",
            Self::Fixed => "Fixed",
            Self::Driven(_) => "Driven(..)",
            Self::Free => "Free",
            Self::Periodic => "Periodic",
        })
    }
}

/// A varying kernel that is never asked for its values beyond a free or a periodic end, where the
/// body that it describes has ended.
pub(super) struct Folded {
    pub kernel: Arc<dyn Kernel>,
    pub domain: [f64; 2],
    pub ends: [End; 2],
}

impl Folded {
    /// The range in which the kernel's own values hold.
    fn own_range(&self) -> [f64; 2] {
        let [left, right] = self.domain;
        let inset = INSET * (self.domain[1] - self.domain[0]);
        let is_free = self.ends.each_ref().map(|end| matches!(end, End::Free));
        [
            if is_free[0] { left + inset } else { f64::NEG_INFINITY },
            if is_free[1] { right - inset } else { f64::INFINITY },
        ]
    }

    fn fold(&self, x: f64) -> f64 {
        let [left, right] = self.domain;
        let [from, to] = self.own_range();
        if matches!(self.ends[0], End::Periodic) {
            left + (x - left).rem_euclid(right - left)
        } else {
            x.max(from).min(to)
        }
    }
}

impl Kernel for Folded {
    fn value(&self, r: Complex64, x: Complex64) -> Complex64 {
        self.kernel.value(r, Complex64::new(self.fold(x.re), x.im))
    }

    fn cutoff(&self, x: f64) -> Option<f64> {
        self.kernel.cutoff(self.fold(x))
    }

    fn fill(&self, r: &[f64], x: &[f64], out: &mut [f64]) {
        self.kernel.fill(r, &x.iter().map(|&x| self.fold(x)).collect::<Vec<_>>(), out);
    }

    fn breaks_in_length(&self, r: [f64; 2], x: f64) -> Result<Vec<f64>> {
        self.kernel.breaks_in_length(r, self.fold(x))
    }

    fn breaks_in_position(&self, r: [f64; 2], x: [f64; 2]) -> Result<Vec<f64>> {
        let [left, right] = self.domain;
        if !matches!(self.ends[0], End::Periodic) {
            return self.kernel.breaks_in_position(r, x.map(|x| self.fold(x)));
        }
        // The medium may jump where the two ends meet.
        let period = [vec![left; 2], self.kernel.breaks_in_position(r, self.domain)?].concat();
        let [first, last] = x.map(|x| ((x - left) / (right - left)).floor().clamp(-MOST_PERIODS, MOST_PERIODS) as i32);
        Ok((first..=last).flat_map(|copy| period.iter().map(move |x| x + f64::from(copy) * (right - left))).collect())
    }
}
