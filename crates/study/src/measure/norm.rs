//! The norms in which errors are measured.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::setup::{Keyed, write_variant};

/// How an error is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Norm {
    /// The root mean square over the nodes, as in the paper.
    #[default]
    Rms,
    /// The square root of h times the sum of squares.
    L2,
    /// The largest magnitude.
    #[serde(alias = "maximum")]
    #[schemars(extend("alias" = "maximum"))]
    Max,
    /// The L2 norm over that of the reference.
    #[serde(alias = "relative-l2")]
    #[schemars(extend("alias" = "relative-l2"))]
    Relative,
    /// The largest magnitude over that of the reference.
    RelativeMax,
}

impl Keyed for Norm {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        write_variant(self, bytes);
    }
}

impl Norm {
    /// For captions and axes.
    pub fn error_name(self) -> &'static str {
        ["RMS error", "L² error", "maximum error", "relative L² error", "relative maximum error"][self as usize]
    }

    /// Whether it takes the largest magnitude, and not the root mean square.
    pub(super) fn takes_maximum(self) -> bool {
        matches!(self, Self::Max | Self::RelativeMax)
    }

    /// The norm of some `values`, before it is scaled.
    pub(super) fn size(self, values: &[f64]) -> f64 {
        if self.takes_maximum() { rms_and_max(values).1 } else { rms_and_max(values).0 }
    }

    /// What that is multiplied by, on a region of this `extent` where the reference has these `magnitudes`.
    pub(super) fn scale(self, extent: f64, magnitudes: &[f64]) -> f64 {
        match self {
            Self::Rms | Self::Max => 1.0,
            Self::L2 => extent.sqrt(),
            Self::Relative | Self::RelativeMax => 1.0 / self.size(magnitudes),
        }
    }
}

/// The root mean square and the largest of some magnitudes, safe from overflow.
pub(super) fn rms_and_max(values: &[f64]) -> (f64, f64) {
    let max = values.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    let squares: f64 = values.iter().map(|value| (value / max.max(f64::MIN_POSITIVE)).powi(2)).sum();
    (max * (squares / values.len().max(1) as f64).sqrt(), max)
}
