//! The lags at which the layer's memory is tested.

/// The lags are the final time T times 1, 1 − 1/`LAGS`, …, 1/`LAGS`.
pub const LAGS: usize = 16;

/// The lag with this index.
pub fn lag(index: usize, final_time: f64) -> f64 {
    final_time * (LAGS - index) as f64 / LAGS as f64
}

/// The index of the lag, to the nearest, after which the field at `time` acts at the end.
pub fn lag_index(time: f64, final_time: f64) -> usize {
    ((time / final_time * LAGS as f64).round() as usize).min(LAGS - 1)
}

/// A size for each probe and lag.
#[derive(Clone, Debug)]
pub struct ByProbeAndLag(pub Vec<[f64; LAGS]>);
