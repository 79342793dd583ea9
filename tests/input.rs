//! Files as people save them, and files that are wrong.

use nlpml::Experiment;

use crate::support::*;

#[test]
fn every_way_of_saving_or_spelling_gives_the_same_table() {
    let utf_16 =
        |mark: &str, bytes: fn(u16) -> [u8; 2]| format!("{mark}{SMALL}").encode_utf16().flat_map(bytes).collect();
    let variants: Vec<Vec<u8>> = vec![
        format!("\u{feff}{SMALL}").into(),
        utf_16("\u{feff}", u16::to_le_bytes),
        utf_16("\u{feff}", u16::to_be_bytes),
        utf_16("", u16::to_le_bytes),
        SMALL.replace('\n', "\r\n").into(),
        SMALL.replace('\n', "\r").into(),
        SMALL.replace(": ", ":\u{a0}").into(),
        [b"# caf\xe9 \x93quoted\x94 \x85\n", SMALL.as_bytes()].concat(),
        SMALL.replace("  ", "\t").into(),
        format!("```yaml\n{SMALL}```").into(),
        small_with(&[("pml", "PML")]).into(),
        format!("---\n{SMALL}...\n").into(),
        small_with(&[("[0.5]", ".5"), ("1.5", "15e-1"), ("z: 20", "z: \"20\""), ("[-1, 1]", "['−1',+1]")]).into(),
        small_with(&[("(delta/20)^3", "(δ/20)**3"), ("exp(-30*x^2)", "exp(−30·x²)")]).into(),
        small_with(&[("2^-4, 2^-5, 2^-6", "1/64, 0.0625, 2**-5")]).into(),
        small_with(&[("title: Small", "constants: {b: 2*a, a: 15}"), ("-30*", "-b*")]).into(),
        small_with(&[("exp(-30*x^2)", "np.exp(-30._8*x.^2)"), ("1.5", "0.15D1"), ("z: 20", "z: 20.0f")]).into(),
        small_with(&[("title: Small", "constants: {gamma: 15*gamma(3), Pi: 1}"), ("-30*", "-gamma*Pi*gamma(2)*")])
            .into(),
        small_with(&[("title: Small", "constants: {e: 30, E: 1, f: 1.0f}"), ("exp(-30*", "np.e^(-e*E*f*")]).into(),
        small_with(&[("title: Small", "x-base: &base {time: 9, delta: 0.5}"), ("    delta: [0.5]", "    <<: *base")])
            .into(),
    ];
    let folder = Folder::new();
    folder.run(SMALL, &["--fresh"]).expect(0, &[]);
    let expected = folder.read("out/table.csv");
    for (index, variant) in variants.iter().enumerate() {
        folder.run(variant, &["--fresh"]).expect(0, &[]);
        assert!(folder.read("out/table.csv") == expected, "variant {index}");
    }
}

