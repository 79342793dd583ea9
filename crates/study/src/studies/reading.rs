//! Validating the studies of a file, and the keys that several types share.

use super::{Keys, NamedStudy};
use crate::input::leaves::{List, Named, Placed, Text};
use crate::input::tree::Place;
use crate::input::{Fault, Reader};
use crate::setup::{Mesh, Model};

const MAX_NAME: usize = 80;
const MAX_SAMPLES: usize = 10_000;
/// The most runs in one experiment.
const MAX_CASES: usize = 10_000;

/// The studies of an experiment, in the order of the file.
pub fn read(values: &mut Reader, keys: &Placed<Named<Placed<Keys>>>, model: &Model) -> Result<Vec<NamedStudy>, Fault> {
    let (mut studies, mut cases) = (Vec::new(), 0);
    for (name, Placed { value: keys, place }) in &keys.value.0 {
        check_name(name, &studies).map_err(|message| Fault::at(place, message))?;
        let mut reader = StudyReader { values, model, place, cases: &mut cases, is_judged: false };
        let study = keys.read(&mut reader)?;
        studies.push(NamedStudy { name: name.clone(), is_judged: reader.is_judged, study });
    }
    if !studies.iter().any(|named| named.study.has_movie()) {
        studies.iter_mut().any(|named| named.study.add_movie());
    }
    if studies.is_empty() { Err(Fault::at(&keys.place, "give at least one study")) } else { Ok(studies) }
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

/// What a study's keys are read with.
pub struct StudyReader<'a> {
    /// Reads numbers and formulas.
    pub values: &'a mut Reader,
    pub model: &'a Model,
    /// The study's place in the file.
    pub place: &'a Place,
    /// The cases of the experiment so far.
    cases: &'a mut usize,
    is_judged: bool,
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
        if self.model.is_at_rest() {
            return Err(Fault::at(self.place, "nothing moves; give `initial` data or a `source`"));
        }
        Ok(())
    }

    /// The key `samples`.
    pub fn samples(&mut self, text: &Option<Text>, default: usize) -> Result<usize, Fault> {
        self.values.count_or(text.as_ref(), default, MAX_SAMPLES)
    }

    /// The key `delta`; one `None` if it is left out.
    pub fn horizons(&mut self, list: &Option<List>) -> Result<Vec<Option<f64>>, Fault> {
        match list {
            Some(list) if !self.model.uses_horizon() && list.value.0.len() > 1 => Err(Fault::at(
                &list.place,
                "the kernel does not use `delta`, so every one of these would give the same result",
            )),
            Some(list) => Ok(self.values.sizes(list)?.into_iter().map(Some).collect()),
            None if self.model.uses_horizon() => {
                Err(Fault::at(self.place, "the key `delta` is missing, and the kernel uses it"))
            }
            None => Ok(vec![None]),
        }
    }

    /// Every combination of the keys `delta` and `h`.
    pub fn meshes(&mut self, horizons: &Option<List>, spacings: &List) -> Result<Vec<Mesh>, Fault> {
        let (horizons, spacings) = (self.horizons(horizons)?, self.values.sizes(spacings)?);
        Ok(horizons
            .iter()
            .flat_map(|&horizon| spacings.iter().map(move |&spacing| Mesh { horizon, spacing }))
            .collect())
    }
}
