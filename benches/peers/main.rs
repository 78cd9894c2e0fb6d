//! Measures polymac against other macro processors, and how its time and memory grow with the
//! work. Run it with `cargo bench`; `cargo bench --bench peers -- --help` lists the options.
//!
//! No figure is judged, because timings depend on the machine. A wrong output or a failed process
//! is a failure.

mod agreement;
mod c_headers;
mod common_spelling;
mod everyday;
mod line_markers;
mod measure;
mod memory;
mod nasm_project;
mod options;
mod process;
mod project_speed;
mod race;
mod report;
mod scaling;
mod speed;
mod stress;
mod workbench;
mod workloads;

use std::process::ExitCode;

use clap::Parser;

use crate::nasm_project::NasmProject;
use crate::options::Options;
use crate::report::Report;
use crate::workbench::Workbench;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    // `cargo test --all-targets` runs this program too, on a debug build and without the flag.
    if !options.bench {
        println!("nothing is measured here: run `cargo bench`");
        return Ok(ExitCode::SUCCESS);
    }
    let workbench = Workbench::new(&options)?;
    let project = NasmProject::new(&options.project, &workbench);
    let mut report = Report::new(options.filters);
    speed::run(&workbench, &mut report);
    c_headers::run(&workbench, &mut report);
    project_speed::run(&project, &workbench, &mut report);
    line_markers::run(&project, &workbench, &mut report);
    scaling::run(&workbench, &mut report);
    memory::run(&workbench, &mut report);
    Ok(report.finish())
}
