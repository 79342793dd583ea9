//! Trying reports in headless Chromium.
//!
//! Each is opened in a frame of a desktop's and a phone's width, and `harness.html` works its
//! controls. A screenshot of each is left in `target/browser/`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::{Outcome, files, root};

const HARNESS: &str = include_str!("harness.html");
const WIDTHS: [(&str, u32); 2] = [("desktop", 1280), ("phone", 375)];
const BROWSERS: [&str; 4] = ["chromium", "chromium-browser", "google-chrome", "chrome"];
const FLAGS: [&str; 12] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--allow-file-access-from-files",
    "--enable-logging=stderr",
    "--hide-scrollbars",
    "--virtual-time-budget=5000",
    "--dump-dom",
];

pub fn check(arguments: &[OsString]) -> Outcome {
    let reports: Vec<PathBuf> = if arguments.is_empty() {
        files(&root().join("results"), |path| path.ends_with("report.html"))?
            .iter()
            .map(|report| root().join(report))
            .collect()
    } else {
        arguments.iter().map(PathBuf::from).collect()
    };
    if reports.is_empty() {
        return Err("there are no reports in results/; run `cargo xtask reproduce`".into());
    }
    let works = |browser: &OsString| {
        Command::new(browser).arg("--version").output().is_ok_and(|output| output.status.success())
    };
    let browser = std::env::var_os("CHROMIUM").into_iter().chain(BROWSERS.map(OsString::from)).find(works);
    let browser = browser.ok_or("Chromium was not found; install it, or set CHROMIUM to its path")?;

    let scratch = root().join("target/browser");
    let mut failed = false;
    for (number, report) in (1..).zip(&reports) {
        for (device, width) in WIDTHS {
            let screenshot = scratch.join(format!("{number}-{device}.png"));
            let output =
                open(&browser, report, width, &screenshot).map_err(|error| format!("{}: {error}", report.display()))?;
            let page = String::from_utf8_lossy(&output.stdout);
            let log = String::from_utf8_lossy(&output.stderr);
            let verdict = page
                .split_once("<title>")
                .and_then(|(_, rest)| rest.split_once("</title>"))
                .map_or("the page did not load", |found| found.0);
            let console: Vec<&str> = log.lines().filter(|line| line.contains(":CONSOLE")).collect();
            println!("{}, {device}: {verdict}; {} console messages", report.display(), console.len());
            console.iter().for_each(|line| println!("  {line}"));
            failed |= !verdict.starts_with("ok") || !console.is_empty();
        }
    }
    println!("Screenshots are in {}", scratch.display());
    Ok(u8::from(failed))
}

fn open(browser: &OsString, report: &Path, width: u32, screenshot: &Path) -> std::io::Result<Output> {
    // The report is tried in a folder of its own, where it can find no other file.
    let folder = screenshot.with_file_name("page");
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder)?;
    std::fs::copy(report, folder.join("report.html"))?;
    std::fs::write(folder.join("harness.html"), HARNESS.replace("WIDTH", &width.to_string()))?;

    let mut command = Command::new(browser);
    // Chromium's sandbox does not start for the superuser.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.metadata()?) == 0 {
        command.arg("--no-sandbox");
    }
    command
        .args(FLAGS)
        .arg(format!("--window-size={width},6000"))
        .arg(format!("--screenshot={}", screenshot.display()));
    command
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .arg(folder.join("harness.html"))
        .output()
}
