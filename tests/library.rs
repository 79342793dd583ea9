//! Running experiments from Rust.

use nlpml::{Experiment, Options};

use crate::support::*;

#[test]
fn the_library_gives_the_programs_tables_verdicts_and_refusals() {
    let text =
        format!("{SMALL}    expect: {{order: 3}}\n  look: {{type: snapshots, times: 0.5, delta: 0.5, h: 2^-2}}\n");
    let folder = Folder::new();
    let experiment = Experiment::parse("e.yaml", &text).unwrap();
    let printed = folder.run(&text, &[]).expect(1, &[]);
    let results = experiment.run(&Options::default()).unwrap();
    let [table, look] = ["table", "look"].map(|name| results.get(name).unwrap());

    let errors: Vec<f64> = table.table.column("error").unwrap().f64().unwrap().into_no_null_iter().collect();
    assert_eq!(errors, folder.table("table").numbers("error"));
    assert_eq!((results.passed(), table.passed(), look.passed()), (false, false, true));
    assert!(printed.stderr.contains(&table.verdicts[0].text) && printed.stderr.contains(&look.warnings[0]));
    assert!(printed.stdout.contains(&table.text) && look.summary.as_ref().unwrap().height() == 1);

    let mut options = Options::default();
    options.studies = vec!["look".into()];
    assert_eq!(experiment.run(&options).unwrap().iter().count(), 1);
    options.limits.work = 1.0;
    assert!(experiment.run(&options).unwrap_err().to_string().starts_with("e.yaml:15: studies.look.h"));
    options.studies = vec!["lock".into()];
    assert!(experiment.run(&options).unwrap_err().to_string().contains("did you mean `look`"));
}