#[test]
fn an_error_gives_the_file_the_line_the_key_and_the_cause() {
    let folder = Folder::new();
    for (old, new, words) in [
        ("displacement", "displacment", &["e.yaml:5: initial.displacment", "did you mean `displacement`"][..]),
        ("h-convergence", "h_convergence", &["e.yaml:10: studies.table.type", "did you mean `h-convergence`"]),
        ("-30*x^2", "-30x^2", &["e.yaml:5: initial.displacement", "exp(-30x^2)\n           ^ character 8"]),
        ("20*r/delta", "20*r/delt", &["e.yaml:3: kernel.formula", "did you mean `delta`"]),
        ("    time: 1.5\n", "    time: 1.5\n    time: 2\n", &["e.yaml:12: studies.table.time", "duplicate"]),
        ("    time: 1.5\n", "", &["e.yaml:9: studies.table", "`time` is missing"]),
        ("    delta: [0.5]\n", "", &["e.yaml:9: studies.table", "`delta` is missing"]),
        ("1.5", "", &["e.yaml:11: studies.table.time", "missing"]),
        ("1.5", "1,5", &["e.yaml:11: studies.table.time", "comma"]),
        ("[0.5]", "[0,5]", &["e.yaml:12: studies.table.delta[0]", "decimal comma"]),
        ("[0.5]", "[1,5, 2,5]", &["e.yaml:12", "decimal comma"]),
        ("[0.5]", "[]", &["e.yaml:12: studies.table.delta", "empty"]),
        ("[2^-4, 2^-5, 2^-6]", "[]", &["e.yaml:13: studies.table.h", "empty"]),
        ("[0.5]", "[0.5, 1/2]", &["e.yaml:12: studies.table.delta[1]", "twice"]),
        ("1.5", ".inf", &["e.yaml:11", "finite"]),
        ("1.5", "0/0", &["e.yaml:11", "finite"]),
        ("2^-5", "-2^-5", &["e.yaml:13: studies.table.h[1]", "positive"]),
        ("thickness: 1", "thickness: 0", &["e.yaml:7: boundary.thickness", "positive"]),
        ("z: 20", "z: -3+i", &["e.yaml:7: boundary.z", "positive real part"]),
        ("type: pml", "type: exact", &["e.yaml:7: boundary.thickness", "unknown key"]),
        ("[-1, 1]", "[1, -1]", &["e.yaml:6: domain", "below"]),
        ("title: Small", "constants: {a: b, b: a}", &["e.yaml:1: constants.a", "itself"]),
        ("title: Small", "constants: {x: 1}", &["e.yaml:1: constants.x", "already"]),
        ("title: Small", "constants: {a: 2.0f, f: 3}", &["e.yaml:1: constants.a", "2*f"]),
        ("title: Small", "constants: {title: 2_8}", &["e.yaml:1: constants.title", "2 or 28"]),
        ("title: Small", "format: 2\nnovelty: 1", &["e.yaml:1: format", "newer"]),
        ("  displacement", "\tdisplacement", &["e.yaml:5", "tabs"]),
        ("  table:", "  ../table:", &["e.yaml:9", "name"]),
        ("  table:", "  /tmp/table:", &["e.yaml:9", "name"]),
        ("exp(-30*x^2)", "0", &["e.yaml:9", "nothing moves"]),
        ("    time: 1.5", "    expect: {}\n    time: 1.5", &["e.yaml:11", "expects nothing"]),
    ] {
        folder.run(small_with(&[(old, new)]), &[]).expect(2, words);
        assert!(!folder.path("out").exists());
    }
    folder.run([b"title: caf\xe9\n", &SMALL.as_bytes()[13..]].concat(), &[]).expect(2, &["e.yaml:1: title", "UTF-8"]);
}

#[test]
fn an_optional_key_that_is_null_or_empty_counts_as_left_out() {
    let problem = "kernel: {formula: 3/delta^3, support: delta, coefficients: @}
initial: {displacement: exp(-40*x^2), velocity: @}
domain: [-1, 1]
format: @
constants: @
tables: @
model: @
density: @
source: @
loads: @
cracks: @
holes: @
ends: @
boundary: {type: absorbing, thickness: @, profile: @}
scheme: @
studies:
  table: {type: h-convergence, time: 0.2, delta: 0.2, h: [1/20, 1/40], reference: @, published: @, expect: null}
title: null
description: ~
";
    let bare = "kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-40*x^2)}
domain: [-1, 1]
boundary: {type: absorbing}
studies:
  table: {type: h-convergence, time: 0.2, delta: 0.2, h: [1/20, 1/40]}
";
    let results_of = |experiment: &str| {
        let folder = Folder::new();
        folder.run(experiment, &[]).expect(0, &[]);
        let record: serde_json::Value = serde_json::from_str(&folder.read("out/run.json")).unwrap();
        (folder.read("out/table.csv"), record["studies"].clone())
    };
    let expected = results_of(bare);
    for blank in ["", "null", "[]", "{}"] {
        assert_eq!(results_of(&problem.replace('@', blank)), expected, "`{blank}`");
    }
    Folder::new().run(format!("{bare}craks: []"), &[]).expect(2, &["did you mean `cracks`"]);
}

