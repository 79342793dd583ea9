//! Every way in which the solver refuses or gives up, each with its cause and the setting at fault.

mod setting;

use std::fmt;

use self::setting::NAMES;
pub use self::setting::Setting;

/// Why a problem was refused, or a run abandoned.
///
/// It prints its [`cause`](Self::cause), and then a remedy in the terms of experiment files. Another front
/// end can word its own remedy from the variant and the [`setting`](Self::setting).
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

    /// The caller's Talbot contour does not invert the kernel.
    Contour { cause: String, remedy: String },

    /// The layer amplifies instead of absorbing.
    LayerGrowth { evidence: String },

    /// The field in the absorbing layer has become `ratio` times as large as the wave ever was.
    AbsorbingGrowth { time: f64, ratio: f64 },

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

/// The text of [`Error::Unsupported`] for the paper's algorithm with another boundary than its layer.
pub(crate) const TALBOT_WITHOUT_LAYER: &str = "`method: talbot-verlet` and a `contour` belong to the perfectly matched \
    layer; leave them out, or use `boundary: {type: pml}`";

impl Error {
    /// The setting at fault, if there is one to blame.
    pub fn setting(&self) -> Option<Setting> {
        Some(match self {
            Self::Argument { name, .. }
            | Self::NotFinite { what: name, .. }
            | Self::Unresolved { what: name }
            | Self::BeyondOpenSide { what: name, .. }
            | Self::ReachesOutside { what: name, .. } => NAMES.iter().find(|entry| entry.1.contains(name))?.0,
            Self::KernelValue { .. }
            | Self::SecondMoment { .. }
            | Self::NotAnalytic { .. }
            | Self::NotUniformOutside { .. } => Setting::Kernel,
            Self::ThinLayer { .. } | Self::LayerGrowth { .. } | Self::TooLongForLayer => Setting::Boundary,
            Self::MeshDoesNotFit { .. } | Self::MemoryLimit { .. } | Self::WorkLimit { .. } => Setting::Spacing,
            Self::Unsuited { .. } | Self::AbsorbingGrowth { .. } => Setting::Boundary,
            Self::Misplaced { .. } | Self::Stopped | Self::Checkpoint { .. } => return None,
            Self::UnstableStep { .. } => Setting::TimeStep,
            Self::Contour { .. } => Setting::Contour,
            Self::Unsupported(_) => Setting::Scheme,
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
                 Gaussian, at late times, and for a medium that varies inside it"
            ),
            Self::AbsorbingGrowth { time, ratio } => {
                format!("growth in the layer: at t = {time:.4} the field there is {ratio:.1} times the wave")
            }
            Self::TooLongForLayer => {
                "the final time is too long for the layer's memory, whose size grows with z·t times \
                                      the largest value of the `profile`"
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
            Self::Unsupported(TALBOT_WITHOUT_LAYER) => {
                "the paper's algorithm and its contour belong to the perfectly matched layer".into()
            }
            Self::Unsupported(cause) | Self::Conflict { cause, .. } => (*cause).into(),
            Self::Invalid { cause, .. } => cause.clone(),
            Self::BlewUp { time } => format!("the solution blew up before t = {time:.4}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const EXACT: &str = "`boundary: {type: exact}`";
        let cause = self.cause();
        match self {
            Self::Unsupported(message) => f.write_str(message),
            Self::MeshDoesNotFit { length, nearest, .. } => {
                write!(f, "{cause}; the nearest h that fits is {length}/{nearest}")
            }
            Self::NotFinite { .. } => write!(f, "{cause}; define it there"),
            Self::KernelValue { .. } => write!(f, "{cause}. If it is meant to end before that r, give its `support`"),
            Self::Unresolved { .. } => write!(f, "{cause}; smooth it, and check its units"),
            Self::NotAnalytic { .. } => write!(f, "{cause}. Use {EXACT}, which takes any kernel"),
            Self::ReachesOutside { .. } => write!(f, "{cause}; widen the domain, or cut the formula off at its ends"),
            Self::BeyondOpenSide { .. } => write!(f, "{cause}; widen the domain, or cut the formula off at its sides"),
            Self::Unsuited { remedy, .. } => write!(f, "{cause}; {remedy}"),
            Self::ThinLayer { absorption, thickness, .. } => {
                write!(f, "{cause}; raise z to {absorption:.3} or the thickness to {thickness:.3}")
            }
            Self::UnstableStep { .. } => write!(f, "{cause}; use a smaller step, or `time_step: auto`"),
            Self::Contour { remedy, .. } => write!(f, "{cause}; use `contour: auto`, or {remedy}"),
            Self::LayerGrowth { .. } => {
                write!(f, "{cause}. Stop earlier, lower z, or use {EXACT}, which is stable at all times")
            }
            Self::AbsorbingGrowth { .. } => {
                write!(
                    f,
                    "{cause}; stop earlier, leave `thickness` and `z` out, or use `boundary: {{type: large-domain}}`"
                )
            }
            Self::TooLongForLayer => write!(f, "{cause}; lower those, or use {EXACT}"),
            Self::NotUniformOutside { .. } => {
                write!(f, "{cause}. To hold it fixed outside [a, b], write min(max(x, a), b) for x")
            }
            Self::MemoryLimit { .. } => {
                write!(
                    f,
                    "{cause}; use a larger h, a smaller kernel `support` or fewer times, or raise the limit (--max-memory)"
                )
            }
            Self::WorkLimit { .. } => {
                write!(f, "{cause}; use a larger h or time step or an earlier time, or raise the limit (--max-work)")
            }
            Self::BlewUp { .. } => {
                write!(
                    f,
                    "{cause}; check the sizes of the data and the source, and try `time_step: auto` with the default boundary"
                )
            }
            _ => f.write_str(&cause),
        }
    }
}

impl std::error::Error for Error {}

/// Returns `value` if it is finite and above zero.
pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    if value.is_finite() && value > 0.0 {
        Ok(value)
    } else {
        Err(Error::Argument { name, requirement: "a positive, finite number", value })
    }
}
