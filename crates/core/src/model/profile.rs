//! What a kernel does at one position, found by sampling it: where it lives, where it is
//! smooth, and how singular it is at r = 0.

use std::ops::Range;

use super::kernel::Kernel;
use super::pieces::Pieces;
use super::quadrature::{Integrand, Panel, gauss, merged, smooth_panels};
use crate::error::{Quantity, Reason, positive};
use crate::{Error, Result};

/// The share of the second moment that may be cut off with the tail.
const TAIL: f64 = 1e-10;
/// The error allowed on a smooth piece, relative to the second moment.
const SMOOTHNESS: f64 = 1e-13;
/// The same, where the second moment only has to show whether a mesh resolves the medium.
const ROUGH: f64 = 1e-8;
/// Values of r³γ this far below their peak are nothing.
const NEGLIGIBLE: f64 = 1e-15;
/// The scan covers these powers of two times the problem's length.
const OCTAVES: Range<i32> = -48..16;
const SAMPLES_PER_OCTAVE: usize = 8;
/// A piece of the kernel shorter than this share of its distance from r = 0 could slip through the
/// scan. If there is one, every piece gets this many samples of its own.
const NARROW: f64 = 1.0 / 16.0;
const SAMPLES_PER_PIECE: usize = 6;
/// Below its first break a kernel is smooth, so r³γ is nothing this many octaves further down.
const SMOOTH_OCTAVES: i32 = 20;
/// A singular kernel is followed through this many halvings of r, then taken as a power law.
const ORIGIN_HALVINGS: usize = 32;
/// r³γ must fall towards r = 0 at least as fast as this power of r.
const SLOWEST_DECAY: f64 = 1e-3;

/// The shape of a kernel in r, at one midpoint.
#[derive(Clone, Debug)]
pub struct Profile {
    breaks: Vec<f64>,
    core: f64,
    second_moment: f64,
    absolute_moment: f64,
    negative_at: Option<f64>,
}

impl Profile {
    /// As [`new`](Self::new), whether or not waves grow. `negative_at` gets the first length at which γ is negative.
    pub(super) fn of_any_sign(kernel: &dyn Kernel, x: f64, length: f64, negative_at: &mut Option<f64>) -> Result<Self> {
        Self::examine(kernel, (x, length), negative_at, false)
    }

    /// The [second moment](Self::second_moment) alone, to fewer digits and at about half the cost.
    pub(super) fn rough_moment(kernel: &dyn Kernel, x: f64, length: f64) -> Result<f64> {
        Ok(Self::examine(kernel, (x, length), &mut None, true).or_else(|_| Self::new(kernel, x, length))?.second_moment)
    }

    /// If it `is_rough`, only its second moment is of use.
    fn examine(
        kernel: &dyn Kernel,
        (x, length): (f64, f64),
        negative_at: &mut Option<f64>,
        is_rough: bool,
    ) -> Result<Self> {
        let cutoff = kernel.cutoff(x).map(|r| positive(Quantity::Support, r)).transpose()?;
        let lengths = bond_lengths(positive(Quantity::Length, length)?, cutoff);
        let mut breaks = kernel.breaks_in_length(lengths, x)?;
        breaks.sort_by(f64::total_cmp);
        let scanned = match breaks[..] {
            [first, .., last] => first * f64::from(-SMOOTH_OCTAVES).exp2()..last,
            _ => 0.0..f64::INFINITY,
        };
        if !breaks.windows(2).any(|pair| pair[1] - pair[0] < NARROW * pair[0]) {
            breaks.clear();
        }
        let pieces = Pieces::new(lengths, breaks);
        let scan = Scan::new(kernel, x, cutoff, (&pieces, scanned), negative_at)?;
        // Rounding r moves the flank of a narrow peak, so no piece of it is smoother than that.
        let tolerance =
            (if is_rough { ROUGH } else { SMOOTHNESS } * scan.second_moment).max(4.0 * f64::EPSILON * scan.peak);
        let density: Integrand = &mut |r, out| {
            kernel.fill(r, &[x], out);
            r.iter().zip(out).try_for_each(|(&r, value)| {
                *value *= r * r;
                check_value(*value * r, scan.peak, (r, x), negative_at)
            })
        };

        let mut edges = vec![scan.top];
        let mut lowest = scan.top;
        while lowest > scan.bulk_start {
            lowest /= 2.0;
            edges.push(lowest);
        }
        let mut core = None;
        for halving in 0.. {
            if Panel::new(density, 0.0, lowest)?.error <= tolerance {
                edges.push(0.0);
                break;
            } else if halving == ORIGIN_HALVINGS {
                core = Some(power_law_mass(density, lowest, x)?);
                break;
            }
            lowest /= 2.0;
            edges.push(lowest);
        }
        edges.reverse();
        let covered = edges[0]..scan.top;
        edges.extend(pieces.breaks().iter().filter(|r| covered.contains(r)));
        edges.sort_by(f64::total_cmp);
        edges.dedup();

        let panels = smooth_panels(Quantity::Kernel, density, &edges, tolerance)?;
        let mut panels = if is_rough { panels } else { merged(density, panels, tolerance)? };
        let core = core.unwrap_or(0.0);
        let second_moment = core + panels.iter().map(|panel| panel.integral).sum::<f64>();
        let lobes = core.abs() + panels.iter().map(|panel| panel.integral.abs()).sum::<f64>();
        if !lobes.is_normal() {
            return Err(Error::SecondMoment { x, cause: Reason::HugeKernel.words() });
        }
        if !is_rough {
            cut_tail(density, &mut panels, TAIL * lobes)?;
        }
        let breaks = std::iter::once(edges[0]).chain(panels.iter().map(|panel| panel.end)).collect();
        let absolute_moment = if negative_at.is_some() { lobes.max(scan.second_moment) } else { second_moment };
        Ok(Self { breaks, core, second_moment, absolute_moment, negative_at: *negative_at })
    }

