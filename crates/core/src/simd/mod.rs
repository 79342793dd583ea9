//! The hot loops. Each is written once against [`pulp::Simd`], and runs with the widest
//! vector instructions that the processor has, or with none on `Arch::Scalar`.

/// Defines `fn name(arch, args…)`, whose body is compiled once for each instruction set.
macro_rules! vectorised {
    ($(#[$meta:meta])* $visibility:vis fn $name:ident<$life:lifetime, $set:ident>(
        $simd:tt, $($argument:ident: $kind:ty),* $(,)?
    ) -> $output:ty $body:block) => {
        $(#[$meta])*
        $visibility fn $name<$life>(arch: pulp::Arch, $($argument: $kind),*) -> $output {
            struct Call<$life> { $($argument: $kind),* }
            impl<$life> pulp::WithSimd for Call<$life> {
                type Output = $output;
                #[inline(always)]
                fn with_simd<$set: pulp::Simd>(self, $simd: $set) -> $output {
                    let Self { $($argument),* } = self;
                    $body
                }
            }
            arch.dispatch(Call { $($argument),* })
        }
    };
}
pub(crate) use vectorised;

pub mod band;
pub mod bonds;
pub mod interleave;
pub mod memory;
pub mod mirror;
pub mod paths;
pub mod plane;
mod prefetch;
pub mod stencil;
pub mod steps;
pub mod symbol;
pub mod vector;

pub use self::prefetch::{Wanted, prefetch, prefetch_run};

/// The lanes of the widest vector: one cache line.
pub const LINE: usize = 8;
/// The zeros that must follow an operand, so that whole vectors can be read past its end.
pub const SLACK: usize = 128;

/// A buffer that starts on a cache line.
pub type Aligned = aligned_vec::ABox<[f64], aligned_vec::ConstAlign<64>>;

/// A copy of `values`, followed by zeros up to `len`.
pub fn padded(values: &[f64], len: usize) -> Aligned {
    let mut copy = aligned_vec::AVec::with_capacity(64, len);
    copy.extend_from_slice(values);
    copy.resize(len, 0.0);
    copy.into_boxed_slice()
}

pub fn zeros(len: usize) -> Aligned {
    aligned_vec::AVec::from_iter(64, std::iter::repeat_n(0.0, len)).into_boxed_slice()
}

/// Rounds a stiffness so that any number of them, up to `total`, add up without rounding.
/// Otherwise a constant would feel a force, whose effect grows with the square of the time.
fn summable(stiffness: f64, total: f64) -> f64 {
    (stiffness + 2.0 * total) - 2.0 * total
}

/// The vector that starts so many lanes into `low`, and goes on into `high`.
#[inline(always)]
pub fn shifted<S: pulp::Simd>(low: S::f64s, high: S::f64s, lanes: usize) -> S::f64s {
    let sources = [[low], [high]];
    let mut result = [low];
    let [low, high]: [&[f64]; 2] = [bytemuck::cast_slice(&sources[0]), bytemuck::cast_slice(&sources[1])];
    let out: &mut [f64] = bytemuck::cast_slice_mut(&mut result);
    for lane in 0..S::F64_LANES {
        out[lane] = if lane + lanes < S::F64_LANES { low[lane + lanes] } else { high[lane + lanes - S::F64_LANES] };
    }
    result[0]
}

/// Makes the compiler align the calling function's stack to a cache line. It does not do so for the vectors that it
/// spills there, which then straddle two lines and halve a loop's speed.
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "only its address matters")] u8);
    std::hint::black_box(&Line(std::hint::black_box(0)));
}

/// Copies the leading lanes of `vectors` into `out`, as many as fit.
#[inline(always)]
fn store<V: bytemuck::Pod, const N: usize>(out: &mut [f64], vectors: [V; N]) {
    let lanes: &[f64] = bytemuck::cast_slice(&vectors);
    if out.len() == lanes.len() {
        out.copy_from_slice(lanes);
    } else {
        out.copy_from_slice(&lanes[..out.len()]);
    }
}

#[cfg(test)]
pub mod tests;
