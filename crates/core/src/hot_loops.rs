//! The hot loops on made-up data, and loops that show the machine's limits, for the benchmark.
//! Not part of the stable interface.

use std::hint::black_box;
use std::sync::Arc;

use num_complex::Complex64;
use pulp::Arch;

use crate::plane::{Model, Plan, Problem, kernel};
use crate::simd::band::Band;
use crate::simd::memory::{MemoryMatrix, POLES, advance};
use crate::simd::stencil::{FFT_SPAN, Stencil};
use crate::simd::{LINE, SLACK, steps, vectorised, zeros};
use crate::space::Segment;
use crate::space::plane::stiffness::Stiffness;
use crate::{Boundary, Quadrature, Scheme};

/// A loop to time.
pub struct Loop {
    /// The floating-point operations that one pass needs, not counting any spent on padding.
    pub operations: f64,
    /// The bytes that one pass must move.
    pub bytes: f64,
    /// The bytes that it works on, which decide the cache that serves it.
    pub footprint: usize,
    /// Whether it writes half of them back, rather than mainly reading.
    updates: bool,
    /// One pass.
    pub pass: Box<dyn FnMut()>,
}

impl Loop {
    /// A loop that moves the same bytes in the same way, and does next to nothing else.
    pub fn traffic(&self) -> Self {
        if self.updates { update(self.footprint) } else { stream(self.footprint) }
    }
}

/// The most bonds of a uniform stencil that the solver applies without an FFT.
pub const WIDEST_DIRECT_STENCIL: usize = FFT_SPAN - 1;
const REAL: usize = size_of::<f64>();

/// The instruction set in use.
pub fn instruction_set() -> String {
    format!("{:?}", Arch::new()).chars().take_while(char::is_ascii_alphanumeric).collect()
}

/// Nothing but independent multiply-adds.
pub fn arithmetic() -> Loop {
    let mut seed = vec![0.5; LINE];
    let operations = multiply_add(Arch::new(), &mut seed);
    Loop {
        operations,
        bytes: 0.0,
        footprint: 0,
        updates: false,
        pass: Box::new(move || _ = multiply_add(Arch::new(), black_box(&mut seed))),
    }
}

/// Nothing but reading `footprint` bytes.
pub fn stream(footprint: usize) -> Loop {
    let mut values = zeros(footprint / REAL);
    values.fill(1.0);
    Loop {
        operations: 0.0,
        bytes: footprint as f64,
        footprint,
        updates: false,
        pass: Box::new(move || _ = black_box(sum(Arch::new(), black_box(&values)))),
    }
}

/// Nothing but adding one half of `footprint` bytes to the other.
fn update(footprint: usize) -> Loop {
    let mut values = zeros(footprint / (2 * REAL));
    let mut sums = zeros(footprint / (2 * REAL));
    values.fill(1.0);
    let pass = Box::new(move || add(Arch::new(), black_box(&values), black_box(&mut sums)));
    Loop { operations: 0.0, bytes: 1.5 * footprint as f64, footprint, updates: true, pass }
}

/// The operator of a uniform medium, applied directly or `by_fft`.
pub fn stencil(nodes: usize, span: usize, by_fft: bool) -> Loop {
    let stiffness = vec![1.0; span];
    let mut stencil =
        if by_fft { Stencil::fourier(&stiffness, nodes) } else { Stencil::direct(&stiffness, Arch::new()) };
    let padded = vec![1.0; nodes + 2 * span + SLACK];
    let mut out = vec![0.0; nodes];
    let footprint = 2 * REAL * nodes;
    let pass = Box::new(move || stencil.apply(black_box(&padded), black_box(&mut out)));
    Loop { operations: (2 * nodes * (2 * span + 1)) as f64, bytes: footprint as f64, footprint, updates: false, pass }
}

/// The operator of a varying medium.
pub fn band(nodes: usize, span: usize) -> Loop {
    let mut band = Band::new(nodes, span, Arch::new());
    (0..nodes).for_each(|row| (-(span as isize)..=span as isize).for_each(|offset| band.set(row, offset, 1.0)));
    let padded = vec![1.0; nodes + 2 * span + SLACK];
    let mut out = vec![0.0; nodes];
    let entries = nodes * (2 * span + 1);
    let pass = Box::new(move || band.apply(0..nodes, black_box(&padded), black_box(&mut out)));
    Loop {
        operations: 2.0 * entries as f64,
        bytes: (REAL * entries) as f64,
        footprint: REAL * entries,
        updates: false,
        pass,
    }
}

