//! `method: auto` against the paper's algorithm.

use std::cell::RefCell;

use nlpml::Experiment;
use nlpml_core::{Complex64, Limits, Method, Plan, Scheme, Solution, TalbotContour};

use crate::{Result, command, example, example_file, fastest, in_turns, solve};

/// The horizon, the mesh size and the final time.
const CASE: (f64, f64, f64) = (0.2, 1.0 / 64.0, 4.0);
/// Two methods are equally accurate if their errors differ by less than this share.
const EQUAL: f64 = 0.005;
/// The paper's steps in a unit of time and its nodes, and a longer step that is as accurate.
const PRINTED_STEPS: f64 = 12_000.0;
const PRINTED_NODES: usize = 400;
const ENOUGH_STEPS: f64 = 200.0;
/// The fewest nodes that are as accurate are sought among the multiples of this.
const NODE_STRIDE: usize = 20;

/// Example 5.2, with the whole-line solution that its errors are measured against.
struct Contest {
    experiment: Experiment,
    reference: Vec<Complex64>,
    auto_error: f64,
}

impl Contest {
    fn new() -> Result<Self> {
        let experiment = example(2)?;
        let auto = solve(&experiment, experiment.boundary(), CASE, &experiment.scheme(CASE.1))?;
        let reference =
            nlpml_reference::solve(&experiment.problem(CASE.0)?, 0.0, &[CASE.2], 1e-10, &Limits::default())?;
        let reference = reference.sample(0, &auto.x[auto.interior.clone()]).values;
        Ok(Self { auto_error: error(&auto, &reference), experiment, reference })
    }

    fn run(&self, scheme: &Scheme) -> Result<Solution> {
        solve(&self.experiment, self.experiment.boundary(), CASE, scheme)
    }

    fn run_auto(&self) -> Result<Solution> {
        self.run(&self.experiment.scheme(CASE.1))
    }

    /// The paper's algorithm, with so many `steps` in a unit of time and `nodes` on its contour.
    fn talbot(&self, steps: f64, nodes: usize) -> Result<Scheme> {
        let mut scheme = self.experiment.scheme(CASE.1);
        (scheme.method, scheme.time_step) = (Method::TalbotVerlet, Some(1.0 / steps));
        scheme.contour = Some(TalbotContour::new(-7.0, 10.0, 1.0, nodes)?);
        Ok(scheme)
    }

    /// How far the error of a `solution` is from that of `auto`, relatively.
    fn gap(&self, solution: &Solution) -> f64 {
        (error(solution, &self.reference) / self.auto_error - 1.0).abs()
    }

    fn print_row(&self, (steps, nodes): (f64, usize), solution: &Solution, (slow, fast): (f64, f64)) {
        println!(
            "| 1/{steps} | {nodes} | {:.5e} | {:.3}% | {slow:.2} s | {:.1} ms | {:.0} |",
            error(solution, &self.reference),
            100.0 * self.gap(solution),
            1e3 * fast,
            slow / fast
        );
    }

    fn print_heading(&self) {
        println!("Example 5.2, δ = 0.2, h = 2^-6, t = 4, one thread, set-up included.");
        println!("The error of auto is {:.5e}.\n", self.auto_error);
        println!("| step | nodes | error | off by | talbot-verlet | auto | ratio |\n|{}", " --- |".repeat(7));
    }
}

/// The root mean square of the error inside the domain.
fn error(solution: &Solution, reference: &[Complex64]) -> f64 {
    let inside = &solution.frames[0].displacement[solution.interior.clone()];
    (inside.iter().zip(reference).map(|(a, b)| (a - b).norm_sqr()).sum::<f64>() / reference.len() as f64).sqrt()
}

pub fn at_equal_accuracy() -> Result {
    const ROUNDS: usize = 9;
    let contest = Contest::new()?;
    let is_equal = |&nodes: &usize| {
        let solution = contest.talbot(ENOUGH_STEPS, nodes).and_then(|scheme| contest.run(&scheme));
        solution.is_ok_and(|solution| contest.gap(&solution) < EQUAL)
    };
    let counts = (NODE_STRIDE..=PRINTED_NODES).rev().step_by(NODE_STRIDE);
    let fewest = counts.take_while(is_equal).last().ok_or("the longer step is not as accurate as auto")?;

    contest.print_heading();
    for nodes in [PRINTED_NODES, fewest] {
        let scheme = contest.talbot(ENOUGH_STEPS, nodes)?;
        let times = in_turns(ROUNDS, || contest.run(&scheme), || contest.run_auto())?;
        contest.print_row((ENOUGH_STEPS, nodes), &contest.run(&scheme)?, times);
    }

    println!("\nThe whole command for that case, with its reference, its error estimate, its figure and its report.");
    let folder = tempfile::tempdir()?;
    let text = std::fs::read_to_string(example_file(2))?;
    let problem = text.split("studies:").next().unwrap_or_default();
    let study =
        format!("studies: {{case: {{type: h-convergence, delta: {}, h: {}, time: {}}}}}", CASE.0, CASE.1, CASE.2);
    let run = |scheme: &str| {
        let file = folder.path().join("case.yaml");
        std::fs::write(&file, format!("{problem}{scheme}{study}"))?;
        command::nlpml([file], &["run", "--fresh", "--threads", "1"])
    };
    for nodes in [PRINTED_NODES, fewest] {
        let scheme = format!("  time_step: 1/{ENOUGH_STEPS}\n  contour: {{omega: -7, mu: 10, nodes: {nodes}}}\n");
        let (slow, fast) = in_turns(ROUNDS, || run(&scheme), || run(""))?;
        println!("{nodes} nodes: {slow:.2} s / {fast:.3} s = {:.1}", slow / fast);
    }
    Ok(())
}

pub fn as_printed() -> Result {
    let contest = Contest::new()?;
    let experiment = &contest.experiment;
    let printed = contest.talbot(PRINTED_STEPS, PRINTED_NODES)?;
    // `auto` runs whenever the baseline reports progress, so that both meet the same noise.
    let turns = RefCell::new(Vec::new());
    let take_turn = |_| turns.borrow_mut().push(fastest(1, || contest.run_auto()).map(|run| run.0));
    let (both, theirs) = fastest(1, || {
        let plan = Plan::new(&experiment.problem(CASE.0)?, experiment.boundary(), CASE.1, &[CASE.2], &printed)?;
        Ok(plan.run_with_progress(&take_turn)?)
    })?;
    let count = turns.borrow().len();
    let all_turns = turns.into_inner().into_iter().sum::<Result<f64>>()?;
    contest.print_heading();
    contest.print_row((PRINTED_STEPS, PRINTED_NODES), &theirs, (both - all_turns, all_turns / count as f64));
    println!("\nThe baseline ran all of its steps. The time of auto is the mean of {count} runs.");
    Ok(())
}
