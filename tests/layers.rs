//! Imports run one way: between the top-level modules of a crate in the order that the documentation gives, and
//! between any two files.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::support::*;

/// The modules in the first column of the table under a `heading` of `docs/development.md`.
fn documented_order(heading: &str) -> Vec<String> {
    let page = std::fs::read_to_string(root().join("docs/development.md")).unwrap();
    let section = page.split(&format!("### {heading}\n")).nth(1).unwrap().split("\n#").next().unwrap();
    section.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split('`').next()?.to_owned())).collect()
}

/// The words and the signs of some source, without its comments and its tests.
fn tokens(source: &str) -> Vec<String> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut spaced = String::new();
    for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for sign in line.chars().chain([' ']) {
            if sign.is_alphanumeric() || sign == '_' { spaced.push(sign) } else { spaced.extend([' ', sign, ' ']) }
        }
    }
    spaced.replace(":  :", "::").split_whitespace().map(String::from).collect()
}

/// The first names of the paths that start at the crate's root, in a file whose module lies `depth` below that.
fn names_from_root(source: &str, depth: usize) -> Vec<String> {
    let tokens = tokens(source);
    let mut names = Vec::new();
    let upwards: Vec<&str> = ["super", "::"].repeat(depth);
    for start in 0..tokens.len() {
        let starts_with = |prefix: &[&str]| tokens[start..].iter().take(prefix.len()).eq(prefix);
        let Some(prefix) = [&["crate", "::"], &upwards[..]].into_iter().find(|prefix| starts_with(prefix)) else {
            continue;
        };
        let mut nesting = 0;
        let mut is_first = true;
        for token in &tokens[start + prefix.len()..] {
            nesting += i32::from(token == "{") - i32::from(token == "}");
            names.extend((is_first && !["{", "}"].contains(&token.as_str())).then(|| token.clone()));
            is_first = nesting == 1 && ["{", ","].contains(&token.as_str());
            if nesting == 0 {
                break;
            }
        }
    }
    names
}

/// The module behind each name that `lib.rs` declares or re-exports.
fn owners(library: &str) -> HashMap<String, String> {
    let tokens = tokens(library);
    let mut owners = HashMap::new();
    for statement in tokens.split(|token| token == ";") {
        match statement {
            [.., keyword, module] if keyword == "mod" => drop(owners.insert(module.clone(), module.clone())),
            _ => {
                let path = statement.iter().skip_while(|token| *token != "use").skip(1);
                let path: Vec<&String> = path.filter(|token| !["crate", "::"].contains(&token.as_str())).collect();
                for name in path.iter().skip(1) {
                    owners.entry((*name).clone()).or_insert(path[0].clone());
                }
            }
        }
    }
    owners
}

#[test]
fn every_spelling_of_an_import_is_seen() {
    let source =
        "use crate::{a::{X, Y}, b,\n};\n// crate::no\nuse super::super::c::Z;\nfn f() { crate::d::g(super::no) }";
    assert_eq!(names_from_root(source, 2), ["a", "b", "c", "d"]);
    assert_eq!(owners("mod plan;\npub use plan::{Plan, Summary};")["Summary"], "plan");
}

