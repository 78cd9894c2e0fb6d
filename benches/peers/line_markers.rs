//! Measures what `--line-markers` adds to the time of an expansion in the `nasm` dialect.

use std::time::Duration;

use crate::nasm_project::NasmProject;
use crate::process::Process;
use crate::report::{Outcome, Report, time};
use crate::workbench::Workbench;
use crate::workloads::{Syntax, Workload};
use crate::{Result, agreement, measure};

pub fn run(project: &NasmProject, workbench: &Workbench, report: &mut Report) {
    report.section("Line markers: median time without and with them, and what they add");
    report.row("markers/loop/nasm", || {
        let input = workbench.write("loop.nasm", &Workload::Loop.text(Syntax::Nasm, 1))?;
        compare(workbench, [workbench.expanding(Syntax::Nasm, &input)])
    });
    report.row("markers/project/nasm", || {
        project.measure(|sources| compare(workbench, sources.iter().map(|source| project.expanding(source))))
    });
}

fn compare(workbench: &Workbench, expansions: impl IntoIterator<Item = Process>) -> Result<Outcome> {
    let (mut without, mut with) = (Duration::ZERO, Duration::ZERO);
    for plain in expansions {
        let marked = plain.clone().arg("--line-markers");
        let (plain_output, marked_output) = (plain.output(workbench.time_limit)?, marked.output(workbench.time_limit)?);
        agreement::check(&marked_output, &plain_output)
            .map_err(|difference| format!("the markers change the expansion: {difference}"))?;
        if marked_output == plain_output {
            return Err("no markers were written".into());
        }
        let times = measure::median_times(&[plain, marked], workbench.runs)?;
        without += times[0];
        with += times[1];
    }
    let added = (with.div_duration_f64(without) - 1.0) * 100.0;
    Ok(Outcome::Measured(format!("{} {}  {added:+6.0} %", time(without), time(with))))
}
