//! The layer's memory: its assembly, and its part in each step.

use std::io;
use std::ops::Range;

use num_complex::Complex64;
use pulp::Arch;

use super::design::Design;
use super::evaluator::Evaluator;
use super::stretch::{Side, Stretch};
use super::watch::GrowthWatch;
use crate::boundary::line::Assembly;
use crate::boundary::{Auxiliary, Rule, Treatment, Watch};
use crate::checkpoint::Archive;
use crate::force::{Force, Request};
use crate::simd::memory::{MemoryMatrix, POLES, advance};
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, LINE, zeros};
use crate::space::Segment;
use crate::space::line::medium::Medium;

/// A bond that touches the layer, with its ends as a side counts them; `None` is off the grid.
pub struct Bond<'a> {
    pub ends: [Option<usize>; 2],
    /// A bond across the centre of the domain is met from both sides, and counts half.
    pub share: f64,
    /// How far the midpoint is outside the domain.
    pub depth: f64,
    /// M(s) at each node of the contour.
    pub values: &'a [Complex64],
}

/// A side's midpoints, from beyond the wall to the centre of the domain.
fn midpoints(stretch: &Stretch, medium: &Medium) -> Range<isize> {
    let grid = stretch.grid;
    let span = medium.span as isize;
    -span..(grid.len() as isize).min(2 * grid.padding as isize + span)
}

/// Visits every bond of a `side` that touches the layer.
pub fn for_each_bond(
    stretch: &Stretch,
    medium: &Medium,
    side: Side,
    design: &Design,
    arch: Arch,
    mut visit: impl FnMut(Bond),
) {
    let grid = stretch.grid;
    let poles = &design.contour.poles;
    let mut evaluator = Evaluator::new(stretch, poles, arch);
    for midpoint in midpoints(stretch, medium) {
        let profile = medium.profile(side.midpoint(midpoint, grid));
        let bonds = stretch.bonds((side, midpoint), profile, stretch.spans(midpoint, profile), design.resolution, arch);
        let share = if midpoint == grid.len() as isize - 1 { 0.5 } else { 1.0 };
        for (&(span, _), values) in bonds.unstretched.iter().zip(evaluator.entries(&bonds).chunks(poles.len())) {
            visit(Bond { ends: grid.ends(midpoint, span), share, depth: stretch.depth(midpoint), values });
        }
    }
}

/// One set of matrices, and the sides that use it.
struct Block {
    matrix: MemoryMatrix,
    rows: usize,
    /// A side and a part for each set of auxiliary variables. The set for an imaginary part
    /// is driven by −iq, so that it too gives its force as a real part.
    sets: Vec<(Side, usize)>,
}

impl Block {
    /// The rows of a `side` that lie in a `segment` of `len` nodes.
    fn rows(&self, side: Side, segment: Segment, len: usize) -> Range<usize> {
        let rows = if side == Side::Left { segment.nodes() } else { len - segment.end..len - segment.start };
        rows.start.min(self.rows)..rows.end.min(self.rows)
    }
}

/// The memory of both layers.
pub struct Memory {
    poles: Vec<Complex64>,
    blocks: Vec<Block>,
    len: usize,
    drive: Vec<Complex64>,
    sums: Aligned,
    watch: GrowthWatch,
    arch: Arch,
}

impl Memory {
    pub fn new(
        &Assembly { medium, arch, .. }: &Assembly,
        stretch: &Stretch,
        design: &Design,
        watch: GrowthWatch,
    ) -> Self {
        let distinct = Side::distinct(stretch.kernel);
        let parts = if design.contour.folded { 1 } else { 2 };
        let block = |side: &Side| {
            let users = if distinct.len() == 1 { &[Side::Left, Side::Right] } else { std::slice::from_ref(side) };
            let (matrix, rows) = assemble(stretch, medium, *side, design, arch);
            Block {
                matrix,
                rows,
                sets: users.iter().flat_map(|&side| (0..parts).map(move |part| (side, part))).collect(),
            }
        };
        let blocks: Vec<Block> = distinct.iter().map(block).collect();
        let nodes = blocks.iter().map(|block| block.matrix.nodes()).max().unwrap_or(0);
        let mut poles = design.poles().to_vec();
        poles.resize(poles.len().next_multiple_of(POLES), Complex64::ZERO);
        let sums = zeros(2 * parts * nodes * LINE);
        Self { poles, blocks, len: stretch.grid.len(), drive: vec![Complex64::ZERO; nodes], sums, watch, arch }
    }

    /// About how many bytes a step reads for one node of a layer.
    pub fn bytes_a_node(&self) -> Option<usize> {
        /// A stepper holds about this many copies of the auxiliary variables.
        const COPIES: usize = 4;
        let bytes =
            |block: &Block| (block.matrix.bytes() + COPIES * block.matrix.variables() * size_of::<f64>()) / block.rows;
        self.blocks.iter().map(bytes).max()
    }
}

