//! Experiments in the plane.

use crate::support::*;

const PULSE: &str = "\
kernel: {formula: 8/(pi*delta^4), support: delta}
initial: {displacement: exp(-25*(x^2 + y^2))}
domain: {x: [-1, 1], y: [-1, 1]}
";
const FIELD: &str = "studies:\n  field: {type: snapshots, times: [0.2, 0.1], delta: 0.2, h: 0.1, reference: none}\n";

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

#[test]
fn the_cases_give_their_right_values() {
    let vector = &["qx", "qy"][..];
    for (case, columns, tolerance) in
        [("plane-scalar", &["q"][..], 0.01), ("plane-elastic", vector, 0.01), ("plane-crack", vector, 1e-4)]
    {
        let folder = Folder::new();
        let stored = root().join("tests/data/cases").join(case);
        folder.run(std::fs::read(stored.with_extension("yaml")).unwrap(), &[]).expect(0, &[]);
        let ours = folder.table("result");
        let right = Table::read(&stored.with_extension("csv"));
        let size = largest(&columns.iter().flat_map(|column| right.numbers(column)).collect::<Vec<_>>());
        for column in ["t", "x", "y"].iter().chain(columns) {
            let ours = ours.numbers(column);
            let right = right.numbers(column);
            assert_eq!(ours.len(), right.len());
            assert!(
                ours.iter().zip(&right).all(|(a, b)| (a - b).abs() < tolerance * size),
                "{case}: {column}: {ours:?}"
            );
        }
    }
}

#[test]
fn the_template_runs_as_it_is() {
    let folder = Folder::new();
    folder.nlpml(&["new", "--plane", "start.yaml"]).expect(0, &[]);
    let run = folder.nlpml(&["run", "start.yaml", "--out", "out"]).expect(0, &[]);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert!(folder.read("out/traces.csv").starts_with("delta,h,t,x,y,qx,qy,"));
    assert!(folder.path("out/figures/field.animation.png").is_file());
}

#[test]
fn snapshots_write_a_vtk_file_for_each_time_and_lose_nothing() {
    let folder = Folder::new();
    let experiment = format!("{PULSE}{FIELD}");
    folder.run(&experiment, &["--fresh"]).expect(0, &[]);
    assert!(!folder.path("out/.nlpml-cache").exists());
    let collection = folder.read("out/field.pvd");
    assert!(collection.find("timestep=\"0.1\"").unwrap() < collection.find("timestep=\"0.2\"").unwrap());
    assert!(collection.contains("file=\"field.0001.vti\""));
    let first = contents(&folder.path("out"));

    folder.run(&experiment, &[]).expect(0, &[]);
    folder.run(&experiment, &[]).expect(0, &["resum"]);
    assert!(contents(&folder.path("out")) == first);
    assert!(std::fs::read_dir(folder.path("out")).unwrap().all(|entry| {
        let name = entry.unwrap().file_name().into_string().unwrap();
        !name.starts_with(".nlpml-") || name == ".nlpml-cache"
    }));

    // An edited frame is set aside, and is not served from the cache.
    folder.write("out/field.0000.vti", "mine");
    folder.run(&experiment, &[]).expect(0, &["kept"]);
    assert_eq!(folder.read("out/kept/1/field.0000.vti"), "mine");
    assert!(first.iter().all(|(name, bytes)| contents(&folder.path("out"))[name] == *bytes));

    folder.run(experiment.replace("[0.2, 0.1]", "0.1"), &[]).expect(0, &[]);
    assert!(!folder.path("out/field.0001.vti").exists());
}

#[test]
fn finer_meshes_find_the_errors_that_fourier_modes_do() {
    let studies = "studies:
  modes: &table {type: h-convergence, time: 0.4, delta: 0.2, h: [1/10, 1/20, 1/40]}
  finer: {<<: *table, reference: finer}\n";
    let folder = Folder::new();
    folder.run(format!("{PULSE}{studies}"), &[]).expect(0, &[]);
    assert!(
        folder.read("out/modes.md").contains("whole plane") && folder.read("out/finer.md").contains("extrapolated")
    );
    let right = folder.table("modes").numbers("error");
    let finer = folder.table("finer");
    for ((right, found), estimate) in right.iter().zip(finer.numbers("error")).zip(finer.numbers("reference_estimate"))
    {
        assert!((right - found).abs() < estimate && estimate < 0.1 * right, "{found} ± {estimate}, not {right}");
    }
}

