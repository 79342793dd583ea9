//! The settings of the absorbing layer, which takes any kernel.

use std::sync::Arc;

use super::field::Field;
use super::layer::Layer;
use crate::Result;
use crate::error::{Error, Quantity, Setting, positive};

/// The echo off the wall is made this share of the reflection asked for.
const ECHO_SHARE: f64 = 0.1;
/// The default profile is this power of the depth.
const POWER: i32 = 4;
/// The reflections that may be asked for.
const REFLECTIONS: std::ops::RangeInclusive<f64> = 1e-12..=0.5;

/// What is asked of an absorbing layer. Whatever is not given is chosen for the problem.
#[derive(Clone)]
pub struct Absorbing {
    reflection: f64,
    thickness: Option<f64>,
    absorption: Option<f64>,
    profile: Option<Arc<dyn Field>>,
}

/// A layer that reflects 10⁻⁴.
impl Default for Absorbing {
    fn default() -> Self {
        Self { reflection: 1e-4, thickness: None, absorption: None, profile: None }
    }
}

impl Absorbing {
    /// A layer that is to reflect at most this share of the amplitude.
    pub fn new(reflection: f64) -> Result<Self> {
        if REFLECTIONS.contains(&reflection) {
            return Ok(Self { reflection, ..Self::default() });
        }
        Err(Error::Invalid {
            setting: Setting::Boundary,
            cause: format!("the reflection must be from 1e-12 to 0.5, not {reflection}"),
        })
    }

    /// Fixes the thickness, which must be a whole number of cells.
    pub fn with_thickness(self, thickness: f64) -> Result<Self> {
        Ok(Self { thickness: Some(positive(Quantity::Thickness, thickness)?), ..self })
    }

    /// Fixes the absorption z, the rate by which the profile is multiplied.
    pub fn with_absorption(self, absorption: f64) -> Result<Self> {
        Ok(Self { absorption: Some(positive(Quantity::RealAbsorption, absorption)?), ..self })
    }

    /// Fixes the profile σ, a function of the relative depth from 0 to 1. The default is its fourth power.
    pub fn with_profile(self, profile: impl Field + 'static) -> Self {
        Self { profile: Some(Arc::new(profile)), ..self }
    }

    /// The reflection that is asked for.
    pub fn reflection(&self) -> f64 {
        self.reflection
    }

    /// The thickness, if it is fixed.
    pub fn thickness(&self) -> Option<f64> {
        self.thickness
    }

    /// The absorption z, if it is fixed.
    pub fn absorption(&self) -> Option<f64> {
        self.absorption
    }

    /// Whether the thickness, the absorption and the profile are all left to the plan.
    pub(crate) fn is_automatic(&self) -> bool {
        self.thickness.is_none() && self.absorption.is_none() && self.profile.is_none()
    }

    /// The layer of a given `thickness`, for waves of at most some `speed`.
    pub(crate) fn layer(&self, thickness: f64, speed: f64) -> Result<Layer> {
        let default = |depth: f64| depth.powi(POWER);
        let layer =
            |absorption: f64| Layer::with_profile(thickness, absorption, self.profile.as_deref().unwrap_or(&default));
        let integral = layer(1.0)?.damping_and_integral(thickness).1;
        layer(self.absorption.unwrap_or(-0.5 * speed * (ECHO_SHARE * self.reflection).ln() / integral))
    }
}

/// It leaves the profile out, so two settings may print alike and differ.
impl std::fmt::Debug for Absorbing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Absorbing");
        fields
            .field("reflection", &self.reflection)
            .field("thickness", &self.thickness)
            .field("absorption", &self.absorption);
        fields.finish_non_exhaustive()
    }
}
