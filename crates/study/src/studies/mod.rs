//! The types of study. Each is a file or a folder here, and one line of the list in `types.rs`.

mod comparison;
mod convergence;
mod dispersion;
mod findings;
mod medium;
mod named;
mod reading;
mod receivers;
mod resources;
mod snapshots;
mod study;
mod trust;
mod types;
mod warnings;

pub use self::findings::{Findings, FrameFile, Verdict};
pub use self::named::NamedStudy;
use self::reading::{Horizon, StudyReader, Times};
use self::resources::{Counts, Volume};
pub use self::resources::{Output, StudyResources};
pub use self::study::Run;
use self::study::{Study, outcomes};
#[cfg(feature = "python")]
pub use self::trust::Concern;
pub use self::types::{Keys, read};
pub use self::warnings::Warnings;
