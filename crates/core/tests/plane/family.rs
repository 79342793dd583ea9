//! The layer's estimate against its true reflection, on a seeded family of problems.

use std::f64::consts::PI;
use std::ops::Range;

use fastrand::Rng;
use nlpml_core::plane::End::{Fixed, Free, Open, Periodic};
use nlpml_core::plane::{Crack, End, Hole, Model, Outcome, Plan, Point, Problem, Side, kernel};
use nlpml_core::{Absorbing, Boundary, Scheme};

use crate::support::{MODELS, distance, first, frames, pulse, with_ends};

/// A study fails if its estimate is over this share of the amplitude, and must not if it is right to the second.
const FAILS: f64 = 1e-2;
const RIGHT: f64 = 1e-3;
/// A reflection under this share of the amplitude is lost among the errors of time stepping.
const FAINT: f64 = 1e-8;
/// The true reflection is taken at so many times.
const TIMES: usize = 60;

/// One problem, on a mesh with h = 1, in which the fastest scalar waves have the speed 1.
struct Member {
    problem: Problem,
    duration: f64,
    settings: Absorbing,
    has_fixed_step: bool,
    name: String,
}

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

/// The same, evenly in the logarithm.
fn scale_between(random: &mut Rng, low: f64, high: f64) -> f64 {
    between(random, low.ln(), high.ln()).exp()
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// The layer refuses an elastic strip between two closed sides, so that is left out.
fn ends(random: &mut Rng, model: Model) -> [End; 4] {
    let closed = [(); 2].map(|()| pick(random, &[Fixed, Free]));
    match random.usize(..6) {
        0 | 1 => [Open; 4],
        2 => [Open, Open, Open, closed[0]],
        3 => [closed[0], Open, Open, closed[1]],
        4 if model == Model::Scalar => [pick(random, &[Open, Fixed]), Open, closed[0], closed[1]],
        _ => [Open, Open, Periodic, Periodic],
    }
}

/// A medium of two materials, and its name.
fn medium(random: &mut Rng, model: Model, size: Point) -> (Problem, String) {
    let horizon = pick(random, &[0.01_f64, 2.0, 3.0]);
    let is_singular = random.bool();
    let shape = move |r: f64| if is_singular { 6.0 * horizon / r } else { 8.0 } / (PI * horizon.powi(4));
    let domain = size.map(|length| [0.0, length]);
    let geometry = pick(random, &["uniform", "uniform", "inclusion", "inclusion", "coating", "seam"]);
    let name = format!("δ = {horizon}, {geometry}");
    if geometry == "uniform" {
        return (Problem::new(model, kernel::uniform(shape).cut_off_at(horizon), domain).unwrap(), name);
    }
    let centre = size.map(|length| length * between(random, 0.35, 0.65));
    let radius = size[0].min(size[1]) * between(random, 0.1, 0.25);
    let is_inside = move |x: f64, y: f64| match geometry {
        "inclusion" => (x - centre[0]).hypot(y - centre[1]) < radius,
        "coating" => y > centre[1],
        _ => (y - centre[1]).abs() < radius,
    };
    let stiffness = scale_between(random, 0.01, 100.0);
    let density = pick(random, &[1.0, stiffness, stiffness.sqrt()]);
    let fastest = (stiffness / density).max(1.0);
    let gamma = kernel::varying(move |r, x, y| shape(r) / fastest * if is_inside(x, y) { stiffness } else { 1.0 });
    let problem = Problem::new(model, gamma.cut_off_at(horizon), domain).unwrap();
    let name = format!("{name} of stiffness {stiffness:.2} and density {density:.2}");
    (problem.with_density(move |x, y| if is_inside(x, y) { density } else { 1.0 }), name)
}

/// Sets a `problem` in motion, and names the way.
fn excited(random: &mut Rng, problem: Problem) -> (Problem, &'static str) {
    let size = problem.size();
    let component = pick(random, problem.model().components());
    let centre = size.map(|length| length * between(random, 0.42, 0.58));
    // It has fallen to 1e-7 at the nearest side.
    let sharpness = 16.2 / (0.42 * size[0].min(size[1])).powi(2);
    let bump = pulse(centre, sharpness);
    let place = size.map(|length| length * between(random, 0.1, 0.9));
    let width = between(random, 3.0, 10.0);
    let envelope = move |t: f64| (-(t / width - 4.0).powi(2)).exp();
    let ricker = move |t: f64| (1.0 - 2.0 * (t / width - 4.0).powi(2)) * envelope(t);
    match random.usize(..7) {
        0 => (problem.with_velocity(component, bump), "velocity"),
        1 => (problem.with_load(place, component, ricker), "wavelet"),
        2 => (problem.with_load(place, component, envelope), "push"),
        3 => {
            (problem.with_load(place, component, move |t: f64| (t / width).tanh().powi(4) * (t / width).sin()), "tone")
        }
        4 if problem.end(Side::Top) == Fixed => {
            let drive = move |x: f64, _, t: f64| ricker(t) * bump(x, centre[1]);
            (problem.clone().with_driven_side(Side::Top, first(problem.model()), drive), "driven side")
        }
        4 => (problem.with_load(place, component, ricker), "wavelet"),
        _ => (problem.with_displacement(component, bump), "displacement"),
    }
}

/// The member with some `seed`, which runs for at most so many `crossings` of its domain.
fn member(seed: u64, most_crossings: f64) -> Member {
    let random = &mut Rng::with_seed(seed);
    let model = pick(random, &MODELS);
    let crossings = scale_between(random, 2.0, 1.25 * most_crossings).min(most_crossings);
    let longest = if crossings > 20.0 { 22 } else { 36 };
    let size = [(); 2].map(|()| f64::from(random.u8(18..=longest)));
    let ends = ends(random, model);
    let (problem, material) = medium(random, model, size);
    let (mut problem, excitation) = excited(random, with_ends(problem, ends));
    let mut name = format!("{model:?}, {ends:?}, {material}, {excitation}, {crossings:.0} crossings");

    if random.usize(..4) == 0 {
        let damping = scale_between(random, 1e-3, 0.3);
        problem = problem.with_damping(move |_, _| damping);
        name += &format!(", damping {damping:.3}");
    }
    match random.usize(..8) {
        0 => problem = problem.with_crack(Crack::new([2.5, 1.3], [0.8 * size[0], 1.6]).unwrap()),
        1 => problem = problem.with_hole(Hole::new([0.5 * size[0], 0.3], 1.3).unwrap()),
        _ => {}
    }
    let mut settings = Absorbing::default();
    if random.usize(..6) == 0 {
        settings = settings.with_thickness(f64::from(random.u8(6..=14))).unwrap();
        name += &format!(", {} cells", settings.thickness().unwrap());
    }
    // The series would take long on the large domain of a long run.
    let has_fixed_step = crossings > 8.0 || random.bool();
    Member { problem, duration: crossings * size[0].max(size[1]), settings, has_fixed_step, name }
}

/// The displacements at every node of the domain and at all the plan's times.
fn inside(plan: &Plan, components: usize) -> (Vec<f64>, Outcome) {
    let nodes = plan.nodes();
    let (frames, outcome) = frames(plan);
    let [columns, rows] = &nodes.domain;
    let column = |i: usize| components * (i * nodes.y.len() + rows.start)..components * (i * nodes.y.len() + rows.end);
    let values = frames.iter().flat_map(|frame| columns.clone().flat_map(|i| frame.displacement[column(i)].to_vec()));
    (values.collect(), outcome)
}

/// The true reflection and its estimate, as shares of the amplitude; or nothing if a layer that was given is refused.
fn reflection(member: &Member) -> Option<[f64; 2]> {
    let layer = Boundary::Absorbing(member.settings.clone());
    let plan = |boundary, times: &[f64], scheme: &Scheme| Plan::new(&member.problem, boundary, 1.0, times, scheme);
    let mut scheme = Scheme::default();
    let planned = plan(&layer, &[member.duration], &scheme);
    if planned.is_err() && member.settings.thickness().is_some() {
        return None;
    }
    let step = 0.95 * planned.unwrap().summary().stability_limit;
    scheme.time_step = member.has_fixed_step.then_some(step);
    scheme.measures_time_error = false;
    let times: Vec<f64> =
        (1..=TIMES).map(|i| step * (member.duration * i as f64 / TIMES as f64 / step).floor()).collect();
    let components = member.problem.model().components().len();
    let (ours, outcome) = inside(&plan(&layer, &times, &scheme).unwrap(), components);
    let (theirs, _) = inside(&plan(&Boundary::LargeDomain, &times, &scheme).unwrap(), components);
    if let Some(revision) = outcome.revision {
        print!("({revision}) ");
    }
    let estimate = outcome.estimate.echo + outcome.estimate.growth;
    Some([distance(&ours, &theirs), estimate].map(|size| size / outcome.amplitude))
}

fn estimates_hold(seeds: Range<u64>, most_crossings: f64) {
    let mut faults = Vec::new();
    let mut judged = 0;
    for seed in seeds.clone() {
        let member = member(seed, most_crossings);
        let Some([found, estimate]) = reflection(&member) else { continue };
        judged += 1;
        let line = format!("{seed}: reflects {found:.1e}, estimated {estimate:.1e}: {}", member.name);
        println!("{line}");
        let is_missed = estimate < 0.5 * found && found > FAINT;
        let is_false_alarm = estimate > FAILS && found < RIGHT;
        let is_poor_default = member.settings.thickness().is_none() && found > 2.0 * RIGHT;
        if is_missed || is_false_alarm || is_poor_default {
            faults.push(line);
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(10 * judged >= 8 * seeds.count());
}

#[test]
fn the_estimate_holds_on_a_few_short_problems() {
    estimates_hold(1000..1008, 4.0);
}

#[test]
#[ignore = "takes several minutes"]
fn the_estimate_holds_on_the_whole_family() {
    estimates_hold(0..160, 60.0);
}