#[test]
fn closed_forms_serve_as_references() {
    let membrane = "\
kernel: {formula: 8/(pi*delta^4), support: delta}
initial: {displacement: sin(pi*x)*cos(pi*y/2)}
domain: {x: [0, 1], y: [0, 2]}
ends: {left: fixed, right: fixed, bottom: free, top: free}
density: 5
studies:
  table: {type: delta-convergence, time: 1, ratio: 0.5, h: [1/8, 1/16, 1/32], expect: {order: 2, within: 0.1},
    reference: sin(pi*x)*cos(pi*y/2)*cos(pi*t/2)}
";
    let shear_wave = "\
model: elastic
kernel: {formula: 9/(pi*delta^3*r), support: delta}
initial: {displacement: {y: sin(pi*x)}}
domain: {x: [0, 2], y: [0, 1]}
ends: periodic
studies:
  table: {type: delta-convergence, time: 1, ratio: 2, h: [1/8, 1/16, 1/32], expect: {order: 2, within: 0.1},
    reference: {y: sin(pi*x)*cos(sqrt(3/8)*pi*t)}}
";
    for experiment in [membrane, shear_wave] {
        Folder::new().run(experiment, &[]).expect(0, &["every expectation is met"]);
    }
}

#[test]
fn a_point_load_sends_pressure_waves_along_it_and_shear_waves_across() {
    let studies = "studies:
  traces: {type: receivers, at: [[0.4, 0], [0.8, 0], [0, 0.4], [0, 0.8]], times: {to: 1.9, step: 0.005}, delta: 0.01,
    h: 0.01, reference: none}\n";
    let folder = Folder::new();
    folder.run(problem_of("gallery/plane-point-load.yaml") + studies, &[]).expect(0, &[]);
    let arrivals = folder.table("traces.summary").numbers("peak_time");
    let speeds = [0, 2].map(|near| 0.4 / (arrivals[near + 1] - arrivals[near]));
    assert_close(&speeds, &[(9.0_f64 / 8.0).sqrt(), (3.0_f64 / 8.0).sqrt()], 0.04);
}

#[test]
fn a_medium_and_its_waves_have_the_speeds_of_elasticity() {
    let plate = "\
model: elastic
kernel: {formula: (1 + x*y)*9/(pi*delta^3*r), support: delta}
density: 2
domain: {x: [0, 1], y: [0, 3]}
studies:
  medium: {type: medium, delta: 0.1}
  waves: {type: dispersion, delta: 0.1, h: 0.05, angles: 30, samples: 5}
";
    let folder = Folder::new();
    folder.run(plate, &[]).expect(0, &[]);
    let medium = folder.table("medium");
    let waves = folder.table("waves");
    let speeds = [2.25_f64.sqrt(), 0.75_f64.sqrt()];
    let most = |name: &str| {
        let rows = medium.0.iter().filter(|row| row["quantity"] == name);
        largest(&rows.map(|row| row["value"].parse().unwrap()).collect::<Vec<_>>())
    };
    assert_close(&[most("pressure speed"), most("shear speed")], &speeds, 1e-8);
    assert_eq!([0, 5].map(|row| waves.words("branch")[row]), ["pressure", "shear"]);
    for column in ["group_velocity", "discrete_group_velocity"] {
        assert_close(&[0, 5].map(|row| waves.numbers(column)[row]), &speeds, 1e-6);
    }
}

