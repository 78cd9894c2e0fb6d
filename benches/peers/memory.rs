//! Shows whether output is streamed, by the peak memory of a loop that writes a gigabyte.

use std::{io, thread};

use crate::report::{Outcome, Report, size};
use crate::workbench::Workbench;
use crate::workloads::Syntax;
use crate::{Result, measure};

const TURNS: u64 = 1_000_000;
const LINES_PER_TURN: usize = 10;
const LEAST_LINE_LENGTH: usize = 100;
const LEAST_OUTPUT: u64 = TURNS * (LINES_PER_TURN * LEAST_LINE_LENGTH) as u64;

pub fn run(workbench: &Workbench, report: &mut Report) {
    report.section("Memory: a loop that writes 1 GB");
    let body = format!(" .ascii \"{}\"\n", "x".repeat(LEAST_LINE_LENGTH - 10)).repeat(LINES_PER_TURN);
    let repeat = format!(".rept {TURNS}\n{body}.endr\n");
    let count = format!("@set n = 0\n@while n < {TURNS}\n@{{n}}\n{body}@set n = n + 1\n@endwhile\n");
    for (dialect, source) in [(Syntax::Gas, repeat), (Syntax::Config, count)] {
        report.row(&format!("memory/gigabyte/{}", dialect.name()), || measure_loop(workbench, dialect, &source));
    }
}

fn measure_loop(workbench: &Workbench, dialect: Syntax, source: &str) -> Result<Outcome> {
    let process = workbench.expanding(dialect, &workbench.write("gigabyte", source)?);

    let (mut reader, writer) = io::pipe()?;
    let counter = thread::spawn(move || io::copy(&mut reader, &mut io::sink()));
    process.run(writer, workbench.time_limit)?;
    let written = counter.join().map_err(|_| "cannot count the output")??;
    if written < LEAST_OUTPUT {
        return Err(format!("the loop wrote {written} bytes, not {LEAST_OUTPUT}").into());
    }

    let Some(peak) = measure::peak_memory(&process)? else {
        return Ok(Outcome::not_installed("GNU time"));
    };
    Ok(Outcome::Measured(format!("wrote {}  peak {}", size(Some(written)), size(Some(peak)))))
}
