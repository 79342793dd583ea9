//! A YAML document as a tree whose nodes know their place, with aliases and merge keys resolved.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::Fault;
use super::place::MERGE;
pub use super::place::Place;

/// The deepest nesting of lists and maps.
const MAX_DEPTH: usize = 32;
/// The most values and the most text, counted after aliases are expanded.
const MAX_NODES: usize = 100_000;
const MAX_TEXT: usize = 1 << 22;

#[derive(Clone, Debug)]
pub enum Content {
    Empty,
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub place: Place,
    pub content: Content,
}

impl Node {
    /// The value of `key`, if this is a map that has it, or a list that has it as an index.
    pub fn get(&self, key: &str) -> Option<&Self> {
        match &self.content {
            Content::Map(entries) => entries.iter().find(|entry| entry.0 == key).map(|entry| &entry.1),
            Content::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    /// The value of `key`, if this is a map that has it, for changing.
    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        let Content::Map(entries) = &mut self.content else { return None };
        entries.iter_mut().find(|entry| entry.0 == key).map(|entry| &mut entry.1)
    }

    /// Whether this map's `key` is left unread. Top-level keys that start with `x-` hold anchors.
    pub fn ignores(&self, key: &str) -> bool {
        self.place.0.is_empty() && key.starts_with("x-")
    }

    /// Whether it is null, `[]` or `{}`, for which an optional key counts as left out. An `expect: {}` is not blank,
    /// since it still asks for its study to be judged.
    pub fn is_blank(&self) -> bool {
        match &self.content {
            Content::Empty => true,
            Content::Scalar(_) => false,
            Content::List(items) => items.is_empty(),
            Content::Map(entries) => entries.is_empty() && !matches!(self.place.keys()[..], ["studies", _, "expect"]),
        }
    }

    /// Parses the one document in `text`, as YAML reads it.
    pub(super) fn parse_yaml(text: &str) -> Result<Self, Fault> {
        let budget = Budget { nodes: Cell::new(0), text: Cell::new(0), fault: Cell::new(None) };
        let mut root = None;
        for document in serde_yaml::Deserializer::from_str(text) {
            let node = Seed { place: Place::default(), budget: &budget }.deserialize(document);
            let node = node.map_err(|error| budget.fault.take().unwrap_or_else(|| syntax_fault(text, &error)))?;
            if !matches!(node.content, Content::Empty) && root.replace(node).is_some() {
                return Err(de::Error::custom(
                    "the file holds several YAML documents; keep one experiment in each file",
                ));
            }
        }
        root.ok_or_else(|| de::Error::custom("the file is empty; `nlpml new FILE` writes an experiment to start from"))
    }
}

fn syntax_fault(text: &str, error: &serde_yaml::Error) -> Fault {
    let line = error.location().map(|location| location.line());
    let content = line.and_then(|line| text.lines().nth(line.saturating_sub(1))).unwrap_or_default();
    let hint = if content.trim_start_matches(' ').starts_with('\t') {
        "; indent with spaces, not tabs"
    } else if content.matches(": ").count() > 1 && !content.contains('{') {
        "; put text that holds `: ` in quotes"
    } else {
        ""
    };
    Fault { message: format!("this is not valid YAML: {error}{hint}"), line, ..Fault::default() }
}

/// What has been read so far, and the fault that ended the reading.
struct Budget {
    nodes: Cell<usize>,
    text: Cell<usize>,
    fault: Cell<Option<Fault>>,
}

struct Seed<'a> {
    place: Place,
    budget: &'a Budget,
}

impl Seed<'_> {
    fn child(&self, index: usize, key: Option<&str>) -> Self {
        Self { place: self.place.child(index, key), budget: self.budget }
    }

    fn refuse<T, E: de::Error>(&self, message: impl fmt::Display) -> Result<T, E> {
        self.budget.fault.set(Some(Fault::at(&self.place, &message)));
        Err(E::custom(message))
    }

    /// Counts a key or a value against the limits.
    fn admit<E: de::Error>(&self, text: &str) -> Result<(), E> {
        self.budget.nodes.update(|nodes| nodes + 1);
        self.budget.text.update(|bytes| bytes + text.len());
        if self.budget.nodes.get() > MAX_NODES || self.budget.text.get() > MAX_TEXT {
            self.refuse(format!("the file expands to more than the limit of {MAX_NODES} values or 4 MiB of text"))
        } else if self.place.0.len() > MAX_DEPTH {
            self.refuse(format!("lists and maps are nested more than the limit of {MAX_DEPTH} deep"))
        } else if text.contains(char::REPLACEMENT_CHARACTER) {
            self.refuse("this holds a character that is not valid UTF-8, and its code page is ambiguous; save the file as UTF-8")
        } else {
            Ok(())
        }
    }

    fn node<E: de::Error>(self, content: Content) -> Result<Node, E> {
        self.admit(if let Content::Scalar(text) = &content { text } else { "" })?;
        Ok(Node { place: self.place, content })
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        if self.place.holds_free_text() {
            deserializer.deserialize_option(self)
        } else {
            deserializer.deserialize_any(self)
        }
    }
}

macro_rules! scalars {
    ($($method:ident: $kind:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $kind) -> Result<Node, E> {
            self.node(Content::Scalar(format!("{value:?}")))
        }
    )*};
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a plain value, with no !tag")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.node(Content::Scalar(text.trim().to_owned()))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.node(Content::Empty)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.node(Content::Empty)
    }

    /// Only free text is asked for as an option, to tell it from null.
    fn visit_some<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        deserializer.deserialize_str(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        self.admit("")?;
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(self.child(items.len(), None))? {
            items.push(item);
        }
        self.node(Content::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let mut entries = Vec::new();
        let mut inherited = Vec::new();
        let mut keys = HashSet::new();
        while let Some(key) = access.next_key::<String>()? {
            let child = self.child(keys.len(), Some(&key));
            child.admit(&key)?;
            if !keys.insert(key.clone()) {
                return child.refuse(format!("duplicate key `{key}`; keep one of the two"));
            }
            let node = access.next_value_seed(child)?;
            if key != MERGE {
                entries.push((key, node));
                continue;
            }
            for source in if let Content::List(sources) = node.content { sources } else { vec![node] } {
                let Content::Map(more) = source.content else {
                    return self.refuse("`<<` must merge a map, or a list of maps");
                };
                inherited.extend(more);
            }
        }
        entries.extend(inherited.into_iter().filter(|(key, _)| keys.insert(key.clone())));
        self.node(Content::Map(entries))
    }
}
