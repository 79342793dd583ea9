//! `method: auto` against the paper's algorithm, and its growth with the size of a run.

use std::cell::{Cell, RefCell};
use std::time::Instant;

use nlpml_core::{Boundary, Layer, Limits, Method, Plan, Solution, TalbotContour, hot_loops};

use crate::loops::seconds;
use crate::{Result, example, fastest, solve};

pub fn against_the_baseline() -> Result {
    let (experiment, case) = (example(2)?, (0.2, 1.0 / 64.0, 4.0));
    let auto = experiment.scheme(case.1);
    let mut printed = auto.clone();
    (printed.method, printed.time_step) = (Method::TalbotVerlet, Some(1.0 / 12000.0));
    printed.contour = Some(TalbotContour::new(-7.0, 10.0, 1.0, 400)?);

    let reference = nlpml_reference::solve(&experiment.problem(case.0)?, 0.0, &[case.2], 1e-10, &Limits::default())?;
    let error = |solution: &Solution| {
        let exact = reference.sample(0, &solution.x[solution.interior.clone()]).values;
        let squares = solution.frames[0].displacement[solution.interior.clone()]
            .iter()
            .zip(&exact)
            .map(|(a, b)| (a - b).norm_sqr());
        (squares.sum::<f64>() / exact.len() as f64).sqrt()
    };
    // `auto` runs whenever the baseline reports progress, so that both meet the same noise.
    let run_auto = || solve(&experiment, experiment.boundary(), case, &auto);
    let (ours, turns) = (run_auto()?, RefCell::new(Vec::new()));
    let take_turn = |_| turns.borrow_mut().push(fastest(1, run_auto).map(|run| run.0));
    let (both, theirs) = fastest(1, || {
        let plan = Plan::new(&experiment.problem(case.0)?, experiment.boundary(), case.1, &[case.2], &printed)?;
        Ok(plan.run_with_progress(&take_turn)?)
    })?;
    let count = turns.borrow().len();
    let all_turns = turns.into_inner().into_iter().sum::<Result<f64>>()?;
    let (slow, fast) = (both - all_turns, all_turns / count as f64);
    println!("Example 5.2, δ = 0.2, h = 2^-6, t = 4, one thread, set-up included. The baseline runs all 48,000 steps.");
    println!("talbot-verlet: {slow:.1} s, error {:.5e}", error(&theirs));
    println!("auto:          {:.1} ms, the mean of {count} runs, error {:.5e}", 1e3 * fast, error(&ours));
    println!(
        "ratio {:.0} (target 2000); the errors differ by {:.3}% (target 0.5%)",
        slow / fast,
        100.0 * (error(&theirs) / error(&ours) - 1.0).abs()
    );
    Ok(())
}

/// The time of one Verlet step with a layer, and the run's peak memory, at δ = 8h.
fn step_cost(cells_a_unit: f64, steps: f64) -> Result<(f64, f64)> {
    let (experiment, spacing) = (example(2)?, 1.0 / cells_a_unit);
    let mut scheme = experiment.scheme(spacing);
    // The final time is the same on every mesh, so that the layer's memory has the same poles.
    let final_time = 0.02;
    scheme.time_step = Some(final_time / steps);
    let plan = Plan::new(
        &experiment.problem(8.0 * spacing)?,
        &Boundary::Pml(Layer::new(2.0, 10.0)?),
        spacing,
        &[final_time],
        &scheme,
    )?;
    let (last_report, shortest) = (Cell::new((Instant::now(), 0.0)), Cell::new(f64::INFINITY));
    let progress = |share: f64| {
        let (then, earlier_share) = last_report.get();
        if share == 0.0 || share - earlier_share > 0.1 {
            shortest.set(shortest.get().min(then.elapsed().as_secs_f64() / ((share - earlier_share) * steps)));
            last_report.set((Instant::now(), share));
        }
    };
    let mut result = Ok(());
    let memory = allocation_counter::measure(|| result = plan.run_with_progress(&progress).map(drop)).bytes_max;
    result?;
    Ok((shortest.get(), memory as f64))
}

pub fn scaling() -> Result {
    println!("Example 5.2 with δ = 8h, fixed Verlet steps. Ten times the nodes may cost twelve times as much.");
    println!("The last column is the same growth for just reading the run's memory once.\n");
    println!("| nodes | µs a step | MB | growth in time | in memory | in reading |\n|{}", " --- |".repeat(6));
    let mut coarser: Option<[f64; 3]> = None;
    for cells_a_unit in [64.0, 640.0, 6400.0, 64000.0] {
        let (time, memory) = step_cost(cells_a_unit, 1000.0)?;
        let costs = [time, memory, seconds(&mut hot_loops::stream(memory as usize))?];
        let growth = [0, 1, 2].map(|i| coarser.map_or("–".into(), |coarser| format!("{:.1}", costs[i] / coarser[i])));
        println!("| {} | {:.1} | {:.2} | {} |", 8.0 * cells_a_unit - 1.0, 1e6 * time, memory / 1e6, growth.join(" | "));
        coarser = Some(costs);
    }
    println!(
        "\nTen times the steps take {:.3} times the memory.",
        step_cost(64.0, 10_000.0)?.1 / step_cost(64.0, 1000.0)?.1
    );
    Ok(())
}
