//! How far beyond the domain the medium still varies.

use crate::{Error, Problem, Profile, Result};

/// A relative change of the kernel that reflects nothing worth the name.
const UNIFORM: f64 = 1e-11;
/// The medium is examined this many domain widths out, and must settle in the first half.
const WIDTHS: f64 = 32.0;
const PLACES: usize = 4096;
/// The second moment is compared at every this-many-th place; the kernel's values at all.
const MOMENT_STRIDE: usize = 64;
/// A piece shorter than so many mean gaps between the places gets so many probes.
const PROBED: f64 = 8.0;
const PROBES: usize = 4;
const BOND_LENGTHS: usize = 8;

/// The distance outside the domain beyond which the kernel no longer depends on x.
pub fn settling_distance(problem: &Problem) -> Result<f64> {
    let (kernel, width) = (problem.kernel(), problem.width());
    if kernel.is_uniform() {
        return Ok(0.0);
    }
    let mut distance = 0.0_f64;
    for (end, direction) in problem.domain().into_iter().zip([-1.0, 1.0]) {
        // A formula such as exp(x)/(1 + exp(x)) overflows far away, long after it has settled.
        let mut furthest = WIDTHS * width;
        while furthest > width && Profile::new(kernel, end + direction * furthest, width).is_err() {
            furthest /= 2.0;
        }
        let depth = |place: usize| furthest * (place as f64 / PLACES as f64).powi(2);
        let far_away = end + direction * furthest;
        let far = Profile::new(kernel, far_away, width)?;
        let r: [f64; BOND_LENGTHS] =
            std::array::from_fn(|i| far.reach() * ((i as f64 + 0.5) / BOND_LENGTHS as f64).powi(2));
        let masses = |x: f64| -> [f64; BOND_LENGTHS] {
            let mut values = [0.0; BOND_LENGTHS];
            kernel.fill(&r, &[x], &mut values);
            std::array::from_fn(|i| values[i] * r[i].powi(3) / far.second_moment())
        };
        let far_masses = masses(far_away);
        let same = |a: f64, b: f64| (a - b).abs() <= UNIFORM;

        // Between the places, each short piece of the medium gets probes of its own.
        let pieces = problem.medium_pieces([end.min(far_away), end.max(far_away)])?;
        let probes = pieces
            .probes(PROBED * furthest / PLACES as f64, PROBES)
            .into_iter()
            .map(|(x, _)| (PLACES as f64 * ((x - end).abs() / furthest).sqrt(), x, true));
        let even = (0..PLACES)
            .map(|place| (place as f64, end + direction * depth(place), place.is_multiple_of(MOMENT_STRIDE)));
        let mut places: Vec<(f64, f64, bool)> = even.chain(probes).collect();
        places.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (place, x, compares_moment) in places {
            let place = place as usize;
            let mut settled = masses(x).into_iter().zip(far_masses).all(|(a, b)| same(a, b))
                && kernel.cutoff(x).zip(kernel.cutoff(far_away)).is_none_or(|(a, b)| same(a / b, 1.0));
            if settled && compares_moment {
                settled = same(Profile::new(kernel, x, width)?.second_moment() / far.second_moment(), 1.0);
            }
            if !settled {
                if depth(place) > 0.5 * furthest {
                    return Err(Error::NotUniformOutside { x });
                }
                distance = distance.max(depth(place + MOMENT_STRIDE));
                break;
            }
        }
    }
    Ok(distance)
}
