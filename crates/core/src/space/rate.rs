//! The velocity of a held node, as a difference of its given displacement.

/// The difference spans this share of the time.
const SPAN: f64 = 1e-7;

/// Two instants, the earlier first, between which a displacement changes at the rate that it has at `time`.
///
/// They end at that time. At the start of a run of some `duration` they come just after it, since a formula need not be
/// defined before the start, and may jump there.
pub fn instants(time: f64, duration: f64) -> [f64; 2] {
    let earlier = time * (1.0 - SPAN);
    if earlier < time { [earlier, time] } else { [0.5 * SPAN * duration, SPAN * duration] }
}
