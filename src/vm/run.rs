//! Drives the frames: runs the top one, ends those that have run out, and pauses now and then to
//! check the limits and to pass output on. An error costs one statement; only a limit ends the run.

use super::machine::Machine;
use crate::fault::{Fault, Limit, Outcome};
use crate::state::{Cursor, Event, Frame, FrameKind, Limits, Loop, References, Statements, Turns};
use crate::text::Text;

/// Events are passed on when about this many wait.
const EVENTS_PER_BATCH: usize = 1 << 10;

impl<'d> Machine<'d> {
    /// Runs until there is about `wanted` bytes of output, or a message to pass on. If that is none,
    /// or every detail is recorded, it stops after each statement. Returns whether there is more to do.
    pub fn advance(&mut self, wanted: usize) -> bool {
        self.budget.resume();
        let has_more = self.run_until(wanted).unwrap_or_else(|fault| {
            self.report_error(fault);
            while self.frames.pop().is_some() || self.agenda.next_task().is_some() {}
            false
        });
        self.budget.suspend();
        has_more
    }

    fn run_until(&mut self, wanted: usize) -> Outcome<bool> {
        loop {
            let is_stepping = wanted == 0 || self.wants_details();
            if is_stepping {
                self.budget.pause_after_statement();
            }
            let outcome = if self.frames.top().is_some() {
                self.step()
            } else if let Some(task) = self.agenda.next_task() {
                self.start(task)
            } else {
                return Ok(false);
            };
            outcome.or_else(|fault| self.recover(fault))?;
            if self.budget.is_pause_due() || is_stepping {
                self.take_stock()?;
                let batch = if is_stepping { 1 } else { EVENTS_PER_BATCH };
                if self.output.ready() >= wanted || self.events.len() >= batch || !self.diagnostics.is_empty() {
                    return Ok(true);
                }
            }
        }
    }

    /// Reports a fault and carries on, unless it is one that ends the run.
    #[cold]
    fn recover(&mut self, fault: Fault) -> Outcome<()> {
        if fault.problem().is_fatal() { Err(fault) } else { self.report_and_count(fault) }
    }

    /// Checks the limits that are not checked as they are used up.
    #[inline(never)]
    fn take_stock(&mut self) -> Outcome<()> {
        if self.agenda.printed_since(self.budget.stretch(), self.output.total()) > Limits::TERMINAL_OUTPUT {
            return Err(self.budget.exceeded(Limit::Terminal));
        }
        self.budget.check_size(self.output.waiting())?;
        // A report has to keep the events of a block that is left to the assembler until it ends.
        let events = self.events.len() + self.deferral.events_since_start(&self.events);
        let stacks = self.frames.size()
            + self.calls.size()
            + self.conditions.size()
            + self.variables.size()
            + self.contexts.size();
        self.budget.end_pause(stacks + self.registers.size() + self.output.ready() + 2 * events * size_of::<Event>())
    }

    /// Runs the top frame until it ends, another is pushed, a statement fails or a pause is due.
    #[inline]
    fn step(&mut self) -> Outcome<()> {
        let Some(frame) = self.frames.top_mut() else { return Ok(()) };
        let Some(body) = frame.cursor.body().cloned() else { return self.run_text() };
        // Like one that is read as text, a compiled file starts afresh at each statement that is new.
        if let FrameKind::File(file) = &mut frame.kind
            && file.is_first_reading
        {
            if frame.cursor.position() >= file.frontier {
                file.frontier = frame.cursor.position() + 1;
                self.budget.restart();
            }
            self.budget.pause_after_statement();
        }
        self.run_body(&body)
    }

