//! Nothing in a result folder is lost, unless nlpml wrote it and it is unchanged.

use std::process::Stdio;

use serde_json::Value;

use crate::support::*;

const SECOND: &str = "  second: {type: h-convergence, time: 0.5, delta: 0.5, h: [2^-3, 2^-4]}\n";

fn record(folder: &Folder) -> Value {
    serde_json::from_str(&folder.read("out/run.json")).unwrap()
}

#[test]
fn a_file_of_the_users_own_stays_where_it_is() {
    for file in ["table.md", "table.tex", "table.csv", "report.html", "README.md"] {
        let folder = Folder::new();
        let path = format!("out/{file}");
        folder.write(&path, "my own work");
        folder.run(SMALL, &["--index"]).expect(2, &[file, "not written by nlpml"]);
        assert_eq!(folder.read(&path), "my own work");
    }
    let folder = Folder::new();
    folder.run(SMALL, &["--index"]).expect(0, &[]);
    std::fs::remove_file(folder.path("out/run.json")).unwrap();
    folder.run(SMALL, &["--index"]).expect(0, &[]);
}

#[test]
fn every_edited_file_is_kept_and_no_other() {
    let folder = Folder::new();
    folder.run(SMALL, &["--index", "--figure-data"]).expect(0, &[]);
    folder.run(small_with(&[("-30*", "-35*")]), &["--index", "--figure-data"]).expect(0, &[]);
    assert!(!folder.path("out/kept").exists());

    let mut edited = contents(&folder.path("out"));
    for (name, bytes) in &mut edited {
        let is_record = name.ends_with("run.json");
        bytes.splice(1..1, if is_record { &b"\"mine\": 1,"[..] } else { b"mine" }.iter().copied());
        std::fs::write(folder.path("out").join(name), bytes).unwrap();
    }
    folder.run(SMALL, &["--index"]).expect(0, &["kept in", "table.tex"]);
    let mut kept = contents(&folder.path("out/kept/1"));
    kept.extend(contents(&folder.path("out/kept/2")));
    assert!(kept == edited && kept.len() == 8);
    assert!(
        !folder.read("out/table.md").contains("mine") && !folder.path("out/figures/table.convergence.csv").exists()
    );
    assert_eq!(record(&folder)["mine"], 1);

    folder.write("out/table.md", "a second edit");
    folder.run(SMALL, &["--index"]).expect(0, &["kept in"]);
    assert_eq!(contents(&folder.path("out/kept/3")).into_values().collect::<Vec<_>>(), [b"a second edit"]);
}

#[test]
fn a_folder_without_hashes_is_taken_over_with_a_copy_of_what_changes() {
    let folder = Folder::new();
    let stored = |name: &str| std::fs::read_to_string(root().join("tests/data/format-1").join(name)).unwrap();
    folder.run(stored("experiment.yaml"), &["--study", "time"]).expect(0, &[]);
    folder.write("out/run.json", stored("run.json"));
    folder.write("out/time.csv", "an earlier table");
    folder.run(stored("experiment.yaml"), &["--study", "time"]).expect(0, &["kept in"]);
    let kept = contents(&folder.path("out/kept/1")).into_values().collect::<Vec<_>>();
    assert_eq!(kept, [stored("run.json").as_bytes(), b"an earlier table"]);
}

#[test]
fn runs_side_by_side_keep_each_others_entries() {
    let folder = Folder::new();
    let names = ["a", "b", "c", "d", "e", "f"];
    folder.write("e.yaml", SMALL.to_owned() + &names.map(|name| SECOND.replace("second", name)).concat());
    let start = |name| {
        let mut command = folder.command(&["run", "e.yaml", "--out", "out", "--index", "--study", name]);
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    };
    assert!(names.map(start).iter_mut().all(|child| child.wait().unwrap().success()));
    for name in names {
        assert!(record(&folder)["studies"][name].is_object());
        assert!(folder.read("out/report.html").contains(&format!("<!--study {name} starts-->")));
        assert!(folder.read("out/README.md").contains(&format!("### {name}\n")));
    }
    assert!(!folder.path("out/kept").exists() && !folder.path("out/.nlpml-lock").exists());
}

