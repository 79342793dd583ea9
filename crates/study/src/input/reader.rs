//! Reading numbers and formulas, with the user's constants in scope.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::sync::Arc;

use nlpml_core::Complex64;

use super::Fault;
use super::leaves::{List, Named, Placed, Text};
use super::place::Place;
use crate::formula::{Formula, Scope, Table, Variable, canonical_name, is_name, is_reserved, names_in};

/// The most entries in a list, and the most constants or coefficients.
const MAX_ENTRIES: usize = 1000;

/// Turns the text of values into numbers and formulas.
#[derive(Clone, Default)]
pub struct Reader {
    definitions: BTreeMap<String, Formula>,
    pub tables: BTreeMap<String, Arc<Table>>,
    /// The value of each number read so far.
    pub values: HashMap<Place, f64>,
}

impl Reader {
    /// Refuses a `name` that a constant, a coefficient or a table cannot have.
    pub fn check_name(&self, name: &str, place: &Place) -> Result<(), Fault> {
        let fault = if !is_name(name) {
            format!("`{name}` cannot be used in a formula; a name is a letter followed by letters, digits or _")
        } else if is_reserved(canonical_name(name))
            || self.definitions.contains_key(name)
            || self.tables.contains_key(name)
        {
            format!("`{name}` already has a meaning in formulas; choose another name")
        } else {
            return Ok(());
        };
        Err(Fault::at(place, fault))
    }

    /// Defines `entries` as formulas of `variables` and of each other, in any order.
    pub fn define(&mut self, entries: &Named<Text>, variables: &[Variable]) -> Result<Vec<(String, Formula)>, Fault> {
        for (index, (name, text)) in entries.0.iter().enumerate() {
            if index == MAX_ENTRIES {
                return Err(Fault::at(&text.place, format!("there may be at most {MAX_ENTRIES} names here")));
            }
            self.check_name(name, &text.place)?;
        }
        let index: HashMap<&str, usize> =
            entries.0.iter().enumerate().map(|(index, entry)| (entry.0.as_str(), index)).collect();
        let needs =
            |text: &Text| names_in(&text.value.0).iter().filter_map(|name| index.get(name.as_str()).copied()).collect();
        let mut needs: Vec<Vec<usize>> = entries.0.iter().map(|entry| needs(&entry.1)).collect();
        let mut done = vec![false; needs.len()];
        while let Some(waiting) = done.iter().position(|done| !done) {
            needs.iter_mut().for_each(|needs| while needs.pop_if(|other| done[*other]).is_some() {});
            let Some(ready) = (0..done.len()).find(|&i| !done[i] && needs[i].is_empty()) else {
                return Err(Fault::at(
                    &entries.0[waiting].1.place,
                    "this definition depends on one that refers to itself",
                ));
            };
            let (name, text) = &entries.0[ready];
            let formula = self.formula(text, variables)?;
            self.definitions.insert(name.clone(), formula);
            done[ready] = true;
        }
        // Whether `2.0f` is ambiguous depends on names that may have been defined after it was read.
        for (name, text) in &entries.0 {
            let own = self.definitions.remove_entry(name);
            self.formula(text, variables)?;
            self.definitions.extend(own);
        }
        Ok(entries.0.iter().filter_map(|(name, _)| Some((name.clone(), self.definitions.get(name)?.clone()))).collect())
    }

    pub fn formula(&mut self, text: &Text, variables: &[Variable]) -> Result<Formula, Fault> {
        let scope = Scope { variables, definitions: &self.definitions, tables: &self.tables };
        let formula =
            scope.parse(&text.value.0).map_err(|error| Fault::in_formula(&text.place, &text.value.0, error))?;
        if let Some(value) = formula.as_constant() {
            if !value.is_finite() {
                return Err(Fault::at(&text.place, format!("`{}` is not a finite number", text.value.0)));
            }
            self.values.insert(text.place.clone(), value);
        }
        Ok(formula)
    }

    /// An optional formula, which is 0 if left out.
    pub fn formula_or_zero(&mut self, text: Option<&Text>, variables: &[Variable]) -> Result<Formula, Fault> {
        text.map_or(Ok(Formula::constant(0.0)), |text| self.formula(text, variables))
    }

    /// A formula that must be positive, as far as that can be told before its variables are known.
    pub fn positive_formula(&mut self, text: &Text, variables: &[Variable]) -> Result<Formula, Fault> {
        let formula = self.formula(text, variables)?;
        match formula.as_constant() {
            Some(value) if value <= 0.0 => Err(Fault::at(&text.place, format!("must be positive, not {value}"))),
            _ if formula.has_table() && !variables.contains(&Variable::Position) => {
                Err(Fault::at(&text.place, "a formula of `h` cannot call a table"))
            }
            _ => Ok(formula),
        }
    }

    pub fn number(&mut self, text: &Text) -> Result<f64, Fault> {
        Ok(self.formula(text, &[])?.value(&[]))
    }

    pub fn positive(&mut self, text: &Text) -> Result<f64, Fault> {
        let value = self.number(text)?;
        let hint = if value == 0.0 && text.place.0.last().is_some_and(|step| step.1.is_none()) {
            "; if a decimal comma split a number here, write it with a point"
        } else {
            ""
        };
        if value > 0.0 {
            Ok(value)
        } else {
            Err(Fault::at(&text.place, format!("must be positive, not {value}{hint}")))
        }
    }

    pub fn positive_or(&mut self, text: Option<&Text>, default: f64) -> Result<f64, Fault> {
        text.map_or(Ok(default), |text| self.positive(text))
    }

    pub fn not_negative(&mut self, text: &Text) -> Result<f64, Fault> {
        let value = self.number(text)?;
        if value >= 0.0 {
            Ok(value.abs())
        } else {
            Err(Fault::at(&text.place, format!("must not be negative, and is {value}")))
        }
    }

    /// An optional whole number from 2 to `most`.
    pub fn count_or(&mut self, text: Option<&Text>, default: usize, most: usize) -> Result<usize, Fault> {
        let Some(text) = text else { return Ok(default) };
        let value = self.number(text)?;
        if value.fract() == 0.0 && (2.0..=most as f64).contains(&value) {
            Ok(value as usize)
        } else {
            Err(Fault::at(&text.place, format!("must be a whole number from 2 to {most}, not {value}")))
        }
    }

    /// A complex number with a positive real part.
    pub fn absorption(&mut self, text: &Text) -> Result<Complex64, Fault> {
        let value = self.formula(text, &[Variable::Imaginary])?.complex_value(&[(Variable::Imaginary, Complex64::I)]);
        if value.is_finite() && value.re > 0.0 {
            Ok(value)
        } else {
            Err(Fault::at(&text.place, format!("must be finite with a positive real part, not {}", text.value.0)))
        }
    }

    /// A list of distinct values, each read by `read`.
    pub fn distinct<Entry: Display, T: PartialEq>(
        &mut self,
        list: &List<Placed<Entry>>,
        read: impl Fn(&mut Self, &Placed<Entry>) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        if list.value.0.len() > MAX_ENTRIES {
            return Err(Fault::at(&list.place, format!("a list may have at most {MAX_ENTRIES} entries")));
        }
        let mut values = Vec::new();
        for text in &list.value.0 {
            let value = read(self, text)?;
            if values.contains(&value) {
                return Err(Fault::at(&text.place, format!("the value {} is in the list twice", text.value)));
            }
            values.push(value);
        }
        Ok(values)
    }

    /// A list of distinct positive numbers.
    pub fn sizes(&mut self, list: &List) -> Result<Vec<f64>, Fault> {
        self.distinct(list, Self::positive)
    }
}
