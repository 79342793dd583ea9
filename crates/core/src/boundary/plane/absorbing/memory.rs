//! The layer's part in each step.

use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use pulp::{Arch, Simd};

use super::Design;
use super::force::{LayerForce, Task};
use super::layout::LayerLayout;
use super::watch::Listeners;
use crate::boundary::plane::Assembly;
use crate::boundary::{Auxiliary, Rule, Treatment, Watch};
use crate::checkpoint::Archive;
use crate::force::{Force, Request};
use crate::parallel::locked;
use crate::simd::vector::add_scaled;
use crate::simd::{shifted, vectorised};
use crate::space::plane::bonds::Bonds;
use crate::space::plane::grid::Axis;
use crate::space::{Diagonal, Segment};
use crate::{Estimate, Result};

/// The auxiliary variables are ψx and ψy for each component, and then for each a force χ, if that is needed.
///
/// What is not a difference is stretched as the mass is. So a damping η adds the force
/// η (σx + σy) q + χ with χ′ = η σx σy q, and the bonds that a node on a fixed side has to its held
/// half add to χ′ their stiffness times σ q.
///
/// Each thread takes a copy, and these share all but their scratch.
#[derive(Clone)]
pub struct Memory {
    layer: Arc<Layer>,
    force: LayerForce,
    /// What each of the rules so far makes of ψx in each column, and of ψy in each row.
    factors: Vec<(Rule, [Factors; 2])>,
    arch: Arch,
}

struct Layer {
    bonds: Arc<Bonds>,
    layout: LayerLayout,
    watch: Mutex<Listeners>,
    /// The factor on q in the force; and for each component and each node of the layer, that in χ′.
    potential: Diagonal,
    integrand: Vec<f64>,
    /// The share of each column that is not held.
    shares: Vec<f64>,
}

/// The decay and the gain of a variable, on each line of nodes.
#[derive(Clone)]
struct Factors {
    decays: Vec<f64>,
    gains: Vec<f64>,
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
    pub fn new(design: &Design, &Assembly { site, bonds, density, damping, step, arch, .. }: &Assembly) -> Self {
        let grid = &bonds.grid;
        let mut layout = LayerLayout::new(design, &bonds.grid, 2 * bonds.grid.components);
        let mut potential = Vec::new();
        let mut integrand = vec![0.0; grid.components * layout.len()];
        let [columns, rows] =
            grid.axes.each_ref().map(|axis| (0..axis.len as isize).map(|i| unheld(axis, i)).collect::<Vec<_>>());
        for (row, component) in grid.moving()[1].clone().flat_map(|row| (0..grid.components).map(move |c| (row, c))) {
            let nodes = layout.runs(row).flat_map(|(columns, before)| columns.zip(layout.starts[row] + before..));
            for (column, place) in nodes.filter(|node| grid.axes[0].moving.contains(&node.0)) {
                let node = row * grid.row_len() + column;
                let held_share = 1.0 - columns[column] * rows[row];
                let mut held = 0.0;
                let x = layout.rates[0].nodes[column];
                let y = layout.rates[1].nodes[row];
                let eta = damping.get(node).unwrap_or(&0.0);
                let factor = density.get(node).unwrap_or(&1.0) * x * y + eta * (x + y);
                potential.extend((factor != 0.0).then_some((grid.start(row, component) + column, factor)));
                if held_share > 0.0 {
                    bonds.each(grid.index(node), |bond| held += held_share * bond.tensor[component] * bond.present);
                }
                integrand[component * layout.len() + place] = eta * x * y + held * (x + y);
            }
        }
        if integrand.iter().all(|&factor| factor == 0.0) {
            integrand = Vec::new();
        } else {
            layout.variables += grid.components;
        }
        let force = LayerForce::new(bonds, &layout, arch);
        let watch = Mutex::new(Listeners::new(design, site, grid, &layout, step));
        let potential = potential.into_iter().collect();
        let layer = Layer { bonds: bonds.clone(), layout, watch, potential, integrand, shares: columns };
        Self { layer: Arc::new(layer), force, factors: Vec::new(), arch }
    }

    /// Where each row's auxiliary variables start, and after the last row their number.
    pub fn starts(&self) -> Vec<usize> {
        self.layer.layout.starts.iter().map(|start| self.layer.layout.variables * start).collect()
    }
}

/// A rule to apply to the variables of a segment.
#[derive(Clone, Copy)]
struct Advance<'a> {
    layer: &'a Layer,
    segment: Segment,
    rule: Rule,
    factors: &'a [Factors; 2],
    fields: [&'a [f64]; 2],
    /// Empty if the step is taken in place.
    current: &'a [f64],
}