    /// A bond length at which the kernel is negative, if there is one.
    pub(crate) fn negative_at(&self) -> Option<f64> {
        self.negative_at
    }

    /// About ∫ r²|γ| dr, which is the second moment unless the kernel changes sign.
    pub(crate) fn absolute_moment(&self) -> f64 {
        self.absolute_moment
    }

    /// The longest bond that matters: the cut-off, or where 10⁻¹⁰ of the second moment is left.
    pub fn reach(&self) -> f64 {
        self.breaks.last().copied().unwrap_or(0.0)
    }

    /// ∫₀^∞ r²γ dr: the modulus μ of the local limit, and the square of the long-wave speed.
    pub fn second_moment(&self) -> f64 {
        self.second_moment
    }

    /// Rising bond lengths, up to the [`reach`](Self::reach), between which r²γ is a
    /// polynomial of degree 24 to near rounding. The first is 0 unless γ is singular.
    pub fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    /// The part of the second moment that lies below the first of the [`breaks`](Self::breaks).
    pub fn core_moment(&self) -> f64 {
        self.core
    }
}

/// The shortest and the longest bond that are examined, in a problem of some `length`.
pub(super) fn bond_lengths(length: f64, cutoff: Option<f64>) -> [f64; 2] {
    let end = cutoff.unwrap_or(f64::INFINITY);
    [length.min(end) * f64::from(OCTAVES.start).exp2(), end.min(length.min(end) * f64::from(OCTAVES.end).exp2())]
}

/// A first look at r³γ, on a logarithmic grid and on each of the kernel's pieces.
struct Scan {
    peak: f64,
    second_moment: f64,
    /// Where r³γ nears its first peak.
    bulk_start: f64,
    /// Where it has ended.
    top: f64,
}

impl Scan {
    /// The scan starts with the `needed` lengths, and ends after them as soon as the kernel has.
    fn new(
        kernel: &dyn Kernel,
        x: f64,
        cutoff: Option<f64>,
        (pieces, needed): (&Pieces, Range<f64>),
        negative_at: &mut Option<f64>,
    ) -> Result<Self> {
        const BATCH: usize = 4 * SAMPLES_PER_OCTAVE;
        let ratio = (1.0 / SAMPLES_PER_OCTAVE as f64).exp2();
        let end = cutoff.unwrap_or(f64::INFINITY);
        let mut next = pieces.range()[0] * ratio.sqrt();
        let grid = (0..OCTAVES.len() * SAMPLES_PER_OCTAVE).map(|_| {
            next *= ratio;
            next
        });
        let mut lengths = Vec::with_capacity(grid.len());
        lengths.extend(grid.skip_while(|r| *r < needed.start));
        if !pieces.breaks().is_empty() {
            lengths.extend(pieces.probes(f64::INFINITY, SAMPLES_PER_PIECE).iter().map(|probe| probe.0));
            lengths.sort_by(f64::total_cmp);
        }
        let mut samples: Vec<(f64, f64)> = Vec::with_capacity(lengths.len());
        let mut peak = 0.0_f64;
        let mut last_heard = 0;

        'scan: for r in lengths.chunks(BATCH) {
            if r[0] > needed.end && peak > 0.0 && samples.len() > last_heard + SAMPLES_PER_OCTAVE {
                break;
            }
            let mut values = [0.0; BATCH];
            kernel.fill(r, &[x], &mut values[..r.len()]);
            for (&r, value) in r.iter().zip(values) {
                let mass = value * r.powi(3);
                // A formula may overflow far out in a tail that has died.
                let overflowed = !mass.is_finite() && peak > 0.0 && samples.len() > last_heard + 1;
                if r >= end || overflowed {
                    break 'scan;
                }
                check_value(mass, peak, (r, x), negative_at)?;
                let mass = mass.abs();
                peak = peak.max(mass);
                if mass > NEGLIGIBLE * peak {
                    last_heard = samples.len();
                }
                samples.push((r, mass));
            }
        }

