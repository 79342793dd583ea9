//! Ends, density, damping, loads and receivers, alone and in pairs.

use nlpml::{Experiment, Options};

use crate::features::holds;
use crate::support::*;

#[test]
fn ends_and_jumps_give_the_right_values() {
    for case in ["clamped-bar", "density-jump", "velocity-jump"] {
        holds(case, &["q"], 0.01);
    }
}

const BAR: &str = "\
kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-40*x^2)}
domain: [-1, 1]
studies:
  traces:
    type: receivers
    at: [0.1, 0.33]
    times: {from: 0, to: 0.5, step: 0.01}
    delta: 0.01
    h: 1/200
";

#[test]
fn receivers_record_a_travelling_pulse_beside_its_reference() {
    let folder = Folder::new();
    folder.run(format!("{BAR}    expect: {{error_below: 1e-3}}\n"), &[]).expect(0, &["every expectation is met"]);
    assert!(folder.read("out/traces.csv").starts_with("delta,h,t,x,q,velocity,strain,energy,reference\n"));
    let table = folder.table("traces");
    assert_eq!((table.0.len(), table.words("t")[14]), (102, "0.07"));
    for row in &table.0 {
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        let places = [-1.0, 1.0].map(|sign| number("x") + sign * number("t"));
        let halves = places.map(|x| 0.5 * (-40.0 * x * x).exp());
        let slopes = [0, 1].map(|side| -80.0 * places[side] * halves[side]);
        assert!(["q", "reference"].iter().all(|column| (number(column) - halves[0] - halves[1]).abs() < 2e-3));
        assert!((number("velocity") - slopes[1] + slopes[0]).abs() < 0.02, "{row:?}");
        assert!((number("strain") - slopes[1] - slopes[0]).abs() < 0.02, "{row:?}");
        // Half the integral of the squared strain.
        assert_close(&[number("energy")], &[(5.0 * std::f64::consts::PI).sqrt()], 0.01);
    }
    folder.run(format!("{BAR}    expect: {{error_below: 1e-6}}\n"), &[]).expect(1, &["is not below"]);

    // Snapshots hold the same values at the node 0.1.
    let snapshots = BAR.replace("receivers\n    at: [0.1, 0.33]", "snapshots").replace("step: 0.01", "step: 0.25");
    folder.run(snapshots, &[]).expect(0, &[]);
    let at_the_node = |table: &Table, column: &str| {
        let rows = table.0.iter().filter(|row| row["t"] == "0.25");
        let mut rows = rows.filter(|row| (row["x"].parse::<f64>().unwrap() - 0.1).abs() < 1e-9);
        [rows.next().unwrap()[column].parse().unwrap()]
    };
    for column in ["q", "velocity", "strain"] {
        assert_close(&at_the_node(&folder.table("traces"), column), &at_the_node(&table, column), 1e-6);
    }
}

#[test]
fn bad_input_gets_its_line_and_its_remedy() {
    let folder = Folder::new();
    for (more, words) in [
        ("density: 0", &["e.yaml:11: density", "positive"][..]),
        ("density: x", &["e.yaml:11: density", "must be positive", "at x ="]),
        ("damping: -exp(-40*x^2)", &["e.yaml:11: damping", "must not be negative"]),
        ("damping: 1", &["boundary", "`damping`", "large-domain"]),
        ("loads: [{at: 0, force: 1}, {at: 3, force: t}]", &["e.yaml:11: loads[1].at", "outside the domain", "widen"]),
        ("loads: [{at: 0, force: x}]", &["e.yaml:11: loads[0].force", "no meaning here"]),
        ("ends: {left: periodic}", &["e.yaml:11: ends", "ends: periodic"]),
        ("ends: {left: fixd}", &["e.yaml:11: ends.left", "did you mean `fixed`"]),
        ("ends: free\nboundary: exact", &["e.yaml:12: boundary", "no end is open"]),
        ("boundary: {type: absorbing, z: 3+i}", &["e.yaml:11: boundary", "real z"]),
        ("    reference: none\n    expect: {error_below: 1}", &["e.yaml:12", "no error to bound"]),
        ("    reference: fine", &["e.yaml:11: studies.traces.reference", "`finer`"]),
        ("    reference: log(x - 0.2)", &["e.yaml:11: studies.traces.reference", "x = 0.1"]),
    ] {
        folder.run(format!("{BAR}{more}\n"), &[]).expect(2, words);
    }
    for (old, new, words) in [
        ("0.33", "1.5", &["e.yaml:7: studies.traces.at[1]", "outside the domain"][..]),
        ("from: 0", "from: 1", &["e.yaml:8: studies.traces.times.to", "below `from`"]),
        ("step: 0.01", "step: 1e-9", &["e.yaml:8: studies.traces.times.step", "at most"]),
        ("delta: 0.01", "delta: log(h)", &["e.yaml:9: studies.traces.delta", "positive"]),
        ("3/delta^3", "(1 - 1.3*r/delta*step(r - delta/2)*2)/delta^3", &["e.yaml:1: kernel.formula", "wavenumber"]),
        ("exp(-40*x^2)}", "cos(pi*x/2)}\nboundary: dirichlet", &["initial.displacement", "ends: fixed"]),
    ] {
        folder.run(BAR.replace(old, new), &[]).expect(2, words);
    }
    assert!(!folder.path("out").exists());
    folder.run(BAR.replace("to: 0.5", "to: 2") + "boundary: dirichlet", &[]).expect(0, &["ends: fixed"]);
}

