//! Features that are narrower than a cell or briefer than a step.

use std::f64::consts::PI;

use nlpml_core::Complex64;

use crate::support::*;

/// Runs a case from `tests/data/cases/`, and holds `columns` of its table to its right values.
pub fn holds(case: &str, columns: &[&str], tolerance: f64) {
    let folder = Folder::new();
    let stored = root().join("tests/data/cases").join(case);
    let run = folder.run(std::fs::read(stored.with_extension("yaml")).unwrap(), &[]).expect(0, &[]);
    assert!(!run.stderr.contains("warning"), "{case}: {}", run.stderr);
    let ours = folder.table("result");
    let right = Table::read(&stored.with_extension("csv"));
    let largest = right.numbers("q").iter().fold(0.0, |most: f64, q| most.max(q.abs()));
    let times = ours.numbers("t");
    let places = ours.numbers("x");
    for ((t, x), q) in right.numbers("t").into_iter().zip(right.numbers("x")).zip(right.numbers("q")) {
        let row = (0..times.len()).find(|&row| (times[row] - t).abs() + (places[row] - x).abs() < 1e-9).unwrap();
        for column in columns {
            let found: f64 = ours.0[row][*column].parse().unwrap();
            assert!(
                (found - q).abs() < tolerance * largest,
                "{case}: {column} is {found} at t = {t}, x = {x}, not {q}"
            );
        }
    }
}

#[test]
fn the_solver_and_the_reference_give_the_right_values() {
    for case in ["shell", "thin-layer", "impulse", "narrow-source"] {
        holds(case, &["q", "reference"], 0.01);
    }
}

