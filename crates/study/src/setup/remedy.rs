//! The solver's errors in the terms of an experiment file: the key to change, and how.

use nlpml_core::{Error, Obstacle, Problem, Reason, Setting, kernel};

use super::BoundarySetting;
use crate::input::Flag;
use crate::render::numbers::rounded;

/// A length is a difference, whose further digits are rounding.
const LENGTH_DIGITS: usize = 14;
const EXACT: &str = "`boundary: {type: exact}`";
const LARGE_DOMAIN: &str = "`boundary: {type: large-domain}`";
/// The formula that holds a medium fixed outside [a, b].
const CLAMP: &str = "min(max(x, a), b) for x";

/// The keys that lead to a `setting`, unless it belongs to a study.
pub fn keys_of(setting: Setting) -> Option<Vec<String>> {
    let keys: &[&str] = match setting {
        Setting::Kernel => &["kernel", "formula"],
        Setting::Support => &["kernel", "support"],
        Setting::Density => &["density"],
        Setting::Damping => &["damping"],
        Setting::Displacement => &["initial", "displacement"],
        Setting::Velocity => &["initial", "velocity"],
        Setting::Source => &["source"],
        Setting::Load(index) => &["loads", &index.to_string(), "force"],
        Setting::Domain => &["domain"],
        Setting::Ends => &["ends"],
        Setting::Boundary => &["boundary"],
        Setting::Quadrature => &["scheme", "quadrature"],
        Setting::InitialForce => &["scheme", "initial_force"],
        Setting::TimeStep => &["scheme", "time_step"],
        Setting::Contour => &["scheme", "contour"],
        Setting::Scheme => &["scheme"],
        Setting::Cracks => &["cracks"],
        Setting::Holes => &["holes"],
        _ => return None,
    };
    Some(keys.iter().map(|&key| key.to_owned()).collect())
}

/// What more there is to say of an `error`, knowing the `problem` and perhaps its `boundary`.
pub fn advice(error: &Error, problem: &Problem, boundary: Option<&BoundarySetting>) -> Option<String> {
    match *error {
        Error::KernelValue { x, .. } if error.reason() == Some(Reason::NegativeKernel) => {
            let cause = kernel::growing_wavenumber(problem.kernel(), x, problem.width()).map_or(
                "on the mesh and at the ends too, so a smaller h or `quadrature: hat` may help".into(),
                |wavenumber| format!("and waves of wavenumber {wavenumber:.4e} would"),
            );
            Some(format!("It may change sign only if no wave grows, {cause}"))
        }
        Error::ReachesOutside { .. } if boundary?.is_wall() => Some(format!("Note that {}", BoundarySetting::NO_WALL)),
        _ => None,
    }
}

/// The cause of an `error`, and its remedy.
pub fn explain(error: &Error) -> String {
    error.cause() + &remedy(error).unwrap_or_default()
}

/// What to do about an `error`, with the punctuation that joins it to the cause.
fn remedy(error: &Error) -> Option<String> {
    Some(match error {
        Error::MeshDoesNotFit { length, nearest, .. } => {
            format!("; the nearest h that fits is {}/{nearest}", rounded(*length, LENGTH_DIGITS))
        }
        Error::NotFinite { .. } => "; define it there".into(),
        Error::KernelValue { .. } => ". If it is meant to end before that r, give its `support`".into(),
        Error::SecondMoment { .. } | Error::Unsupported(_) => remedy_for_reason(error.reason()?)?.into(),
        Error::Unresolved { .. } => "; smooth it, and check its units".into(),
        Error::NotAnalytic { .. } => format!(". Use {EXACT}, which takes any kernel"),
        Error::ReachesOutside { .. } => "; widen the domain, or cut the formula off at its ends".into(),
        Error::BeyondOpenSide { .. } => "; widen the domain, or cut the formula off at its sides".into(),
        Error::Unsuited { .. } => remedy_for_obstacle(error.obstacle()?),
        Error::ThinLayer { absorption, thickness, .. } => {
            format!("; raise z to {absorption:.3} or the thickness to {thickness:.3}")
        }
        Error::UnstableStep { .. } => "; use a smaller step, or `time_step: auto`".into(),
        Error::Contour { remedy: working, .. } => format!("; use `contour: auto`, or {working}"),
        Error::LayerGrowth { .. } => format!(". Stop earlier, lower z, or use {EXACT}, which is stable at all times"),
        Error::TooLongForLayer => format!("; stop earlier, lower `z` or the `profile`, or use {EXACT}"),
        Error::NotUniformOutside { .. } => format!(". To hold it fixed outside [a, b], write {CLAMP}"),
        Error::MemoryLimit { .. } => format!(
            "; use a larger h, a smaller kernel `support` or fewer times, or raise the limit ({})",
            Flag::MaxMemory
        ),
        Error::WorkLimit { .. } => {
            format!("; use a larger h or time step or an earlier time, or raise the limit ({})", Flag::MaxWork)
        }
        Error::Conflict { settings: [Setting::Boundary, other], .. } => {
            let other = keys_of(*other).map_or("the problem".into(), |keys| format!("`{}`", keys.join(".")));
            format!("; change {other}, or use {LARGE_DOMAIN}, which takes any problem")
        }
        Error::Conflict { settings: [Setting::InitialForce, _], .. } => "; use `initial_force: discrete`".into(),
        Error::Conflict { settings: [Setting::Spacing, Setting::Quadrature], .. } => {
            "; use a smaller h, or `quadrature: hat`".into()
        }
        Error::Invalid { setting: Setting::Cracks | Setting::Holes, .. } => "; check its units".into(),
        Error::Invalid { setting: Setting::Density, .. } => ". Check `density` there".into(),
        Error::Invalid { setting: Setting::Damping, .. } => ". Check `damping` there".into(),
        Error::BlewUp { .. } => {
            "; check the sizes of the data and the source, and try `time_step: auto` with the default boundary".into()
        }
        _ => return None,
    })
}

fn remedy_for_reason(reason: Reason) -> Option<&'static str> {
    Some(match reason {
        Reason::TalbotWithoutLayer => {
            "; leave `method: talbot-verlet` and the `contour` out, or on a line use `boundary: {type: pml}`"
        }
        Reason::IntegralForceInPlane => "; leave `initial_force: integral` out in the plane",
        Reason::StrayComponent => "; give one value for `scalar`, and x and y for `elastic`",
        Reason::ZeroKernel => ". The medium must fill the domain; for a body that ends, give it a free end",
        Reason::LongTail | Reason::LongTailInPlane | Reason::GrowingReach => "; give the kernel a `support`",
        _ => return None,
    })
}

fn remedy_for_obstacle(obstacle: Obstacle) -> String {
    match obstacle {
        Obstacle::LineOnly => "; use `boundary: {type: absorbing}` in the plane".into(),
        Obstacle::ThinElasticLayer => "; raise `thickness`, or leave it out".into(),
        Obstacle::ElasticStrip => format!("; use {LARGE_DOMAIN}, or a `sponge`"),
        Obstacle::UnsettledMedium => {
            format!("; hold it fixed out there, by writing {CLAMP} and likewise for y, or use {LARGE_DOMAIN}")
        }
        Obstacle::DefectInLayer => format!("; end it nearer the domain, or use {LARGE_DOMAIN}"),
        Obstacle::Growth => format!("; stop earlier, leave `thickness` and `z` out, or use {LARGE_DOMAIN}"),
        Obstacle::UnboundedSpeed => {
            format!("; hold the medium fixed outside the domain, by writing {CLAMP} and likewise for y")
        }
    }
}