#[test]
fn the_index_keeps_the_studies_and_the_experiments_that_were_not_run() {
    let folder = Folder::new();
    folder.write("z.yaml", format!("{SMALL}{SECOND}"));
    folder.write("a.yaml", format!("{SMALL}{SECOND}"));
    folder.nlpml(&["run", "z.yaml", "a.yaml", "--index"]).expect(0, &[]);
    let whole = folder.read("results/README.md");
    assert_eq!(whole.matches("| order |").count(), 4);
    folder.nlpml(&["run", "a.yaml", "--study", "second", "--index"]).expect(0, &[]);
    assert_eq!(folder.read("results/README.md"), whole);

    folder.write("a.yaml", small_with(&[("-30*", "-35*")]) + SECOND);
    folder.nlpml(&["run", "a.yaml", "--study", "second", "--index"]).expect(0, &[]);
    assert_eq!(folder.read("results/README.md").matches("The experiment has changed").count(), 1);
}

#[test]
fn a_renamed_study_is_set_aside_but_not_that_of_another_experiment() {
    let folder = Folder::new();
    folder.write("other.yaml", small_with(&[("table", "theirs")]));
    folder.nlpml(&["run", "other.yaml", "--out", "out"]).expect(0, &[]);
    folder.run(SMALL, &[]).expect(0, &["`theirs`, from another experiment"]);
    folder.run(small_with(&[("table", "renamed")]), &[]).expect(0, &["no longer has the study `table`"]);
    assert_eq!(record(&folder)["studies"].as_object().unwrap().keys().collect::<Vec<_>>(), ["renamed", "theirs"]);
    for file in ["table.csv", "table.md", "table.tex", "figures/table.convergence.svg"] {
        assert!(!folder.path("out").join(file).exists() && folder.path("out/kept/1").join(file).exists());
    }
    assert!(folder.path("out/theirs.csv").exists());
}

#[test]
fn what_a_killed_run_left_is_cleared_away() {
    let folder = Folder::new();
    let left = [
        ".nlpml-a1B2c3",
        "figures/.nlpml-a1B2c3",
        ".nlpml-cache/.nlpml-a1B2c3",
        ".nlpml-cache/.nlpml-run-a1B2c3",
        ".nlpml-cache/fresh-0123.0.vti",
        ".nlpml-lock",
    ];
    left.iter().chain(&[".nlpml-notes"]).for_each(|name| folder.write(&format!("out/{name}"), "half"));
    folder.run(SMALL, &["--fresh"]).expect(0, &[]);
    assert!(left.iter().all(|name| !folder.path("out").join(name).exists()));
    assert_eq!(folder.read("out/.nlpml-notes"), "half");
}

