//! The list of the types of study, and reading the studies of a file.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{NamedStudy, Study, StudyReader, comparison, convergence, dispersion, medium, receivers, snapshots};
use crate::input::leaves::{Named, Placed};
use crate::input::tree::Node;
use crate::input::{Fault, Reader};
use crate::setup::Physics;

/// The most bytes in a study's name.
const MAX_NAME: usize = 80;

/// Defines [`Keys`] from lines of the form `TypeName(its keys)`. The keys have a method `read` that gives a [`Study`].
macro_rules! study_types {
    ($($variant:ident($keys:ty),)*) => {
        /// One table, with its figures. `delta` may be left out if the kernel does not use it.
        #[derive(Debug, Deserialize, JsonSchema)]
        #[serde(rename_all = "kebab-case")]
        #[schemars(tag = "type", rename = "Study")]
        pub enum Keys {
            $($variant($keys),)*
        }

        impl Keys {
            fn read(&self, reader: &mut StudyReader) -> Result<Box<dyn Study>, Fault> {
                Ok(match self {
                    $(Self::$variant(keys) => Box::new(keys.read(reader)?),)*
                })
            }
        }
    };
}

study_types! {
    HConvergence(convergence::SpacingKeys),
    DeltaConvergence(convergence::HorizonKeys),
    TimeConvergence(convergence::StepKeys),
    Snapshots(snapshots::Keys),
    Receivers(receivers::Keys),
    BoundaryComparison(comparison::Keys),
    Dispersion(dispersion::Keys),
    Medium(medium::Keys),
}

/// The studies of an experiment, in the order of the `file`.
pub fn read(
    values: &mut Reader,
    keys: &Placed<Named<Placed<Keys>>>,
    file: &Node,
    physics: &Physics,
) -> Result<Vec<NamedStudy>, Fault> {
    let mut studies = Vec::new();
    let mut cases = 0;
    for (name, Placed { value: keys, place }) in &keys.value.0 {
        check_name(name, &studies).map_err(|message| Fault::at(place, message))?;
        let typed = file.get("studies").and_then(|studies| studies.get(name));
        let mut reader = StudyReader { values, physics, place, typed, cases: &mut cases, is_judged: false };
        let study = keys.read(&mut reader)?;
        studies.push(NamedStudy { name: name.clone(), is_judged: reader.is_judged, study });
    }
    if !studies.iter().any(|named| named.study.has_movie()) {
        studies.iter_mut().any(|named| named.study.add_movie());
    }
    Ok(studies)
}

/// A name becomes part of file names, so it must stay inside the folder on every system.
fn check_name(name: &str, earlier: &[NamedStudy]) -> Result<(), String> {
    const DEVICES: [&str; 8] = ["con", "prn", "aux", "nul", "com1", "com2", "lpt1", "lpt2"];
    let folded = name.to_lowercase();
    let plain =
        name.starts_with(char::is_alphanumeric) && name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c));
    if !plain || name.len() > MAX_NAME || name.contains("..") {
        Err(format!(
            "a study's name is used for its files, so it must start with a letter or digit, hold only those and `-`, \
             `_`, `.` or spaces, and be at most {MAX_NAME} bytes long"
        ))
    } else if folded.ends_with(".summary") || folded == "readme" || DEVICES.contains(&folded.as_str()) {
        Err("this name is taken by another kind of file; choose another".into())
    } else if earlier.iter().any(|study| study.name.to_lowercase() == folded) {
        Err("this name differs from an earlier study's only in case, so their files would clash on some systems".into())
    } else {
        Ok(())
    }
}
