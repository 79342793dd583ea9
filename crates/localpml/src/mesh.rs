//! Elements that end wherever a coefficient has a kink or a jump.

use nlpml_core::{Complex64, Problem, Profile};
use nlpml_reference::Approximation;

use crate::element::{DEGREE, Element};
use crate::error::Result;

/// The modulus is searched for jumps on this many intervals.
const INTERVALS: usize = 128;
/// A relative change that stays this large, however short the interval, is a jump.
const JUMP: f64 = 1e-3;
const BISECTIONS: usize = 48;
/// A jump this close to another break, relative to the domain, would make too thin an element.
const NEAR: f64 = 1e-3;

/// μ(x).
pub fn modulus(problem: &Problem, x: f64) -> Result<f64> {
    Ok(Profile::new(problem.kernel(), x, problem.width())?.second_moment())
}

/// The walls, a distance `margin` outside the domain; the domain's ends; and the jumps of μ.
pub fn breaks(problem: &Problem, margin: f64) -> Result<Vec<f64>> {
    let [left, right] = problem.domain();
    let mut breaks = vec![left - margin, left, right, right + margin];
    let sample = |x: f64| Ok::<_, crate::Error>((x, modulus(problem, x)?.ln()));
    let place = |i: usize| left - margin + (problem.width() + 2.0 * margin) * i as f64 / INTERVALS as f64;
    for interval in (0..INTERVALS).filter(|_| !problem.kernel().is_uniform()) {
        let mut a = sample(place(interval))?;
        let mut b = sample(place(interval + 1))?;
        let mut bisections = 0;
        while (b.1 - a.1).abs() > JUMP && bisections < BISECTIONS {
            let middle = sample(0.5 * (a.0 + b.0))?;
            (a, b) = if (middle.1 - a.1).abs() > (b.1 - middle.1).abs() { (a, middle) } else { (middle, b) };
            bisections += 1;
        }
        if bisections == BISECTIONS && breaks.iter().all(|x| (x - b.0).abs() > NEAR * problem.width()) {
            breaks.push(b.0);
        }
    }
    breaks.sort_by(f64::total_cmp);
    Ok(breaks)
}

/// A row of elements.
pub struct Mesh {
    pub edges: Vec<f64>,
    pub element: Element,
}

impl Mesh {
    /// Splits the interval between each two `breaks` into equal elements no longer than `size`.
    pub fn new(breaks: &[f64], size: f64, element: Element) -> Self {
        let mut edges = vec![breaks[0]];
        for pair in breaks.windows(2) {
            let count = ((pair[1] - pair[0]) / size * (1.0 - 1e-9)) as usize + 1;
            edges.extend((1..=count).map(|i| pair[0] + (pair[1] - pair[0]) * i as f64 / count as f64));
        }
        Self { edges, element }
    }

    pub fn sizes(&self) -> impl Iterator<Item = f64> {
        self.edges.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// The positions of some `points` of the reference element, in every element.
    pub fn positions(&self, points: &[(f64, f64)]) -> Vec<f64> {
        self.edges.windows(2).flat_map(|pair| points.iter().map(|(s, _)| pair[0] + s * (pair[1] - pair[0]))).collect()
    }
}

/// A solution's values at the Lobatto points of a mesh, in each frame.
pub struct Field {
    pub mesh: Mesh,
    pub frames: Vec<Vec<Complex64>>,
}

impl Approximation for Field {
    fn value(&self, frame: usize, x: f64) -> Complex64 {
        let edges = &self.mesh.edges;
        match self.frames.get(frame) {
            Some(values) if (edges[0]..=edges[edges.len() - 1]).contains(&x) => {
                let element = edges.partition_point(|&edge| edge < x).saturating_sub(1);
                let s = (x - edges[element]) / (edges[element + 1] - edges[element]);
                (0..=DEGREE).map(|node| values[element * DEGREE + node] * self.mesh.element.cardinal(node, s)).sum()
            }
            _ => f64::NAN.into(),
        }
    }

    fn bytes(&self) -> usize {
        self.frames.iter().map(|frame| size_of_val(&frame[..])).sum()
    }

    fn describe(&self) -> String {
        format!("local equation, {} spectral elements of degree {DEGREE}", self.mesh.edges.len() - 1)
    }
}
