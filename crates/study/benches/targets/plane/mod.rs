//! The plane. Our side is always the whole command `nlpml run`, on a `receivers` study with `reference: none`.

mod bond_list;
mod devito;
mod growth;

use std::fmt::Write;

pub use self::bond_list::against_bond_list;
pub use self::devito::against_devito;
pub use self::growth::{features, layer_against_large_domain, set_up, threads, with_the_mesh};
use crate::{Result, command, fastest, spread};

/// The moving nodes each way, unless a case says otherwise. The mesh size is 1.
const NODES: usize = 512;
const STEP: f64 = 0.125;
const STEPS: usize = 1000;
const ROUNDS: usize = 5;
/// Two programs agree to rounding if they differ by less than this share of the amplitude.
const ROUNDING: f64 = 1e-9;
const WALLS: &str = "boundary: {type: dirichlet}";

/// An experiment with one run. The displacement starts as a bump in the middle, and is read at one node.
#[derive(Clone, Copy)]
struct Case<'a> {
    model: &'a str,
    kernel: &'a str,
    span: usize,
    nodes: usize,
    steps: usize,
    /// The keys of `scheme`, and further keys of the file.
    scheme: &'a str,
    keys: &'a str,
    threads: usize,
}

const SCALAR: Case = Case {
    model: "scalar",
    kernel: "1/r",
    span: 3,
    nodes: NODES,
    steps: STEPS,
    scheme: "quadrature: midpoint, time_step: 0.125",
    keys: WALLS,
    threads: 1,
};
const PLATE: Case = Case { model: "elastic", span: 4, ..SCALAR };
const VARYING: &str = "(1 + 0.5*sin(0.02*x + 0.01*y))/r";

/// The bump, on so many `nodes`.
fn bump(nodes: usize, [x, y]: [f64; 2]) -> f64 {
    let side = (nodes + 1) as f64;
    (-80.0 * ((x / side - 0.5).powi(2) + (y / side - 0.5).powi(2))).exp()
}

/// What a command took and gave.
#[derive(Clone, Copy)]
struct Timing {
    seconds: f64,
    /// Its peak memory, where the system tells it.
    bytes: f64,
    /// The first component at the node (nodes/2, nodes/3).
    value: f64,
}

impl Case<'_> {
    /// Writes the experiment into a new folder, with its receiver read at these `times`.
    fn write(&self, times: &str) -> Result<tempfile::TempDir> {
        let Self { model, kernel, span, nodes, scheme, keys, .. } = self;
        let side = nodes + 1;
        let folder = tempfile::tempdir()?;
        let bump = format!("exp(-80*((x/{side} - 0.5)^2 + (y/{side} - 0.5)^2))");
        let displacement = if *model == "scalar" { bump } else { format!("{{x: '{bump}', y: 0}}") };
        let mut text =
            format!("model: {model}\ndomain: {{x: [0, {side}], y: [0, {side}]}}\n{keys}\nscheme: {{{scheme}}}\n");
        writeln!(text, "kernel: {{formula: '{kernel}', support: delta}}\ninitial: {{displacement: {displacement}}}")?;
        let study = format!("type: receivers, at: [[{}, {}]], times: {times}", nodes / 2, nodes / 3);
        writeln!(text, "studies: {{traces: {{{study}, delta: {span}, h: 1, reference: none}}}}")?;
        std::fs::write(folder.path().join("case.yaml"), text)?;
        Ok(folder)
    }

    fn final_time(&self) -> String {
        format!("[{}]", STEP * self.steps as f64)
    }

    /// The command's timing, and the first component at each of the `times`.
    fn traces(&self, times: &str) -> Result<(Timing, Vec<f64>)> {
        let folder = self.write(times)?;
        let threads = self.threads.to_string();
        let file = folder.path().join("case.yaml");
        let out = folder.path().join("out").display().to_string();
        let arguments = ["run", "--max-memory", "16", "--threads", &threads, "--out", &out];
        let (seconds, bytes) = fastest(1, || command::nlpml([file.clone()], &arguments))?;
        let table = std::fs::read_to_string(folder.path().join("out/traces.csv"))?;
        let values = table.lines().skip(1).map(|row| row.split(',').nth(5).unwrap_or_default().parse());
        let values = values.collect::<std::result::Result<Vec<f64>, _>>()?;
        Ok((Timing { seconds, bytes: bytes.unwrap_or(f64::NAN), value: values[0] }, values))
    }

    fn run(&self) -> Result<Timing> {
        Ok(self.traces(&self.final_time())?.0)
    }

    /// Millions of node-steps a second, if it takes so many `seconds`.
    fn rate(&self, seconds: f64) -> f64 {
        (self.nodes * self.nodes * self.steps) as f64 / seconds / 1e6
    }
}

/// Prints a row that compares a `case` with another program, which `theirs` times on so many `steps`. It gives its
/// seconds for each step, and its value.
fn compare(name: &str, case: Case, steps: usize, mut theirs: impl FnMut() -> Result<(f64, f64)>) -> Result {
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let (step, value) = theirs()?;
        let seconds = (0..3).try_fold(f64::INFINITY, |least, _| case.run().map(|run| least.min(run.seconds)))?;
        rounds.push((case.rate(seconds), case.rate(step * case.steps as f64), value));
    }
    let [least, (ours, other, value), most] = spread(rounds, |round| round.0 / round.1);
    let difference = (Case { steps, ..case }.run()?.value - value).abs();
    if difference.is_nan() || difference > ROUNDING {
        return Err(format!("the two sides of {name} differ by {difference:.1e}").into());
    }
    let range = format!("{:.1} to {:.1}", least.0 / least.1, most.0 / most.1);
    println!("| {name} | {ours:.0} | {other:.1} | {:.1} | {range} | {difference:.0e} |", ours / other);
    Ok(())
}
