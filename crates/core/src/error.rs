//! Every way in which the solver refuses or gives up, each with its remedy.

/// Why a problem was refused, or a run abandoned. The message says what to change.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each field is explained by the message that prints it")]
pub enum Error {
    /// An argument is outside its range.
    #[error("{name} must be {requirement}, not {value}")]
    Argument { name: &'static str, requirement: &'static str, value: f64 },

    /// The mesh has no node on an end of the domain, or on the wall.
    #[error(
        "h = {spacing} does not fit the {part}: its length {length} is {cells:.6} cells, and must \
         be a whole number, at least 2; the nearest h that fits is {length}/{nearest}"
    )]
    MeshDoesNotFit { part: &'static str, spacing: f64, length: f64, cells: f64, nearest: f64 },

    /// A formula gave NaN or infinity.
    #[error("the {what} is not a finite number at {place}; define it there")]
    NotFinite { what: &'static str, place: String },

    /// The kernel is negative or undefined somewhere.
    #[error(
        "the kernel is {fault} at r = {r:.4e}, x = {x:.4}; it must be finite and non-negative. \
         If it is meant to end before that r, give its `support`"
    )]
    KernelValue { fault: &'static str, r: f64, x: f64 },

    /// The kernel gives no positive, finite wave speed.
    #[error("no finite, positive second moment can be found for the kernel at x = {x:.4}: {cause}")]
    SecondMoment { x: f64, cause: &'static str },

    /// A function oscillates or jumps too often to be integrated.
    #[error("the {what} oscillates or jumps too often to be resolved; smooth it, and check its units")]
    Unresolved { what: &'static str },

    /// The perfectly matched layer cannot take this kernel.
    #[error(
        "the kernel cannot be continued analytically into the layer: {cause}. Use \
         `boundary: {{type: exact}}`, which takes any kernel"
    )]
    NotAnalytic { cause: String },

    /// The data or the source are not confined to the domain.
    #[error(
        "the {what} reaches outside the domain, into the layer or the boundary: at x = {x:.4} it is still \
         {fraction:.1e} of its peak, and the limit is {limit:.0e}; widen the domain, or cut the formula off at its ends"
    )]
    ReachesOutside { what: &'static str, x: f64, fraction: f64, limit: f64 },

    /// The layer would send too much back.
    #[error(
        "the layer is too thin to absorb: {echo:.1e} of a wave returns from the wall; raise z to \
         {absorption:.3} or the thickness to {thickness:.3}"
    )]
    ThinLayer { echo: f64, absorption: f64, thickness: f64 },

    /// The fixed time step is unstable.
    #[error(
        "the time step {step:.4e} is above the stability limit {limit:.4e} at h = {spacing}; use a \
         smaller step, or `time_step: auto`"
    )]
    UnstableStep { step: f64, limit: f64, spacing: f64 },

    /// The caller's Talbot contour does not invert the kernel.
    #[error("the contour {cause}; use `contour: auto`, or {remedy}")]
    Contour { cause: String, remedy: String },

    /// The layer amplifies instead of absorbing.
    #[error(
        "growth in the layer: {evidence}. The perfectly matched layer is unstable for some kernels, \
         such as the Gaussian and the exponential, at late times, and for a medium that varies inside it. Stop earlier, lower z, or use \
         `boundary: {{type: exact}}`, which is stable at all times"
    )]
    LayerGrowth { evidence: String },

    /// The layer's memory would need too many poles.
    #[error(
        "the final time is too long for the layer's memory, whose size grows with z·t times the largest value of the `profile`; lower those, or use `boundary: {{type: exact}}`"
    )]
    TooLongForLayer,

    /// The exact boundary needs a medium that becomes uniform.
    #[error(
        "the kernel still varies with x at x = {x:.4}; the exact boundary needs a medium that \
         becomes uniform beyond each end of the domain. To hold it fixed outside [a, b], write \
         min(max(x, a), b) for x"
    )]
    NotUniformOutside { x: f64 },

    /// The run would take more memory than allowed.
    #[error(
        "the run needs about {:.3e} GB of memory, and the limit is {:.3} GB; use a larger h, a \
         smaller kernel `support` or fewer times, or raise the limit (--max-memory)",
        needed / 1e9, limit / 1e9
    )]
    MemoryLimit { needed: f64, limit: f64 },

    /// The run would take more work than allowed.
    #[error(
        "the run needs about {needed:.1e} operations, and the limit is {limit:.1e}; use a larger h \
         or time step or an earlier time, or raise the limit (--max-work)"
    )]
    WorkLimit { needed: f64, limit: f64 },

    /// Two settings do not go together.
    #[error("{0}")]
    Unsupported(&'static str),

    /// The solution stopped being finite.
    #[error(
        "the solution blew up before t = {time:.4}; check the sizes of the data and the source, \
         and try `time_step: auto` with `boundary: {{type: exact}}`"
    )]
    BlewUp { time: f64 },
}

/// Returns `value` if it is finite and above zero.
pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    if value.is_finite() && value > 0.0 {
        Ok(value)
    } else {
        Err(Error::Argument { name, requirement: "a positive, finite number", value })
    }
}
