//! The layer's part in each step.

use std::sync::Arc;

use pulp::Arch;

use super::Design;
use super::force::Force;
use super::frame::Frame;
use super::watch::Watch;
use crate::boundary::plane::Assembly;
use crate::boundary::{Rule, Treatment};
use crate::simd::vector::{add_scaled, add_weighted};
use crate::simd::vectorised;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::grid::Axis;
use crate::space::{Operator, Segment};
use crate::{Complex64, Estimate, Result};

/// The auxiliary variables are ψx and ψy for each component, and then for each a force χ, if that is needed.
///
/// What is not a difference is stretched as the mass is. So a damping η adds the force
/// η (σx + σy) q + χ with χ′ = η σx σy q, and the bonds that a node on a fixed side has to its held
/// half add to χ′ their stiffness times σ q.
pub struct Memory {
    bonds: Arc<Bonds>,
    frame: Frame,
    force: Force,
    watch: Watch,
    /// For each node of the layer: the factor on q in the force; and for each component too, that in χ′.
    potential: Vec<f64>,
    integrand: Vec<f64>,
    /// A quarter of the square of a fixed step. Such steps take σx σy q as the mean of three levels, which
    /// keeps them stable however strong the layer is, and amounts to a mass of 1 + σx σy τ²/4.
    averaging: f64,
    /// The rule last used, and what it makes of ψx in each column: the decay, and the gain.
    factors: (Option<Rule>, [Vec<f64>; 2]),
    /// The share of each column that is not held, and the displacement of a run and of the one below.
    shares: Vec<f64>,
    lines: [Vec<f64>; 2],
    arch: Arch,
}

/// What a `rule` makes of a variable that decays at some `rate`: what it keeps of the next value, the decay and the gain.
fn factors(rule: Rule, rate: f64) -> [f64; 3] {
    let (keep, [decay, gain]) = rule.factors((-rate).into());
    [keep, decay.re, gain.re]
}

/// The share of a node's material that is not held. Its bonds feel that much of its displacement.
fn unheld(axis: &Axis, index: isize) -> f64 {
    axis.node(index).map_or(0.0, |_| axis.share(index) / axis.present(index))
}

impl Memory {
    pub fn new(design: &Design, &Assembly { site, bonds, density, damping, step, arch }: &Assembly) -> Self {
        let (grid, frame) = (&bonds.grid, Frame::new(design, &bonds.grid));
        let (mut potential, mut integrand) = (vec![0.0; frame.len()], vec![0.0; grid.components * frame.len()]);
        for (row, [columns, places]) in (0..grid.axes[1].len).flat_map(|row| frame.runs(row).map(move |run| (row, run)))
        {
            for (column, place) in columns.zip(places) {
                let (index, mut held) = ([column as isize, row as isize], [0.0; 2]);
                let Some(node) = grid.node(index).filter(|&node| node == row * grid.row_len() + column) else {
                    continue;
                };
                let (x, y, eta) =
                    (frame.rates[0].nodes[column], frame.rates[1].nodes[row], damping.get(node).unwrap_or(&0.0));
                potential[place] = density.get(node).unwrap_or(&1.0) * x * y + eta * (x + y);
                let held_share = 1.0 - grid.share(index) / grid.present(index);
                if held_share > 0.0 {
                    bonds.each(index, |bond| {
                        held = [0, 1].map(|c| held[c] + held_share * bond.tensor[c] * bond.present)
                    });
                }
                (0..grid.components).for_each(|c| integrand[c * frame.len() + place] = eta * x * y + held[c] * (x + y));
            }
        }
        if integrand.iter().all(|&factor| factor == 0.0) {
            integrand = Vec::new();
        }
        Self {
            bonds: bonds.clone(),
            force: Force::new(bonds, &frame, arch),
            watch: Watch::new(design, site, grid, &frame, step),
            frame,
            potential,
            integrand,
            averaging: step.map_or(0.0, |step| 0.25 * step * step),
            factors: Default::default(),
            shares: (0..grid.row_len() as isize).map(|i| unheld(&grid.axes[0], i)).collect(),
            lines: [(); 2].map(|()| vec![0.0; grid.row_len() + 1]),
            arch,
        }
    }

