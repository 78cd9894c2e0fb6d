//! Races polymac against the tool that people would otherwise use for each workload.

use std::path::Path;

use crate::process::{Process, is_installed};
use crate::report::{Outcome, Report};
use crate::workbench::Workbench;
use crate::workloads::{Syntax, VARIABLE_NAME, VARIABLE_VALUE, Workload};
use crate::{Result, agreement, race};

struct Peer {
    program: &'static str,
    flags: &'static [&'static str],
    syntax: Syntax,
}

const M4: Peer = Peer::new("m4", &[], Syntax::M4);
const NASM: Peer = Peer::new("nasm", &["-E"], Syntax::Nasm);
const CPP: Peer = Peer::new("cpp", &["-P", "-xc"], Syntax::Cpp);
const TCC: Peer = Peer::new("tcc", &["-E", "-P", "-xc"], Syntax::Cpp);
const GPP: Peer = Peer::new("gpp", &[], Syntax::Gpp);
const ENVSUBST: Peer = Peer::new("envsubst", &[], Syntax::Envsubst);
const MINIJINJA: Peer = Peer::new("minijinja-cli", &[], Syntax::Jinja);

impl Peer {
    const fn new(program: &'static str, flags: &'static [&'static str], syntax: Syntax) -> Self {
        Self { program, flags, syntax }
    }

    fn expanding(&self, input: &Path, data: Option<&Path>) -> Process {
        let peer = Process::new(self.program).args(self.flags);
        match self.syntax {
            Syntax::Envsubst => peer.env(VARIABLE_NAME, VARIABLE_VALUE).reading(input),
            _ => peer.arg(input).args(data),
        }
    }
}

/// A workload, our dialect, and the peers of which the fastest counts.
type Race = (Workload, Syntax, &'static [Peer]);

const RACES: [Race; 18] = [
    (Workload::Nested, Syntax::Sicxe, &[M4]),
    (Workload::Nested, Syntax::Gas, &[M4]),
    (Workload::Nested, Syntax::Nasm, &[NASM]),
    (Workload::Recurse, Syntax::Gas, &[M4]),
    (Workload::Recurse, Syntax::Nasm, &[NASM]),
    (Workload::Xmacro, Syntax::Cpp, &[TCC]),
    (Workload::Hosts, Syntax::Config, &[MINIJINJA]),
    (Workload::Calls, Syntax::Sicxe, &[M4]),
    (Workload::Calls, Syntax::Gas, &[M4]),
    (Workload::Calls, Syntax::Nasm, &[NASM]),
    (Workload::Calls, Syntax::Cpp, &[CPP, TCC]),
    (Workload::Calls, Syntax::Gas, &[GPP]),
    (Workload::Loop, Syntax::Sicxe, &[M4]),
    (Workload::Loop, Syntax::Nasm, &[NASM]),
    (Workload::Plain, Syntax::Config, &[ENVSUBST]),
    (Workload::Plain, Syntax::Cpp, &[TCC]),
    (Workload::Plain, Syntax::Cpp, &[GPP]),
    (Workload::Tiny, Syntax::Gas, &[M4]),
];

pub fn run(workbench: &Workbench, report: &mut Report) {
    report.section("Speed: our median time, the peer's, their ratio, and the peak memory of both");
    for race @ (workload, dialect, peers) in RACES {
        let peers: Vec<_> = peers.iter().map(|peer| peer.program).collect();
        let (workload, dialect, peers) = (workload.name(), dialect.name(), peers.join("+"));
        report.row(&format!("speed/{workload}/{dialect}/{peers}"), || measure_race(workbench, race));
    }
}

fn measure_race(workbench: &Workbench, (workload, dialect, peers): Race) -> Result<Outcome> {
    if let Some(missing) = peers.iter().find(|peer| !is_installed(peer.program)) {
        return Ok(Outcome::not_installed(missing.program));
    }
    let write = |syntax: Syntax| {
        let file_name = format!("input.{}", syntax.name());
        workbench.write(&file_name, &workload.text(syntax, 1))
    };
    let data = workload.data().map(|json| workbench.write("data.json", &json)).transpose()?;
    let output = |process: &Process| process.output(workbench.time_limit).map(|output| workload.comparable(output));

    let input = write(dialect)?;
    let ours = match (workload, &data) {
        // With the default flags, so `sicxe` echoes its calls.
        (Workload::Nested, _) => workbench.polymac(dialect.name()).arg(input),
        (_, Some(data)) => workbench.polymac(dialect.name()).arg("--data").arg(data).arg(input),
        (_, None) => workbench.expanding(dialect, &input),
    };
    let our_output = output(&ours)?;
    let mut rivals = Vec::new();
    for peer in peers {
        let process = peer.expanding(&write(peer.syntax)?, data.as_deref());
        agreement::check(&our_output, &output(&process)?)
            .map_err(|difference| format!("{} disagrees: {difference}", peer.program))?;
        rivals.push(process);
    }

    let runs = match workload {
        Workload::Tiny => workbench.runs * race::SHORT_RUN_FACTOR,
        _ => workbench.runs,
    };
    race::run(&ours, &rivals, runs)
}
