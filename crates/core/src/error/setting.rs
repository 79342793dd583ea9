//! The settings that errors blame.

/// The part of a problem or of its numerical settings that an [`Error`] blames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// The kernel γ.
    Kernel,
    /// The kernel's cut-off.
    Support,
    /// The initial displacement.
    Displacement,
    /// The initial velocity.
    Velocity,
    /// The body force.
    Source,
    /// The density ρ.
    Density,
    /// The damping η.
    Damping,
    /// The point load with this index, in the order in which they were added.
    Load(usize),
    /// The conditions at the ends.
    Ends,
    /// The places of the receivers.
    Receivers,
    /// The rule for the bonds.
    Quadrature,
    /// How the initial force is computed.
    InitialForce,
    /// The domain.
    Domain,
    /// The boundary, with its layer.
    Boundary,
    /// The mesh size.
    Spacing,
    /// The times to record.
    Times,
    /// The fixed time step.
    TimeStep,
    /// Talbot's contour.
    Contour,
    /// The rest of the scheme: its method, tolerance and limits.
    Scheme,
    /// The cracks.
    Cracks,
    /// The holes.
    Holes,
}

/// The names by which errors call each setting.
pub(super) const NAMES: [(Setting, &[&str]); 14] = [
    (Setting::Kernel, &["kernel"]),
    (Setting::Support, &["the kernel's support"]),
    (Setting::Displacement, &["initial displacement", "force of the initial displacement"]),
    (Setting::Velocity, &["initial velocity"]),
    (Setting::Density, &["density", "the density"]),
    (Setting::Damping, &["damping", "the damping"]),
    (Setting::Source, &["source"]),
    (Setting::Domain, &["the domain's right end minus its left end", "the length"]),
    (
        Setting::Boundary,
        &[
            "the layer's thickness",
            "the real part of z",
            "the size of z",
            "the absorption profile",
            "the mean of the absorption profile",
        ],
    ),
    (Setting::Spacing, &["h"]),
    (Setting::Times, &["a time", "the time", "the number of times"]),
    (Setting::TimeStep, &["the time step"]),
    (Setting::Contour, &["omega", "mu", "nu", "the number of contour nodes"]),
    (Setting::Scheme, &["the tolerance", "the memory limit", "the work limit"]),
];
