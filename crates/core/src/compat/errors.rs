//! The released variants of [`Error`] that carry words in place of a typed value.
//!
//! Their fields cannot change. So the words are always taken from a table, and here that table leads back to the value.

use crate::error::{Error, Obstacle, Quantity, Reason};
use crate::scheme::TalbotContour;

const OBSTACLES: [Obstacle; 7] = [
    Obstacle::LineOnly,
    Obstacle::ThinElasticLayer,
    Obstacle::ElasticStrip,
    Obstacle::UnsettledMedium,
    Obstacle::DefectInLayer,
    Obstacle::UnboundedSpeed,
    Obstacle::Growth,
];

/// What the field `remedy` of [`Error::Unsuited`] holds for an `obstacle`. No message prints it.
fn remedy(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::LineOnly => "use `Boundary::Absorbing`",
        Obstacle::ThinElasticLayer => "give the layer a larger thickness, or none",
        Obstacle::ElasticStrip => "use `Boundary::LargeDomain` or `Boundary::Sponge`",
        Obstacle::UnsettledMedium => "hold the medium fixed far from the domain, or use `Boundary::LargeDomain`",
        Obstacle::DefectInLayer => "end it nearer the domain, or use `Boundary::LargeDomain`",
        Obstacle::UnboundedSpeed => "hold the medium fixed outside the domain",
        Obstacle::Growth => "stop earlier, or use `Boundary::LargeDomain`",
    }
}

impl Error {
    /// The error for a boundary that meets an `obstacle`, which the `cause` describes.
    pub(crate) fn unsuited(obstacle: Obstacle, cause: impl Into<String>) -> Self {
        Self::Unsuited { cause: cause.into(), remedy: remedy(obstacle) }
    }

    /// The error for a contour that fails for some `cause`, where a `working` one is known. Its field `remedy` holds
    /// the numbers of that one.
    pub(crate) fn failed_contour(cause: String, working: TalbotContour) -> Self {
        let TalbotContour { shift, scale, aspect, nodes } = working;
        Self::Contour {
            cause,
            remedy: format!("{{omega: {shift:.5e}, mu: {scale:.5e}, nu: {aspect}, nodes: {nodes}}}"),
        }
    }

    /// The function or the number that it names, if any. Not part of the stable interface.
    #[doc(hidden)]
    pub fn quantity(&self) -> Option<Quantity> {
        let (Self::Argument { name: words, .. }
        | Self::NotFinite { what: words, .. }
        | Self::Unresolved { what: words }
        | Self::ReachesOutside { what: words, .. }
        | Self::BeyondOpenSide { what: words, .. }) = self
        else {
            return None;
        };
        Quantity::ALL.iter().copied().find(|quantity| quantity.words() == *words)
    }

    /// Its reason, if its variant may have several. Not part of the stable interface.
    #[doc(hidden)]
    pub fn reason(&self) -> Option<Reason> {
        let (Self::Unsupported(words)
        | Self::KernelValue { fault: words, .. }
        | Self::SecondMoment { cause: words, .. }) = self
        else {
            return None;
        };
        Reason::ALL.iter().copied().find(|reason| reason.words() == *words)
    }

    /// What is in the way of the boundary, if that is unsuited. Not part of the stable interface.
    #[doc(hidden)]
    pub fn obstacle(&self) -> Option<Obstacle> {
        let Self::Unsuited { remedy: words, .. } = self else { return None };
        OBSTACLES.into_iter().find(|&obstacle| remedy(obstacle) == *words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_words_of_every_row_lead_back_to_it() {
        for &quantity in Quantity::ALL {
            assert_eq!(Error::Unresolved { what: quantity.words() }.quantity(), Some(quantity));
        }
        for &reason in Reason::ALL {
            assert_eq!(Error::Unsupported(reason.words()).reason(), Some(reason));
        }
        for obstacle in OBSTACLES {
            assert_eq!(Error::unsuited(obstacle, "").obstacle(), Some(obstacle));
        }
    }
}
