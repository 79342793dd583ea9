//! What the tests of both dimensions share.

use std::io::{self, Cursor, Read, Write};
use std::sync::Mutex;

use crate::checkpoint::{Checkpoints, Slots};

/// Keeps every state, and offers one that it was given.
#[derive(Default)]
pub struct Memory {
    saved: Mutex<Vec<Vec<u8>>>,
    pub offered: Option<Vec<u8>>,
}

impl Checkpoints for Memory {
    fn is_due(&self) -> bool {
        true
    }

    fn save(&self, write: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) {
        let mut state = Vec::new();
        write(&mut state).unwrap();
        self.saved.lock().unwrap().push(state);
    }

    fn load(&self) -> Option<Box<dyn Read + '_>> {
        Some(Box::new(Cursor::new(self.offered.as_ref()?)))
    }
}

impl Memory {
    /// One that offers a state of this one's, taken at `random`.
    pub fn interrupted(self, random: &mut fastrand::Rng) -> Self {
        Self { offered: random.choice(self.saved.into_inner().unwrap()), ..Self::default() }
    }
}

/// Checkpoints in three `memories`.
pub fn slots([own, check, echo]: &[Memory; 3]) -> Slots<'_> {
    Slots { own: Some(own), check: Some(check), echo: Some(echo) }
}