    fn run_text(&mut self) -> Outcome<()> {
        let generation = self.frames.generation();
        // Each statement of such a file has the whole allowance of steps, so no limit caps a file's length.
        let is_first_reading = self.frames.top().and_then(Frame::file).is_some_and(|file| file.is_first_reading);
        loop {
            if !self.rules.file.calls.statement {
                self.skim(is_first_reading);
            }
            let Some(cursor) = self.frames.top().map(|frame| &frame.cursor) else { return Ok(()) };
            let (Statements::Text(source), at) = (cursor.statements(), cursor.position()) else { return Ok(()) };
            if at >= cursor.end() {
                return self.end_frame();
            }
            let statement = self
                .part_of_long_line(source, at)
                .unwrap_or_else(|| self.vocabulary.statement(&source.text, at, source.place(at)));
            let has_references = !matches!(source.references, References::None);
            self.frames.move_to(at + statement.text.len());
            if is_first_reading {
                self.budget.restart();
            }
            self.run_source(&statement, has_references)?;
            if self.frames.generation() != generation || self.budget.is_pause_due() {
                return Ok(());
            }
        }
    }

    #[inline]
    pub(super) fn push_frame(&mut self, cursor: Cursor, kind: FrameKind<'d>) -> Outcome<()> {
        self.budget.deepen(kind.levels())?;
        let (outer_conditions, outer_margin) = (self.conditions.enter_frame(), self.output.margin_length());
        self.frames.push(Frame { cursor, kind, opened_at: self.place, outer_conditions, outer_margin });
        Ok(())
    }

    /// The top frame has no more statements: starts its next turn, or leaves it.
    #[inline]
    pub(super) fn end_frame(&mut self) -> Outcome<()> {
        let unclosed = self.close_conditions();
        if !self.turn_again()? {
            self.finish_frame()?;
        }
        unclosed
    }

    #[inline]
    fn finish_frame(&mut self) -> Outcome<()> {
        if let Some(FrameKind::Loop(Loop { turns: Turns::Deferred { closer, .. }, .. })) = self.leave_frame() {
            self.emit_line(&[closer.code()])?;
            self.end_deferral();
        }
        Ok(())
    }

    /// Pops the top frame and undoes what it set up.
    #[inline]
    pub(super) fn leave_frame(&mut self) -> Option<FrameKind<'d>> {
        let frame = self.frames.pop()?;
        self.budget.rise(frame.kind.levels());
        self.conditions.leave_frame(frame.outer_conditions);
        match &frame.kind {
            FrameKind::Call { .. } => {
                self.end_line();
                self.place = frame.opened_at;
                self.end_call();
            }
            FrameKind::Loop(Loop { turns: Turns::Over { .. }, .. }) => self.calls.close_loop(),
            FrameKind::File(file) => {
                if file.is_included {
                    self.end_line();
                }
                self.events.push(Event::Leave);
            }
            FrameKind::Loop(_) | FrameKind::Fragment => {}
        }
        self.output.restore_margin(frame.outer_margin);
        Some(frame.kind)
    }

    /// Runs the frames that `open` pushes to their end, in the middle of a statement.
    #[inline]
    pub(super) fn run_nested(&mut self, open: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let (place, pause, floor) = (self.place, self.budget.pause(), self.frames.raise_floor());
        let outcome = self.reenter(|machine| open(machine).and_then(|()| machine.run_to_floor()));
        self.frames.lower_floor(floor);
        self.budget.restore_pause(pause);
        outcome.map(|()| self.place = place)
    }

    fn run_to_floor(&mut self) -> Outcome<()> {
        while self.frames.has_any_above_floor() {
            if self.budget.is_pause_due() {
                self.take_stock()?;
            }
            self.step().or_else(|fault| self.recover(fault))?;
        }
        self.budget.check_size(self.output.waiting())
    }

    /// As `run_nested`, but returns the output, without its last line break.
    #[inline]
    pub(super) fn capture(&mut self, open: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<Text> {
        let outer = self.output.begin_capture();
        let outcome = self.run_nested(open);
        let captured = self.output.end_capture(outer);
        outcome.map(|()| captured)
    }
}