#[test]
fn the_medium_and_its_waves_know_the_density_and_the_quadrature() {
    let studies = "studies: {m: {type: medium, delta: 0.3}, d: {type: dispersion, delta: 3*h, h: 0.1, samples: 2}}";
    let problem = BAR.split("studies").next().unwrap();
    let folder = Folder::new();
    folder
        .run(format!("{problem}density: 1 + 3*step(x)\nscheme: {{quadrature: midpoint}}\n{studies}"), &[])
        .expect(0, &[]);
    let speeds = folder.table("m").0.into_iter().filter(|row| row["quantity"] == "speed");
    let speeds: Vec<f64> = speeds.map(|row| row["value"].parse().unwrap()).collect();
    assert_close(&[speeds[0], speeds[speeds.len() - 1]], &[1.0, 0.5], 1e-9);
    let long_waves = ["group_velocity", "discrete_group_velocity"].map(|column| folder.table("d").numbers(column)[0]);
    assert_close(&long_waves, &[0.5, 0.5 * (14.0_f64 / 9.0).sqrt()], 1e-9);
    assert!(folder.read("out/report.html").contains("<dt>Density ρ(x)</dt><dd><code>1 + 3*step(x)"));
}

#[test]
fn a_comparison_takes_every_boundary_and_a_closed_end() {
    let boundaries =
        "[{type: absorbing, reflection: [1e-2, 1e-5]}, large-domain, exact, {type: pml, thickness: 1, z: 20}]";
    let experiment = format!(
        "kernel: {{formula: 4/(sqrt(pi)*delta^3)*exp(-r^2/delta^2)}}
initial: {{displacement: exp(-30*x^2)}}
domain: [-1, 1]
ends: {{left: fixed}}
studies:
  c: {{type: boundary-comparison, time: 4, delta: 0.05, h: 2^-5, samples: 20, boundaries: {boundaries},
      expect: {{reflection_below: {{absorbing: 1e-5, large-domain: 1e-6, exact: 1e-6}}}}}}"
    );
    let folder = Folder::new();
    folder.run(&experiment, &[]).expect(0, &["every expectation is met"]);
    let summary = folder.table("c.summary");
    assert_eq!(summary.words("status"), ["ran", "ran", "ran", "ran", "refused"]);
    assert_eq!(summary.numbers("design_reflection"), [1e-2, 1e-5]);
    folder
        .run(experiment.replace("{left: fixed}", "fixed"), &[])
        .expect(2, &["studies.c.boundaries", "no end is open"]);
}

/// A top-level key, and an entry for it. An entry that holds a colon goes into the key's map.
type Feature = (&'static str, &'static str);

