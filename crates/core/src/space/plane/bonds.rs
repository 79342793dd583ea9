//! The plain definition of the stiffness: every bond of every node, with the sides and the defects.
//!
//! A node on a side belongs half to each side of it. Where `present` is the share of the far node's
//! cell that holds material and `moving` the share that moves, the rest being held,
//!
//! ```text
//! (L_h q)ᵢ = Σⱼ Kᵢⱼ (presentⱼ qᵢ − movingⱼ qⱼ).
//! ```

use std::collections::BTreeMap;

use sprs::{CsMat, TriMat};

use super::grid::{Grid, Index};
use super::medium::Medium;
use super::weights::{Tensor, direction};
use crate::model::plane::Point;
use crate::model::plane::defects::Defect;
use crate::model::plane::problem::Problem;
use crate::space::Runs;

/// Lengths under this share of a cell are rounding, when it comes to defects.
pub const GEOMETRIC_TOLERANCE: f64 = 1e-7;

/// One bond of a node.
#[derive(Clone, Copy, Debug)]
pub struct Bond {
    /// The far end, and the node there if it moves.
    pub end: Index,
    pub node: Option<usize>,
    /// The stiffness in the whole medium, and the factor that the sides and the defects put on it.
    pub tensor: Tensor,
    pub factor: f64,
    pub present: f64,
    pub moving: f64,
}

/// The parts of a `tensor` as a matrix.
pub fn matrix([xx, yy, xy]: Tensor) -> [[f64; 2]; 2] {
    [[xx, xy], [xy, yy]]
}

/// A problem's defects, with their images across periodic sides, as far as `reach` beyond the domain.
pub fn images(problem: &Problem, reach: f64) -> Vec<Defect> {
    let mut images = Vec::new();
    for defect in problem.defects() {
        let [along_x, along_y] = [0, 1].map(|axis| {
            let [low, high] = problem.domain()[axis];
            let [from, to] = defect.extent()[axis];
            let periods =
                |distance: f64| if problem.is_periodic(axis) { (distance / (high - low)).floor() as isize } else { 0 };
            (-periods(to - low + reach)..=periods(high + reach - from)).map(move |count| count as f64 * (high - low))
        });
        images.extend(along_y.flat_map(|y| along_x.clone().map(move |x| defect.moved([x, y]))));
    }
    images
}

/// The bonds of a grid.
#[derive(Debug)]
pub struct Bonds {
    pub grid: Grid,
    pub medium: Medium,
    directions: Vec<Tensor>,
    defects: Vec<Defect>,
    /// For each node that is within reach of any defects, their numbers.
    pub near_defects: BTreeMap<usize, Vec<usize>>,
    /// The rising nodes inside holes, which never move.
    pub removed: Vec<usize>,
    /// Their entries in a field.
    pub holes: Runs,
}

impl Bonds {
    pub fn new(problem: &Problem, grid: Grid, medium: Medium) -> Self {
        let longest = medium.families.iter().map(|family| (family.offset[0] as f64).hypot(family.offset[1] as f64));
        let reach = (longest.fold(0.0, f64::max) + 0.5) * grid.spacing;
        let defects = images(problem, reach);
        let mut near_defects = BTreeMap::new();
        let mut removed = Vec::new();
        for (number, defect) in defects.iter().enumerate() {
            let around = [0, 1].map(|i| {
                let axis = &grid.axes[i];
                let [low, high] = defect.extent()[i];
                (axis.index(low - reach) as usize).max(axis.moving.start)
                    ..(axis.index(high + reach + grid.spacing) as usize).min(axis.moving.end)
            });
            for index in Grid::indices(around) {
                let Some(node) = grid.node(index) else { continue };
                let at = grid.position(index);
                if defect.cuts([at, at], GEOMETRIC_TOLERANCE * grid.spacing) {
                    removed.push(node);
                } else if defect.distance(at) <= reach {
                    near_defects.entry(node).or_insert_with(Vec::new).push(number);
                }
            }
        }
        removed.sort_unstable();
        removed.dedup();
        let directions = medium.families.iter().map(|family| direction(medium.model, family.offset)).collect();
        let runs = removed.chunk_by(|a, b| a + 1 == *b && b % grid.row_len() > 0);
        let entries =
            |run: &[usize], component| grid.entry(run[0], component)..grid.entry(run[0], component) + run.len();
        let holes = runs.flat_map(|run| (0..grid.components).map(move |component| entries(run, component))).collect();
        Self { grid, medium, directions, defects, near_defects, removed, holes }
    }

