//! Evaluating a formula on real arrays.

use std::sync::Arc;

use pulp::Arch;

use super::elementary::{are_moderate, exp, sin_cos};
use super::function::{Binary, FUNCTIONS};
use super::program::{Formula, Operation, Variable};
use super::{CHUNK, Table, with_registers};

impl Formula {
    /// Writes the formula's values into `out`. Each input is as long as `out`, or is one value
    /// for all points; what depends only on such inputs is computed once. A variable without
    /// an input is NaN.
    pub fn fill_real(&self, inputs: &[(Variable, &[f64])], out: &mut [f64]) {
        let stride = out.len().min(CHUNK).next_multiple_of(8);
        with_registers((stride + 1) * self.operations.len(), |registers| {
            Arch::new().dispatch(Evaluation {
                operations: &self.operations,
                tables: &self.tables,
                inputs,
                registers,
                stride,
                out,
            });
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

/// One evaluation, whose loops are compiled once for each set of vector instructions.
struct Evaluation<'a> {
    operations: &'a [Operation],
    tables: &'a [Arc<Table>],
    inputs: &'a [(Variable, &'a [f64])],
    /// The result of each operation, `stride` apart; then for each, how many of those values are filled in.
    registers: &'a mut [f64],
    stride: usize,
    out: &'a mut [f64],
}

impl pulp::WithSimd for Evaluation<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { operations, tables, inputs, registers, stride, out } = self;
        let (registers, lens) = registers.split_at_mut(stride * operations.len());
        let input = |wanted| inputs.iter().find(|input| input.0 == wanted).map_or(&[f64::NAN][..], |input| input.1);
        for (chunk, out) in out.chunks_mut(CHUNK).enumerate() {
            for (place, &operation) in operations.iter().enumerate() {
                let (earlier, register) = registers.split_at_mut(place * stride);
                let len = match operation {
                    Operation::Constant(_) => 1,
                    Operation::Input(variable) => {
                        let values = input(variable);
                        let values =
                            if values.len() == 1 { values } else { values.get(chunk * CHUNK..).unwrap_or_default() };
                        let len = values.len().min(out.len());
                        register[..len].copy_from_slice(&values[..len]);
                        if len == 1 { 1 } else { out.len() }
                    }
                    Operation::Scale(a, _)
                    | Operation::Offset(a, _)
                    | Operation::Call(_, a)
                    | Operation::Lookup(_, a) => lens[a] as usize,
                    Operation::Binary(_, a, b) => {
                        // A single value is spread over its register only where it meets many.
                        let len = lens[a].max(lens[b]) as usize;
                        let single = if lens[a] < lens[b] { a } else { b };
                        if lens[a] != lens[b] {
                            let value = earlier[single * stride];
                            earlier[single * stride..][..len].fill(value);
                        }
                        len
                    }
                };
                lens[place] = len as f64;
                apply::<S>(operation, tables, earlier, stride, &mut register[..len]);
            }
            match &registers[(operations.len() - 1) * stride..][..lens[operations.len() - 1] as usize] {
                [single] => out.fill(*single),
                values => out.copy_from_slice(values),
            }
        }
    }
}

#[inline(always)]
fn apply<S: pulp::Simd>(
    operation: Operation,
    tables: &[Arc<Table>],
    registers: &[f64],
    stride: usize,
    out: &mut [f64],
) {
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
        Operation::Lookup(table, a) => map!(a => tables[table].value(a)),
        Operation::Binary(Binary::Add, a, b) => map!(a, b => a + b),
        Operation::Binary(Binary::Subtract, a, b) => map!(a, b => a - b),
        Operation::Binary(Binary::Multiply, a, b) => map!(a, b => a * b),
        Operation::Binary(Binary::Divide, a, b) => map!(a, b => a / b),
        Operation::Binary(kind, a, b) => map!(a, b => kind.real(a, b)),
    }
}
