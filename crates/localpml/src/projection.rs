//! The medium, the data and the source on elements that do not resolve them.

use nlpml_core::Problem;
use nlpml_core::features::Pieces;

use crate::element::DEGREE;
use crate::error::Result;
use crate::mesh::{Mesh, modulus};

/// An element's points see every piece of a function that is at least this share of the element.
const SEEN: f64 = 0.25;
/// An element whose points miss its compliance by under this share keeps them.
const NOTICEABLE: f64 = 1e-5;
/// A break this close to an element's end, relative to the element, is on it.
const ON_THE_END: f64 = 1e-11;

/// The elements that hold part of a piece too short for their points, each with its ends.
fn unresolved<'a>(mesh: &'a Mesh, pieces: &'a Pieces) -> impl Iterator<Item = (usize, [f64; 2])> {
    mesh.edges.windows(2).map(|pair| [pair[0], pair[1]]).enumerate().filter(|&(_, [start, end])| {
        // A jump on an element's end is resolved.
        let inset = ON_THE_END * (end - start);
        pieces.shorter_than(SEEN * (end - start)).any(|[from, to]| to > start + inset && from < end - inset)
    })
}

/// μ at every Gauss point. Where that misses a feature, a point takes the harmonic mean over its
/// share of the element, since springs in series add their compliances.
pub fn moduli(problem: &Problem, mesh: &Mesh) -> Result<Vec<f64>> {
    let x = mesh.positions(&mesh.element.gauss);
    if problem.kernel().is_uniform() {
        return Ok(vec![modulus(problem, x[0])?; x.len()]);
    }
    let mut moduli = x.iter().map(|&x| modulus(problem, x)).collect::<Result<Vec<_>>>()?;
    let pieces = problem.medium_pieces([mesh.edges[0], mesh.edges[mesh.edges.len() - 1]])?;
    for (element, [start, end]) in unresolved(mesh, &pieces) {
        let mut from = start;
        let mut means = [0.0; DEGREE];
        let mut change = 0.0;
        for (point, (_, share)) in mesh.element.gauss.iter().enumerate() {
            let length = share * (end - start);
            let compliance = pieces.rule([from, from + length]).map(|(x, weight)| Ok(weight / modulus(problem, x)?));
            means[point] = length / compliance.sum::<Result<f64>>()?;
            change += share * (1.0 / means[point] - 1.0 / moduli[element * DEGREE + point]);
            from += length;
        }
        if change.abs() * moduli[element * DEGREE] > NOTICEABLE {
            moduli[element * DEGREE..][..DEGREE].copy_from_slice(&means);
        }
    }
    Ok(moduli)
}

/// Corrects the `values` of a `function` at the Lobatto points, on the elements that do not resolve
/// it: there a point's load is the function's integral against its cardinal polynomial.
pub fn project(
    mesh: &Mesh,
    (pieces, masses): (&Pieces, &[f64]),
    function: impl Fn(&[f64], &mut [f64]) -> std::result::Result<(), nlpml_core::Error>,
    values: &mut [f64],
) -> Result<()> {
    let mut corrections = Vec::new();
    for (element, [start, end]) in unresolved(mesh, pieces) {
        let (x, weights): (Vec<f64>, Vec<f64>) = pieces.rule([start, end]).unzip();
        let mut samples = vec![0.0; x.len()];
        function(&x, &mut samples)?;
        for (node, (_, share)) in mesh.element.lobatto.iter().enumerate() {
            let term = |i: usize| weights[i] * samples[i] * mesh.element.cardinal(node, (x[i] - start) / (end - start));
            let point = element * DEGREE + node;
            let load = (0..x.len()).filter(|&i| samples[i] != 0.0).map(term).sum::<f64>();
            corrections.push((point, (load - share * (end - start) * values[point]) / masses[point]));
        }
    }
    corrections.into_iter().for_each(|(point, correction)| values[point] += correction);
    Ok(())
}
