//! The JSON Schema of an experiment file. It is derived from the format's types, and then widened
//! to the other ways in which the reader takes a value.

use serde_json::{Map, Value, json};

use super::deserializer::{FALSE_WORDS, TRUE_WORDS};

/// The schema of a `File`, as text.
pub fn schema<File: schemars::JsonSchema>() -> String {
    let generator = schemars::generate::SchemaSettings::draft07().into_generator();
    let mut schema = generator.into_root_schema_for::<File>().to_value();
    widen(&mut schema);
    schema["definitions"]["Blank"] = json!({"description": "The key counts as left out.", "enum": [null, [], {}]});
    format!("{schema:#}\n")
}

/// Text that is one of `words` in any case. A schema's patterns have no flag for that.
fn any_case<'a>(words: impl IntoIterator<Item = &'a str>) -> Value {
    let letter = |c: char| if c.is_ascii_lowercase() { format!("[{c}{}]", c.to_ascii_uppercase()) } else { c.into() };
    let words: Vec<String> = words.into_iter().map(|word| word.chars().map(letter).collect()).collect();
    json!({"type": "string", "pattern": format!("^\\s*({})\\s*$", words.join("|"))})
}

/// The variant of an enum in its other form: a word as a map with a `type`, or such a map as a word.
fn other_form(variant: &Value) -> Option<Value> {
    if variant["type"] == "string" {
        Some(
            json!({"type": "object", "properties": {"type": variant}, "required": ["type"], "additionalProperties": false}),
        )
    } else {
        (variant["required"] == json!(["type"])).then(|| variant["properties"]["type"].clone())
    }
}

/// Lets each optional key of an `object` be blank.
fn allow_blanks(object: &mut Map<String, Value>) {
    let required = object.get("required").and_then(Value::as_array).cloned().unwrap_or_default();
    let Some(Value::Object(properties)) = object.get_mut("properties") else { return };
    for (_, property) in properties.iter_mut().filter(|(key, _)| !required.contains(&json!(key))) {
        let Value::Object(keys) = property else { continue };
        let description = keys.shift_remove("description");
        let mut forms = match keys.get("anyOf") {
            Some(Value::Array(forms)) if keys.len() == 1 => forms.clone(),
            _ => vec![json!(keys)],
        };
        forms.retain(|form| *form != json!({"type": "null"}));
        forms.push(json!({"$ref": "#/definitions/Blank"}));
        *property = json!({"anyOf": forms});
        if let Some(description) = description {
            property["description"] = description;
        }
    }
}

fn widen(schema: &mut Value) {
    let Value::Object(keys) = schema else { return };
    if let Some(Value::Array(variants)) = keys.get_mut("oneOf") {
        variants.extend(variants.iter().filter_map(other_form).collect::<Vec<_>>());
    }
    for (key, value) in keys.iter_mut() {
        match (key.as_str(), value) {
            ("properties" | "definitions", Value::Object(named)) => named.values_mut().for_each(widen),
            (_, Value::Array(items)) => items.iter_mut().for_each(widen),
            (_, value) => widen(value),
        }
    }
    allow_blanks(keys);

    // The exact words stay beside the patterns, since editors complete from them.
    if let Some(word) = keys.shift_remove("const") {
        let alias = keys.shift_remove("alias");
        let pattern = any_case(word.as_str().into_iter().chain(alias.as_ref().and_then(Value::as_str)));
        keys.insert("anyOf".into(), json!([{"const": word}, pattern]));
    } else if keys.get("type").is_some_and(|kind| kind == "boolean") {
        keys.shift_remove("type");
        keys.insert("anyOf".into(), json!([{"type": "boolean"}, any_case(TRUE_WORDS.into_iter().chain(FALSE_WORDS))]));
    } else if keys.get("type").is_some_and(|kind| kind == "object") && !keys.contains_key("required") {
        keys.insert("type".into(), json!(["object", "null"]));
    }
}
