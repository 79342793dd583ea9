//! Asking the caches for memory before it is needed. None of the places that are asked for need exist.

use super::LINE;

/// For a loop that streams through memory and has reached `place`: asks for what it will need over a page on. The
/// processor's own prefetching stops at every page.
#[inline(always)]
pub fn prefetch<T>(place: &T) {
    const BYTES_AHEAD: usize = 6144;
    request::<true>(std::ptr::from_ref(place).cast::<i8>().wrapping_add(BYTES_AHEAD));
}

/// For a loop that jumps from row to row: asks for so many `values` from `start` on.
#[inline(always)]
pub fn prefetch_run(values: &[f64], start: usize, len: usize) {
    (start..start + len).step_by(LINE).for_each(|entry| request::<true>(values.as_ptr().wrapping_add(entry).cast()));
}

/// A place in memory that is needed a while later.
#[derive(Clone, Copy, Debug)]
pub struct Wanted(*const f64);

impl Wanted {
    /// So many `places` on from the start of some `values`.
    pub fn at(values: &[f64], places: usize) -> Self {
        Self(values.as_ptr().wrapping_add(places))
    }

    /// Asks the second cache for the line that is so many `places` further on.
    #[inline(always)]
    pub fn prefetch(self, places: usize) {
        request::<false>(self.0.wrapping_add(places).cast());
    }
}

/// Asks the `NEAREST` cache, or else the second, for the line that holds a `place`.
#[inline(always)]
fn request<const NEAREST: bool>(place: *const i8) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1};
        if NEAREST { sse._mm_prefetch::<_MM_HINT_T0>(place) } else { sse._mm_prefetch::<_MM_HINT_T1>(place) }
    }
    let _ = place;
}
