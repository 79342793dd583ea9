//! The functions and the numbers that errors name.

use super::Setting;
use super::table::table;

table! {
    /// A function, a point or a number that the caller gave. Not part of the stable interface.
    pub enum Quantity {
        // Functions and points, whose names follow "the" in a message.
        Kernel => "kernel", Some(Setting::Kernel);
        Displacement => "initial displacement", Some(Setting::Displacement);
        InitialForce => "force of the initial displacement", Some(Setting::Displacement);
        Velocity => "initial velocity", Some(Setting::Velocity);
        Density => "density", Some(Setting::Density);
        Damping => "damping", Some(Setting::Damping);
        Source => "source", Some(Setting::Source);
        Drive => "displacement of a driven side", Some(Setting::Ends);
        Load => "load", None;
        Receiver => "receiver", Some(Setting::Receivers);
        Formula => "formula", None;

        // Numbers, whose names begin a message.
        Support => "the kernel's support", Some(Setting::Support);
        DensityValue => "the density", Some(Setting::Density);
        DampingValue => "the damping", Some(Setting::Damping);
        DomainLength => "the domain's right end minus its left end", Some(Setting::Domain);
        DomainWidth => "the domain's right side minus its left side", Some(Setting::Domain);
        DomainHeight => "the domain's top minus its bottom", Some(Setting::Domain);
        Length => "the length", Some(Setting::Domain);
        CrackLength => "a crack's length", Some(Setting::Cracks);
        HoleCentre => "a hole's centre", Some(Setting::Holes);
        HoleRadius => "a hole's radius", Some(Setting::Holes);
        Thickness => "the layer's thickness", Some(Setting::Boundary);
        RealAbsorption => "the real part of z", Some(Setting::Boundary);
        ImaginaryAbsorption => "the imaginary part of z", Some(Setting::Boundary);
        AbsorptionSize => "the size of z", Some(Setting::Boundary);
        AbsorptionProfile => "the absorption profile", Some(Setting::Boundary);
        MeanAbsorption => "the mean of the absorption profile", Some(Setting::Boundary);
        Spacing => "h", Some(Setting::Spacing);
        RecordedTime => "a time", Some(Setting::Times);
        Time => "the time", Some(Setting::Times);
        TimeCount => "the number of times", Some(Setting::Times);
        TimeStep => "the time step", Some(Setting::TimeStep);
        ContourShift => "omega", Some(Setting::Contour);
        ContourScale => "mu", Some(Setting::Contour);
        ContourAspect => "nu", Some(Setting::Contour);
        ContourNodes => "the number of contour nodes", Some(Setting::Contour);
        Tolerance => "the tolerance", Some(Setting::Scheme);
        MemoryLimit => "the memory limit", Some(Setting::Scheme);
        WorkLimit => "the work limit", Some(Setting::Scheme);
    }
}
