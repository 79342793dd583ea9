//! Runs an experiment's studies, and reads their tables: `cargo run --release --example run-studies`.

use nlpml::{Experiment, Options};

const EXPERIMENT: &str = "
kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-30*x^2)}
domain: [-1, 1]
studies:
  mesh: {type: h-convergence, time: 0.5, delta: 0.25, h: [2^-4, 2^-5, 2^-6], expect: {order: 2}}
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let results = Experiment::parse("bar.yaml", EXPERIMENT)?.run(&Options::default())?;
    for study in results.iter() {
        let sizes = study.table.column("h")?.f64()?;
        let errors = study.table.column("error")?.f64()?;
        for (size, error) in sizes.into_no_null_iter().zip(errors.into_no_null_iter()) {
            println!("{}: the error at h = {size} is {error:.3e}", study.name);
        }
        study.verdicts.iter().for_each(|verdict| println!("{}: {}", study.name, verdict.text));
        study.warnings.iter().for_each(|warning| println!("{}: warning: {warning}", study.name));
    }
    if results.passed() { Ok(()) } else { Err("a study failed".into()) }
}