vectorised! {
    fn advance_rows<'a, S>(simd, task: Advance<'a>, next: &'a mut [f64]) -> () {
        let Advance { layer: Layer { bonds, layout, integrand, .. }, segment, rule, fields: [q, w], current, .. } = task;
        let grid = &bonds.grid;
        let held = layout.held(&bonds.grid, segment);
        let lag = rule.displacement(0.0, 1.0);
        let [keep, decay, gain] = factors(rule, 0.0);
        for row in grid.rows(segment.nodes()) {
            // A row that does not move has no share, and any that is at hand stands for it.
            let lines = [row as isize, row as isize - 1].map(|line| {
                let stored = grid.axes[1].node(line).unwrap_or(row);
                (segment.held.place(grid.start(stored, 0)), unheld(&grid.axes[1], line))
            });
            for component in 0..grid.components {
                let lines = lines.map(|(start, share)| (start + component * grid.row_len(), share));
                for (columns, before) in layout.runs(row) {
                    let place = |variable: usize| layout.place(held, row, variable) + before;
                    let places = [place(2 * component), place(2 * component + 1)];
                    advance_run(simd, &task, (row, columns.clone()), lines, (keep, places), next);
                    if !integrand.is_empty() {
                        let at = place(2 * grid.components + component);
                        let start = lines[0].0 + columns.start;
                        let own = &integrand[component * layout.len() + layout.starts[row] + before..][..columns.len()];
                        let drives = own.iter().zip(&q[start..]).zip(&w[start..]);
                        for ((place, new), ((factor, q), w)) in (at..).zip(&mut next[at..]).zip(drives) {
                            *new = keep * *new + decay * current.get(place).unwrap_or(new) + gain * factor * (q + lag * w);
                        }
                    }
                }
            }
        }
    }
}

/// Advances ψx and ψy, which start at two `places`, on some `columns` of a `row`. `lines` holds where that row and the
/// one below start in the fields, each with its share.
#[inline(always)]
fn advance_run<S: Simd>(
    simd: S,
    task: &Advance,
    (row, columns): (usize, Range<usize>),
    [(own, own_share), (below, below_share)]: [(usize, f64); 2],
    (keep, places): (f64, [usize; 2]),
    next: &mut [f64],
) {
    #[inline(always)]
    fn run<S: Simd>(values: &[f64], start: usize, count: usize) -> &[S::f64s] {
        &S::as_simd_f64s(&values[start..]).0[..count]
    }
    let &Advance {
        layer: Layer { bonds, layout, shares, .. },
        rule,
        factors: [along, across],
        fields: [q, w],
        current,
        ..
    } = task;
    let first = columns.start;
    let count = columns.len() / S::F64_LANES;
    let lag = rule.displacement(0.0, 1.0);
    let own_q = run::<S>(q, own + first, count);
    let own_w = run::<S>(w, own + first, count);
    let below_q = run::<S>(q, below + first, count);
    let below_w = run::<S>(w, below + first, count);
    let decays = run::<S>(&along.decays, first, count);
    let gains = run::<S>(&along.gains, first, count);
    let edges = run::<S>(&layout.rates[0].edges, first, count);
    let nodes = run::<S>(&layout.rates[0].nodes, first, count);
    let olds =
        (!current.is_empty()).then(|| (run::<S>(current, places[0], count), run::<S>(current, places[1], count)));
    let (new_x, new_y) = next.split_at_mut(places[1]);
    let new_x = &mut S::as_mut_simd_f64s(&mut new_x[places[0]..]).0[..count];
    let new_y = &mut S::as_mut_simd_f64s(new_y).0[..count];

    let previous = bonds.grid.axes[0].node(first as isize - 1);
    let mut before = simd.splat_f64s(previous.map_or(0.0, |i| own_share * shares[i] * (q[own + i] + lag * w[own + i])));
    let shares = run::<S>(shares, first, count);
    let keep = simd.splat_f64s(keep);
    let lag = simd.splat_f64s(lag);
    let edge = simd.splat_f64s(layout.rates[1].edges[row]);
    let node = simd.splat_f64s(layout.rates[1].nodes[row]);
    let decay = simd.splat_f64s(across.decays[row]);
    let gain = simd.splat_f64s(across.gains[row]);
    for i in 0..count {
        let own = simd.mul_f64s(
            simd.mul_f64s(simd.splat_f64s(own_share), shares[i]),
            simd.mul_add_e_f64s(lag, own_w[i], own_q[i]),
        );
        let below = simd.mul_f64s(
            simd.mul_f64s(simd.splat_f64s(below_share), shares[i]),
            simd.mul_add_e_f64s(lag, below_w[i], below_q[i]),
        );
        let left = shifted::<S>(std::mem::replace(&mut before, own), own, S::F64_LANES - 1);

        let (old_x, old_y) = olds.map_or((new_x[i], new_y[i]), |(along_x, along_y)| (along_x[i], along_y[i]));
        let kept = simd.mul_add_e_f64s(keep, new_x[i], simd.mul_f64s(decays[i], old_x));
        new_x[i] =
            simd.mul_add_e_f64s(simd.mul_f64s(gains[i], simd.sub_f64s(edges[i], node)), simd.sub_f64s(own, left), kept);
        let kept = simd.mul_add_e_f64s(keep, new_y[i], simd.mul_f64s(decay, old_y));
        new_y[i] =
            simd.mul_add_e_f64s(simd.mul_f64s(gain, simd.sub_f64s(edge, nodes[i])), simd.sub_f64s(own, below), kept);
    }
}

