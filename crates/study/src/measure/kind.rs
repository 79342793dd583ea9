//! The kinds of reference, as captions and legends name them.

use serde::{Deserialize, Serialize};

/// The kind of reference that an error was measured against.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ReferenceKind {
    WholeLine,
    Local,
    LocalWithLayers,
    WholePlane,
    LocalPlane,
    Finer,
    FinerLocal,
    Formula,
    /// The same scheme, without its time error or without its boundary.
    SameMesh,
    Nothing,
}

impl ReferenceKind {
    /// Its name in a legend; `None` if there is no reference.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::WholeLine => Some("whole-line reference"),
            Self::Finer | Self::FinerLocal => Some("finer-mesh reference"),
            Self::Formula => Some("reference formula"),
            Self::WholePlane | Self::LocalPlane | Self::Local | Self::LocalWithLayers | Self::SameMesh => {
                Some("reference")
            }
            Self::Nothing => None,
        }
    }

    /// The references of some cases, for a caption.
    pub fn describe(kinds: impl IntoIterator<Item = Self>) -> String {
        let mut phrases = Vec::new();
        for kind in kinds {
            let phrase = match kind {
                Self::WholeLine => "the whole-line nonlocal solution",
                Self::Local => "the whole-line local solution",
                Self::LocalWithLayers => "the local solution with the same layers",
                Self::WholePlane => "the nonlocal solution in the whole plane",
                Self::LocalPlane => "the local solution in the whole plane",
                Self::Finer => "the solution extrapolated from finer meshes",
                Self::FinerLocal => "the local solution extrapolated from finer meshes",
                Self::Formula => "the reference formula",
                Self::SameMesh => "the semi-discrete solution",
                Self::Nothing => "no reference",
            };
            phrases.extend(Some(phrase).filter(|phrase| !phrases.contains(phrase)));
        }
        phrases.join(" or ")
    }
}