    /// Applies a `rule` to one `row` of one `component`'s variables.
    #[inline(always)]
    fn advance_row(
        &mut self,
        [row, component]: [usize; 2],
        rule: Rule,
        [q, w]: [&[f64]; 2],
        current: &[f64],
        next: &mut [f64],
    ) {
        let (grid, [along, across], len) = (&self.bonds.grid, &self.frame.rates, self.frame.len());
        let (lag, [keep, decay, gain]) = (rule.displacement(0.0, 1.0), factors(rule, across.edges[row]));
        for [columns, places] in self.frame.runs(row) {
            let count = columns.len();
            for (line, row) in self.lines.iter_mut().zip([row as isize, row as isize - 1]) {
                let start = component * grid.len() + grid.axes[1].node(row).unwrap_or(0) * grid.row_len();
                let (q, w, share) = (&q[start..], &w[start..], unheld(&grid.axes[1], row));
                let before = grid.axes[0].node(columns.start as isize - 1);
                line[0] = before.map_or(0.0, |i| share * self.shares[i] * (q[i] + lag * w[i]));
                let values = q[columns.clone()].iter().zip(&w[columns.clone()]).zip(&self.shares[columns.clone()]);
                line[1..]
                    .iter_mut()
                    .zip(values)
                    .for_each(|(line, ((q, w), along))| *line = share * along * (q + lag * w));
            }
            let (own, before, below) = (&self.lines[0][1..=count], &self.lines[0][..count], &self.lines[1][1..=count]);
            let part = |part: usize| part * len + places.start..part * len + places.end;

            let (old, new) = (&current[part(2 * component)][..count], &mut next[part(2 * component)][..count]);
            let [decays, gains, rates] =
                [&self.factors.1[0], &self.factors.1[1], &along.edges].map(|row| &row[columns.start..][..count]);
            let other = across.nodes[row];
            for i in 0..count {
                new[i] = keep * new[i] + decays[i] * old[i] + gains[i] * (rates[i] - other) * (own[i] - before[i]);
            }
            let (old, new) = (&current[part(2 * component + 1)][..count], &mut next[part(2 * component + 1)][..count]);
            let (rate, others) = (across.edges[row], &along.nodes[columns.start..][..count]);
            for i in 0..count {
                new[i] = keep * new[i] + decay * old[i] + gain * (rate - others[i]) * (own[i] - below[i]);
            }
            if !self.integrand.is_empty() {
                let (at, [_, decay, gain]) = (part(2 * grid.components + component), factors(rule, 0.0));
                let start = component * grid.len() + row * grid.row_len() + columns.start;
                let drives = self.integrand[part(component)].iter().zip(&q[start..]).zip(&w[start..]);
                for ((new, old), ((factor, q), w)) in next[at.clone()].iter_mut().zip(&current[at]).zip(drives) {
                    *new = keep * *new + decay * old + gain * factor * (q + lag * w);
                }
            }
        }
    }
}

vectorised! {
    fn advance_rows<'a, S>(
        _, this: &'a mut Memory, segment: Segment, rule: Rule, fields: [&'a [f64]; 2], current: &'a [f64], next: &'a mut [f64]
    ) -> () {
        for component in 0..this.bonds.grid.components {
            for row in this.bonds.grid.rows(&segment.nodes()) {
                this.advance_row([row, component], rule, fields, current, next);
            }
        }
    }
}

impl Treatment for Memory {
    fn damping(&self) -> Vec<Complex64> {
        let [along, across] = &self.frame.rates;
        let rate = |x: f64, y: f64| Complex64::from((x + y) / (1.0 + self.averaging * x * y));
        across.nodes.iter().flat_map(|&y| along.nodes.iter().map(move |&x| rate(x, y))).collect()
    }

    fn auxiliary_len(&self) -> usize {
        2 * self.bonds.grid.components * self.frame.len() + self.integrand.len()
    }

    fn force(
        &mut self,
        operator: &mut dyn Operator,
        segment: Segment,
        q: &[f64],
        auxiliary: &[f64],
        force: &mut [f64],
    ) {
        operator.apply(segment, q, force, &mut |_, _| {});
        let (grid, len, [along, across]) = (&self.bonds.grid, self.frame.len(), &self.frame.rates);
        let (rows, part) = (grid.rows(&segment.nodes()), |part: usize| {
            auxiliary.get(part * len..(part + 1) * len).unwrap_or_default()
        });
        for (component, (force, q)) in force.chunks_exact_mut(grid.len()).zip(q.chunks_exact(grid.len())).enumerate() {
            self.force.add(
                (&self.bonds, &self.frame),
                &rows,
                component,
                [part(2 * component), part(2 * component + 1)],
                force,
            );
            let integral = part(2 * grid.components + component);
            for (row, [columns, places]) in rows.clone().flat_map(|row| self.frame.runs(row).map(move |run| (row, run)))
            {
                let (force, q) =
                    (&mut force[row * grid.row_len()..][columns.clone()], &q[row * grid.row_len()..][columns.clone()]);
                add_weighted(self.arch, force, 1.0, &self.potential[places.clone()], q);
                integral.get(places).into_iter().for_each(|integral| add_scaled(self.arch, force, 1.0, integral));
                let averaging = self.averaging * across.nodes[row];
                if averaging > 0.0 {
                    let corners = force.iter_mut().zip(&along.nodes[columns]).filter(|(_, rate)| **rate > 0.0);
                    corners.for_each(|(force, rate)| *force /= 1.0 + averaging * rate);
                }
            }
        }
    }

    fn advance(&mut self, segment: Segment, rule: Rule, fields: [&[f64]; 2], current: &[f64], next: &mut [f64]) {
        if self.factors.0 != Some(rule) {
            let column =
                |which: usize| self.frame.rates[0].edges.iter().map(|&rate| factors(rule, rate)[which]).collect();
            self.factors = (Some(rule), [column(1), column(2)]);
        }
        if matches!(rule, Rule::Trapezoid(_)) {
            self.watch.listen(segment, fields[0]);
        }
        advance_rows(self.arch, self, segment, rule, fields, current, next);
    }

    fn add_auxiliary(&self, arch: Arch, segment: Segment, sum: &mut [f64], scale: f64, auxiliary: &[f64]) {
        let rows = self.bonds.grid.rows(&segment.nodes());
        Segment::new(self.frame.starts[rows.start]..self.frame.starts[rows.end], self.frame.len())
            .add_scaled(arch, sum, scale, auxiliary);
    }

    fn observe(&mut self, time: f64, q: &[f64], amplitude: f64) -> Result<()> {
        self.watch.observe((&self.bonds.grid, &self.frame), time, q, amplitude)
    }

    fn add_errors(&self, estimate: &mut Estimate) {
        (estimate.echo, estimate.growth) = (self.watch.reflection(), self.watch.growth());
    }
}
