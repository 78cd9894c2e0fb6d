//! Races polymac against `tcc -E` on real C: a file that includes the C library's headers.

use crate::process::{Process, is_installed};
use crate::report::{Outcome, Report};
use crate::workbench::Workbench;
use crate::{Result, agreement, race};

const HEADERS: [&str; 14] = [
    "assert", "ctype", "errno", "fcntl", "inttypes", "math", "pthread", "signal", "stdio", "stdlib", "string",
    "sys/stat", "time", "unistd",
];

pub fn run(workbench: &Workbench, report: &mut Report) {
    report.row("speed/headers/cpp/tcc", || measure_headers(workbench));
}

fn measure_headers(workbench: &Workbench) -> Result<Outcome> {
    if !is_installed("tcc") {
        return Ok(Outcome::not_installed("tcc"));
    }
    let source = workbench.write("headers.c", &HEADERS.map(|name| format!("#include <{name}.h>\n")).concat())?;
    let folders = include_flags(&ask_tcc(workbench, &["-vv"])?);
    // tcc has these built in, while polymac pays for reading them.
    let predefined = workbench.write("predefined.h", &ask_tcc(workbench, &["-E", "-dM", "-"])?)?;

    let ours = workbench.polymac("cpp").arg("--load").arg(predefined).args(&folders).arg(&source);
    let tcc = Process::new("tcc").args(["-E", "-P", "-nostdinc"]).args(&folders).arg(&source);
    agreement::check(&ours.output(workbench.time_limit)?, &tcc.output(workbench.time_limit)?)
        .map_err(|difference| format!("tcc disagrees: {difference}"))?;
    race::run(&ours, &[tcc], workbench.runs * race::SHORT_RUN_FACTOR)
}

fn ask_tcc(workbench: &Workbench, flags: &[&str]) -> Result<String> {
    Ok(String::from_utf8(Process::new("tcc").args(flags).output(workbench.time_limit)?)?)
}

/// An `-I` for each folder that `tcc -vv` says it searches.
fn include_flags(description: &str) -> Vec<String> {
    (description.lines().skip_while(|&line| line != "include:").skip(1))
        .map_while(|line| line.strip_prefix("  "))
        .map(|folder| format!("-I{folder}"))
        .collect()
}
