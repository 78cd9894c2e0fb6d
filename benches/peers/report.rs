//! Chooses rows by name, prints each as soon as it is measured, and counts the outcomes.

use std::process::ExitCode;
use std::time::Duration;

use crate::Result;

const MEGABYTE: u64 = 1_000_000;

pub enum Outcome {
    Measured(String),
    Skipped(String),
}

impl Outcome {
    pub fn not_installed(program: &str) -> Self {
        Self::Skipped(format!("{program} is not installed"))
    }
}

pub fn time(duration: Duration) -> String {
    format!("{:9.2} ms", duration.as_secs_f64() * 1000.0)
}

pub fn size(bytes: Option<u64>) -> String {
    match bytes {
        Some(bytes) => format!("{:6.1} MB", bytes as f64 / MEGABYTE as f64),
        None => "unknown without GNU time".to_owned(),
    }
}

#[derive(Default)]
pub struct Report {
    filters: Vec<String>,
    /// Held back until a row under it is chosen.
    heading: Option<&'static str>,
    measured: usize,
    skipped: usize,
    failed: usize,
}

impl Report {
    pub fn new(filters: Vec<String>) -> Self {
        Self { filters, ..Self::default() }
    }

    pub fn section(&mut self, heading: &'static str) {
        self.heading = Some(heading);
    }

    pub fn row(&mut self, name: &str, measure: impl FnOnce() -> Result<Outcome>) {
        if !self.filters.is_empty() && !self.filters.iter().any(|part| name.contains(part)) {
            return;
        }
        if let Some(heading) = self.heading.take() {
            println!("\n{heading}");
        }
        let (verdict, details) = match measure() {
            Ok(Outcome::Measured(figures)) => {
                self.measured += 1;
                ("", figures)
            }
            Ok(Outcome::Skipped(reason)) => {
                self.skipped += 1;
                ("skipped", reason)
            }
            Err(error) => {
                self.failed += 1;
                ("FAILED", error.to_string().replace('\n', "\n        "))
            }
        };
        println!("{verdict:<7} {name:<33} {details}");
    }

    pub fn finish(self) -> ExitCode {
        if self.measured + self.skipped + self.failed == 0 {
            eprintln!("no row's name holds `{}`", self.filters.join("` or `"));
            return ExitCode::FAILURE;
        }
        println!("\n{} rows measured, {} skipped, {} failed", self.measured, self.skipped, self.failed);
        ExitCode::from(u8::from(self.failed > 0))
    }
}