/// Runs on file systems that lack something, for which a library stands in that is loaded before the C library.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod file_systems {
    use std::process::Command;

    use super::*;

    /// `SYNC_ERROR` and `LOCK_ERROR` hold the error numbers to fail with. Renames and syncs are told on standard error.
    const LIBRARY: &str = r#"
        #include <errno.h>
        #include <fcntl.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>
        static int outcome(const char *name) { return getenv(name) ? (errno = atoi(getenv(name)), -1) : 0; }
        int flock(int file, int operation) { return outcome("LOCK_ERROR"); }
        int fdatasync(int file) { return outcome("SYNC_ERROR"); }
        int fsync(int file) {
            char link[64], path[4096] = {0};
            snprintf(link, sizeof link, "/proc/self/fd/%d", file);
            if (readlink(link, path, sizeof path - 1) > 0) fprintf(stderr, "synced %s\n", path);
            return outcome("SYNC_ERROR");
        }
        int rename(const char *from, const char *to) {
            fprintf(stderr, "renamed %s\n", to);
            return renameat(AT_FDCWD, from, AT_FDCWD, to);
        }"#;

    fn prepared() -> Folder {
        let folder = Folder::new();
        folder.write("e.yaml", SMALL);
        folder.write("library.c", LIBRARY);
        let mut compiler = Command::new("cc");
        Finish::of(compiler.args(["-shared", "-fPIC", "-o", "library.so", "library.c"]).current_dir(folder.path("")))
            .expect(0, &[]);
        folder
    }

    fn run(folder: &Folder, errors: &[(&str, i32)]) -> Finish {
        let mut command = folder.command(&["run", "e.yaml", "--out", "out", "--index", "--threads", "1"]);
        command.envs(errors.iter().map(|(name, number)| (name, number.to_string())));
        Finish::of(command.env("LD_PRELOAD", folder.path("library.so")))
    }

    #[test]
    fn a_run_needs_neither_sync_nor_locks_but_a_failing_disk_is_reported() {
        let folder = prepared();
        for error in [libc::EINVAL, libc::EOPNOTSUPP, libc::ENOSYS] {
            let errors = [("SYNC_ERROR", error), ("LOCK_ERROR", libc::ENOLCK)];
            run(&folder, &errors).expect(0, &[]);
            run(&folder, &errors).expect(0, &["resumed 3 of 3"]);
            assert_eq!(folder.table("table").numbers("error").len(), 3);
            std::fs::remove_dir_all(folder.path("out")).unwrap();
        }
        std::fs::create_dir(folder.path("out")).unwrap();
        run(&folder, &[("SYNC_ERROR", libc::EIO)]).expect(1, &["cannot write"]);
    }

    #[test]
    fn without_locks_what_may_belong_to_a_live_run_is_left() {
        let folder = prepared();
        let theirs = ["out/.nlpml-a1B2c3", "out/.nlpml-cache/.nlpml-run-a1B2c3", "out/.nlpml-cache/0123.0.vti"];
        theirs.iter().for_each(|name| folder.write(name, ""));
        run(&folder, &[("LOCK_ERROR", libc::ENOLCK)]).expect(0, &[]);
        assert!(theirs.iter().all(|name| folder.path(name).exists()));
    }

    #[test]
    fn every_rename_is_followed_by_a_sync_of_its_folder() {
        let folder = prepared();
        let told = run(&folder, &[]).expect(0, &["renamed out/run.json", "renamed out/figures/"]).stderr;
        let lines: Vec<&str> = told.lines().collect();
        for (number, line) in lines.iter().enumerate() {
            let Some(file) = line.strip_prefix("renamed ") else { continue };
            let parent = folder.path(file).parent().unwrap().canonicalize().unwrap();
            assert!(lines[number..].contains(&format!("synced {}", parent.display()).as_str()), "{file}");
        }
    }
}

#[test]
fn a_name_that_windows_cannot_store_earns_a_warning() {
    let folder = Folder::new();
    for (name, warns) in [("COM3", true), ("aux.1", true), ("nul .x", true), ("lpt²", true), ("com10", false)] {
        folder.write("e.yaml", small_with(&[("table", name)]));
        assert_eq!(folder.nlpml(&["check", "e.yaml"]).expect(0, &[]).stderr.contains("Windows"), warns, "{name}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_reported_and_a_closed_one_is_not() {
    let folder = Folder::new();
    folder.write("e.yaml", SMALL);
    for arguments in [&["run", "e.yaml"][..], &["check", "e.yaml"], &["schema"], &["--help"]] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        Finish::of(folder.command(arguments).stdout(full)).expect(1, &["cannot write to standard output"]);
        let (_, closed) = std::io::pipe().unwrap();
        Finish::of(folder.command(arguments).stdout(closed)).expect(0, &[]);
    }
    assert!(folder.path("results/e/table.csv").exists());
}
