//! The solver's errors in the terms of an experiment file: the key to change, and how.

use nlpml_core::{Error, Problem, Setting, kernel};

use super::BoundarySetting;
use crate::render::numbers::rounded;

/// A length is a difference, whose further digits are rounding.
const LENGTH_DIGITS: usize = 14;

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
        Error::KernelValue { fault: "negative", x, .. } => {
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
    const EXACT: &str = "`boundary: {type: exact}`";
    let remedy = match error {
        Error::MeshDoesNotFit { length, nearest, .. } => {
            format!("; the nearest h that fits is {}/{nearest}", rounded(*length, LENGTH_DIGITS))
        }
        Error::NotFinite { .. } => "; define it there".into(),
        Error::KernelValue { .. } => ". If it is meant to end before that r, give its `support`".into(),
        Error::Unresolved { .. } => "; smooth it, and check its units".into(),
        Error::NotAnalytic { .. } => format!(". Use {EXACT}, which takes any kernel"),
        Error::ReachesOutside { .. } => "; widen the domain, or cut the formula off at its ends".into(),
        Error::ThinLayer { absorption, thickness, .. } => {
            format!("; raise z to {absorption:.3} or the thickness to {thickness:.3}")
        }
        Error::UnstableStep { .. } => "; use a smaller step, or `time_step: auto`".into(),
        Error::Contour { remedy, .. } => format!("; use `contour: auto`, or {remedy}"),
        Error::LayerGrowth { .. } => format!(". Stop earlier, lower z, or use {EXACT}, which is stable at all times"),
        Error::TooLongForLayer => format!("; lower those, or use {EXACT}"),
        Error::NotUniformOutside { .. } => ". To hold it fixed outside [a, b], write min(max(x, a), b) for x".into(),
        Error::MemoryLimit { .. } => {
            "; use a larger h, a smaller kernel `support` or fewer times, or raise the limit (--max-memory)".into()
        }
        Error::WorkLimit { .. } => {
            "; use a larger h or time step or an earlier time, or raise the limit (--max-work)".into()
        }
        Error::Conflict { settings: [Setting::Boundary, other], .. } => {
            let other = keys_of(*other).map_or("the problem".into(), |keys| format!("`{}`", keys.join(".")));
            format!("; change {other}, or use `boundary: {{type: large-domain}}`, which takes any problem")
        }
        Error::Conflict { settings: [Setting::InitialForce, _], .. } => "; use `initial_force: discrete`".into(),
        Error::Conflict { settings: [Setting::Spacing, Setting::Quadrature], .. } => {
            "; use a smaller h, or `quadrature: hat`".into()
        }
        Error::Invalid { setting: Setting::Cracks | Setting::Holes, .. } => "; check its units".into(),
        Error::Invalid { setting: Setting::Density, .. } => ". Check `density` there".into(),
        Error::Invalid { setting: Setting::Damping, .. } => ". Check `damping` there".into(),
        _ => return error.to_string(),
    };
    error.cause() + &remedy
}