const FEATURES: [Feature; 19] = [
    ("density", "1 + step(x - 0.21)"),
    ("damping", "2*exp(-40*x^2)"),
    ("loads", "[{at: 0.13, force: sin(3*t)}]"),
    ("source", "exp(-40*x^2)*delta/h*t"),
    ("initial", "velocity: step(x)"),
    ("kernel", "formula: shape(r/delta)/delta^3, support: delta"),
    ("kernel", "formula: (9 - 10*r/delta)/delta^3, support: delta"),
    ("ends", "left: fixed"),
    ("ends", "right: free"),
    ("ends", "left: {displacement: sin(t)^2}"),
    ("ends", "periodic"),
    ("scheme", "quadrature: midpoint"),
    ("scheme", "time_step: h/4"),
    ("scheme", "initial_force: integral"),
    ("boundary", "dirichlet"),
    ("boundary", "large-domain"),
    ("boundary", "type: absorbing, thickness: 0.25, z: 10"),
    ("boundary", "type: sponge, thickness: 0.5, z: 5"),
    ("boundary", "type: pml, thickness: 1, z: 20"),
];

/// What a receiver records with some `features`, or the refusal.
fn record(features: &[Feature]) -> Result<Vec<f64>, String> {
    let kernel = ("kernel", "formula: 4/(sqrt(pi)*(delta/4)^3)*exp(-16*r^2/delta^2)");
    let mut entries = [features, &[("initial", "displacement: exp(-30*x^2)")]].concat();
    entries.extend(Some(kernel).filter(|_| features.iter().all(|feature| feature.0 != "kernel")));
    entries.sort();
    let mut text = "domain: [-1, 1]
tables: {shape: {rows: [[0, 6], [0.5, 5], [1, 0]]}}
studies: {s: {type: receivers, at: [-0.6, 0.7], times: [0.4, 1.8], delta: 0.25, h: 1/16, reference: none}}
"
    .to_owned();
    for group in entries.chunk_by(|a, b| a.0 == b.0) {
        let value = group.iter().map(|entry| entry.1).collect::<Vec<_>>().join(", ");
        let is_map = value.contains(':') && !value.starts_with('[');
        text += &format!("{}: {}\n", group[0].0, if is_map { format!("{{{value}}}") } else { value });
    }
    let results = Experiment::parse("e.yaml", &text).and_then(|experiment| experiment.run(&Options::default()));
    let results = results.map_err(|error| error.to_string())?;
    let result = results.get("s").unwrap();
    assert!(result.failure.is_none(), "{features:?}: {:?}", result.failure);
    Ok(result.table.column("q").unwrap().f64().unwrap().into_no_null_iter().collect())
}

#[test]
fn every_pair_of_features_works_or_is_refused_by_name() {
    let alone = FEATURES.map(|feature| record(&[feature]).unwrap());
    let mut refused = 0;
    for (first, second) in (0..FEATURES.len()).flat_map(|first| (0..first).map(move |second| (first, second))) {
        let pair @ [a, b] = [FEATURES[first], FEATURES[second]];
        let subkey = |feature: Feature| feature.1.split_once(':').map(|parts| parts.0);
        if a.0 == b.0 && (subkey(a) == subkey(b) || subkey(a).and(subkey(b)).is_none()) {
            continue;
        }
        match record(&pair) {
            // Each of the two must change the result. A large domain changes nothing but rounding.
            Ok(both) => {
                for (other, added) in [(first, b), (second, a)] {
                    let change = both.iter().zip(&alone[other]).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                    assert!(both.iter().all(|q| q.abs() < 10.0), "{pair:?}: {both:?}");
                    assert!(change > 1e-9 || added.1 == "large-domain", "{added:?} does nothing in {pair:?}");
                }
            }
            Err(message) => {
                refused += 1;
                let key = message.split(": ").nth(1).unwrap();
                assert!(key.starts_with(a.0) || key.starts_with(b.0), "{pair:?}: {message}");
            }
        }
    }
    assert!((1..25).contains(&refused), "{refused} pairs are refused");
}

