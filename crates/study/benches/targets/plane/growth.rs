//! The plane against itself: its layer, its threads, its size, its features and its set-up.

use std::process::Command;

use super::{Case, PLATE, ROUNDS, SCALAR, STEP, Timing, VARYING, WALLS};
use crate::{Result, in_turns, spread};

const SERIES: &str = "quadrature: midpoint";

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub fn layer_against_large_domain() -> Result {
    println!("Ten crossings by the fastest wave, with δ = 3h and the default reflection of 1e-4, on one thread.\n");
    heading(&["case", "layer, s", "large domain, s", "ratio", "difference"]);
    // The moduli give the fastest wave a speed of 1.
    let scalar = Case { kernel: "8/(pi*delta^4)", scheme: "time_step: 1", keys: "", nodes: 127, ..SCALAR };
    let elastic = Case { model: "elastic", kernel: "8/(pi*delta^3*r)", ..scalar };
    let cases = [
        ("scalar, 128²", scalar),
        ("scalar, 256²", Case { nodes: 255, ..scalar }),
        ("elastic, 128²", elastic),
        ("elastic, 256²", Case { nodes: 255, ..elastic }),
        ("scalar, 128², by the series", Case { scheme: "", ..scalar }),
    ];
    for (name, case) in cases {
        let times = format!("{{from: 0, to: {}, step: {}}}", 10 * (case.nodes + 1), case.nodes.div_ceil(2));
        let (before, ours) = case.traces(&times)?;
        let (large, theirs) = Case { keys: "boundary: {type: large-domain}", ..case }.traces(&times)?;
        let seconds = spread([before, case.traces(&times)?.0, case.traces(&times)?.0], |run| run.seconds)[1].seconds;
        let difference = ours.iter().zip(theirs).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        println!(
            "| {name} | {seconds:.2} | {:.1} | {:.0} | {difference:.0e} |",
            large.seconds,
            large.seconds / seconds
        );
    }
    Ok(())
}

pub fn threads() -> Result {
    println!("One thread's time over two threads', for one case (target 1.7).");
    println!("The machine's own ratio is that of two commands of one thread, run in turn and side by side.\n");
    heading(&["case", "one, s", "two, s", "ratio", "its range", "the machine's"]);
    let cases = [
        ("scalar, 512², 10,000 steps", Case { steps: 10_000, ..SCALAR }),
        ("elastic, 512², 3000 steps", Case { steps: 3000, ..PLATE }),
        ("elastic, 1024², with the layer", Case { nodes: 1024, keys: "", steps: 500, ..PLATE }),
        ("varying, 512²", Case { kernel: VARYING, ..PLATE }),
        ("elastic, 512², by the series", Case { scheme: SERIES, steps: 3000, ..PLATE }),
    ];
    for (name, case) in cases {
        let mut rounds = Vec::new();
        for _ in 0..ROUNDS {
            let one = case.run()?;
            let two = Case { threads: 2, ..case }.run()?;
            if one.value != two.value {
                return Err(format!("the result of {name} depends on the threads").into());
            }
            let seconds = || case.run().map_or(f64::NAN, |run| run.seconds);
            let both = std::thread::scope(|scope| {
                [(); 2].map(|()| scope.spawn(seconds)).map(|run| run.join().unwrap_or(f64::NAN))
            });
            rounds.push([one.seconds, two.seconds, 2.0 * one.seconds / both[0].max(both[1])]);
        }
        let [least, [one, two, _], most] = spread(rounds.clone(), |round| round[0] / round[1]);
        let range = format!("{:.2} to {:.2}", least[0] / least[1], most[0] / most[1]);
        let machine = spread(rounds, |round| round[2])[1][2];
        println!("| {name} | {one:.2} | {two:.2} | {:.2} | {range} | {machine:.2} |", one / two);
    }
    Ok(())
}

/// The seconds and the bytes that `nlpml check` foresees.
fn foreseen(case: Case) -> Result<[f64; 2]> {
    let folder = case.write(&case.final_time())?;
    let mut check = Command::new(env!("CARGO_BIN_EXE_nlpml"));
    let output = check.args(["check", "--max-memory", "16"]).arg(folder.path().join("case.yaml")).output()?;
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    let after = |word: &str| {
        printed.rsplit_once(word).and_then(|parts| parts.1.split(' ').next()).unwrap_or_default().parse::<f64>()
    };
    Ok([after("estimated time ")?, 1e6 * after("and memory ")?])
}

