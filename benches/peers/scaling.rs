//! Measures how much longer ten times the work takes, and the memory that the larger input needs.

use std::process::Stdio;

use crate::process::Process;
use crate::report::{Outcome, Report, size, time};
use crate::stress::{STRESSES, Stress};
use crate::workbench::Workbench;
use crate::workloads::{Syntax, Workload};
use crate::{Result, agreement, measure};

const GROWTH: usize = 10;
/// The stress inputs nest deeper than real programs do, and must not be taken for runaways.
const DEPTH_LIMIT: &str = "1000000";

const WORKLOADS: [(Workload, Syntax); 8] = [
    (Workload::Calls, Syntax::Sicxe),
    (Workload::Calls, Syntax::Gas),
    (Workload::Calls, Syntax::Nasm),
    (Workload::Calls, Syntax::Cpp),
    (Workload::Loop, Syntax::Sicxe),
    (Workload::Loop, Syntax::Nasm),
    (Workload::Plain, Syntax::Config),
    (Workload::Plain, Syntax::Cpp),
];

/// An expansion that has been seen to finish.
struct Trial {
    process: Process,
    input_size: u64,
}

pub fn run(workbench: &Workbench, report: &mut Report) {
    report.section("Scaling: median time at 1× and at 10×, their ratio, and the input's size and peak memory at 10×");
    for (workload, dialect) in WORKLOADS {
        let name = format!("scaling/{}/{}", workload.name(), dialect.name());
        report.row(&name, || {
            let trial = |scale| try_workload(workbench, workload, dialect, scale);
            compare(workbench, trial(1)?, trial(GROWTH)?)
        });
    }
    for stress in &STRESSES {
        let name = format!("scaling/{}/{}", stress.name, stress.dialect.name());
        report.row(&name, || {
            let small = try_stress(workbench, stress, stress.full_size / GROWTH)?;
            let large = try_stress(workbench, stress, stress.full_size)?;
            compare(workbench, small, large)
        });
    }
}

/// The speed rows check these outputs, against the peers'.
fn try_workload(workbench: &Workbench, workload: Workload, dialect: Syntax, scale: usize) -> Result<Trial> {
    let source = workload.text(dialect, scale);
    let input = workbench.write(&format!("workload-{scale}"), &source)?;
    let process = workbench.expanding(dialect, &input);
    process.run(Stdio::null(), workbench.time_limit)?;
    Ok(Trial { process, input_size: source.len() as u64 })
}

fn try_stress(workbench: &Workbench, stress: &Stress, amount: usize) -> Result<Trial> {
    let program = (stress.generate)(amount);
    let input = workbench.write(&format!("stress-{amount}"), &program.source)?;
    let process = workbench.expanding(stress.dialect, &input).args(["--max-depth", DEPTH_LIMIT]);
    (process.output(workbench.time_limit))
        .and_then(|output| agreement::check(&output, program.expansion.as_bytes()))
        .map_err(|error| format!("at size {amount}: {error}"))?;
    Ok(Trial { process, input_size: program.source.len() as u64 })
}

fn compare(workbench: &Workbench, small: Trial, large: Trial) -> Result<Outcome> {
    let peak = measure::peak_memory(&large.process)?;
    let times = measure::median_times(&[small.process, large.process], workbench.runs)?;
    let slowdown = times[1].div_duration_f64(times[0]);
    let (input, peak) = (size(Some(large.input_size)), size(peak));
    Ok(Outcome::Measured(format!("{} {}  {slowdown:6.2}×  input {input}  peak {peak}", time(times[0]), time(times[1]))))
}
