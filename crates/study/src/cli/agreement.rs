//! Telling whether results agree: what has moved in each study, and then a verdict.

use std::path::Path;

use super::terminal::print;
use crate::compare::{self, Comparison};
use crate::delivery::{Failure, Repair, Reproduction, Standing};

/// Whether a command's answer is yes or no. No is exit status 1, but is no error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
}

/// `nlpml compare`.
pub fn compare(old: &Path, new: &Path) -> Result<Answer, Failure> {
    let comparisons = compare::folders(old, new).map_err(Failure::Input)?;
    for (path, comparison) in &comparisons {
        if !comparison.agrees() {
            print_details(path, "differs", comparison);
        } else if !comparison.notes.is_empty() {
            print_details(path, "agrees", comparison);
        }
    }
    let differing = comparisons.iter().filter(|(_, comparison)| !comparison.agrees());
    let differing: Vec<&str> = differing.map(|(path, _)| path.as_str()).collect();
    let total = studies(comparisons.len());
    if differing.is_empty() {
        print(&format!("The results agree, in {total}.\n"));
    } else {
        print(&format!("The results differ, in {} of {total}: {}.\n", differing.len(), differing.join(", ")));
    }
    print_largest(comparisons.iter().map(|(path, comparison)| (path.as_str(), comparison)).collect());
    Ok(if differing.is_empty() { Answer::Yes } else { Answer::No })
}

/// Tells what a `reproduction` into the folder `root` has found.
pub fn tell(reproduction: &Reproduction, root: &Path, repair: Repair) -> Answer {
    for study in &reproduction.studies {
        match study.standing {
            Standing::Differs => print_details(&study.path, "differs", &study.comparison),
            Standing::Outdated => print_details(&study.path, "is out of date", &study.comparison),
            Standing::Agrees | Standing::New | Standing::Failed => {}
        }
    }
    let with = |standing: Standing| -> Vec<&str> {
        let studies = reproduction.studies.iter().filter(|study| study.standing == standing);
        studies.map(|study| study.path.as_str()).collect()
    };
    let mut outdated = with(Standing::Outdated);
    outdated.extend(reproduction.outdated.iter().map(String::as_str));
    let differing = with(Standing::Differs);
    let failed = with(Standing::Failed);
    let new = with(Standing::New);
    let is_stale = !(differing.is_empty() && outdated.is_empty() && new.is_empty());

    let root = root.join("");
    let root = root.display();
    let total = studies(reproduction.studies.len());
    let is_written = repair == Repair::Rewrite && reproduction.unwritten.is_empty();
    let mut verdict = if new.len() == reproduction.studies.len() {
        format!("{root} held no results to compare with{}.", if is_written { ", so all were written" } else { "" })
    } else if !is_stale && failed.is_empty() {
        format!("The results agree with {root}, in {total}, and no file was changed.")
    } else {
        let mut verdict = format!("{root} is current for {} of {total}.", with(Standing::Agrees).len());
        let ending = if is_written { ", and written anew" } else { "" };
        for (words, paths) in [("Different", &differing), ("Out of date", &outdated), ("Missing", &new)] {
            if !paths.is_empty() {
                verdict += &format!(" {words}{ending}: {}.", paths.join(", "));
            }
        }
        verdict
    };
    if !failed.is_empty() {
        verdict += &format!(" Not computed: {}.", failed.join(", "));
    }
    print(&format!("{verdict}\n"));
    let compared =
        reproduction.studies.iter().filter(|study| !matches!(study.standing, Standing::New | Standing::Failed));
    print_largest(compared.map(|study| (study.path.as_str(), &study.comparison)).collect());

    let is_refuted = !differing.is_empty() || (is_stale && repair == Repair::Name);
    if is_refuted { Answer::No } else { Answer::Yes }
}

fn studies(count: usize) -> String {
    if count == 1 { "1 study".into() } else { format!("{count} studies") }
}

fn print_details(path: &str, state: &str, comparison: &Comparison) {
    print(&format!("{path} {state}:\n"));
    for text in comparison.differences.iter().chain(&comparison.faults) {
        print(&format!("  {text}\n"));
    }
    for note in &comparison.notes {
        print(&format!("  note: {note}\n"));
    }
}

fn print_largest(comparisons: Vec<(&str, &Comparison)>) {
    let all_agree = !comparisons.is_empty() && comparisons.iter().all(|(_, comparison)| comparison.agrees());
    match compare::largest(comparisons.into_iter()) {
        Some((path, deviation)) => print(&format!("The largest difference is in {path}: {deviation}.\n")),
        None if all_agree => print("The largest difference is 0.\n"),
        None => {}
    }
}