pub fn with_the_mesh() -> Result {
    println!(
        "1000 steps on one thread. Each growth is over a tenth of the nodes, and is the median of three rounds.\n"
    );
    heading(&["case", "nodes", "s", "growth", "bytes a node", "foreseen ÷ true time", "and memory"]);
    for (name, case) in [("scalar, δ = 3h", SCALAR), ("elastic, δ = 4h", PLATE)] {
        let cases = [410, 1296, 4096].map(|nodes| Case { nodes, ..case });
        let round = |_| cases.iter().map(Case::run).collect::<Result<Vec<Timing>>>();
        let rounds = (0..3).map(round).collect::<Result<Vec<_>>>()?;
        for (size, case) in cases.into_iter().enumerate() {
            let Timing { seconds, bytes, .. } = spread(rounds.iter().map(|round| round[size]), |run| run.seconds)[1];
            let growths = rounds.iter().map(|round| round[size].seconds / round[size.saturating_sub(1)].seconds);
            let growth = if size > 0 { format!("{:.1}", spread(growths, |growth| growth)[1]) } else { "–".into() };
            let [time, memory] = foreseen(case)?;
            let nodes = case.nodes;
            let foreseen = format!("{:.2} | {:.2}", time / seconds, memory / bytes);
            println!(
                "| {name} | {nodes}² | {seconds:.2} | {growth} | {:.0} | {foreseen} |",
                bytes / (nodes * nodes) as f64
            );
        }
    }
    Ok(())
}

pub fn features() -> Result {
    println!("The elastic plate of 512² nodes with δ = 4h, for as long as 1000 steps, on one thread.\n");
    heading(&["with", "time ÷ the plain plate's", "foreseen ÷ true time", "and memory"]);
    let [crack, hole, density, load, source] = [
        "cracks: [{from: [240.5, 100.3], to: [240.5, 300.3]}]",
        "holes: [{centre: [150, 300], radius: 40}]",
        "density: 1.5 + 0.5*sin(0.02*x)",
        "loads: [{at: [100, 100], force: {x: sin(t), y: 0}}, {at: [400, 400], force: {x: 0, y: sin(t)}}]",
        "source: {x: exp(-0.01*((x - 200)^2 + (y - 200)^2))*sin(t), y: 0}",
    ]
    .map(|key| format!("{WALLS}\n{key}"));
    let with = |keys| Case { keys, ..PLATE };
    let cases = [
        ("a crack of 200 cells", with(&crack)),
        ("a hole of 80 cells", with(&hole)),
        ("four free sides", with("ends: {left: free, right: free, bottom: free, top: free}")),
        ("periodic sides", with("ends: periodic")),
        ("a density", with(&density)),
        ("two point loads", with(&load)),
        ("a source", with(&source)),
        ("the hat quadrature", Case { scheme: "time_step: 0.125", ..PLATE }),
        ("a varying kernel", Case { kernel: VARYING, ..PLATE }),
        ("the layer", with("")),
        ("the series", Case { scheme: SERIES, ..PLATE }),
        ("the series and the layer", Case { scheme: SERIES, ..with("") }),
    ];
    for (name, case) in cases {
        let (own, plain) = in_turns(3, || case.run(), || PLATE.run())?;
        let [time, memory] = foreseen(case)?;
        println!("| {name} | {:.2} | {:.2} | {:.2} |", own / plain, time / own, memory / case.run()?.bytes);
    }
    Ok(())
}

pub fn set_up() -> Result {
    println!(
        "A command of one step, as a share of one of 1000 steps of {STEP}, on 512² nodes and one thread (target 20%).\n"
    );
    heading(&["case", "one step, ms", "share"]);
    let hat = |case| Case { scheme: "time_step: 0.125", ..case };
    let cases = [
        ("scalar, δ = 3h", SCALAR),
        ("scalar, δ = 3h, hat quadrature of 1/r³", hat(Case { kernel: "1/r^3", ..SCALAR })),
        ("scalar, δ = 3h, with the layer", Case { keys: "", ..SCALAR }),
        ("elastic, δ = 4h, hat quadrature of 1/r", hat(PLATE)),
        ("the same with the layer", hat(Case { keys: "", ..PLATE })),
        ("the same, varying", hat(Case { kernel: VARYING, ..PLATE })),
    ];
    for (name, case) in cases {
        let (one, all) = in_turns(ROUNDS, || Case { steps: 1, ..case }.run(), || case.run())?;
        println!("| {name} | {:.0} | {:.0}% |", 1e3 * one, 100.0 * one / all);
    }
    Ok(())
}
