//! The medium over a cell that does not resolve it, as a mixture of the media in that cell.
//!
//! Bonds that are longer than a feature bridge it, so their stiffnesses add up. Shorter ones act
//! in series, so their compliances do. Both follow from one rule: smooth the modulus over the
//! length of a bond, and take the harmonic mean of that.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};

use super::aliasing::Lattice;
use super::line::Problem;
use super::pieces::Pieces;
use super::profile::Profile;
use super::quadrature::gauss;
use crate::Result;
use crate::error::Quantity;

/// Bonds this many times as long as the cell leave nothing in series.
const BRIDGING: f64 = 4.0;

/// One of the media in a cell. Not part of the stable interface.
#[derive(Clone, Debug)]
pub struct Ingredient {
    /// Where it is.
    pub x: f64,
    /// The factor of its kernel.
    pub share: f64,
    /// The shape of that kernel.
    pub profile: Profile,
}

/// The points of a `lattice` at which the kernel does not stand for the medium in the cell around
/// the point, each with the mixture that does. Not part of the stable interface.
pub fn mixtures(problem: &Problem, pieces: &Pieces, lattice: Lattice) -> Result<Vec<(usize, Vec<Ingredient>)>> {
    // A stiff sliver shows in the modulus, and a soft one in its inverse.
    let mut unresolved = BTreeSet::new();
    let mut moduli = HashMap::new();
    for power in [1, -1] {
        let mut function = |x: &[f64], out: &mut [f64]| {
            x.iter().zip(out).try_for_each(|(&x, out)| {
                let modulus = match moduli.entry(x.to_bits()) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => *new.insert(Profile::rough_moment(problem.kernel(), x, problem.width())?),
                };
                *out = modulus.powi(power);
                Ok(())
            })
        };
        unresolved.extend(lattice.unresolved(Quantity::Kernel, &mut function, pieces, 0.0)?);
    }
    let cell = |index: usize| [-0.5, 0.5].map(|offset| lattice.position(index as f64 + offset));
    unresolved.into_iter().map(|index| Ok((index, mixture(problem, pieces, cell(index))?))).collect()
}

/// The media at the points that integrate over an `interval`, each with its length as its share.
fn media(problem: &Problem, pieces: &Pieces, interval: [f64; 2]) -> Result<Vec<Ingredient>> {
    let medium = |(x, share)| Ok(Ingredient { x, share, profile: Profile::new(problem.kernel(), x, problem.width())? });
    pieces.rule(interval).map(medium).collect()
}

/// The mixture that stands for the medium in a `cell`. Not part of the stable interface.
pub fn mixture(problem: &Problem, pieces: &Pieces, cell @ [start, end]: [f64; 2]) -> Result<Vec<Ingredient>> {
    let mut ingredients = media(problem, pieces, cell)?;
    let width = end - start;
    let mean = ingredients.iter().map(|medium| medium.share * medium.profile.second_moment()).sum::<f64>() / width;
    let length = bond_length(problem, 0.5 * (start + end))?;
    let mut factor = 1.0;
    if length < BRIDGING * width {
        let [before, after] =
            [[start - 0.5 * length, start], [end, end + 0.5 * length]].map(|side| media(problem, pieces, side));
        let all = before?.into_iter().chain(ingredients.iter().cloned()).chain(after?);
        let [harmonic, arithmetic] = smoothed_means(all, length, width);
        factor = harmonic / if length < width { mean } else { arithmetic };
    }
    ingredients.iter_mut().for_each(|medium| medium.share *= factor / width);
    Ok(ingredients)
}

/// The root mean square of the bond length at the midpoint `x`, under the weight r²γ.
pub fn bond_length(problem: &Problem, x: f64) -> Result<f64> {
    let profile = Profile::new(problem.kernel(), x, problem.width())?;
    let (r, weights): (Vec<f64>, Vec<f64>) =
        Pieces::new([profile.breaks()[0], profile.reach()], profile.breaks().to_vec())
            .rule([profile.breaks()[0], profile.reach()])
            .unzip();
    let mut values = vec![0.0; r.len()];
    problem.kernel().fill(&r, &[x], &mut values);
    let fourth_moment: f64 =
        r.iter().zip(weights).zip(values).map(|((r, weight), value)| weight * r.powi(4) * value).sum();
    Ok((fourth_moment / profile.second_moment()).abs().sqrt())
}

/// The harmonic and the arithmetic mean, over a cell of some `width`, of the modulus smoothed over
/// a `length`. The `media` fill the cell and half that length on each side.
fn smoothed_means(media: impl Iterator<Item = Ingredient>, length: f64, width: f64) -> [f64; 2] {
    // The integral of the modulus up to each of some rising places.
    let mut knots = vec![(0.0, 0.0)];
    for medium in media {
        let (place, integral) = knots[knots.len() - 1];
        knots.push((place + medium.share, integral + medium.share * medium.profile.second_moment()));
    }
    let integral = |place: f64| {
        let next = knots.partition_point(|knot| knot.0 < place).clamp(1, knots.len() - 1);
        let (from, before) = knots[next - 1];
        let (to, after) = knots[next];
        if to > from { before + (after - before) * (place - from) / (to - from) } else { after }
    };
    let kinks = Pieces::new([0.0, width], knots.iter().flat_map(|knot| [knot.0, knot.0 - length]).collect());
    let mut compliance = 0.0;
    let mut stiffness = 0.0;
    for [from, to] in kinks.cut([0.0, width]) {
        for (s, weight) in gauss(4) {
            let place = from + s * (to - from);
            let smoothed = (integral(place + length) - integral(place)) / length;
            (compliance, stiffness) =
                (compliance + weight * (to - from) / smoothed, stiffness + weight * (to - from) * smoothed);
        }
    }
    [width / compliance, stiffness / width]
}
