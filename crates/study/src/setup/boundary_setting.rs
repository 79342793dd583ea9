//! One boundary, once its keys are read.

use nlpml_core::{Boundary as Core, Complex64, Layer};

use super::key::keyed;
use crate::formula::Formula;
use crate::render::numbers::{complex, short};

/// One boundary with all its parameters fixed.
#[derive(Clone, Debug)]
pub struct BoundarySetting {
    /// The `type` in the file, and the number of its colour in figures.
    pub kind: &'static str,
    pub colour: usize,
    pub value: Core,
    /// The reflection that a layer is built for, its thickness and its absorption z, if the file gives them.
    pub reflection: Option<f64>,
    pub thickness: Option<f64>,
    pub absorption: Option<Complex64>,
    /// The layer's profile σ, as typed and as read, unless it is the default.
    pub profile: Option<(String, Formula)>,
}

keyed!(BoundarySetting { kind, reflection, thickness, absorption, profile } except { colour, value });

impl BoundarySetting {
    /// What to tell a user who may have meant a [wall](Self::is_wall).
    pub const NO_WALL: &str = "`boundary: dirichlet` stands in for the unbounded medium, and is judged against that; for a \
                               body with walls, write `ends: fixed` in its place";
    pub(super) const EXACT: Self = Self::new("exact", 2, Core::Exact);
    pub const LARGE_DOMAIN: Self = Self::new("large-domain", 4, Core::LargeDomain);

    pub(super) const fn new(kind: &'static str, colour: usize, value: Core) -> Self {
        Self { kind, colour, value, reflection: None, thickness: None, absorption: None, profile: None }
    }

    /// The paper's perfectly matched layer, if this is it. Only that has a local counterpart, and a contour.
    pub fn matched_layer(&self) -> Option<&Layer> {
        if let Core::Pml(layer) = &self.value { Some(layer) } else { None }
    }

    /// Whether it reflects on any mesh, and no run estimates how much.
    pub fn is_baseline(&self) -> bool {
        matches!(self.value, Core::Dirichlet | Core::Sponge(_))
    }

    /// What to tell a user whose run has this [baseline](Self::is_baseline) and no reference.
    pub fn unmeasured_warning(&self) -> String {
        format!(
            "a `{}` boundary sends waves back, and the uncertainty leaves those out; measure them with a \
             `boundary-comparison`, or leave `boundary` out",
            self.kind
        )
    }

    /// What stands in its place on the finer meshes of a reference, which must not reflect as a baseline does.
    pub fn for_a_reference(&self) -> &Core {
        if self.is_baseline() { &Core::LargeDomain } else { &self.value }
    }

    /// Whether a user may have taken it for a wall of the body, which is what `ends` gives.
    pub fn is_wall(&self) -> bool {
        matches!(self.value, Core::Dirichlet)
    }

    /// The formula of the layer's profile, unless the boundary chooses that itself.
    pub fn profile_text(&self) -> Option<&str> {
        self.profile.as_ref().map(|profile| profile.0.as_str()).or(self.value.layer().map(|_| "depth"))
    }

    /// Such as `pml, thickness 2, z = 10`.
    pub fn label(&self) -> String {
        let parts = [
            Some(self.kind.to_owned()),
            self.reflection.map(|reflection| format!("reflection {}", short(reflection))),
            self.thickness.map(|thickness| format!("thickness {}", short(thickness))),
            self.absorption.map(|absorption| format!("z = {}", complex(absorption))),
            self.profile.as_ref().map(|profile| format!("σ = {}", profile.0)),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}
