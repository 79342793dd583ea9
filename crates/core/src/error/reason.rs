//! The reasons that errors of one variant may have, where their remedies differ.

use super::Setting;
use super::table::table;

table! {
    /// Why a kernel, or settings taken together, were refused. Not part of the stable interface.
    pub enum Reason {
        // What is unsupported.
        TalbotWithoutLayer => "the paper's algorithm and its contour belong to the perfectly matched layer", Some(Setting::Scheme);
        IntegralForceInPlane => "the initial force can be an exact integral only on a line", Some(Setting::InitialForce);
        StrayComponent => "a field has a component that the model lacks", None;
        LonePeriodicSide => "a periodic side needs the opposite side to be periodic too", Some(Setting::Ends);
        NonlinearForce => "the force is not linear, so it has no matrix, and needs a fixed time step", None;
        NoThread => "no thread can be started for the run", None;

        // What a value of the kernel is.
        NegativeKernel => "negative", Some(Setting::Kernel);
        NegativeKernelInPlane => "negative, which the plane does not allow,", Some(Setting::Kernel);
        KernelNotFinite => "not a finite number", Some(Setting::Kernel);

        // Why the kernel has no second moment.
        ZeroKernel => "it is zero at every r that was sampled", Some(Setting::Kernel);
        HugeKernel => "its size is beyond floating point", Some(Setting::Kernel);
        SingularKernel => "it is as singular as 1/r³ at r = 0; r⁻ᵃ needs a < 3", Some(Setting::Kernel);
        SingularKernelInPlane => "it is as singular as 1/r⁴ at r = 0; in the plane r⁻ᵃ needs a < 4", Some(Setting::Kernel);
        LongTail => "r³γ does not die away at large r, or too slowly to be cut", Some(Setting::Kernel);
        LongTailInPlane => "r⁴γ does not die away at large r, or too slowly to be cut", Some(Setting::Kernel);
        GrowingReach => "its reach keeps growing outside the domain", Some(Setting::Kernel);
    }
}

/// Why a boundary cannot serve a problem in the plane. Not part of the stable interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The boundary exists only on a line.
    LineOnly,
    /// An elastic layer is so thin that a wave may grow in it.
    ThinElasticLayer,
    /// The layer would end an elastic strip, whose backward waves it amplifies.
    ElasticStrip,
    /// The medium goes on changing far beyond an open side.
    UnsettledMedium,
    /// A crack or a hole would run into the layer.
    DefectInLayer,
    /// Waves get ever faster far from the domain.
    UnboundedSpeed,
    /// The field in the layer has become far larger than the wave ever was.
    Growth,
}
