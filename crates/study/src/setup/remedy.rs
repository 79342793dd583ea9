//! The solver's errors in the terms of an experiment file: the key to change, and how.

use nlpml_core::{Error, Setting};

/// The keys that lead to a `setting`, unless it belongs to a study.
pub fn keys_of(setting: Setting) -> Option<&'static [&'static str]> {
    Some(match setting {
        Setting::Kernel => &["kernel", "formula"],
        Setting::Support => &["kernel", "support"],
        Setting::Displacement => &["initial", "displacement"],
        Setting::Velocity => &["initial", "velocity"],
        Setting::Source => &["source"],
        Setting::Domain => &["domain"],
        Setting::Boundary => &["boundary"],
        Setting::TimeStep => &["scheme", "time_step"],
        Setting::Contour => &["scheme", "contour"],
        Setting::Scheme => &["scheme"],
        _ => return None,
    })
}

/// The cause of an `error`, and its remedy.
pub fn explain(error: &Error) -> String {
    const EXACT: &str = "`boundary: {type: exact}`";
    let remedy = match error {
        Error::MeshDoesNotFit { length, nearest, .. } => format!("; the nearest h that fits is {length}/{nearest}"),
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
        Error::BlewUp { .. } => {
            format!("; check the sizes of the data and the source, and try `time_step: auto` with {EXACT}")
        }
        _ => return error.to_string(),
    };
    error.cause() + &remedy
}
