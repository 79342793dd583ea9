//! What Richardson's extrapolation is in every dimension.

/// Solutions that show an order outside these bounds are taken to converge at the nearer one.
pub const LOWEST_ORDER: f64 = 0.5;
const HIGHEST_ORDER: f64 = 4.0;

/// What the changes to come add up to at an `order`, in units of the last one. An order that is NaN counts as the lowest.
pub fn tail(order: f64) -> f64 {
    let order = if order.is_nan() { LOWEST_ORDER } else { order.clamp(LOWEST_ORDER, HIGHEST_ORDER) };
    1.0 / (order.exp2() - 1.0)
}
