//! Races on a NASM project: expansion against `nasm -E`, and polymac followed by NASM against NASM
//! alone. Times are added up over the files.

use std::process::Stdio;
use std::time::Duration;

use crate::nasm_project::{NasmProject, Source};
use crate::process::Process;
use crate::report::{Outcome, Report, time};
use crate::workbench::Workbench;
use crate::{Result, measure, race};

pub fn run(project: &NasmProject, workbench: &Workbench, report: &mut Report) {
    report.section("A NASM project: our total time, NASM's, and their ratio");
    report.row("project/expansion", || project.measure(|sources| race_expansion(project, workbench, sources)));
    report.row("project/build", || project.measure(|sources| race_build(project, workbench, sources)));
}

fn race_expansion(project: &NasmProject, workbench: &Workbench, sources: &[Source]) -> Result<Outcome> {
    let (mut totals, mut peaks) = ([Duration::ZERO; 2], [None; 2]);
    for source in sources {
        build_through_polymac(project, workbench, source)?;
        let processes = [project.expanding(source), project.preprocessing(source.path())];
        let times = measure::median_times(&processes, workbench.runs)?;
        for (side, process) in processes.iter().enumerate() {
            totals[side] += times[side];
            peaks[side] = peaks[side].max(measure::peak_memory(process)?);
        }
    }
    Ok(race::outcome("nasm -E", totals, peaks))
}

/// NASM can take minutes over a project, so each process is timed once.
fn race_build(project: &NasmProject, workbench: &Workbench, sources: &[Source]) -> Result<Outcome> {
    let (mut ours, mut theirs) = (Duration::ZERO, Duration::ZERO);
    for source in sources {
        ours += build_through_polymac(project, workbench, source)?;
        theirs += source.assembly_time();
    }
    let speedup = theirs.div_duration_f64(ours);
    Ok(Outcome::Measured(format!("{}  {:<13} {}  {speedup:6.2}×", time(ours), "nasm", time(theirs))))
}

/// Expands and assembles a source, checks the object, and gives the time that the two steps took.
fn build_through_polymac(project: &NasmProject, workbench: &Workbench, source: &Source) -> Result<Duration> {
    let expansion = workbench.path("expanded.asm");
    let run = |process: Process| process.run(Stdio::null(), workbench.time_limit);
    let expanding = run(project.expanding(source).arg("-o").arg(&expansion))?;
    let assembling = run(project.assembling(&expansion))
        .map_err(|error| format!("our expansion of {}: {error}", source.path().display()))?;
    project.check_last_object(source)?;
    Ok(expanding + assembling)
}
