//! The tables that a formula calls, and whether they cover its arguments.

use super::function::{Binary, FUNCTIONS};
use super::program::{Builder, Formula, Operation, Variable};
use super::table::Table;

impl Formula {
    /// Whether it calls a table.
    pub fn has_table(&self) -> bool {
        self.lookups().next().is_some()
    }

    /// Each table that it calls, with the formula of the argument.
    pub(super) fn lookups(&self) -> impl Iterator<Item = (&Table, Self)> {
        self.operations.iter().filter_map(|&operation| {
            let Operation::Lookup(table, argument) = operation else { return None };
            let mut builder = Builder::default();
            let start = Self { operations: self.operations[..=argument].to_vec(), tables: self.tables.clone() };
            let result = builder.include(&start, None);
            Some((&*self.tables[table], builder.finish(result)))
        })
    }

    /// What is wrong, if the value at these `inputs` depends on a table beyond its rows.
    pub fn uncovered(&self, inputs: &[(Variable, f64)]) -> Option<String> {
        // Each operation's value, and the table and the argument that it lacks.
        let mut results: Vec<(f64, Option<(usize, f64)>)> = Vec::new();
        for &operation in &self.operations {
            results.push(match operation {
                Operation::Constant(value) => (value.get(), None),
                Operation::Input(variable) => {
                    (inputs.iter().find(|input| input.0 == variable).map_or(f64::NAN, |input| input.1), None)
                }
                Operation::Scale(a, factor) => (results[a].0 * factor.get(), results[a].1),
                Operation::Offset(a, term) => (results[a].0 + term.get(), results[a].1),
                Operation::Call(function, a) => ((FUNCTIONS[function].real)(results[a].0), results[a].1),
                Operation::Lookup(table, a) => {
                    let (argument, lacking) = results[a];
                    let own = self.tables[table].lacks(argument).map(|_| (table, argument));
                    (self.tables[table].value(argument), lacking.or(own))
                }
                Operation::Binary(Binary::Switch, a, _) if results[a].0 == 0.0 => results[a],
                Operation::Binary(kind, a, b) => (kind.real(results[a].0, results[b].0), results[a].1.or(results[b].1)),
            });
        }
        let (table, argument) = results.last()?.1?;
        self.tables[table].lacks(argument)
    }
}