/// The operator of the plane on a band of 512 by 16 nodes, with the bonds of the midpoint rule out to a `span`.
pub fn plane(model: Model, span: usize, varies: bool) -> crate::Result<Loop> {
    let domain = [[0.0, 512.0], [0.0, 17.0]];
    let horizon = span as f64;
    let problem = match varies {
        true => {
            Problem::new(model, kernel::varying(|r, x, _| (2.0 + (0.01 * x).sin()) / r).cut_off_at(horizon), domain)
        }
        false => Problem::new(model, kernel::uniform(|r| 1.0 / r).cut_off_at(horizon), domain),
    };
    let scheme = Scheme { quadrature: Quadrature::Midpoint, ..Scheme::default() };
    let bonds = Arc::new(Plan::new(&problem?, &Boundary::Dirichlet, 1.0, &[1.0], &scheme)?.bonds()?);
    let grid = &bonds.grid;
    let offsets = bonds.medium.families.iter().map(|family| family.offset);
    let quadrant = |least: [isize; 2]| offsets.clone().filter(|[a, b]| *a >= least[0] && *b >= least[1]).count();
    // A weight takes a product and a sum. Each fold of two rows and each shift takes a sum.
    let operations_a_node = match (varies, model) {
        (true, Model::Scalar) => 7 * offsets.len() / 2,
        (true, _) => 7 * 2 * span + 15 * 2 * quadrant([1, 1]),
        (false, Model::Scalar) => 2 * (quadrant([0, 0]) + 1) + 3 * span,
        (false, _) => 2 * (2 * (quadrant([1, 0]) + 1 + quadrant([1, 1])) + 4 * span),
    };
    let rows = grid.entries(grid.axes[1].moving.clone());
    let len = grid.size();
    let mut stiffness = Stiffness::new(bonds.clone(), Arch::new());
    let mut q = zeros(len);
    let mut out = zeros(rows.len());
    let footprint = REAL * (len + rows.len()) + bonds.medium.bytes();
    Ok(Loop {
        operations: (operations_a_node * grid.moving().iter().map(|range| range.len()).product::<usize>()) as f64,
        bytes: (footprint + REAL * rows.len()) as f64,
        footprint,
        updates: true,
        pass: Box::new(move || {
            stiffness.add(Segment::new(rows.clone(), len), black_box(&mut q), 1.0, black_box(&mut out))
        }),
    })
}

/// The move of a displacement of so many `values` in a Verlet step.
pub fn drift(values: usize) -> Loop {
    let mut q = zeros(values);
    let w = zeros(values);
    let pass = Box::new(move || steps::drift(Arch::new(), black_box(&mut q), 0.5, black_box(&w), 1e-150));
    Loop {
        operations: 2.0 * values as f64,
        bytes: (3 * REAL * values) as f64,
        footprint: 2 * REAL * values,
        updates: true,
        pass,
    }
}

/// The force of a layer's memory, for so many `sets` of auxiliary variables.
pub fn memory(rows: usize, span: usize, poles: usize, sets: usize) -> Loop {
    let spans: Vec<usize> = (0..rows + span).map(|row| if row < rows { span } else { 0 }).collect();
    let mut matrix = MemoryMatrix::new(&spans, poles, Arch::new());
    (0..rows)
        .for_each(|row| (0..=span).for_each(|offset| matrix.add(row, row + offset, 1.0, &vec![Complex64::ONE; poles])));
    let mut variables = zeros(sets * matrix.variables());
    let mut sums = zeros(sets * matrix.nodes() * LINE);
    variables.fill(1.0);
    let reals = 2 * poles * rows * (span + 1);
    let pass = Box::new(move || matrix.apply(0..spans.len(), black_box(&variables), black_box(&mut sums)));
    Loop {
        operations: (4 * sets * reals) as f64,
        bytes: (REAL * reals) as f64,
        footprint: REAL * reals,
        updates: false,
        pass,
    }
}

/// The update of a layer's auxiliary variables, which reads two arrays and writes one of them.
pub fn auxiliary(rows: usize, poles: usize) -> Loop {
    let reals = 2 * poles.next_multiple_of(POLES) * rows;
    let mut current = zeros(reals);
    let mut next = zeros(reals);
    let drive = vec![Complex64::ONE; rows];
    current.fill(1.0);
    let factors = [Complex64::new(0.5, 0.5); POLES];
    let pass = Box::new(move || {
        for (current, next) in current.chunks(rows * LINE).zip(next.chunks_mut(rows * LINE)) {
            advance(Arch::new(), (0.5, &factors, &factors), &drive, black_box(current), black_box(next));
        }
    });
    Loop {
        operations: 9.0 * reals as f64,
        bytes: (3 * REAL * reals) as f64,
        footprint: 2 * REAL * reals,
        updates: true,
        pass,
    }
}

vectorised! {
    /// Returns the number of operations done.
    fn multiply_add<'a, S>(simd, seed: &'a mut [f64]) -> f64 {
        const CHAINS: usize = 12;
        const ROUNDS: usize = 10_000;
        let seed = &mut S::as_mut_simd_f64s(seed).0[0];
        let half = simd.splat_f64s(black_box(0.5));
        let mut chains: [S::f64s; CHAINS] = black_box([*seed; CHAINS]);
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = simd.mul_add_e_f64s(*chain, half, half);
            }
        }
        *seed = black_box(chains)[0];
        (2 * CHAINS * ROUNDS * S::F64_LANES) as f64
    }
}

vectorised! {
    fn add<'a, S>(simd, values: &'a [f64], sums: &'a mut [f64]) -> () {
        for (sum, value) in S::as_mut_simd_f64s(sums).0.iter_mut().zip(S::as_simd_f64s(values).0) {
            *sum = simd.add_f64s(*sum, *value);
        }
    }
}

vectorised! {
    fn sum<'a, S>(simd, values: &'a [f64]) -> f64 {
        let mut sums = [simd.splat_f64s(0.0); 8];
        for vectors in S::as_simd_f64s(values).0.as_chunks::<8>().0 {
            for (sum, vector) in sums.iter_mut().zip(vectors) {
                *sum = simd.add_f64s(*sum, *vector);
            }
        }
        let mut total = 0.0;
        for sum in sums {
            total += simd.reduce_sum_f64s(sum);
        }
        total
    }
}
