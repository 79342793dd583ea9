//! The force of the plane's bonds in a medium that varies, one pair of opposite bonds after another.

use pulp::Simd;

use super::plane::{load, save};
use super::{LINE, Wanted, align_stack};

/// The vectors that are held in registers at once.
const BLOCK: usize = 4;

/// A bond of every node, and its opposite. Their stretch is that of the first component plus `slope` times that of
/// the second, and they pull on each component with its gain times their factor times that.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// For each of the two: where its row of factors starts, and its row of far ends.
    pub factors: [usize; 2],
    pub ends: [usize; 2],
    pub slope: f64,
    pub gains: [f64; 2],
}

/// The bonds of a node.
#[derive(Clone, Debug, Default)]
pub struct Links {
    /// Where the node's own row starts in the fields.
    pub own: usize,
    /// For each component, those that feel and move only it, by their first gain.
    pub straight: [Vec<Link>; 2],
    pub slanted: Vec<Link>,
}

impl Links {
    /// Moves every end so many `places` on, in fields that are rings of some `len`.
    pub fn turn(&mut self, places: usize, len: usize) {
        let ends = self.straight.iter_mut().flatten().chain(&mut self.slanted).flat_map(|link| &mut link.ends);
        for end in ends.chain([&mut self.own]) {
            *end = if *end + places < len { *end + places } else { *end + places - len };
        }
    }
}

/// One row, and all that it needs. In [interleaved](super::interleave) rows, no load straddles two cache lines.
#[derive(Clone, Copy)]
pub struct Pull<'a> {
    pub links: &'a Links,
    pub factors: &'a [f64],
    /// Each component of the displacement.
    pub fields: [&'a [f64]; 2],
    /// Rows that are needed later. The loop asks the cache for them as it goes.
    pub wanted: &'a [Wanted],
}

vectorised! {
    /// Writes the force into each component of `out`. For the scalar model the second is empty.
    pub fn pull<'a, S>(simd, task: Pull<'a>, out: [&'a mut [f64]; 2]) -> () {
        align_stack();
        let mut column = 0;
        let mut out = out;
        while column < out[0].len() {
            column += match (out[0].len() - column) / S::F64_LANES {
                BLOCK.. if S::REGISTER_COUNT >= 32 => pull_columns::<S, BLOCK>(simd, task, column, &mut out),
                2.. => pull_columns::<S, 2>(simd, task, column, &mut out),
                _ => pull_columns::<S, 1>(simd, task, column, &mut out),
            };
        }
    }
}

/// Finds `V` vectors from a `column` on, and returns the columns that they cover.
#[inline(always)]
fn pull_columns<S: Simd, const V: usize>(simd: S, task: Pull, column: usize, out: &mut [&mut [f64]; 2]) -> usize {
    let links = task.links;
    let own = task.links.own;
    let is_scalar = out[1].is_empty();
    let factors = &task.factors[column..];
    let first = &task.fields[0][column..];
    let second = if is_scalar { first } else { &task.fields[1][column..][..first.len()] };
    let near_first = load::<S, V>(first, own);
    let near_second = load::<S, V>(second, own);
    for wanted in task.wanted {
        (0..V * S::F64_LANES).step_by(LINE).for_each(|place| wanted.prefetch(column + place));
    }
    let mut along_x = straight::<S, V>(simd, &links.straight[0], factors, first, near_first);
    let mut along_y = straight::<S, V>(simd, &links.straight[1], factors, second, near_second);
    for link in &links.slanted {
        let mut tension = [simd.splat_f64s(0.0); V];
        for end in 0..2 {
            let far_first = load::<S, V>(first, link.ends[end]);
            let far_second = load::<S, V>(second, link.ends[end]);
            let factors = load::<S, V>(factors, link.factors[end]);
            for i in 0..V {
                let parts = [simd.sub_f64s(near_first[i], far_first[i]), simd.sub_f64s(near_second[i], far_second[i])];
                let stretch = simd.mul_add_e_f64s(simd.splat_f64s(link.slope), parts[1], parts[0]);
                tension[i] = match end {
                    0 => simd.mul_f64s(factors[i], stretch),
                    _ => simd.mul_add_e_f64s(factors[i], stretch, tension[i]),
                };
            }
        }
        for i in 0..V {
            along_x[i] = simd.mul_add_e_f64s(simd.splat_f64s(link.gains[0]), tension[i], along_x[i]);
            along_y[i] = simd.mul_add_e_f64s(simd.splat_f64s(link.gains[1]), tension[i], along_y[i]);
        }
    }
    save::<S, V>(out[0], column, along_x);
    if !is_scalar {
        save::<S, V>(out[1], column, along_y);
    }
    V * S::F64_LANES
}

/// The force of some `links` that feel only one `field`, whose own values are `near`.
#[inline(always)]
fn straight<S: Simd, const V: usize>(
    simd: S,
    links: &[Link],
    factors: &[f64],
    field: &[f64],
    near: [S::f64s; V],
) -> [S::f64s; V] {
    let mut force = [simd.splat_f64s(0.0); V];
    for link in links {
        let one = load::<S, V>(field, link.ends[0]);
        let other = load::<S, V>(field, link.ends[1]);
        let of_one = load::<S, V>(factors, link.factors[0]);
        let of_other = load::<S, V>(factors, link.factors[1]);
        for i in 0..V {
            let tension = simd.mul_f64s(of_one[i], simd.sub_f64s(near[i], one[i]));
            let tension = simd.mul_add_e_f64s(of_other[i], simd.sub_f64s(near[i], other[i]), tension);
            force[i] = simd.mul_add_e_f64s(simd.splat_f64s(link.gains[0]), tension, force[i]);
        }
    }
    force
}
