//! An expansion, one line at a time. No statement runs until a line is asked for that needs it, so
//! what the caller learns from one line can decide the next.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;

use super::run::{Observer, Run};
use crate::fault::{Diagnostic, Error, Location};
use crate::source::{Place, Sources};
use crate::state::{Detail, Event};
use crate::text;

/// One line of output, and where it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    bytes: Vec<u8>,
    origin: Location,
    call: Option<Location>,
}

impl Line {
    /// The line without its line break. Bytes of an unknown encoding become U+FFFD.
    pub fn text(&self) -> Cow<'_, str> {
        text::lossy(&self.bytes)
    }

    /// As [`Line::text`], but bytes of an unknown encoding are kept.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The statement that it was made from, in a file or in a macro's body.
    pub fn origin(&self) -> &Location {
        &self.origin
    }

    /// The outermost call that led to it, if a macro generated it.
    pub fn call(&self) -> Option<&Location> {
        self.call.as_ref()
    }
}

/// The iterator that [`Expander::lines`](crate::Expander::lines) returns.
///
/// An error takes the place of the statement at fault, and later lines follow it, so that several
/// errors can be reported in one run.
#[must_use = "nothing is expanded until lines are asked for"]
pub struct Lines<'a> {
    run: Run<'a, Splitter>,
    errors: VecDeque<Error>,
    warnings: Vec<Diagnostic>,
    has_more: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(run: Run<'a, Splitter>) -> Lines<'a> {
        Lines { run, errors: VecDeque::new(), warnings: Vec::new(), has_more: true }
    }

    /// The warnings so far.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<Line, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let ready = self.errors.pop_front().map(Err);
            let ready = ready.or_else(|| self.run.observer()?.0.complete.pop_front().map(Ok));
            if ready.is_some() || !self.has_more {
                return ready;
            }
            self.has_more = self.run.advance(0, &mut |diagnostic| match Error::check(vec![diagnostic]) {
                Ok(warnings) => self.warnings.extend(warnings),
                Err(error) => self.errors.push_back(error),
            });
        }
    }
}

impl FusedIterator for Lines<'_> {}

impl fmt::Debug for Lines<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Lines").finish_non_exhaustive()
    }
}

/// Makes lines of the pieces of output.
#[derive(Default)]
pub(super) struct Splitter {
    complete: VecDeque<Line>,
    partial: Option<Line>,
    /// Where each open call stands, outermost first.
    calls: Vec<Place>,
    /// The outermost call of each piece of output that is being held back.
    held: VecDeque<Option<Place>>,
    is_released: bool,
}

impl Observer for Splitter {
    fn detail(&self) -> Detail {
        Detail::Origins
    }

    fn observe(&mut self, event: &Event, output: &[u8], sources: &Sources) {
        match event {
            Event::Call { place, .. } => self.calls.push(*place),
            Event::Return => drop(self.calls.pop()),
            Event::Held => self.held.push_back(self.calls.first().copied()),
            Event::Release => self.is_released = !self.held.is_empty(),
            Event::Output { place, span } => {
                let text = &output[span.clone()];
                let is_source = sources.has_at(*place, text);
                let held = self.is_released.then(|| self.held.pop_front()).flatten();
                self.is_released &= !self.held.is_empty();
                let (mut place, call) = (*place, held.unwrap_or(self.calls.first().copied()));
                for piece in text::lines(text) {
                    let line = self.partial.get_or_insert_with(|| Line {
                        bytes: Vec::new(),
                        origin: Location::of(place, sources),
                        call: call.map(|call| Location::of(call, sources)),
                    });
                    let content = text::without_newline(piece);
                    line.bytes.extend_from_slice(content);
                    self.complete.extend(self.partial.take_if(|_| content.len() < piece.len()));
                    place = place.plus(if is_source { piece.len() } else { 0 });
                }
            }
            _ => {}
        }
    }

    fn finish(&mut self, _: &Sources) {
        self.complete.extend(self.partial.take());
    }
}
