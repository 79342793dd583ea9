//! The experiment as it was understood, for the record. It is itself an experiment file.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::input::tree::{Content, Node, Place};
use crate::input::{FORMAT_VERSION, Reader};
use crate::setup::Physics;

/// The `tree`, with the numbers and the tables that the `reader` has read put in, and with defaults.
pub fn experiment(tree: &Node, reader: &Reader, model: &Physics) -> Value {
    let mut resolved = json!({"format": FORMAT_VERSION});
    fill(&mut resolved, convert(tree, &reader.values));
    for (name, table) in &reader.tables {
        resolved["tables"][name] = json!({"rows": table.rows()});
    }
    let mut defaults = json!({
        "initial": {"displacement": 0, "velocity": 0},
        "source": 0,
        "boundary": {"type": model.space().pick("exact", "absorbing")},
        "scheme": {"initial_force": "discrete", "method": "auto", "time_step": "auto", "contour": "auto"},
    });
    if let Some(defaults) = defaults.as_object_mut().filter(|_| !model.is_open()) {
        defaults.shift_remove("boundary");
    }
    fill(&mut resolved, defaults);
    resolved
}

fn convert(node: &Node, values: &HashMap<Place, f64>) -> Value {
    match &node.content {
        Content::Empty => json!({}),
        Content::Scalar(text) => values.get(&node.place).map_or_else(|| json!(text), |value| json!(value)),
        Content::List(items) => items.iter().map(|item| convert(item, values)).collect(),
        Content::Map(entries) => {
            let kept = entries.iter().filter(|entry| !node.ignores(&entry.0) && !entry.1.is_blank());
            kept.map(|(key, value)| (key.clone(), convert(value, values))).collect()
        }
    }
}

/// Gives `target` the keys of `more` that it lacks, at every depth.
fn fill(target: &mut Value, more: Value) {
    if let (Value::Object(target), Value::Object(more)) = (target, more) {
        for (key, value) in more {
            match target.get_mut(&key) {
                Some(present) => fill(present, value),
                None => drop(target.insert(key, value)),
            }
        }
    }
}
