//! `tables` and `explore`. Both show what was done even if the expansion fails, as that is when they
//! are most wanted; the exit status still tells.

use super::arguments::{ExploreOptions, TablesOptions};
use super::failure::Failure;
use super::job::Job;
use super::messages::Messages;
use super::output::{self, Output};
use crate::report::{Explorer, Tables, Timeline};

pub fn tables(options: &TablesOptions, messages: &mut Messages) -> Result<(), Failure> {
    Job::with(&options.job, |job| {
        let mut run = job.start(Some(Timeline::new(Tables::new(&job.dialect.rules, options.style))), false);
        while run.advance(usize::MAX, &mut |each| messages.report(&each)) {}
        let (Some(Timeline { report: tables, .. }), sources) = (run.take_observer(), run.sources()) else {
            return Ok(());
        };
        output::print(if options.json { tables.json(sources) } else { tables.aligned(sources) })
    })
}

pub fn explore(options: &ExploreOptions, messages: &mut Messages) -> Result<(), Failure> {
    Job::with(&options.job, |job| {
        let mut output = Output::open(options.output.as_deref())?;
        output.spare(&job.paths)?;
        let timeline = Timeline::new(Explorer::new(&job.dialect.rules, options.style));
        let (mut run, mut has_more) = (job.start(Some(timeline), false), true);
        while has_more {
            let mut diagnostics = Vec::new();
            has_more = run.advance(usize::MAX, &mut |each| diagnostics.push(each));
            for diagnostic in diagnostics {
                messages.report(&diagnostic);
                run.observer()
                    .into_iter()
                    .for_each(|(timeline, sources)| timeline.report.add_message(&diagnostic, sources));
            }
        }
        let (Some(timeline), sources) = (run.take_observer(), run.sources()) else { return Ok(()) };
        let inputs = [&*job.paths, &run.included_paths()].concat();
        output.write_with(|out| out.write_all(&timeline.report.page(sources)?))?;
        Output::commit_all(vec![output], &inputs)
    })
}
