//! Validating the keys that several types of study share.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::formula::{Formula, Variable};
use crate::input::leaves::{List, OrMap, Text};
use crate::input::tree::{Node, Place};
use crate::input::{Fault, Reader};
use crate::measure::ReferenceChoice;
use crate::setup::{Mesh, Physics, Vector};

/// The most steps in a range of times.
const MAX_STEPS: f64 = 100_000.0;
const MAX_SAMPLES: usize = 10_000;
/// The most runs in one experiment.
const MAX_CASES: usize = 10_000;

/// What a study's keys are read with.
pub struct StudyReader<'a> {
    /// Reads numbers and formulas.
    pub values: &'a mut Reader,
    pub physics: &'a Physics,
    /// The study's place in the file.
    pub place: &'a Place,
    /// The study as it was typed, with the empty keys that count as left out.
    pub(super) typed: Option<&'a Node>,
    /// The cases of the experiment so far.
    pub(super) cases: &'a mut usize,
    /// Whether the study has an `expect`.
    pub(super) is_judged: bool,
}

impl StudyReader<'_> {
    /// The study's `expect`. One that has it comes under `nlpml verify`.
    pub fn expect<'k, T>(&mut self, expect: &'k Option<T>) -> Option<&'k T> {
        self.is_judged = expect.is_some();
        expect.as_ref()
    }

    /// Counts so many `cases` towards the experiment's limit.
    pub fn count(&mut self, cases: usize) -> Result<(), Fault> {
        *self.cases += cases;
        if *self.cases > MAX_CASES {
            return Err(Fault::at(self.place, format!("an experiment may have at most {MAX_CASES} cases")));
        }
        Ok(())
    }

    /// The same, for cases that run the solver, and so need something to move.
    pub fn count_runs(&mut self, cases: usize) -> Result<(), Fault> {
        self.count(cases)?;
        if self.physics.is_at_rest() {
            return Err(Fault::at(self.place, Physics::AT_REST));
        }
        Ok(())
    }

    /// The key `samples`.
    pub fn samples(&mut self, text: &Option<Text>, default: usize) -> Result<usize, Fault> {
        self.values.count_or(text.as_ref(), default, MAX_SAMPLES)
    }

    /// The key `reference`, and the bound on the error that the study's `expect` may give.
    pub fn reference(
        &mut self,
        keys: &Option<Vector>,
        bound: Option<&Text>,
    ) -> Result<(ReferenceChoice, Option<f64>), Fault> {
        let choice = ReferenceChoice::read(self.values, keys, self.physics.space())?;
        if let Some(bound) = bound.filter(|_| choice == ReferenceChoice::Nothing) {
            return Err(Fault::at(
                &bound.place,
                "with `reference: none` there is no error to bound; choose a reference",
            ));
        }
        Ok((choice, bound.map(|text| self.values.positive(text)).transpose()?))
    }

    /// The key `times`.
    pub fn times(&mut self, keys: &Times) -> Result<Vec<f64>, Fault> {
        /// The last step of a range reaches its end if it falls short by at most this share of a step.
        const ROUNDING: f64 = 1e-9;
        let range = match keys {
            OrMap::Plain(list) => return self.values.distinct(list, Reader::not_negative),
            OrMap::Map(range) => range,
        };
        let from = range.from.as_ref().map_or(Ok(0.0), |text| self.values.not_negative(text))?;
        let to = self.values.number(&range.to)?;
        let step = self.values.positive(&range.step)?;
        let steps = (to - from) / step;
        if to < from {
            return Err(Fault::at(&range.to.place, format!("must not be below `from`, which is {from}")));
        } else if steps > MAX_STEPS {
            let message = format!("a range may have at most {MAX_STEPS} steps; use a larger step");
            return Err(Fault::at(&range.step.place, message));
        }
        let whole = (steps + ROUNDING).floor();
        // Dividing last gives 0.07 where multiplying by the step would give 0.07000000000000001.
        let (length, parts) = if whole > 0.0 && steps - whole < ROUNDING { (to - from, whole) } else { (step, 1.0) };
        Ok((0..=whole as usize).map(|i| from + length * i as f64 / parts).collect())
    }

    /// The key `delta`, whose entries may be formulas of the `variables`; one `None` if it is left out.
    pub fn horizons(&mut self, list: &Option<List>, variables: &[Variable]) -> Result<Vec<Option<Horizon>>, Fault> {
        let is_used = self.physics.uses_horizon();
        let Some(list) = list else {
            let missing = || match self.typed.and_then(|study| study.get("delta")) {
                Some(blank) => {
                    Fault::at(&blank.place, "the key is empty, and the problem uses it; give at least one value")
                }
                None => Fault::at(self.place, "the key `delta` is missing, and the problem uses it"),
            };
            return if is_used { Err(missing()) } else { Ok(vec![None]) };
        };
        if !is_used && list.value.0.len() > 1 {
            let message = "the kernel does not use `delta`, so every one of these would give the same result";
            return Err(Fault::at(&list.place, message));
        }
        let formulas = self.values.distinct(list, |values, text| {
            let formula = values.formula(text, variables)?;
            match formula.as_constant() {
                Some(_) => values.positive(text).map(Formula::constant),
                None => values.positive_formula(text, variables),
            }
        })?;
        let texts = list.value.0.iter().cloned();
        Ok(formulas.into_iter().zip(texts).map(|(formula, text)| Some(Horizon { formula, text })).collect())
    }

    /// Every combination of the keys `delta` and `h`.
    pub fn meshes(&mut self, horizons: &Option<List>, spacings: &List) -> Result<Vec<Mesh>, Fault> {
        let horizons = self.horizons(horizons, &[Variable::Spacing])?;
        let spacings = self.values.sizes(spacings)?;
        horizons
            .iter()
            .flat_map(|horizon| spacings.iter().map(|&spacing| Horizon::mesh(horizon.as_ref(), spacing)))
            .collect()
    }
}

/// An entry of the key `delta`: a number, or a formula of h.
pub struct Horizon {
    pub formula: Formula,
    pub text: Text,
}

impl Horizon {
    /// The mesh of a `spacing`, with the `horizon` if there is one.
    pub fn mesh(horizon: Option<&Self>, spacing: f64) -> Result<Mesh, Fault> {
        let value = |own: &Self| match own.formula.value(&[(Variable::Spacing, spacing)]) {
            value if value.is_finite() && value > 0.0 => Ok(value),
            value => Err(Fault::at(&own.text.place, format!("must be positive, and is {value} at h = {spacing}"))),
        };
        Ok(Mesh { horizon: horizon.map(value).transpose()?, spacing })
    }
}

/// A list of times, or a range of them.
pub type Times = OrMap<List, TimeRange>;

/// Evenly spaced times.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TimeRange {
    /// The first time. Default: 0.
    from: Option<Text>,
    /// The last time, if a whole number of steps reach it.
    to: Text,
    /// The distance between two times.
    step: Text,
}