#[test]
fn bad_input_is_refused_with_its_line_and_a_remedy() {
    let receivers = |at: &str| format!("studies:\n  r: {{type: receivers, at: {at}, times: 1, delta: 0.2, h: 0.1}}\n");
    let with = |more: &str| format!("{PULSE}{more}\n{FIELD}");
    let line = |more: &str| with(more).replace("{x: [-1, 1], y: [-1, 1]}", "[-1, 1]").replace(" + y^2", "");
    for (experiment, words) in [
        (with("boundary: {type: exact}"), ["e.yaml:4", "absorbing"]),
        (with("boundary: {type: pml, thickness: 1, z: 10}"), ["e.yaml:4", "absorbing"]),
        (with("model: elastic"), ["e.yaml:2", "needs a vector"]),
        (with("source: {x: 1}"), ["e.yaml:4", "model: elastic"]),
        (with("ends: {top: periodic}"), ["e.yaml:4", "opposite side"]),
        (with("density: x"), ["e.yaml:4", "positive"]),
        (with("damping: -1"), ["e.yaml:4", "damping"]),
        (with("cracks: [{from: [0, 0], to: [0, 0]}]"), ["e.yaml:4", "crack"]),
        (with("holes: [{centre: [0, 0], radius: -1}]"), ["e.yaml:4", "positive"]),
        (with("loads: [{at: [0, 2], force: 1}]"), ["e.yaml:4", "outside the domain"]),
        (PULSE.to_owned() + &receivers("[0, 0]"), ["e.yaml:5", "[[x, y], [x, y]]"]),
        (format!("{PULSE}holes: {{centre: [0, 0], radius: 0.3}}\n{}", receivers("[[0, 0.1]]")), ["e.yaml:6", "hole"]),
        (line("model: elastic"), ["e.yaml:4", "needs the plane"]),
        (line("cracks: [{from: [0, 0], to: [0, 1]}]"), ["e.yaml:4", "needs the plane"]),
        (line("ends: {top: free}"), ["e.yaml:4", "only a `left`"]),
        (line("source: y"), ["e.yaml:4", "`y` has no meaning here"]),
    ] {
        Folder::new().run(experiment, &[]).expect(2, &words);
    }
    Folder::new().run(line("constants: {y: 0}\nsource: y"), &[]).expect(0, &[]);
}

const PLATE: &str = "\
kernel: {formula: 8/(pi*delta^4), support: delta}
domain: {x: [-1, 1], y: [-1, 1]}
ends: free
studies:
  r: {type: receivers, at: [[0, 0], [0.05, 0], [0.65, 0.1]], times: [0, 1], delta: 0.15, h: 0.05, reference: none}
";

fn displacements(experiment: String) -> Vec<f64> {
    let folder = Folder::new();
    let run = folder.run(experiment, &[]).expect(0, &[]);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    folder.table("r").numbers("q")
}

#[test]
fn what_a_formula_says_inside_a_hole_does_not_count() {
    let holes = "holes: [{centre: [0.4, 0], radius: 0.2}, {centre: [0.4, 0.25], radius: 0.12}]";
    let plate = |[density, displacement, source, kernel]: [&str; 4]| {
        let inside = |junk: &str| format!("{junk}*step(0.04 - (x - 0.4)^2 - y^2)");
        let [density, displacement, source] = [density, displacement, source].map(inside);
        let data = format!("initial: {{displacement: exp(-40*(x^2 + y^2)) + {displacement}}}\nsource: {source}");
        let medium = PLATE.replace("8/", &format!("(8 + x + {})/", inside(kernel)));
        displacements(format!("{medium}{holes}\ndensity: 1 + {density}\n{data}\n"))
    };
    let plain = plate(["0"; 4]);
    for junk in [["100", "-50", "30", "80"], ["-1", "1/(x - 0.4)", "log(-t)", "-8"]] {
        assert!(plate(junk).iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-6), "{junk:?}");
    }
}

#[test]
fn data_may_jump_across_a_crack() {
    // The right half of a plate that is cut in two is shifted, and drifts under a force.
    let half = "step(x - 0.025)";
    let halves = format!(
        "cracks: {{from: [0.025, -1], to: [0.025, 1]}}\ndensity: 1 + 3*{half}\nsource: 8*{half}\n\
         initial: {{displacement: {half}, velocity: 3*{half}}}\n"
    );
    let found = displacements(PLATE.to_owned() + &halves);
    assert!(found.iter().zip([0.0, 1.0, 1.0, 0.0, 5.0, 5.0]).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
}
