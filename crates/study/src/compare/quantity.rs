//! What the columns of the tables hold, by their names.

/// What a column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// It says which case, time or place a row is about.
    Key,
    /// A number that is copied from the experiment file.
    Input,
    Displacement,
    /// The displacement of the largest magnitude. Its sign and its time may be those of either of two equal peaks.
    Peak,
    PeakTime,
    Velocity,
    Strain,
    Energy,
    Error,
    /// The same error in a norm that the estimates are not given in.
    OtherNorm,
    /// An error over the amplitude.
    Reflection,
    Order,
    Estimate,
    Cost,
    /// A property of the medium, a word, or a column that this release does not know.
    Other,
}

impl Quantity {
    /// What the `column` of this name holds.
    pub fn of(column: &str) -> Self {
        match column {
            "delta" | "h" | "ratio" | "time_step" | "t" | "x" | "y" | "k" | "angle" | "branch" | "quantity" => {
                Self::Key
            }
            "boundary" | "thickness" | "z" | "profile" | "design_reflection" => Self::Key,
            "published_error" | "published_order" => Self::Input,
            "q" | "qx" | "qy" | "reference" | "reference_x" | "reference_y" | "displacement" => Self::Displacement,
            "peak" => Self::Peak,
            "peak_time" => Self::PeakTime,
            "velocity" | "velocity_x" | "velocity_y" => Self::Velocity,
            "strain" => Self::Strain,
            "energy" | "reference_energy" => Self::Energy,
            "error" => Self::Error,
            "error_rms" | "error_l2" | "error_max" => Self::OtherNorm,
            "reflection" => Self::Reflection,
            "order" => Self::Order,
            "solver_estimate" | "reference_estimate" | "estimate" => Self::Estimate,
            "cost" => Self::Cost,
            _ => Self::Other,
        }
    }
}
