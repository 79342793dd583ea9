//! How far beyond the domain the medium still varies.

use crate::model::pieces::Pieces;
use crate::{Error, Problem, Profile, Result, Setting, Survey};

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

/// The distance outside the domain beyond which the medium is uniform, and undamped unless it `may_stay_damped`.
pub fn settling_distance(problem: &Problem, inside: &Survey, may_stay_damped: bool) -> Result<f64> {
    let mut distance = kernel_distance(problem)?;
    for ((setting, field), (end, direction)) in
        problem.material().into_iter().flat_map(|field| open_ends(problem).map(move |end| (field, end)))
    {
        let furthest = WIDTHS * problem.width();
        let range = if direction < 0.0 { [end - furthest, end] } else { [end, end + furthest] };
        let pieces = Pieces::new(range, field.breaks(range).unwrap_or_default());
        let even = (1..=PLACES).map(|place| end + direction * furthest * (place as f64 / PLACES as f64).powi(2));
        let x: Vec<f64> = pieces
            .probes(PROBED * furthest / PLACES as f64, PROBES)
            .into_iter()
            .map(|probe| probe.0)
            .chain(even)
            .collect();
        let mut values = vec![0.0; x.len()];
        field.fill(&x, &mut values);
        // A formula may overflow far away, long after it has settled.
        let far = values.iter().rfind(|value| value.is_finite()).copied().unwrap_or(0.0);
        let (level, size, cause) = match setting {
            Setting::Density => {
                (far, far, "the exact boundary needs a density that becomes uniform beyond each open end")
            }
            _ => (
                if may_stay_damped { far } else { 0.0 },
                inside.least_density * inside.speed() / problem.width(),
                "the exact boundary needs a damping that dies away beyond each open end",
            ),
        };
        let unsettled =
            x.iter().zip(values).filter(|(_, value)| value.is_finite() && (value - level).abs() > UNIFORM * size);
        let depth = unsettled.map(|(x, _)| (x - end).abs()).fold(0.0, f64::max);
        if depth > 0.5 * furthest {
            return Err(Error::Conflict { settings: [Setting::Boundary, setting], cause });
        }
        if depth == 0.0 && may_stay_damped {
            continue;
        }
        // The next place that was looked at is the first that is known to have settled.
        distance = distance.max(furthest * ((depth / furthest).sqrt() + 1.0 / PLACES as f64).powi(2));
    }
    Ok(distance)
}

/// Each open end, with the direction that leads away from the domain.
fn open_ends(problem: &Problem) -> impl Iterator<Item = (f64, f64)> {
    problem.domain().into_iter().zip([-1.0, 1.0]).zip(problem.ends()).filter(|end| end.1.is_open()).map(|end| end.0)
}

/// The distance outside the domain beyond which the kernel no longer depends on x.
fn kernel_distance(problem: &Problem) -> Result<f64> {
    let kernel = problem.kernel();
    let width = problem.width();
    if kernel.is_uniform() {
        return Ok(0.0);
    }
    let mut distance = 0.0_f64;
    for (end, direction) in open_ends(problem) {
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
