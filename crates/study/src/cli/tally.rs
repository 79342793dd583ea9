//! Telling the verdicts of a run.

use std::collections::HashMap;

use super::terminal::say;
use crate::delivery::Failure;
use crate::experiment::Experiment;
use crate::studies::{Findings, Warnings};

/// Tells each study's verdicts, and remembers which studies failed.
#[derive(Default)]
pub struct Tally {
    pub failed: Vec<String>,
    /// For each experiment file, the warnings about its problem that have been given.
    warned: HashMap<String, Warnings>,
}

impl Tally {
    pub fn add(&mut self, experiment: &Experiment, study: &str, findings: Result<&Findings, &str>) {
        let name = format!("{}: {study}", experiment.file);
        match findings {
            Ok(findings) => {
                let warned = self.warned.entry(experiment.file.clone()).or_default();
                for warning in findings.warnings.iter() {
                    if warning.subject.is_some() || warned.add(None, warning.to_string()) {
                        say(&format!("warning: {name}: {warning}"));
                    }
                }
                findings
                    .verdicts
                    .iter()
                    .filter(|verdict| !verdict.passed)
                    .for_each(|verdict| say(&format!("FAILED: {name}: {}", verdict.text)));
                if findings.passed() && !findings.verdicts.is_empty() {
                    say(&format!("ok: {name}: every expectation is met"));
                }
            }
            Err(message) => say(&format!("FAILED: {name}: {message}")),
        }
        if !findings.is_ok_and(Findings::passed) {
            self.failed.push(name);
        }
    }

    pub fn result(self) -> Result<(), Failure> {
        if self.failed.is_empty() {
            Ok(())
        } else {
            Err(Failure::Untrusted(format!("failed: {}", self.failed.join("; "))))
        }
    }
}