impl Treatment for Memory {
    fn add_force(&mut self, medium: &mut dyn Force, request: &mut Request, auxiliary: &[f64]) {
        medium.add(request, &mut |_, _| {});
        let Request { segment, scale, ref q, ref mut out, .. } = *request;
        let Layer { bonds, layout, potential, integrand, .. } = &*self.layer;
        let grid = &bonds.grid;
        let rows = bonds.grid.rows(segment.nodes());
        let held = layout.held(&bonds.grid, segment);
        self.force.add(&Task { bonds, layout, rows: rows.clone(), auxiliary: (auxiliary, held), scale }, out);
        potential.add_product(self.arch, segment, (out, 0), scale, q);
        let lines = rows.filter(|_| !integrand.is_empty()).flat_map(|row| (0..grid.components).map(move |c| (row, c)));
        for ((row, component), out) in lines.zip(out.chunks_exact_mut(grid.row_len())) {
            let integral = &auxiliary[layout.place(held, row, 2 * grid.components + component)..];
            layout
                .runs(row)
                .for_each(|(columns, before)| add_scaled(self.arch, &mut out[columns], scale, &integral[before..]));
        }
    }

    fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        locked(&self.layer.watch).transfer(archive)
    }

    fn auxiliary(&mut self) -> Option<&mut dyn Auxiliary> {
        Some(self)
    }

    fn watch(&mut self) -> Option<&mut dyn Watch> {
        Some(self)
    }
}

impl Auxiliary for Memory {
    fn count(&self) -> usize {
        self.layer.layout.variables * self.layer.layout.len()
    }

    fn steps_in_place(&self) -> bool {
        true
    }

    fn advance(&mut self, segment: Segment, rule: Rule, fields: [&[f64]; 2], current: &[f64], next: &mut [f64]) {
        let known = self.factors.iter().position(|known| known.0 == rule).unwrap_or_else(|| {
            let on_lines = self.layer.layout.rates.each_ref().map(|rates| {
                let (decays, gains) =
                    rates.edges.iter().map(|&rate| factors(rule, rate)).map(|[_, decay, gain]| (decay, gain)).unzip();
                Factors { decays, gains }
            });
            self.factors.push((rule, on_lines));
            self.factors.len() - 1
        });
        locked(&self.layer.watch).listen(segment, fields[0]);
        advance_rows(
            self.arch,
            Advance { layer: &self.layer, segment, rule, factors: &self.factors[known].1, fields, current },
            next,
        );
    }

    fn add_scaled(&self, arch: Arch, segment: Segment, sum: &mut [f64], scale: f64, auxiliary: &[f64]) {
        let Layer { bonds, layout, .. } = &*self.layer;
        let rows = bonds.grid.rows(segment.nodes());
        let at = layout
            .held(&bonds.grid, segment)
            .places(layout.variables * layout.starts[rows.start]..layout.variables * layout.starts[rows.end]);
        add_scaled(arch, &mut sum[at.clone()], scale, &auxiliary[at]);
    }
}

impl Watch for Memory {
    fn observe(&mut self, time: f64, q: &[f64], amplitude: f64) -> Result<()> {
        locked(&self.layer.watch).observe((&self.layer.bonds.grid, &self.layer.layout), time, q, amplitude)
    }

    fn end_window(&mut self, samples: &mut dyn Iterator<Item = (f64, &[f64])>) {
        locked(&self.layer.watch).end_window(samples);
    }

    fn add_errors(&self, estimate: &mut Estimate) {
        let watch = locked(&self.layer.watch);
        estimate.echo = watch.reflection();
        estimate.growth = watch.growth();
    }
}
