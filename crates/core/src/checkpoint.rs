//! Saving the state of a run, so that it can go on after it is killed. The caller decides when, and where to.

use std::io::{self, Read, Write};

/// Where a run keeps its latest state. A state serves only the same plan in the same build.
pub trait Checkpoints: Sync {
    /// Whether it is time to save.
    fn is_due(&self) -> bool;

    /// Keeps what `write` writes, in place of the state before. Every frame so far has been handed over by then.
    fn save(&self, write: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>);

    /// The latest state, if there is one that is whole and unchanged.
    fn load(&self) -> Option<Box<dyn Read + '_>>;
}

/// Where each of a plan's runs keeps its state, if it does.
#[derive(Clone, Copy, Default)]
pub struct Slots<'a> {
    /// The run that was asked for.
    pub own: Option<&'a dyn Checkpoints>,
    /// The run that checks a fixed step or method.
    pub check: Option<&'a dyn Checkpoints>,
    /// The run that measures the echo of a line's absorbing layer.
    pub echo: Option<&'a dyn Checkpoints>,
}

/// A state that is being saved or loaded. One function names the values for both, so the two cannot disagree.
pub enum Archive<'a> {
    Saving(&'a mut dyn Write),
    Loading(&'a mut dyn Read),
}

impl Archive<'_> {
    /// Some `values` whose number is known on both sides.
    pub fn values(&mut self, values: &mut [f64]) -> io::Result<()> {
        self.bytes(bytemuck::cast_slice_mut(values))
    }

    pub fn value(&mut self, value: &mut f64) -> io::Result<()> {
        self.values(std::slice::from_mut(value))
    }

    pub fn count(&mut self, count: &mut usize) -> io::Result<()> {
        self.bytes(bytemuck::bytes_of_mut(count))
    }

    /// Some `values`, with their number.
    pub fn list(&mut self, values: &mut Vec<f64>) -> io::Result<()> {
        self.length(values)?;
        self.values(values)
    }

    /// The length of a `list`, whose items must follow.
    pub fn length<T: Clone + Default>(&mut self, list: &mut Vec<T>) -> io::Result<()> {
        let mut len = list.len();
        self.count(&mut len)?;
        list.try_reserve_exact(len.saturating_sub(list.len()))?;
        list.resize(len, T::default());
        Ok(())
    }

    fn bytes(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Saving(file) => file.write_all(bytes),
            Self::Loading(file) => file.read_exact(bytes),
        }
    }
}
