//! `method: auto` against the paper's algorithm.

use std::cell::RefCell;

use nlpml_core::{Limits, Method, Plan, Solution, TalbotContour};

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
