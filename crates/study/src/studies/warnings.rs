//! Warnings, each given once however many cases earn it.

use std::fmt;

/// A warning about one case or several.
#[derive(Clone, Debug)]
pub struct Warning {
    /// The first case that earned it, unless it is about the problem as a whole.
    pub subject: Option<String>,
    text: String,
    repeats: usize,
}

impl Warning {
    /// The text without its numbers, which all warnings of one kind share.
    fn kind(&self) -> String {
        self.text.split(' ').filter(|word| !word.contains(|c: char| c.is_ascii_digit())).collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.subject, self.repeats) {
            (None, _) => f.write_str(&self.text),
            (Some(subject), 0) => write!(f, "{subject}: {}", self.text),
            (Some(subject), repeats) => write!(f, "{subject} (and {repeats} more like it): {}", self.text),
        }
    }
}

/// One warning of each kind, in the order in which they came.
#[derive(Default)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    /// Adds a warning about a `subject`, and returns whether it is the first of its kind.
    pub fn add(&mut self, subject: Option<String>, text: String) -> bool {
        let warning = Warning { subject, text, repeats: 0 };
        let kind = warning.kind();
        let earlier = self.0.iter_mut().find(|earlier| earlier.kind() == kind).map(|earlier| earlier.repeats += 1);
        self.0.extend(earlier.is_none().then_some(warning));
        earlier.is_none()
    }
}

impl std::ops::Deref for Warnings {
    type Target = [Warning];

    fn deref(&self) -> &[Warning] {
        &self.0
    }
}
