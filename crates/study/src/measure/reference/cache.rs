//! Computing each reference once, for all the cases that need it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use nlpml_core::{Error, Limits};

use super::Reference;
use super::finer::Meshes;
use super::formula::Formulas;
use super::large_domain::LargeDomain;
use super::nothing::Nothing;
use crate::lock::locked;
use crate::measure::{Against, Case, Context, StudyError, dimension};
use crate::setup::key_of;

type Computed = Result<Arc<dyn Reference>, StudyError>;
type Slot = Arc<OnceLock<Computed>>;

/// The references of one [family](Case::family) of cases. They are freed with the last case that holds this.
pub struct References {
    slots: Mutex<HashMap<String, Slot>>,
    /// The bytes that the continuous ones may take together, and whether that has held one back.
    allowance: f64,
    lacked_memory: AtomicBool,
}

impl References {
    /// None yet, with an `allowance` in bytes.
    pub fn new(allowance: f64) -> Self {
        Self { slots: Mutex::default(), allowance, lacked_memory: AtomicBool::new(false) }
    }

    /// The reference for a `case`. A spectral one aims at an error of `tolerance` times the amplitude.
    pub(in crate::measure) fn get(&self, context: Context, case: &Case, tolerance: f64) -> Computed {
        let mut limits = case.scheme.limits;
        if !case.against.takes_computing() {
            return compute(context, case, tolerance, limits);
        }
        // A fallback may be refused under its lower limit on work, and the same reference granted if it is asked for.
        let (slot, room) = self.slot(key_of(&[&case.reference_key(), &tolerance, &limits.work]));
        limits.memory = room;
        let computed = slot.get_or_init(|| compute(context, case, tolerance, limits)).clone();
        let lacked_memory = computed.as_ref().map_or_else(is_out_of_memory, |reference| reference.lacked_memory());
        self.lacked_memory.fetch_or(lacked_memory, Ordering::Relaxed);
        computed
    }

    /// The slot for a `key`, and the bytes left for filling it. To leave half of the allowance, the other
    /// references may be dropped.
    fn slot(&self, key: String) -> (Slot, f64) {
        let mut slots = locked(&self.slots);
        let references = slots.values().filter_map(|slot| slot.get()?.as_ref().ok());
        let mut held: f64 = references.map(|reference| reference.bytes()).sum();
        if held > 0.5 * self.allowance && !slots.contains_key(&key) {
            slots.clear();
            held = 0.0;
        }
        (Arc::clone(slots.entry(key).or_default()), self.allowance - held)
    }

    /// Whether a reference would have been refined further with a larger allowance.
    pub fn lacked_memory(&self) -> bool {
        self.lacked_memory.load(Ordering::Relaxed)
    }
}

/// Makes the reference that a `case` asks for.
fn compute(context: Context, case: &Case, tolerance: f64, limits: Limits) -> Computed {
    let setup = context.setup;
    Ok(match &case.against {
        Against::Nonlocal | Against::Local(_) => dimension(setup).spectral(setup, case, tolerance, &limits)?,
        Against::Finer(finer) => {
            let solved = Meshes::new(setup, case, *finer).solve(context, limits);
            Arc::new(solved.map_err(nlpml_reference::Error::Problem)?)
        }
        Against::LargeDomain => Arc::new(LargeDomain::solve(context, case)?),
        Against::Formula(given) => Arc::new(Formulas::new(setup, case, given)),
        Against::FreeStep => Arc::new(Nothing::BUT_FREE_STEPS),
        Against::Nothing => Arc::new(Nothing::AT_ALL),
    })
}

fn is_out_of_memory(error: &StudyError) -> bool {
    matches!(error, StudyError::Reference(nlpml_reference::Error::Problem(Error::MemoryLimit { .. })))
}
