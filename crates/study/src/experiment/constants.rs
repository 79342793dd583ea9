//! Giving an experiment's constants other values than its text does.

use crate::input::Fault;
use crate::input::tree::{Content, Node};

/// Writes the `values` into the `tree` before anything is evaluated, so that all that uses a constant follows it.
pub fn replace(tree: &mut Node, values: &[(String, f64)]) -> Result<(), Fault> {
    for (name, value) in values {
        let Some(constant) = tree.get_mut("constants").and_then(|constants| constants.get_mut(name)) else {
            return Err(unknown(tree, name));
        };
        if !value.is_finite() {
            return Err(Fault::at(&constant.place, format!("{value} is not a finite number")));
        }
        constant.content = Content::Scalar(format!("{value:e}"));
    }
    Ok(())
}

/// The fault for a `name` that no constant in the `tree` has.
fn unknown(tree: &Node, name: &str) -> Fault {
    let Some(Node { place, content: Content::Map(entries) }) = tree.get("constants") else {
        return Fault::unknown("constant", name, &[]);
    };
    let known: Vec<&str> = entries.iter().map(|(name, _)| name.as_str()).collect();
    Fault::unknown("constant", name, &known).or_at(place)
}