        let failure = |cause| Error::SecondMoment { x, cause };
        let is_peak = |i: &usize| {
            samples[*i].1 > SMOOTHNESS * peak && samples.get(i + 1).is_none_or(|next| next.1 < samples[*i].1)
        };
        let first_peak = (0..samples.len()).find(is_peak).ok_or(failure(Reason::ZeroKernel.words()))?;
        let bulk = samples.iter().position(|sample| sample.1 > 0.1 * samples[first_peak].1).unwrap_or(first_peak);
        let top = match (samples.get(last_heard + 1), samples[last_heard]) {
            (Some(silence), _) => silence.0,
            (None, (r, _)) if r * ratio * ratio >= end => end,
            (None, (r, mass)) if mass < TAIL * peak => r,
            _ => {
                return Err(failure(Reason::LongTail.words()));
            }
        };
        let share = |near: &[(f64, f64)]| near[1].1 * (near[1].0 - near[0].0).min(near[2].0 - near[1].0) / near[1].0;
        let second_moment = match pieces.breaks() {
            [] => samples.iter().map(|sample| sample.1).sum::<f64>() * ratio.ln(),
            _ => samples.windows(3).map(share).sum(),
        };
        Ok(Self { peak, second_moment, bulk_start: samples[bulk].0, top })
    }
}

/// Refuses a value `mass` of r³γ that is not finite, and notes the first that is negative beyond rounding.
fn check_value(mass: f64, peak: f64, (r, x): (f64, f64), negative_at: &mut Option<f64>) -> Result<()> {
    if mass < -SMOOTHNESS * peak {
        negative_at.get_or_insert(r);
    }
    if mass.is_finite() { Ok(()) } else { Err(Error::KernelValue { fault: Reason::KernelNotFinite.words(), r, x }) }
}

/// The integral from 0 to `r` of a `density` that is a power of r there.
fn power_law_mass(density: Integrand, r: f64, x: f64) -> Result<f64> {
    let mut values = [0.0; 2];
    density(&[r, r / 2.0], &mut values)?;
    let exponent = 1.0 + (values[0] / values[1]).log2();
    if exponent > SLOWEST_DECAY {
        Ok(values[0] * r / exponent)
    } else {
        Err(Error::SecondMoment { x, cause: Reason::SingularKernel.words() })
    }
}

/// Shortens `panels` from the far end by an integral of at most `allowance`.
fn cut_tail(density: Integrand, panels: &mut Vec<Panel>, mut allowance: f64) -> Result<()> {
    const BISECTIONS: usize = 12;
    const POINTS: usize = 13;
    while let Some(dropped) = panels.pop_if(|panel| panel.integral.abs() <= allowance) {
        allowance -= dropped.integral.abs();
    }
    let Some(last) = panels.last_mut() else { return Ok(()) };
    let rule = gauss(POINTS);
    let end = last.end;
    let mut too_short = last.start;
    for _ in 0..BISECTIONS {
        let trial = 0.5 * (too_short + last.end);
        let mut values = [0.0; POINTS];
        density(&std::array::from_fn::<_, POINTS, _>(|i| trial + rule[i].0 * (end - trial)), &mut values)?;
        let tail = (end - trial) * rule.iter().zip(values).map(|((_, w), v)| w * v.abs()).sum::<f64>();
        if tail <= allowance {
            last.end = trial;
        } else {
            too_short = trial;
        }
    }
    Ok(())
}