    /// The node at an `index`, if it moves.
    pub fn node(&self, index: Index) -> Option<usize> {
        self.grid.node(index).filter(|node| self.removed.binary_search(node).is_err())
    }

    /// Whether no defect lies between two `ends`.
    pub fn is_clear(&self, ends: [Point; 2]) -> bool {
        !self.defects.iter().any(|defect| defect.cuts(ends, GEOMETRIC_TOLERANCE * self.grid.spacing))
    }

    /// Visits each bond of the moving node at `index`.
    pub fn each(&self, index: Index, mut visit: impl FnMut(Bond)) {
        let grid = &self.grid;
        let span = self.medium.span as isize;
        let [columns, rows] = [0, 1].map(|i| {
            let axis = &grid.axes[i];
            let from = index[i];
            let end = |to: isize| (axis.node(to), axis.bond_factor(from, to), axis.present(to), axis.share(to));
            (from - span..=from + span).map(end).collect::<Vec<_>>()
        });
        let near = grid.node(index).and_then(|node| self.near_defects.get(&node)).map_or(&[][..], Vec::as_slice);
        for (family, direction) in self.medium.families.iter().zip(&self.directions) {
            let column = columns[(span + family.offset[0]) as usize];
            let row = rows[(span + family.offset[1]) as usize];
            let end = [0, 1].map(|i| index[i] + family.offset[i]);
            let stiffness = self.medium.stiffness(family, index);
            // Both ends must see the same bond, to the last digit.
            let ends = || [index.min(end), index.max(end)].map(|index| grid.position(index));
            let is_cut =
                near.iter().any(|&number| self.defects[number].cuts(ends(), GEOMETRIC_TOLERANCE * grid.spacing));
            visit(Bond {
                end,
                node: column.0.zip(row.0).map(|(i, j)| j * grid.row_len() + i),
                tensor: direction.map(|part| part * stiffness),
                factor: if is_cut { 0.0 } else { column.1 * row.1 },
                present: column.2 * row.2,
                moving: column.3 * row.3,
            });
        }
    }

    /// The moving nodes, by rising x and then by rising y.
    pub fn unknowns(&self) -> Vec<usize> {
        let [columns, rows] = self.grid.moving();
        Grid::indices([rows, columns]).filter_map(|[j, i]| self.node([i, j])).collect()
    }

    /// L_h over the [unknowns](Self::unknowns), with the components of each next to each other.
    pub fn matrix(&self) -> CsMat<f64> {
        let unknowns = self.unknowns();
        let components = self.grid.components;
        let mut numbers = vec![None; self.grid.len()];
        unknowns.iter().enumerate().for_each(|(number, &node)| numbers[node] = Some(number));
        let mut entries = TriMat::new((components * unknowns.len(), components * unknowns.len()));
        for (row, &node) in unknowns.iter().enumerate() {
            let mut add = |column: usize, tensor: Tensor| {
                for (i, j) in (0..components * components).map(|part| (part / components, part % components)) {
                    if matrix(tensor)[i][j] != 0.0 {
                        entries.add_triplet(components * row + i, components * column + j, matrix(tensor)[i][j]);
                    }
                }
            };
            let mut diagonal = [0.0; 3];
            self.each(self.grid.index(node), |bond| {
                diagonal = std::array::from_fn(|i| diagonal[i] + bond.tensor[i] * bond.factor * bond.present);
                if let Some(column) = bond.node.and_then(|node| numbers[node]) {
                    add(column, bond.tensor.map(|part| -part * bond.factor * bond.moving));
                }
            });
            add(row, diagonal);
        }
        entries.to_csr()
    }
}
