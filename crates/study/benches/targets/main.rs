//! Every speed figure in `docs/performance.md`, from one run. Arguments pick parts by name.
//!
//! The figures are for the release profile without `target-cpu=native`, since vector instructions are chosen at run
//! time, and no result is cached. The parts for a line take about half an hour on two AMD Zen 5 cores.

mod boundaries;
mod command;
mod loops;
mod method;
mod plane;
mod scaling;

use std::path::{Path, PathBuf};
use std::time::Instant;

use nlpml::Experiment;
use nlpml_core::{Boundary, Plan, Scheme, Solution};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Part = (&'static str, fn() -> Result);

const PARTS: [Part; 17] = [
    ("equal-accuracy", method::at_equal_accuracy),
    ("baseline", method::as_printed),
    ("reproduce", command::reproduce),
    ("threads", command::threads),
    ("loops", loops::hot_loops),
    ("scaling", scaling::with_the_mesh),
    ("large-domain", boundaries::layer_against_large_domain),
    ("exact", boundaries::exact_against_large_domain),
    ("span", boundaries::exact_with_the_span),
    ("plane-devito", plane::against_devito),
    ("plane-bonds", plane::against_bond_list),
    ("plane-layer", plane::layer_against_large_domain),
    ("plane-threads", plane::threads),
    ("plane-scaling", plane::with_the_mesh),
    ("plane-features", plane::features),
    ("plane-set-up", plane::set_up),
    ("plane-loops", loops::in_the_plane),
];

fn main() -> Result {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|name| PARTS.iter().all(|part| part.0 != *name)) {
        return Err(format!("there is no part {unknown}; the parts are {}", PARTS.map(|part| part.0).join(", ")).into());
    }
    for (name, part) in PARTS.into_iter().filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0)) {
        println!("\n## {name}\n");
        part()?;
    }
    Ok(())
}

/// The file of the paper's example 5.`number`.
fn example_file(number: u8) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../experiments/example-5-{number}.yaml"))
}

fn example(number: u8) -> Result<Experiment> {
    Ok(Experiment::load(example_file(number))?)
}

/// The shortest of `repeats` timings, in seconds, with the last result. Noise only adds time.
fn fastest<T>(repeats: usize, mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    let mut shortest = f64::INFINITY;
    let mut timed = || {
        let start = Instant::now();
        let result = work();
        shortest = shortest.min(start.elapsed().as_secs_f64());
        result
    };
    (1..repeats).try_for_each(|_| timed().map(drop))?;
    let result = timed()?;
    Ok((shortest, result))
}

/// The timings of `first` and `second`, in seconds, from the round with the median ratio. They
/// take turns, so that a slow spell of the machine falls on both.
fn in_turns<A, B>(
    rounds: usize,
    mut first: impl FnMut() -> Result<A>,
    mut second: impl FnMut() -> Result<B>,
) -> Result<(f64, f64)> {
    let round = |_| Ok((fastest(1, &mut first)?.0, fastest(1, &mut second)?.0));
    let timings = (0..rounds).map(round).collect::<Result<Vec<_>>>()?;
    Ok(spread(timings, |(first, second)| first / second)[1])
}

/// The `rounds` with the least, the median and the largest `figure`.
fn spread<T: Copy>(rounds: impl IntoIterator<Item = T>, figure: impl Fn(T) -> f64) -> [T; 3] {
    let mut rounds = Vec::from_iter(rounds);
    rounds.sort_by(|&a, &b| figure(a).total_cmp(&figure(b)));
    [0, rounds.len() / 2, rounds.len() - 1].map(|rank| rounds[rank])
}

/// Plans and runs one case from its formulas.
fn solve(
    experiment: &Experiment,
    boundary: &Boundary,
    (horizon, spacing, time): (f64, f64, f64),
    scheme: &Scheme,
) -> Result<Solution> {
    Ok(Plan::new(&experiment.problem(horizon)?, boundary, spacing, &[time], scheme)?.run()?)
}
