//! The hot loops, against the limits of this machine.

use nlpml_core::hot_loops::{self, Loop};

use crate::{Result, fastest};

/// The seconds that one pass takes.
fn seconds(work: &mut Loop) -> Result<f64> {
    const SAMPLE: f64 = 0.01;
    let mut timed = |repeats: usize, passes: usize| {
        let run = || {
            (0..passes).for_each(|_| (work.pass)());
            Ok(())
        };
        fastest(repeats, run).map(|(time, ())| time / passes as f64)
    };
    let passes = (SAMPLE / timed(3, 1)?) as usize + 1;
    timed(25, passes)
}

pub fn hot_loops() -> Result {
    let mut arithmetic = hot_loops::arithmetic();
    let peak = arithmetic.operations / seconds(&mut arithmetic)?;
    println!(
        "Instruction set {}. Multiply-adds alone reach {:.1} Gflop/s on one core.",
        hot_loops::instruction_set(),
        peak / 1e9
    );
    println!("The memory limit is the speed of just reading as many bytes as the loop works on. Target: 50%.\n");
    println!(
        "| loop | Gflop/s | GB/s | memory limit, GB/s | binds | share of the limit |\n| --- | --- | --- | --- | --- | --- |"
    );
    let loops = [
        ("memory force, 5.2 at δ = 0.2, h = 2⁻⁶", hot_loops::memory(128, 21, 20, 2)),
        ("memory force, 5.2 at δ = 0.5, h = 2⁻⁸", hot_loops::memory(512, 201, 20, 2)),
        ("memory force, 5.3 at δ = 0.3, h = 2⁻⁸", hot_loops::memory(512, 363, 20, 1)),
        ("auxiliary variables, h = 2⁻⁸", hot_loops::auxiliary(1024, 20)),
        ("uniform stencil, 21 bonds", hot_loops::stencil(2048, 21, false)),
        ("uniform stencil, 81 bonds", hot_loops::stencil(2048, 81, false)),
        ("varying band, 242 bonds", hot_loops::band(2048, 242)),
    ];
    for (name, mut work) in loops {
        let time = seconds(&mut work)?;
        let bandwidth = work.footprint as f64 / seconds(&mut hot_loops::stream(work.footprint))?;
        let (computing, moving) = (work.operations / peak, work.bytes / bandwidth);
        println!(
            "| {name} | {:.1} | {:.1} | {:.1} | {} | {:.0}% |",
            work.operations / time / 1e9,
            work.bytes / time / 1e9,
            bandwidth / 1e9,
            if computing > moving { "arithmetic" } else { "memory" },
            100.0 * computing.max(moving) / time
        );
    }

    println!("\nA uniform stencil on 2048 nodes: the direct form's time over the FFT's.");
    for span in [16, 32, 48, 64, 96, 128, 256] {
        let ratio =
            seconds(&mut hot_loops::stencil(2048, span, false))? / seconds(&mut hot_loops::stencil(2048, span, true))?;
        println!("{span:4} bonds: {ratio:.2}");
    }
    Ok(())
}