#[test]
fn free_text_is_never_a_number() {
    let published = "    published: {<<: *paper, errors: [1, 1, 1]}\n";
    for (text, shown) in [
        ("2202.10040", "2202.10040"),
        ("0x10", "0x10"),
        ("'see [1,2, 3]'", "see [1,2, 3]"),
        (">\n    As in\n    [4,05] and\n    h: [1,5, 2,5]", "As in [4,05] and h: [1,5, 2,5]"),
    ] {
        let head = format!("title: {text}\ndescription: {text}\nx-paper: &paper\n  source: {text}");
        let folder = Folder::new();
        folder.run(small_with(&[("title: Small", &head)]) + published, &[]).expect(0, &[]);
        let page = folder.read("out/report.html");
        assert!(
            [format!(">{shown}</h1>"), format!(">{shown}</p>"), format!("({shown})")]
                .iter()
                .all(|part| page.contains(part)),
            "{text}"
        );
    }
}

#[test]
fn fixed_words_take_any_case_in_expectations() {
    let study = "studies:
  walls:
    {type: Boundary-Comparison, time: 1.5, delta: 0.5, h: 2^-4, boundaries: [EXACT, {type: Dirichlet}], reflection: 1e-6,
     expect: {reflection_below: {Exact: 1e-6}, reflection_above: {DIRICHLET: 0.1}, cheapest: EXACT}}";
    let problem = SMALL.split("studies:").next().unwrap();
    Folder::new().run(format!("{problem}{study}"), &[]).expect(0, &["every expectation is met"]);
}

#[test]
fn limits_are_stated_and_a_flag_raises_those_on_a_run() {
    let folder = Folder::new();
    let laughs: String = (1..12)
        .map(|level| format!("x-{level}: &a{level} [{}]\n", vec![format!("*a{}", level - 1); 9].join(", ")))
        .collect();
    let stairs: String = (0..50).map(|level| format!("{}a:\n", " ".repeat(level))).collect();
    for (text, words) in [
        (format!("{SMALL}#{}", "x".repeat(1 << 20)), "1 MiB"),
        (format!("{SMALL}source: {}", "[".repeat(500_000)), "nested"),
        (stairs, "nested"),
        (format!("x-0: &a0 lol\n{laughs}"), "limit"),
        (format!("{SMALL}source: {}x", "x+".repeat(3000)), "4000 characters"),
        (small_with(&[("2^-6", "1e-9")]), "--max-memory"),
        (small_with(&[("1.5", "1e12"), ("{type: pml, thickness: 1, z: 20}", "{type: dirichlet}")]), "--max-work"),
    ] {
        folder.run(text, &[]).expect(2, &[words]);
    }
    folder.write("e.yaml", small_with(&[("2^-6", "2^-14")]));
    folder.nlpml(&["check", "e.yaml"]).expect(2, &["e.yaml:13: studies.table.h", "--max-memory"]);
    folder.nlpml(&["check", "e.yaml", "--max-memory", "1000"]).expect(0, &[]);
}

#[test]
fn no_damage_to_a_file_makes_the_reader_panic() {
    const PIECES: [&str; 22] = [
        "", " ", "\n", "\t", ":", ": ", "- ", "[", "]", "{", "}", ",", "&a ", "*a", "<<: ", "!t ", "'", "#", "1e999",
        "---\n", "δ", "? ",
    ];
    let samples = ["example-5-3.yaml", "gallery/four-boundaries.yaml", "gallery/steel-bar.yaml"];
    let samples = samples.map(|name| std::fs::read_to_string(root().join("experiments").join(name)).unwrap());
    let mut random = fastrand::Rng::with_seed(41);
    let mut accepted = 0;
    for round in 0..1500 {
        let mut text: Vec<char> = samples[round % samples.len()].chars().collect();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..text.len());
            text.splice(start..text.len().min(start + random.usize(..6)), PIECES[random.usize(..PIECES.len())].chars());
        }
        match Experiment::parse("e.yaml", &String::from_iter(text)) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.to_string().starts_with("e.yaml:")),
        }
    }
    assert!((50..1450).contains(&accepted));
}
