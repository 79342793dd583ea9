//! What turns the fast loop's force into that of the bonds near the sides and the defects.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::bonds::Bonds;
use super::grid::Grid;
use super::weights::Tensor;
use crate::space::Segment;

/// What one node's displacement adds to the force on another. A node is given by the entry of its first component.
struct Term {
    from: usize,
    /// Its place among the tensors.
    tensor: usize,
}

#[derive(Default)]
pub struct Corrections {
    /// Rising nodes, each with the places of its terms.
    nodes: Vec<(usize, Range<usize>)>,
    terms: Vec<Term>,
    /// Each one once. A uniform medium has so few that the nearest cache holds them.
    tensors: Vec<Tensor>,
}

/// The nodes that move, and whose bonds are not those of the fast loop.
fn irregular(bonds: &Bonds) -> impl Iterator<Item = usize> {
    let Bonds { grid, medium, .. } = bonds;
    let mut nodes: BTreeSet<usize> = bonds.near_defects.keys().copied().collect();
    for axis in 0..2 {
        for line in grid.moving()[axis].clone().filter(|&line| grid.axes[axis].is_irregular(line, medium.span)) {
            let mut ranges = grid.moving();
            ranges[axis] = line..line + 1;
            nodes.extend(Grid::indices(ranges).filter_map(|index| grid.node(index)));
        }
    }
    nodes.into_iter().filter(|node| bonds.removed.binary_search(node).is_err())
}

impl Corrections {
    pub fn new(bonds: &Bonds) -> Self {
        let grid = &bonds.grid;
        let Self { mut nodes, mut terms, mut tensors } = Self::default();
        let mut places = HashMap::new();
        let mut term = |from: usize, tensor: Tensor| {
            let place = places.entry(tensor.map(f64::to_bits)).or_insert_with(|| {
                tensors.push(tensor);
                tensors.len() - 1
            });
            Term { from: grid.entry(from, 0), tensor: *place }
        };
        for node in irregular(bonds) {
            let first = terms.len();
            let share = grid.share(grid.index(node));
            let mut diagonal = [0.0; 3];
            bonds.each(grid.index(node), |bond| {
                diagonal = std::array::from_fn(|i| diagonal[i] + bond.tensor[i] * (bond.factor * bond.present - share));
                if let Some(from) =
                    bond.node.filter(|from| bond.factor != 1.0 && bonds.removed.binary_search(from).is_err())
                {
                    terms.push(term(from, bond.tensor.map(|part| part * bond.moving * (1.0 - bond.factor))));
                }
            });
            terms.extend((diagonal != [0.0; 3]).then(|| term(node, diagonal)));
            nodes.extend((terms.len() > first).then(|| (grid.entry(node, 0), first..terms.len())));
        }
        Self { nodes, terms, tensors }
    }

    /// Adds `scale` times the corrections to `out`, which holds just the `segment`.
    pub fn add(&self, grid: &Grid, segment: Segment, q: &[f64], scale: f64, out: &mut [f64]) {
        let [first, end] = [segment.start, segment.end].map(|entry| self.nodes.partition_point(|own| own.0 < entry));
        let held = segment.held;
        let second = grid.row_len();
        let tensors = &self.tensors[..];
        for (node, terms) in &self.nodes[first..end] {
            let place = node - segment.start;
            let terms = self.terms[terms.clone()].iter().map(|term| (held.place(term.from), &tensors[term.tensor]));
            if grid.components == 1 {
                out[place] += scale * terms.map(|(from, tensor)| tensor[0] * q[from]).sum::<f64>();
                continue;
            }
            let mut along_x = 0.0;
            let mut along_y = 0.0;
            for (from, [xx, yy, xy]) in terms {
                let u = q[from];
                let v = q[from + second];
                (along_x, along_y) = (along_x + (xx * u + xy * v), along_y + (xy * u + yy * v));
            }
            out[place] += scale * along_x;
            out[place + second] += scale * along_y;
        }
    }
}
