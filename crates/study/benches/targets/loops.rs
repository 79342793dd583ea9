//! The hot loops, against the limits of this machine.
//!
//! A loop's arithmetic limit is the speed of multiply-adds alone on one core. It counts two operations for each
//! instruction, which a sum or a shift does not reach. Its memory limit is the speed of just reading and writing as
//! many bytes as it works on, and varies most between runs where that is about the size of the last cache.
//!
//! In the plane, the loop for the force takes most of a run, so it sets every ratio against another program. Its speed
//! follows the width of the processor's vectors, while that of a list of bonds does not.

use std::convert::identity;

use nlpml_core::hot_loops::{self, Loop};
use nlpml_core::plane::Model;

use crate::{Result, fastest, spread};

/// A loop and its limits take turns, so that a slow spell of the machine falls on all of them.
const ROUNDS: usize = 15;

/// The seconds that one pass takes, once it has warmed the cache.
fn seconds(work: &mut Loop) -> Result<f64> {
    const SAMPLE: f64 = 0.01;
    let mut timed = |passes: usize| {
        let run = || {
            (0..passes).for_each(|_| (work.pass)());
            Ok(())
        };
        fastest(3, run).map(|(time, ())| time / passes as f64)
    };
    let passes = (SAMPLE / timed(1)?) as usize + 1;
    timed(passes)
}

/// One timing of a loop: its seconds, and the machine's operations and bytes a second.
#[derive(Clone, Copy)]
struct Round {
    time: f64,
    peak: f64,
    bandwidth: f64,
}

/// Prints how near each of some `loops` comes to the limit that binds it.
fn against_limits<const N: usize>(loops: [(&str, Loop); N]) -> Result {
    let mut arithmetic = hot_loops::arithmetic();
    println!("Instruction set {}. Each row is the round with the median share.", hot_loops::instruction_set());
    println!("The memory limit is the speed of just reading and writing what the loop does. Target: 50%.\n");
    println!("| loop | Gflop/s | limit | GB/s | limit | binds | share of the limit |\n|{}", " --- |".repeat(7));
    for (name, mut work) in loops {
        let Loop { operations, bytes, .. } = work;
        let mut stream = work.traffic();
        let round = |_| {
            let peak = arithmetic.operations / seconds(&mut arithmetic)?;
            Ok(Round { peak, time: seconds(&mut work)?, bandwidth: stream.bytes / seconds(&mut stream)? })
        };
        let rounds = (0..ROUNDS).map(round).collect::<Result<Vec<_>>>()?;
        let share = |round: Round| (operations / round.peak).max(bytes / round.bandwidth) / round.time;
        let median @ Round { time, peak, bandwidth } = spread(rounds, share)[1];
        let [speed, peak_speed, flow, peak_flow] =
            [operations / time, peak, bytes / time, bandwidth].map(|rate| rate / 1e9);
        let binds = if speed / peak_speed > flow / peak_flow { "arithmetic" } else { "memory" };
        println!(
            "| {name} | {speed:.1} | {peak_speed:.1} | {flow:.1} | {peak_flow:.1} | {binds} | {:.0}% |",
            100.0 * share(median)
        );
    }
    Ok(())
}

pub fn in_the_plane() -> Result {
    let scalar = Model::Scalar;
    let elastic = Model::Elastic;
    against_limits([
        ("one pass, scalar, δ = 3h", hot_loops::plane(scalar, 3, false)?),
        ("one pass, scalar, δ = 8h", hot_loops::plane(scalar, 8, false)?),
        ("one pass, elastic, δ = 4h", hot_loops::plane(elastic, 4, false)?),
        ("one pass, elastic, δ = 8h", hot_loops::plane(elastic, 8, false)?),
        ("two passes, elastic, δ = 16h", hot_loops::plane(elastic, 16, false)?),
        ("bond by bond, elastic, δ = 4h", hot_loops::plane(elastic, 4, true)?),
        ("moving the displacement", hot_loops::drift(1 << 14)),
    ])
}

pub fn hot_loops() -> Result {
    let widest = format!("uniform stencil, {} bonds", hot_loops::WIDEST_DIRECT_STENCIL);
    let loops = [
        ("memory force, 5.2 at δ = 0.2, h = 2⁻⁶", hot_loops::memory(128, 21, 20, 2)),
        ("memory force, 5.2 at δ = 0.5, h = 2⁻⁸", hot_loops::memory(512, 201, 20, 2)),
        ("memory force, 5.3 at δ = 0.3, h = 2⁻⁸", hot_loops::memory(512, 363, 20, 1)),
        ("auxiliary variables, h = 2⁻⁸", hot_loops::auxiliary(1024, 20)),
        ("uniform stencil, 21 bonds", hot_loops::stencil(2048, 21, false)),
        (&widest, hot_loops::stencil(2048, hot_loops::WIDEST_DIRECT_STENCIL, false)),
        ("varying band, 242 bonds", hot_loops::band(2048, 242)),
    ];
    against_limits(loops)?;

    println!("\nA uniform stencil on 2048 nodes: the direct form's time over the FFT's.");
    for span in [16, 32, 48, 64, 96, 128, 256] {
        let [mut direct, mut fourier] = [false, true].map(|by_fft| hot_loops::stencil(2048, span, by_fft));
        let ratios = (0..ROUNDS).map(|_| Ok(seconds(&mut direct)? / seconds(&mut fourier)?));
        println!("{span:4} bonds: {:.2}", spread(ratios.collect::<Result<Vec<_>>>()?, identity)[1]);
    }
    Ok(())
}