#[test]
fn a_module_imports_only_from_those_listed_before_it() {
    let mut upward = Vec::new();
    for (folder, heading) in [("core", "The modules of the solver"), ("study", "The modules of the program")] {
        let order = documented_order(heading);
        let files = contents(&root().join("crates").join(folder).join("src"));
        let owners = owners(&String::from_utf8_lossy(&files[std::path::Path::new("lib.rs")]));
        let rank = |module: &str| order.iter().position(|listed| listed == module);
        assert!(order.iter().all(|module| owners.contains_key(module)), "{order:?} lists a module that is gone");
        for (path, source) in &files {
            let Some(stem) = path.to_str().unwrap().strip_suffix(".rs") else { continue };
            let modules: Vec<&str> = stem.split(['/', '\\']).filter(|name| *name != "mod").collect();
            if ["lib", "main"].contains(&stem) || stem.ends_with("tests") {
                continue;
            }
            let own = rank(modules[0]).unwrap_or_else(|| panic!("docs/development.md does not list `{}`", modules[0]));
            for name in names_from_root(&String::from_utf8_lossy(source), modules.len()) {
                if owners.get(&name).and_then(|owner| rank(owner)).is_some_and(|theirs| theirs > own) {
                    upward.push(format!("{folder}/src/{stem}.rs imports {name}"));
                }
            }
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

/// The names in a path, such as `crate::plan::Plan`. That of a module starts below the crate's root.
type Names = Vec<String>;

/// What the source of one file says of other files.
#[derive(Default)]
struct Mentions {
    /// The path behind each name that a `use` brings in or re-exports.
    bindings: HashMap<String, Names>,
    /// The paths that it uses itself.
    imports: Vec<Names>,
}

impl Mentions {
    fn new(source: &str) -> Self {
        let tokens = tokens(source);
        let mut mentions = Self::default();
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            let is_reexport = matches!(rest, [before, word, ..] if word == "use" && (before == "pub" || before == ")"));
            if is_reexport || rest[0] == "use" {
                rest = &rest[1 + usize::from(is_reexport)..];
                for (name, path) in take_paths(&mut rest, Vec::new()) {
                    if !is_reexport {
                        mentions.imports.push(path.clone());
                    }
                    mentions.bindings.insert(name, path);
                }
            } else if rest[0].starts_with(char::is_lowercase) && rest.get(1).is_some_and(|next| next == "::") {
                mentions.imports.extend(take_paths(&mut rest, Vec::new()).into_iter().map(|(_, path)| path));
            } else {
                rest = &rest[1..];
            }
        }
        mentions
    }
}

/// Takes a tree of paths that go on from `path` off the front of `tokens`. Each comes with the name that it binds.
fn take_paths(tokens: &mut &[String], mut path: Names) -> Vec<(String, Names)> {
    let first = tokens.split_off_first().unwrap();
    if first == "{" {
        let mut paths = Vec::new();
        while !take(tokens, "}") {
            paths.extend(take_paths(tokens, path.clone()));
            take(tokens, ",");
        }
        return paths;
    }
    if first != "self" || path.is_empty() {
        path.push(first.clone());
    }
    if take(tokens, "::") {
        return take_paths(tokens, path);
    }
    let name = if take(tokens, "as") { tokens.split_off_first() } else { path.last() };
    vec![(name.unwrap().clone(), path)]
}

/// Takes a `token` off the front of `tokens`, if it is there.
fn take(tokens: &mut &[String], token: &str) -> bool {
    tokens.first().is_some_and(|first| first == token) && tokens.split_off_first().is_some()
}

/// The module that defines what a `path` in the module `from` leads to, unless that is in another crate.
fn definer(modules: &BTreeMap<Names, Mentions>, from: &Names, path: &[String]) -> Option<Names> {
    let mut module = from.clone();
    for (index, name) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(name)].concat();
        match name.as_str() {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" => {}
            _ if modules.contains_key(&child) => module = child,
            _ => {
                return match modules.get(&module)?.bindings.get(name) {
                    Some(bound) if bound[0] == *name => None,
                    Some(bound) => definer(modules, &module, &[bound, &path[index + 1..]].concat()),
                    None => (index > 0).then_some(module),
                };
            }
        }
    }
    Some(module)
}

/// The pairs of modules that import from each other, among some `files` of a crate with their sources.
fn circles<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<String> {
    let mut modules = BTreeMap::new();
    for (file, source) in files {
        let Some(stem) = file.strip_suffix(".rs").filter(|stem| *stem != "main" && !stem.ends_with("tests")) else {
            continue;
        };
        let names = stem.split(['/', '\\']).filter(|name| !["mod", "lib"].contains(name));
        modules.insert(names.map(String::from).collect(), Mentions::new(source));
    }
    let mut imports = BTreeSet::new();
    for (module, mentions) in &modules {
        let definers = mentions.imports.iter().filter_map(|path| definer(&modules, module, path));
        imports.extend(definers.map(|definer| (module.clone(), definer)));
    }
    let mutual = imports.iter().filter(|(from, to)| from < to && imports.contains(&(to.clone(), from.clone())));
    let name = |module: &Names| if module.is_empty() { "crate".into() } else { module.join("::") };
    mutual.map(|(from, to)| format!("{} and {}", name(from), name(to))).collect()
}

#[test]
fn a_circle_is_seen_through_a_reexport_but_a_reexport_makes_none() {
    let files = [
        ("lib.rs", "mod a; mod b; pub use a::A; pub struct Root;"),
        ("a.rs", "use crate::{Root, b::{self, inner::Inner}}; pub struct A;"),
        ("b/mod.rs", "pub mod inner; pub fn f() { inner::g() }"),
        ("b/inner.rs", "use crate::A as Other; pub fn g() { super::f() }"),
    ];
    assert_eq!(circles(files), ["a and b::inner", "b and b::inner"]);
}

#[test]
fn no_file_imports_from_a_file_that_imports_it() {
    let mut found = Vec::new();
    for folder in ["core", "localpml", "reference", "study"] {
        let files = contents(&root().join("crates").join(folder).join("src"));
        let sources = files.iter().filter_map(|(path, source)| Some((path.to_str()?, str::from_utf8(source).ok()?)));
        found.extend(circles(sources).iter().map(|circle| format!("{folder}: {circle}")));
    }
    assert!(found.is_empty(), "{found:#?}");
}