/// One side's matrices, and their number of rows.
fn assemble(stretch: &Stretch, medium: &Medium, side: Side, design: &Design, arch: Arch) -> (MemoryMatrix, usize) {
    let grid = stretch.grid;
    let mut spans = vec![0; grid.len()];
    let mut rows = 1;
    for midpoint in midpoints(stretch, medium) {
        for span in stretch.spans(midpoint, medium.profile(side.midpoint(midpoint, grid))) {
            let ends = grid.ends(midpoint, span);
            rows = ends.iter().flatten().fold(rows, |rows, end| rows.max(end + 1));
            if let [Some(row), Some(_)] = ends {
                spans[row] = spans[row].max(span);
            }
        }
    }

    let poles = design.poles().len();
    let mut matrix = MemoryMatrix::new(&spans[..rows], poles, arch);
    let mut residues = vec![Complex64::ZERO; poles];
    let mut diagonal = vec![Complex64::ZERO; rows * poles];
    for_each_bond(stretch, medium, side, design, arch, |bond| {
        if let Some(compression) = &design.compression {
            compression.apply(arch, design.zone(side, bond.depth), bond.values, &mut residues);
        } else {
            let products = bond.values.iter().zip(&design.contour.weights).map(|(value, weight)| value * weight);
            residues.iter_mut().zip(products).for_each(|(residue, product)| *residue = product);
        }
        residues.iter_mut().for_each(|residue| *residue *= bond.share);
        for end in bond.ends.into_iter().flatten() {
            diagonal[end * poles..][..poles].iter_mut().zip(&residues).for_each(|(sum, residue)| *sum += residue);
        }
        if let [Some(row), Some(column)] = bond.ends {
            matrix.add(row, column, -1.0, &residues);
        }
    });
    diagonal.chunks(poles).enumerate().for_each(|(row, sums)| matrix.add(row, row, 1.0, sums));
    (matrix, rows)
}

impl Treatment for Memory {
    fn add_force(&mut self, medium: &mut dyn Force, request: &mut Request, mut auxiliary: &[f64]) {
        medium.add(request, &mut |_, _| {});
        let segment = request.segment;
        for block in &self.blocks {
            let rows_of = |side| block.rows(side, segment, self.len);
            let set_len = block.matrix.nodes() * LINE;
            // Sets on the same rows share one pass over the matrices.
            for sets in block.sets.chunk_by(|a, b| rows_of(a.0) == rows_of(b.0)) {
                let variables;
                (variables, auxiliary) = auxiliary.split_at(sets.len() * block.matrix.variables());
                let rows = rows_of(sets[0].0);
                let sums = &mut self.sums[..sets.len() * set_len];
                block.matrix.apply(rows.clone(), variables, sums);
                for (&(side, part), sums) in sets.iter().zip(sums.chunks_exact(set_len)) {
                    for (row, lanes) in rows.clone().zip(&sums.as_chunks::<LINE>().0[rows.clone()]) {
                        let [a, b, c, d] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
                        let place = part * self.len + side.node(row, self.len) - segment.start;
                        request.out[place] += request.scale * ((a + c) + (b + d));
                    }
                }
            }
        }
    }

    fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        self.watch.transfer(archive)
    }

    fn auxiliary(&mut self) -> Option<&mut dyn Auxiliary> {
        Some(self)
    }

    fn watch(&mut self) -> Option<&mut dyn Watch> {
        Some(&mut self.watch)
    }
}

impl Auxiliary for Memory {
    fn count(&self) -> usize {
        self.blocks.iter().map(|block| block.sets.len() * block.matrix.variables()).sum()
    }

    fn advance(&mut self, segment: Segment, rule: Rule, [q, w]: [&[f64]; 2], current: &[f64], next: &mut [f64]) {
        let mut groups = places(&self.blocks, segment, self.len);
        let value = |entry: usize| q.get(entry).map_or(0.0, |&q| rule.displacement(q, w[entry]));
        for (block, &(side, part)) in
            self.blocks.iter().flat_map(|block| block.sets.iter().map(move |set| (block, set)))
        {
            let rows = block.rows(side, segment, self.len);
            let drive = &mut self.drive[..rows.len()];
            for (node, drive) in rows.map(|row| side.node(row, self.len)).zip(&mut *drive) {
                let re = value(node);
                let im = value(self.len + node);
                *drive = if part == 0 { Complex64::new(re, im) } else { Complex64::new(im, -re) };
            }
            for (poles, at) in self.poles.as_chunks::<POLES>().0.iter().zip(&mut groups) {
                let factors = poles.map(|pole| rule.factors(pole));
                let [decay, gain] = [0, 1].map(|which| factors.map(|factors| factors.1[which]));
                advance(self.arch, (factors[0].0, &decay, &gain), drive, &current[at.clone()], &mut next[at]);
            }
        }
    }

    fn add_scaled(&self, arch: Arch, segment: Segment, sum: &mut [f64], scale: f64, auxiliary: &[f64]) {
        places(&self.blocks, segment, self.len)
            .for_each(|at| add_scaled(arch, &mut sum[at.clone()], scale, &auxiliary[at]));
    }
}

/// Where a `segment`'s auxiliary variables lie: for each block, each set and each group of poles.
fn places(blocks: &[Block], segment: Segment, len: usize) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    blocks.iter().flat_map(|block| block.sets.iter().map(move |set| (block, set.0))).flat_map(move |(block, side)| {
        let start = end;
        let rows = block.rows(side, segment, len);
        end += block.matrix.variables();
        let groups = (start..end).step_by(block.matrix.nodes() * LINE);
        groups.map(move |group| group + rows.start * LINE..group + rows.end * LINE)
    })
}
