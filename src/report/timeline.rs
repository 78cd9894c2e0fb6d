//! Hands the machine's events to a report in the order that things happened, each with the calls and
//! files that are open around it. Text that the machine held back is put where it was generated.

use std::collections::VecDeque;

use crate::api::run::Observer;
use crate::source::{Place, Sources};
use crate::state::{Detail, Event};

pub trait Report {
    fn detail(&self) -> Detail {
        Detail::Everything
    }

    /// The scene is that of the statement that caused the event: a `Call` has not begun in it, and
    /// a `Return` has ended.
    fn observe(&mut self, event: &Event, scene: &Scene<'_>);

    /// Comes after the last event, also when the expansion has failed.
    fn finish(&mut self, _: &Sources) {}

    /// Moves what is ready of the command's output to `output`.
    fn take_output(&mut self, _output: &mut Vec<u8>) {}
}

/// What surrounds an event.
pub struct Scene<'a> {
    pub sources: &'a Sources,
    /// What an `Event::Output` points into.
    pub output: &'a [u8],
    open: &'a Open,
}

impl Scene<'_> {
    /// How many calls are open.
    pub fn depth(&self) -> usize {
        self.open.calls.len()
    }

    /// Whether the statement is a file's own, rather than a macro's.
    pub fn is_in_file(&self) -> bool {
        self.open.files.last() == Some(&self.depth())
    }

    /// The place to show for `place`. The dialect's prelude is in no file that a user could open,
    /// so what happens there is shown at the call.
    pub fn origin(&self, place: Place) -> Place {
        match self.open.calls.last() {
            Some(&call) if self.open.first_entered.is_none_or(|first| place < first) => call,
            _ => place,
        }
    }
}

#[derive(Default)]
struct Open {
    /// The origin of each call.
    calls: Vec<Place>,
    /// For each file, how many calls were open when it was entered.
    files: Vec<usize>,
    /// The lowest place in a file that has been entered. Only the prelude comes before that.
    first_entered: Option<Place>,
}

pub struct Timeline<R> {
    pub report: R,
    open: Open,
    /// The events from the oldest `Held` whose text has not come yet.
    waiting: VecDeque<Event>,
    is_released: bool,
}

impl<R: Report> Observer for Timeline<R> {
    fn detail(&self) -> Detail {
        self.report.detail()
    }

    #[inline]
    fn observe(&mut self, event: &Event, text: &[u8], sources: &Sources) {
        match event {
            Event::Release => self.is_released = !self.waiting.is_empty(),
            Event::Output { .. } if self.is_released => {
                self.waiting.pop_front();
                self.show(event, text, sources);
                while let Some(next) = self.take_ready() {
                    self.show(&next, text, sources);
                }
                self.is_released = !self.waiting.is_empty();
            }
            // Text that is output during a wait goes ahead of all that waits.
            Event::Output { .. } => self.show(event, text, sources),
            _ if self.waiting.is_empty() && !matches!(event, Event::Held) => self.show(event, text, sources),
            _ => self.waiting.push_back(event.clone()),
        }
    }

    fn take_output(&mut self, output: &mut Vec<u8>) {
        self.report.take_output(output);
    }

    /// Events still wait if an error has ended the run within a block.
    fn finish(&mut self, sources: &Sources) {
        for event in std::mem::take(&mut self.waiting).iter().filter(|event| !matches!(event, Event::Held)) {
            self.show(event, &[], sources);
        }
        self.report.finish(sources);
    }
}

impl<R: Report> Timeline<R> {
    pub fn new(report: R) -> Timeline<R> {
        Timeline { report, open: Open::default(), waiting: VecDeque::new(), is_released: false }
    }

    fn take_ready(&mut self) -> Option<Event> {
        if matches!(self.waiting.front()?, Event::Held) { None } else { self.waiting.pop_front() }
    }

    #[inline]
    fn show(&mut self, event: &Event, output: &[u8], sources: &Sources) {
        match event {
            Event::Return => drop(self.open.calls.pop()),
            Event::Leave => drop(self.open.files.pop()),
            _ => {}
        }
        let scene = Scene { sources, output, open: &self.open };
        self.report.observe(event, &scene);
        match *event {
            Event::Call { place, .. } => self.open.calls.push(scene.origin(place)),
            Event::Enter { start, .. } => {
                self.open.files.push(self.open.calls.len());
                self.open.first_entered = Some(self.open.first_entered.map_or(start, |first| first.min(start)));
            }
            _ => {}
        }
    }
}
