//! Steps a run by hand, and reads its velocities: `cargo run --release --example step-by-hand`.

use nlpml_core::{Boundary, Complex64, Error, Plan, Problem, Scheme, kernel};

fn main() -> Result<(), Error> {
    // A constant micromodulus with the long-wave speed 1, and a pulse at rest.
    let horizon = 0.1_f64;
    let micromodulus = kernel::uniform(move |_| Complex64::from(3.0 / horizon.powi(3))).cut_off_at(horizon);
    let problem = Problem::new(micromodulus, [-1.0, 1.0])?.with_displacement(|x: f64| (-30.0 * x * x).exp());

    let mut scheme = Scheme::default();
    scheme.time_step = Some(0.01);
    let mut run = Plan::new(&problem, &Boundary::Exact, 1.0 / 100.0, &[2.0], &scheme)?.start()?;

    println!("   t  largest velocity     energy");
    for step in 1.. {
        run.step()?;
        if step % 20 == 0 {
            let frame = run.frame()?;
            let fastest = frame.velocity.iter().map(|velocity| velocity.norm()).fold(0.0, f64::max);
            println!("{:4.1}  {fastest:16.3e}  {:9.3e}", frame.time, frame.energy);
        }
        if run.is_finished() {
            break;
        }
    }
    Ok(())
}