#[test]
fn a_force_far_briefer_than_any_period_moves_a_free_mass() {
    for duration in ["1e-4", "1e-8", "1e-12"] {
        let experiment = format!(
            "constants: {{T: {duration}}}
kernel: {{formula: 3/delta^3, support: delta}}
domain: [-1, 1]
ends: free
source: cos(t/T)/T^2
studies:
  r: {{type: receivers, at: 0, times: [T/2, T], delta: 0.5, h: 0.05, reference: none}}
"
        );
        let folder = Folder::new();
        folder.run(experiment, &[]).expect(0, &[]);
        assert_close(&folder.table("r").numbers("q"), &[0.5_f64, 1.0].map(|phase| 1.0 - phase.cos()), 1e-7);
    }
}

/// The table of receivers `at` some places and times, for a `problem` with a constant kernel on [−1, 1].
fn recorded(problem: &str, at: &str, warnings: &[&str]) -> Table {
    let folder = Folder::new();
    let experiment = format!(
        "kernel: {{formula: 3/delta^3, support: delta}}\ndomain: [-1, 1]\n{problem}
studies:\n  r: {{type: receivers, {at}, delta: 0.1, h: 1/40}}\n"
    );
    folder.run(experiment, &[]).expect(0, warnings);
    folder.table("r")
}

#[test]
fn a_jump_where_periodic_ends_meet_counts_half_on_each_side() {
    // An odd velocity and an odd force leave the middle of a ring at rest.
    let odd = "ends: periodic\ndamping: 2\ninitial: {velocity: x}\nsource: x^3";
    let still = recorded(odd, "at: [0, 1], times: 10, reference: none", &[]).numbers("q");
    assert!(still.iter().all(|q| q.abs() < 1e-7), "{still:?}");
    // A ring of two media gives the same, whether or not they meet at its ends.
    let [at_the_ends, inside] = [("step(x)", 0.3), ("step(0.25 - x^2)", -0.2)].map(|(stiff, centre)| {
        let folder = Folder::new();
        let ring = BAR.replace("3/", &format!("(3 + 6*{stiff})/")).replace("-40*x^2", &format!("-90*(x - {centre})^2"));
        let ring =
            ring.replace("[0.1, 0.33]", &centre.to_string()).replace("to: 0.5, step: 0.01", "to: 1.5, step: 0.1");
        folder.run(format!("ends: periodic\n{ring}    reference: none\n"), &[]).expect(0, &[]);
        folder.table("traces").numbers("q")
    });
    assert!(at_the_ends.iter().zip(&inside).all(|(a, b)| (a - b).abs() < 1e-6), "{at_the_ends:?} {inside:?}");
    let ring = "ends: periodic\ndensity: 1 + 3*step(x)\ninitial: {velocity: 1}";
    assert_close(&recorded(ring, "at: 0, times: 0, reference: none", &[]).numbers("energy"), &[2.5], 1e-9);
}

#[test]
fn an_absorbing_layer_keeps_the_echo_of_a_jump_far_outside() {
    let problem = "initial: {displacement: exp(-100*x^2)}\ndensity: 1 + 0.3*step(x - 3)";
    let at = "at: 0.5, times: 5.6, reference: none";
    let [exact, layer] = ["exact", "absorbing"].map(|kind| recorded(&format!("{problem}\nboundary: {kind}"), at, &[]));
    let [exact, layer] = [exact, layer].map(|table| table.numbers("q")[0]);
    assert!(exact.abs() > 0.01 && (exact - layer).abs() < 1e-4, "{layer}, not {exact}");
    recorded(&format!("{problem} + sin(x)^2\nboundary: absorbing"), at, &["goes on changing"]);
}

#[test]
fn finer_meshes_do_not_share_a_baselines_reflection() {
    let problem = "initial: {displacement: exp(-40*x^2)}\nboundary: dirichlet";
    let table = recorded(problem, "at: 0, times: 2, reference: finer", &["ends: fixed"]);
    assert!(table.numbers("q")[0] < -0.5 && table.numbers("reference")[0].abs() < 1e-3);
}

#[test]
fn a_step_that_cannot_follow_the_damping_earns_a_warning() {
    let problem = "ends: free\ndamping: 100\ninitial: {velocity: 1}\nscheme: {time_step: 0.03}";
    recorded(problem, "at: 0, times: 1, reference: none", &["cannot follow it"]);
    let folder = Folder::new();
    folder.run(format!("damping: -1\n{BAR}"), &[]).expect(2, &["e.yaml:1: damping"]);
}
