//! Every way in which the solver refuses or gives up, each with its cause and the setting at fault.

mod quantity;
mod reason;
mod setting;
mod table;

use std::fmt;

pub use self::quantity::Quantity;
pub use self::reason::{Obstacle, Reason};
pub use self::setting::Setting;

/// Why a problem was refused, or a run abandoned.
///
/// It prints its [`cause`](Self::cause). A front end words the remedy in its own terms, from the variant, its fields
/// and the [`setting`](Self::setting).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each field is explained by the message that prints it")]
pub enum Error {
    /// An argument is outside its range.
    Argument { name: &'static str, requirement: &'static str, value: f64 },

    /// The mesh has no node on an end of the domain, or on the wall.
    MeshDoesNotFit { part: &'static str, spacing: f64, length: f64, cells: f64, nearest: f64 },

    /// A formula gave NaN or infinity.
    NotFinite { what: &'static str, place: String },

    /// The kernel is negative or undefined somewhere.
    KernelValue { fault: &'static str, r: f64, x: f64 },

    /// The kernel gives no positive, finite wave speed.
    SecondMoment { x: f64, cause: &'static str },

    /// A function oscillates or jumps too often to be integrated.
    Unresolved { what: &'static str },

    /// The perfectly matched layer cannot take this kernel.
    NotAnalytic { cause: String },

    /// The data or the source are not confined to the domain.
    ReachesOutside { what: &'static str, x: f64, fraction: f64, limit: f64 },

    /// The data or the forcing are not confined to the domain of the plane.
    BeyondOpenSide { what: &'static str, place: String, fraction: f64, limit: f64 },

    /// A receiver or a load in the plane is where no material is.
    Misplaced { what: &'static str, place: String, fault: &'static str },

    /// The boundary cannot serve this problem in the plane.
    Unsuited { cause: String, remedy: &'static str },

    /// The caller asked for no more frames.
    Stopped,

    /// The saved state of a run cannot be read.
    Checkpoint { cause: String },

    /// The layer would send too much back.
    ThinLayer { echo: f64, absorption: f64, thickness: f64 },

    /// The fixed time step is unstable.
    UnstableStep { step: f64, limit: f64, spacing: f64 },

    /// The caller's Talbot contour does not invert the kernel. The `remedy` holds the numbers of one that does.
    Contour { cause: String, remedy: String },

    /// The layer amplifies instead of absorbing.
    LayerGrowth { evidence: String },

    /// The layer's memory would need too many poles.
    TooLongForLayer,

    /// The exact boundary needs a medium that becomes uniform.
    NotUniformOutside { x: f64 },

    /// The run would take more memory than allowed.
    MemoryLimit { needed: f64, limit: f64 },

    /// The run would take more work than allowed.
    WorkLimit { needed: f64, limit: f64 },

    /// Two settings do not go together.
    Unsupported(&'static str),

    /// A setting has a value that it must not have.
    Invalid { setting: Setting, cause: String },

    /// Two settings do not work together. The first is the one to change.
    Conflict { settings: [Setting; 2], cause: &'static str },

    /// The solution stopped being finite.
    BlewUp { time: f64 },
}

impl Error {
    /// The setting at fault, if there is one to blame.
    pub fn setting(&self) -> Option<Setting> {
        Some(match self {
            Self::Argument { .. }
            | Self::NotFinite { .. }
            | Self::Unresolved { .. }
            | Self::BeyondOpenSide { .. }
            | Self::ReachesOutside { .. } => self.quantity()?.setting()?,
            Self::KernelValue { .. }
            | Self::SecondMoment { .. }
            | Self::NotAnalytic { .. }
            | Self::NotUniformOutside { .. } => Setting::Kernel,
            Self::ThinLayer { .. } | Self::LayerGrowth { .. } | Self::TooLongForLayer => Setting::Boundary,
            Self::MeshDoesNotFit { .. } | Self::MemoryLimit { .. } | Self::WorkLimit { .. } => Setting::Spacing,
            Self::Unsuited { .. } => Setting::Boundary,
            Self::Misplaced { .. } | Self::Stopped | Self::Checkpoint { .. } => return None,
            Self::UnstableStep { .. } => Setting::TimeStep,
            Self::Contour { .. } => Setting::Contour,
            Self::Unsupported(_) => self.reason()?.setting()?,
            Self::Invalid { setting, .. } | Self::Conflict { settings: [setting, _], .. } => *setting,
            Self::BlewUp { .. } => return None,
        })
    }

    /// What went wrong, without a remedy, and without the keys or the flags of any front end.
    pub fn cause(&self) -> String {
        match self {
            Self::Argument { name, requirement, value } => format!("{name} must be {requirement}, not {value}"),
            Self::MeshDoesNotFit { part, spacing, length, cells, .. } => format!(
                "h = {spacing} does not fit the {part}: its length {length} is {cells:.6} cells, and must be a whole \
                 number, at least 2"
            ),
            Self::NotFinite { what, place } => format!("the {what} is not a finite number at {place}"),
            Self::KernelValue { fault, r, x } => {
                format!("the kernel is {fault} at r = {r:.4e}, x = {x:.4}; it must be finite and non-negative")
            }
            Self::SecondMoment { x, cause } => {
                format!("no finite, positive second moment can be found for the kernel at x = {x:.4}: {cause}")
            }
            Self::Unresolved { what } => format!("the {what} oscillates or jumps too often to be resolved"),
            Self::NotAnalytic { cause } => {
                format!("the kernel cannot be continued analytically into the layer: {cause}")
            }
            Self::ReachesOutside { what, x, fraction, limit } => format!(
                "the {what} reaches outside the domain, into the layer or the boundary: at x = {x:.4} it is still \
                 {fraction:.1e} of its peak, and the limit is {limit:.0e}"
            ),
            Self::BeyondOpenSide { what, place, fraction, limit } => format!(
                "the {what} reaches beyond an open side of the domain: at {place} it is still {fraction:.1e} of its \
                 peak, and the limit is {limit:.0e}"
            ),
            Self::Misplaced { what, place, fault } => format!("the {what} at {place} is {fault}"),
            Self::Unsuited { cause, .. } => cause.clone(),
            Self::Checkpoint { cause } => format!("the saved state of the run cannot be read: {cause}"),
            Self::Stopped => "the run was stopped before its last frame".into(),
            Self::ThinLayer { echo, .. } => {
                format!("the layer is too thin to absorb: {echo:.1e} of a wave returns from the wall")
            }
            Self::UnstableStep { step, limit, spacing } => {
                format!("the time step {step:.4e} is above the stability limit {limit:.3e} at h = {spacing}")
            }
            Self::Contour { cause, .. } => format!("the contour {cause}"),
            Self::LayerGrowth { evidence } => format!(
                "growth in the layer: {evidence}. The perfectly matched layer is unstable for some kernels, such as the \
                 Gaussian, at late times, and any layer may be for a medium that varies inside it"
            ),
            Self::TooLongForLayer => {
                "the final time is too long for the layer's memory, whose size grows with z·t times \
                 the largest value of the absorption profile"
                    .into()
            }
            Self::NotUniformOutside { x } => format!(
                "the kernel still varies with x at x = {x:.4}; the exact boundary needs a medium that becomes uniform \
                 beyond each end of the domain"
            ),
            Self::MemoryLimit { needed, limit } => {
                format!("the run needs about {:.3e} GB of memory, and the limit is {:.3} GB", needed / 1e9, limit / 1e9)
            }
            Self::WorkLimit { needed, limit } => {
                format!("the run needs about {needed:.1e} operations, and the limit is {limit:.1e}")
            }
            Self::Unsupported(cause) | Self::Conflict { cause, .. } => (*cause).into(),
            Self::Invalid { cause, .. } => cause.clone(),
            Self::BlewUp { time } => format!("the solution blew up before t = {time:.4}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause())?;
        match self {
            Self::NotAnalytic { .. } => f.write_str(". The exact boundary takes any kernel"),
            _ if self.obstacle() == Some(Obstacle::LineOnly) => f.write_str(". The plane has the absorbing layer"),
            _ => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// Returns the `value` of a `quantity` if it is finite and above zero.
pub(crate) fn positive(quantity: Quantity, value: f64) -> Result<f64, Error> {
    if value.is_finite() && value > 0.0 {
        Ok(value)
    } else {
        Err(Error::Argument { name: quantity.words(), requirement: "a positive, finite number", value })
    }
}
