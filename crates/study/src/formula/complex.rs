//! Evaluating a formula on complex arrays, each split into its real and imaginary parts.

use std::sync::Arc;

use nlpml_core::Complex64;
use pulp::Arch;

use super::elementary::{are_moderate, exp, sin_cos};
use super::function::{Binary, FUNCTIONS, quotient};
use super::program::{Formula, Operation, Variable};
use super::{CHUNK, Table, with_registers};

/// One operation on a chunk. Its loops are compiled once for each set of vector instructions.
struct Step<'a> {
    operation: Operation,
    tables: &'a [Arc<Table>],
    /// The results of the earlier operations, `stride` apart.
    registers: &'a [f64],
    stride: usize,
    out: [&'a mut [f64]; 2],
}

impl Formula {
    /// Writes the formula's values into `out`. Each input is as long as `out`. A variable
    /// without an input is NaN.
    pub fn fill_split(&self, inputs: &[(Variable, [&[f64]; 2])], [out_re, out_im]: [&mut [f64]; 2]) {
        // Loops run fastest over whole groups of vectors, so the last point is repeated to fill one.
        let whole = |len: usize| if len > 1 { len.next_multiple_of(32) } else { len };
        let stride = whole(out_re.len().min(CHUNK));
        with_registers(2 * stride * self.operations.len(), |registers| {
            for (chunk, (out_re, out_im)) in out_re.chunks_mut(CHUNK).zip(out_im.chunks_mut(CHUNK)).enumerate() {
                let len = out_re.len();
                for (place, &operation) in self.operations.iter().enumerate() {
                    let (earlier, register) = registers.split_at_mut(2 * place * stride);
                    let (re, im) = register.split_at_mut(stride);
                    let re = &mut re[..whole(len)];
                    let im = &mut im[..whole(len)];
                    match inputs.iter().find(|input| operation == Operation::Input(input.0)) {
                        Some((_, parts)) => {
                            for (register, part) in [re, im].into_iter().zip(parts) {
                                register[..len].copy_from_slice(&part[chunk * CHUNK..][..len]);
                                register[len..].fill(part[chunk * CHUNK + len - 1]);
                            }
                        }
                        None => Arch::new().dispatch(Step {
                            operation,
                            tables: &self.tables,
                            registers: earlier,
                            stride,
                            out: [re, im],
                        }),
                    }
                }
                let result = &registers[2 * (self.operations.len() - 1) * stride..];
                out_re.copy_from_slice(&result[..len]);
                out_im.copy_from_slice(&result[stride..][..len]);
            }
        });
    }

    /// The value with each of some variables given.
    pub fn complex_value(&self, inputs: &[(Variable, Complex64)]) -> Complex64 {
        use std::slice::{from_mut, from_ref};
        let inputs: Vec<_> =
            inputs.iter().map(|(variable, z)| (*variable, [from_ref(&z.re), from_ref(&z.im)])).collect();
        let mut value = Complex64::ZERO;
        self.fill_split(&inputs, [from_mut(&mut value.re), from_mut(&mut value.im)]);
        value
    }
}

/// Writes exp(factor·z), where the `factor` depends on the real part. Two short loops overlap their iterations better than one long one.
#[inline(always)]
fn exponentiate<S: pulp::Simd>(z: [&[f64]; 2], factor: impl Fn(f64) -> f64, re: &mut [f64], im: &mut [f64]) {
    for (re, &x) in re.iter_mut().zip(z[0]) {
        *re = exp::<S>(factor(x) * x);
    }
    for ((re, im), (&x, y)) in re.iter_mut().zip(im).zip(z[0].iter().zip(z[1])) {
        let (sin, cos) = sin_cos::<S>(factor(x) * y);
        (*re, *im) = (*re * cos, *re * sin);
    }
}

impl pulp::WithSimd for Step<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let [re, im] = self.out;
        apply::<S>(self.operation, self.tables, self.registers, self.stride, re, im);
    }
}

#[inline(always)]
fn apply<S: pulp::Simd>(
    operation: Operation,
    tables: &[Arc<Table>],
    registers: &[f64],
    stride: usize,
    re: &mut [f64],
    im: &mut [f64],
) {
    let len = re.len();
    let im = &mut im[..len];
    let register =
        |place: usize| [&registers[2 * place * stride..][..len], &registers[(2 * place + 1) * stride..][..len]];
    macro_rules! map {
        ($($operand:ident),* => $value:expr) => {{
            $(let $operand = register($operand);)*
            for i in 0..len {
                $(let $operand = Complex64::new($operand[0][i], $operand[1][i]);)*
                let value: Complex64 = $value;
                (re[i], im[i]) = (value.re, value.im);
            }
        }};
    }
    match operation {
        Operation::Constant(value) => map!(=> value.get().into()),
        Operation::Input(_) => map!(=> f64::NAN.into()),
        Operation::Scale(a, factor) => map!(a => a * factor.get()),
        Operation::Offset(a, term) => map!(a => a + term.get()),
        Operation::Call(function, a) => match FUNCTIONS[function].name {
            "exp" if are_moderate(register(a)[1]) => exponentiate::<S>(register(a), |_| 1.0, re, im),
            "tanh" if are_moderate(register(a)[1]) => {
                exponentiate::<S>(register(a), |x| 2.0_f64.copysign(-x), re, im);
                for ((re, im), argument) in re.iter_mut().zip(im).zip(register(a)[0]) {
                    let decay = Complex64::new(*re, *im);
                    let value = 1.0_f64.copysign(*argument) * quotient(1.0 - decay, 1.0 + decay);
                    (*re, *im) = (value.re, value.im);
                }
            }
            _ => map!(a => (FUNCTIONS[function].complex)(a)),
        },
        // Like `abs`, a table chooses its branch by the real part.
        Operation::Lookup(table, a) => {
            map!(a => Complex64::new(tables[table].value(a.re), tables[table].slope(a.re) * a.im))
        }
        Operation::Binary(Binary::Add, a, b) => map!(a, b => a + b),
        Operation::Binary(Binary::Subtract, a, b) => map!(a, b => a - b),
        Operation::Binary(Binary::Multiply, a, b) => map!(a, b => a * b),
        Operation::Binary(Binary::Divide, a, b) => map!(a, b => quotient(a, b)),
        Operation::Binary(kind, a, b) => map!(a, b => kind.complex(a, b)),
    }
}
