//! The settings that errors blame.

/// The part of a problem or of its numerical settings that an [`Error`](crate::Error) blames.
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
