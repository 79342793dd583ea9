//! The limit on memory holds for the whole run. Linux tells a process's peak.
#![cfg(target_os = "linux")]

use std::process::Stdio;

use crate::support::*;

const PROBLEM: &str = "\
kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-30*x^2)}
domain: [-1, 1]
";

/// Runs `e.yaml`, and returns its exit status and the most bytes that it was seen to hold.
fn peak(folder: &Folder, flags: &[&str]) -> (i32, f64) {
    let mut command = folder.command(&[&["run", "e.yaml", "--out", "out"], flags].concat());
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut peak = 0.0_f64;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse().ok());
        peak = peak.max(1024.0 * kibibytes.unwrap_or(0.0));
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    (child.wait().unwrap().code().unwrap(), peak)
}

#[test]
fn a_sweep_stays_within_the_limit_and_near_its_prediction() {
    let horizons: Vec<f64> = (5..17).map(|i| f64::from(i) / 100.0).collect();
    let study =
        format!("boundary-comparison, time: 0.3, delta: {horizons:?}, h: 2^-7, samples: 1500, boundaries: dirichlet");
    let folder = Folder::new();
    let flags = ["--max-memory", "0.05", "--threads", "12"];
    folder.write("e.yaml", format!("{PROBLEM}studies: {{sweep: {{type: {study}}}}}"));
    let (status, peak) = peak(&folder, &flags);
    assert!(status == 0 && peak < 1.25 * 50e6 + 50e6, "status {status}, {peak} bytes");

    let plan = folder.nlpml(&[&["check", "e.yaml"], &flags[..]].concat()).expect(0, &[]).stdout;
    let megabytes: f64 = plan.rsplit("memory ").next().unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((1.0 / 3.0..3.0).contains(&(1e6 * megabytes / peak)), "{megabytes} MB for {peak} bytes");
}

#[test]
fn results_that_would_not_fit_are_refused_though_each_case_would() {
    let sizes = |count: u32| (1..=count).map(|i| f64::from(i) / 1000.0).collect::<Vec<_>>();
    let folder = Folder::new();
    let horizons = sizes(900);
    for study in [
        format!("snapshots, times: {:?}, delta: {horizons:?}, h: 2^-7", sizes(100)),
        format!("boundary-comparison, time: 1, delta: {horizons:?}, h: 2^-4, samples: 10000, boundaries: exact"),
        format!("dispersion, delta: {horizons:?}, h: 2^-4, samples: 10000"),
    ] {
        let run = folder.run(format!("{PROBLEM}studies: {{big: {{type: {study}}}}}"), &["--max-memory", "0.2"]);
        run.expect(2, &["studies.big.h", "tables and figures", "--max-memory"]);
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn a_reference_that_outgrows_its_share_gives_the_same_table_at_any_thread_count() {
    let study = "{type: h-convergence, time: 0.05, delta: [0.1, 0.2, 0.3], h: 2^-4}";
    let experiment = PROBLEM.replace("exp(-30*x^2)", "step(0.2501 - abs(x))") + &format!("studies: {{table: {study}}}");
    let table = |threads: &str| {
        let folder = Folder::new();
        folder.run(&experiment, &["--max-memory", "0.1", "--threads", threads]).expect(0, &[]);
        folder.read("out/run.json")
    };
    assert_eq!(table("1"), table("3"));
}
