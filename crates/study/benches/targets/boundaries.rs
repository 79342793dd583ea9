//! The layer and the exact boundary, against a domain too large to reflect.
//!
//! On a line the large domain beats the paper's layer, since a node in the layer has a matrix row for each pole, where
//! a plain node has one short stencil. Its cost grows with the square of the time, so the exact boundary wins long
//! runs.

use nlpml::Experiment;
use nlpml_core::{Boundary, Scheme};

use crate::{Result, example, fastest, in_turns, solve};

pub fn layer_against_large_domain() -> Result {
    println!("One thread, set-up included. A ratio above 1 means that the large domain is the faster.\n");
    println!(
        "| example | δ | h | t | large domain, ms | layer ÷ large | exact ÷ large |\n| --- | --- | --- | --- | --- | --- | --- |"
    );
    let cases = [
        (2, 0.2, -6, 4.0),
        (2, 0.2, -8, 4.0),
        (3, 0.2, -7, 4.0),
        (1, 0.2, -6, 2.0),
        (1, 0.2, -6, 20.0),
        (1, 0.2, -6, 60.0),
    ];
    for (number, horizon, exponent, time) in cases {
        let experiment = example(number)?;
        let spacing = 2_f64.powi(exponent);
        let seconds = |boundary| {
            fastest(3, || solve(&experiment, boundary, (horizon, spacing, time), &Scheme::default())).map(|run| run.0)
        };
        let large = seconds(&Boundary::LargeDomain)?;
        let layer = seconds(experiment.boundary())?;
        let exact = seconds(&Boundary::Exact)?;
        println!(
            "| 5.{number} | {horizon} | 2^{exponent} | {time} | {:.1} | {:.1} | {:.2} |",
            1e3 * large,
            layer / large,
            exact / large
        );
    }
    Ok(())
}

pub fn exact_against_large_domain() -> Result {
    let experiment = example(2)?;
    let run =
        |boundary: &Boundary, time: f64| solve(&experiment, boundary, (0.2, 1.0 / 64.0, time), &Scheme::default());
    println!("Example 5.2's data, δ = 0.2, h = 2^-6, one thread, set-up included.");
    let ours = run(&Boundary::Exact, 200.0)?;
    let theirs = run(&Boundary::LargeDomain, 200.0)?;
    let (exact, large) = in_turns(11, || run(&Boundary::Exact, 200.0), || run(&Boundary::LargeDomain, 200.0))?;
    let differences =
        ours.frames[0].displacement.iter().zip(&theirs.frames[0].displacement).map(|(a, b)| (a - b).norm());
    println!(
        "t = 200: exact {:.1} ms, large domain {:.1} ms, ratio {:.1} (target 5); they differ by {:.1e}",
        1e3 * exact,
        1e3 * large,
        large / exact,
        differences.fold(0.0, f64::max)
    );

    let memory = |time: f64| allocation_counter::measure(|| drop(run(&Boundary::Exact, time))).bytes_max as f64;
    for time in [20.0, 100.0] {
        let (short, long) = in_turns(11, || run(&Boundary::Exact, time), || run(&Boundary::Exact, 10.0 * time))?;
        let long_memory = memory(10.0 * time);
        println!(
            "t = {} over t = {time}: {:.1} times the time (target 15), {:.1} times the memory (target 10), which is {:.0} MB",
            10.0 * time,
            long / short,
            long_memory / memory(time),
            long_memory / 1e6
        );
    }
    Ok(())
}

pub fn exact_with_the_span() -> Result {
    const HORIZON: f64 = 0.5;
    let experiment = Experiment::parse(
        "span.yaml",
        "{kernel: {formula: 3/delta^3, support: delta}, initial: {displacement: exp(-40*x^2)}, domain: [-1, 1],
          studies: {look: {type: medium, delta: 1}}}",
    )?;
    let run = |span: f64| solve(&experiment, &Boundary::Exact, (HORIZON, HORIZON / span, 1.0), &Scheme::default());
    println!(
        "A constant kernel, δ = 0.5, t = 1, one thread, set-up included. Each growth is over a quarter of the bonds.\n"
    );
    println!("| bonds | ms | growth |\n| --- | --- | --- |");
    for span in [1024.0, 4096.0, 16384.0] {
        let (wide, narrow) = in_turns(7, || run(span), || run(span / 4.0))?;
        println!("| {span} | {:.0} | {:.1} |", 1e3 * wide, wide / narrow);
    }
    Ok(())
}
