//! Whole commands.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{Result, example_file, fastest, in_turns};

/// Runs the program on some experiment `files`, and returns its peak memory in bytes where
/// the system tells it.
pub fn nlpml(files: impl IntoIterator<Item = PathBuf>, arguments: &[&str]) -> Result<Option<f64>> {
    let out = tempfile::tempdir()?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_nlpml"));
    command.args(arguments).args(files).current_dir(out.path());
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut peak = None;
    loop {
        if let Some(status) = child.try_wait()? {
            return if status.success() {
                Ok(peak)
            } else {
                Err(format!("nlpml {} failed", arguments.join(" ")).into())
            };
        }
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
        peak = kibibytes.map(|size| 1024.0 * size).or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
}

pub fn reproduce() -> Result {
    let (seconds, memory) =
        fastest(3, || nlpml([1, 2, 3].map(example_file), &["run", "--fresh", "--index", "--threads", "2"]))?;
    let memory = memory.map_or("not known".into(), |bytes| format!("{:.0} MB", bytes / 1e6));
    println!(
        "All tables, snapshots, figures and reports on two threads: {seconds:.1} s (target 60); peak memory {memory} (target 1 GB)"
    );
    let (seconds, _) = fastest(3, || nlpml([1, 2, 3].map(example_file), &["verify", "--threads", "2"]))?;
    println!("The six tables alone: {seconds:.1} s");
    Ok(())
}

pub fn threads() -> Result {
    println!("One thread's time over two threads' (target 1.7).");
    let everything: &[&str] = &[];
    for (name, examples, selection) in [
        ("Example 5.3's h-convergence", &[3_u8][..], &["--study", "h-convergence"][..]),
        ("the whole paper", &[1, 2, 3], everything),
    ] {
        let files = || examples.iter().copied().map(example_file);
        let run = |threads| nlpml(files(), &[&["run", "--fresh", "--threads", threads], selection].concat());
        let (one, two) = in_turns(5, || run("1"), || run("2"))?;
        println!("{name}: {one:.2} s / {two:.2} s = {:.2}", one / two);
    }
    Ok(())
}
