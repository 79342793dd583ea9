//! Imports between the top-level modules of a crate run one way, in the order that the documentation gives.

use std::collections::HashMap;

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
