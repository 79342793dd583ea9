//! Evaluating a formula on real arrays.

use pulp::Arch;

use super::elementary::{are_moderate, exp, sin_cos};
use super::function::{Binary, FUNCTIONS};
use super::program::{Formula, Operation, Variable};
use super::{CHUNK, Step, with_registers};

impl Formula {
    /// Writes the formula's values into `out`. Each input is as long as `out`, or is one value
    /// for all points; what depends only on such inputs is computed once. A variable without
    /// an input is NaN.
    pub fn fill_real(&self, inputs: &[(Variable, &[f64])], out: &mut [f64]) {
        let stride = out.len().min(CHUNK).next_multiple_of(8);
        with_registers((stride + 1) * self.operations.len(), |registers| {
            // For each operation, 1 if it has a single value for all points.
            let (registers, flags) = registers.split_at_mut(stride * self.operations.len());
            for (chunk, out) in out.chunks_mut(CHUNK).enumerate() {
                for (place, &operation) in self.operations.iter().enumerate() {
                    let (earlier, register) = registers.split_at_mut(place * stride);
                    let input =
                        |wanted| inputs.iter().find(|input| input.0 == wanted).map_or(&[f64::NAN][..], |input| input.1);
                    let single = match operation {
                        Operation::Constant(_) => true,
                        Operation::Input(variable) => input(variable).len() == 1,
                        Operation::Scale(a, _) | Operation::Offset(a, _) | Operation::Call(_, a) => flags[a] == 1.0,
                        Operation::Binary(_, a, b) => flags[a] * flags[b] == 1.0,
                    };
                    flags[place] = f64::from(single);
                    let len = if single { 1 } else { out.len() };
                    match operation {
                        Operation::Input(variable) => {
                            let values = input(variable).iter().skip(if single { 0 } else { chunk * CHUNK });
                            register[..len].iter_mut().zip(values).for_each(|(slot, value)| *slot = *value);
                        }
                        _ => Arch::new().dispatch(Step {
                            operation,
                            registers: earlier,
                            stride,
                            out: &mut register[..len],
                        }),
                    }
                    let first = register[0];
                    register[len..out.len()].fill(first);
                }
                out.copy_from_slice(&registers[(self.operations.len() - 1) * stride..][..out.len()]);
            }
        });
    }

    /// The value with each of some variables given.
    pub fn value(&self, inputs: &[(Variable, f64)]) -> f64 {
        let inputs: Vec<_> = inputs.iter().map(|(variable, value)| (*variable, std::slice::from_ref(value))).collect();
        let mut out = [0.0];
        self.fill_real(&inputs, &mut out);
        out[0]
    }
}

impl pulp::WithSimd for Step<'_, &mut [f64]> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        apply::<S>(self.operation, self.registers, self.stride, self.out);
    }
}

#[inline(always)]
fn apply<S: pulp::Simd>(operation: Operation, registers: &[f64], stride: usize, out: &mut [f64]) {
    let len = out.len();
    let register = |place: usize| &registers[place * stride..][..len];
    macro_rules! map {
        ($($operand:ident),* => $value:expr) => {{
            $(let $operand = register($operand);)*
            for i in 0..len {
                $(let $operand = $operand[i];)*
                out[i] = $value;
            }
        }};
    }
    match operation {
        Operation::Constant(value) => out.fill(value.get()),
        Operation::Input(_) => {}
        Operation::Scale(a, factor) => map!(a => a * factor.get()),
        Operation::Offset(a, term) => map!(a => a + term.get()),
        Operation::Call(function, a) => match FUNCTIONS[function].name {
            "exp" => map!(a => exp::<S>(a)),
            "sin" if are_moderate(register(a)) => map!(a => sin_cos::<S>(a).0),
            "cos" if are_moderate(register(a)) => map!(a => sin_cos::<S>(a).1),
            _ => map!(a => (FUNCTIONS[function].real)(a)),
        },
        Operation::Binary(Binary::Add, a, b) => map!(a, b => a + b),
        Operation::Binary(Binary::Subtract, a, b) => map!(a, b => a - b),
        Operation::Binary(Binary::Multiply, a, b) => map!(a, b => a * b),
        Operation::Binary(Binary::Divide, a, b) => map!(a, b => a / b),
        Operation::Binary(kind, a, b) => map!(a, b => kind.real(a, b)),
    }
}
