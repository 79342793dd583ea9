//! How the cost of a step grows with the size of a run.
//!
//! The time stays linear beyond the cache because steps are taken in tiles. Some runs take whole steps, and pay more
//! for each node once they outgrow the cache: those whose stencil is applied by FFT or is too long for a tile, those
//! with `talbot-verlet`, and those with the exact boundary, a source and `time_step: auto`.

use std::cell::OnceCell;
use std::convert::identity;
use std::time::Instant;

use nlpml_core::{Boundary, Layer, Plan};

use crate::{Result, example, spread};

const CELLS_A_UNIT: [f64; 4] = [64.0, 640.0, 6400.0, 64000.0];
const STEPS: f64 = 1000.0;
/// The meshes take turns, so that a slow spell of the machine falls on neighbours alike.
const ROUNDS: usize = 9;

/// The mean time of a Verlet step with a layer, and the run's peak memory, at δ = 8h.
fn step_cost(cells_a_unit: f64, steps: f64) -> Result<(f64, f64)> {
    let experiment = example(2)?;
    let spacing = 1.0 / cells_a_unit;
    let mut scheme = experiment.scheme(spacing);
    // The final time is the same on every mesh, so that the layer's memory has the same poles.
    let final_time = 0.02;
    scheme.time_step = Some(final_time / steps);
    let layer = Boundary::Pml(Layer::new(2.0, 10.0)?);
    let plan = Plan::new(&experiment.problem(8.0 * spacing)?, &layer, spacing, &[final_time], &scheme)?;

    // Progress is first reported before the first step, and is complete after the last.
    let start = OnceCell::new();
    let seconds = OnceCell::new();
    let progress = |share: f64| {
        let start = start.get_or_init(Instant::now);
        if share > 1.0 - 0.5 / steps {
            seconds.get_or_init(|| start.elapsed().as_secs_f64());
        }
    };
    let mut result = Ok(());
    let memory = allocation_counter::measure(|| result = plan.run_with_progress(&progress).map(drop)).bytes_max;
    result?;
    Ok((seconds.get().ok_or("the run did not report its end")? / steps, memory as f64))
}

pub fn with_the_mesh() -> Result {
    let round = |_| CELLS_A_UNIT.iter().map(|&cells| step_cost(cells, STEPS)).collect::<Result<Vec<_>>>();
    let rounds = (0..ROUNDS).map(round).collect::<Result<Vec<_>>>()?;
    println!("Example 5.2 with δ = 8h, fixed Verlet steps. Ten times the nodes may cost twelve times as much.");
    println!("Times and their growth are the medians of {ROUNDS} rounds.\n");
    println!("| nodes | µs a step | MB | growth in time | its range | growth in memory |\n|{}", " --- |".repeat(6));
    for (mesh, cells) in CELLS_A_UNIT.into_iter().enumerate() {
        let time = spread(rounds.iter().map(|round| round[mesh].0), identity)[1];
        let memory = rounds[0][mesh].1;
        let growth = mesh.checked_sub(1).map_or("– | – | –".into(), |coarser| {
            let [least, median, most] = spread(rounds.iter().map(|round| round[mesh].0 / round[coarser].0), identity);
            format!("{median:.1} | {least:.1} to {most:.1} | {:.1}", memory / rounds[0][coarser].1)
        });
        println!("| {} | {:.1} | {:.2} | {growth} |", 8.0 * cells - 1.0, 1e6 * time, memory / 1e6);
    }
    let longer = step_cost(CELLS_A_UNIT[0], 10.0 * STEPS)?.1;
    println!("\nTen times the steps take {:.3} times the memory.", longer / rounds[0][0].1);
    Ok(())
}