#[test]
fn check_finds_the_stability_limit_of_a_thin_stiff_layer() {
    let experiment = |step: f64| {
        format!(
            "kernel: {{formula: 3/delta^3*(1 + 20*exp(-((x-0.33)/0.004)^2)), support: delta}}
initial: {{displacement: exp(-300*(x-0.33)^2)}}
domain: [0, 0.6]
scheme: {{time_step: {step}}}
studies: {{look: {{type: time-convergence, time: 0.1, delta: 0.006, h: 0.001, time_step: {step}}}}}"
        )
    };
    let folder = Folder::new();
    folder.write("e.yaml", experiment(0.003));
    let refusal = folder.nlpml(&["check", "e.yaml"]).expect(2, &["stability limit"]).stderr;
    let limit: f64 = refusal.split("stability limit ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    // The medium at the layer's peak has the highest frequency √(21 · 6 · 1.217)/δ, which the layer nears.
    let frozen = 2.0 * 0.006 / (21.0 * 6.0 * 1.217_f64).sqrt();
    assert!((frozen..1.25 * frozen).contains(&limit), "{limit}");
    folder.run(experiment(0.99 * limit), &[]).expect(0, &[]);
}

#[test]
fn the_medium_study_shows_a_thin_layer() {
    let folder = Folder::new();
    let kernel = "kernel: {formula: 3/delta^3*(1 - 0.9*exp(-((x-0.3333)/1e-5)^2)), support: delta}";
    folder.run(format!("{kernel}\ndomain: [-2, 2]\nstudies: {{m: {{type: medium, delta: 0.01}}}}"), &[]).expect(0, &[]);
    let moduli = folder.table("m").0.into_iter().filter(|row| row["quantity"] == "modulus");
    assert_close(&[moduli.map(|row| row["value"].parse().unwrap()).fold(1.0, f64::min)], &[0.1], 0.1);
}

#[test]
fn a_formula_may_be_undefined_between_nodes_but_may_not_have_a_pole() {
    let errors = |displacement: &str| {
        let folder = Folder::new();
        folder.run(small_with(&[("exp(-30*x^2)", &displacement.replace('u', "(x-0.01)"))]), &[]).expect(0, &[]);
        folder.table("table").numbers("error")
    };
    assert_close(&errors("(1 - cos(u))/u^2*exp(-30*x^2)"), &errors("(1/2 - u^2/24 + u^4/720)*exp(-30*x^2)"), 1e-5);
    Folder::new()
        .run(small_with(&[("exp(-30*x^2)", "exp(-30*x^2)/(x-0.01)^2")]), &[])
        .expect(2, &["not a finite number"]);
}

#[test]
fn a_narrow_feature_outside_the_domain_is_refused() {
    for (old, new) in [
        ("exp(-30*x^2)", "exp(-30*x^2) + exp(-((x-1.2345)/1e-6)^2)"),
        ("title: Small", "source: exp(-30*x^2) + exp(-((x-1.2345)/1e-5)^2 - ((t-0.4321)/1e-3)^2)*1e3"),
    ] {
        Folder::new().run(small_with(&[(old, new)]), &[]).expect(2, &["reaches outside"]);
    }
}

/// A bump of area 1 in `variable`, of a random shape and of a width from 10⁻⁷ to 10⁻³.
fn bump(random: &mut fastrand::Rng, variable: &str, centre: f64) -> String {
    let width = 1e-7 * 1e4_f64.powf(random.f64());
    let shapes = ["exp(-u^2)/sqrt(pi)", "step(1 - abs(u))/2", "max(0, 1 - abs(u))", "sech(u)^2/2"];
    format!(
        "({})/{width}",
        shapes[random.usize(..shapes.len())].replace('u', &format!("(({variable} - {centre})/{width})"))
    )
}

const TIME: f64 = 0.7;

/// The weight under which solutions are compared, since a narrow feature sends out waves of every length.
fn weight(x: f64) -> f64 {
    (-30.0 * (x - 0.25).powi(2)).exp()
}

/// The weighted integral of the solver's displacement and, if asked for, of the reference's.
fn solve(problem: &str, boundary: &str, with_reference: bool) -> Vec<f64> {
    let text = format!("{problem}\ndomain: [-1, 1]\nboundary: {boundary}\nstudies: {{m: {{type: medium}}}}");
    let experiment = nlpml::Experiment::parse("e.yaml", &text).unwrap();
    let spacing = 1.0 / 256.0;
    let problem = experiment.problem(1.0).unwrap();
    let scheme = experiment.scheme(spacing);
    let plan = nlpml_core::Plan::new(&problem, experiment.boundary(), spacing, &[TIME], &scheme);
    let solution = plan.and_then(|plan| plan.run()).unwrap_or_else(|error| panic!("{text}\n{error}"));
    let weighted = |x: &[f64], q: &[Complex64]| x.iter().zip(q).map(|(&at, q)| (x[1] - x[0]) * weight(at) * q.re).sum();
    let mut found = vec![weighted(&solution.x, &solution.frames[0].displacement)];
    if with_reference {
        // The reference holds far shorter waves than the mesh does.
        let x: Vec<f64> = (-20_000..20_000).map(|i| f64::from(i) / 20_000.0).collect();
        let mut limits = scheme.limits;
        limits.work = if problem.has_source() { 6e10 } else { 1e9 };
        let reference = nlpml_reference::solve(&problem, 0.0, &[TIME], 1e-3, &limits).unwrap();
        found.push(weighted(&x, &reference.sample(0, &x).values));
    }
    found
}

/// The weighted integral of the field whose Fourier transform is `response`, centred on `place`.
fn fourier(place: f64, response: impl Fn(f64) -> f64) -> f64 {
    let mode = |k: f64| (-k * k / 120.0).exp() * (k * (0.25 - place)).cos() * response(k);
    (0..600).map(|i| mode(0.1 * (f64::from(i) + 0.5))).sum::<f64>() * 0.1 / (30.0 * PI).sqrt()
}

/// The integral of `function` from 0 to `end`.
fn integral(end: f64, function: impl Fn(f64) -> f64) -> f64 {
    (0..300).map(|i| function(end * (f64::from(i) + 0.5) / 300.0)).sum::<f64>() * end / 300.0
}

#[test]
fn a_feature_of_any_width_and_place_acts_by_its_integral_under_every_boundary() {
    const KERNEL: &str = "4/(sqrt(pi)*0.01^3)*exp(-r^2/0.01^2)";
    let mut random = fastrand::Rng::with_seed(71);
    let frequency = |k: f64| 200.0 * (-(-(0.005 * k).powi(2)).exp_m1()).sqrt();
    let pushed = |k: f64, when: f64| (frequency(k) * (TIME - when)).sin() / frequency(k);
    let pulse = |k: f64| (PI / 30.0).sqrt() * (-k * k / 120.0).exp();
    let boundaries =
        ["exact", "dirichlet", "{type: sponge, thickness: 0.5, z: 10}", "{type: pml, thickness: 0.25, z: 60}"];
    for (round, boundary) in boundaries.into_iter().enumerate() {
        let place = 0.1 * random.f64() - 0.05;
        let instant = 0.2 + 0.2 * random.f64();
        let radius = 0.03 + 0.02 * random.f64();
        let [in_x, in_t, in_r, moving] = [("x", place), ("t", instant), ("r", radius), ("x - t/4", place)]
            .map(|(variable, centre)| bump(&mut random, variable, centre));
        let kicked = fourier(0.0, |k| pulse(k) * pushed(k, instant));
        let uniform = [
            (format!("initial:\n  displacement: {in_x}"), fourier(place, |k| (frequency(k) * TIME).cos())),
            (format!("initial:\n  velocity: {in_x}"), fourier(place, |k| pushed(k, 0.0))),
            (format!("source: {in_x}*{in_t}"), fourier(place, |k| pushed(k, instant))),
            (format!("source: {in_x}"), integral(TIME, |t| fourier(place, |k| pushed(k, t)))),
            (format!("source: {moving}"), integral(TIME, |t| fourier(place + t / 4.0, |k| pushed(k, t)))),
            (format!("source: exp(-30*x^2)*{in_t}"), kicked),
            (format!("source: exp(-30*x^2)*{in_t}\nscheme: {{time_step: 0.002}}"), kicked),
        ];
        let mut trials = uniform.map(|(rest, right)| (format!("kernel:\n  formula: {KERNEL}\n{rest}"), right)).to_vec();

        // To short bonds a soft sliver is a spring. It passes a wave on with delays that are
        // exponentially distributed, with half its compliance as their mean, and reflects the rest.
        let short_bonds = format!("4/(sqrt(pi)*1e-9^3)*exp(-r^2/1e-9^2)/(1 + 0.04*{in_x})");
        let arriving = "{displacement: exp(-100*(x+0.5)^2), velocity: 200*(x+0.5)*exp(-100*(x+0.5)^2)}";
        let incident = |x: f64| (-100.0 * (x + 0.5 - TIME).powi(2)).exp();
        let passed = |x: f64| integral(15.0, |delay| (-delay).exp() * incident(x + 0.02 * delay));
        let behind = |y: f64| incident(place - y) + incident(place + y) - passed(place + y);
        let right = integral(1.0, |y| weight(place + y) * passed(place + y) + weight(place - y) * behind(y));
        trials.push((format!("kernel:\n  formula: {short_bonds}\ninitial: {arriving}"), right));

        // The paper's layer cannot take a shell, which has no analytic continuation.
        if !boundary.contains("pml") {
            let shelled = |k: f64| (frequency(k).powi(2) + 200.0 * (1.0 - (k * radius).cos())).sqrt();
            let problem = format!("kernel:\n  formula: {KERNEL} + 100*{in_r}\ninitial: {{displacement: exp(-30*x^2)}}");
            trials.push((problem, fourier(0.0, |k| pulse(k) * (shelled(k) * TIME).cos())));
        }
        for (index, (problem, right)) in trials.into_iter().enumerate() {
            for found in solve(&problem, boundary, index % boundaries.len() == round) {
                assert!((found / right - 1.0).abs() < 0.01, "{problem}\n{boundary}: {found} is not {right}");
            }
        }
    }
}
