//! What only the assembler knows is never guessed. A condition or count that needs it stays in the
//! output with its contents expanded, and whatever those contents set becomes unknown too.
//!
//! Output is held back while such a block is open, because a define that the block changes has to be
//! handed to the assembler before it.

use super::machine::Machine;
use super::site::Site;
use crate::defines::Defined;
use crate::fault::{Fault, Outcome, Problem};
use crate::format::{BareLabels, Operation, UnknownNames};
use crate::state::Events;
use crate::text::{self, Text};

/// No real source nests so many; a recursion that such a block bounds does.
const DEEPEST: usize = 200;

/// The open blocks that are left to the assembler.
#[derive(Default)]
pub(super) struct Deferral {
    depth: usize,
    forgotten: u64,
    /// How many events there had been when the outermost was opened.
    first_event: usize,
}

impl Deferral {
    #[inline]
    pub fn is_open(&self) -> bool {
        self.depth > 0
    }

    /// How often such a block has made something known unknown.
    pub fn forgotten(&self) -> u64 {
        self.forgotten
    }

    pub fn note_forgotten(&mut self) {
        self.forgotten += 1;
    }

    pub fn events_since_start(&self, events: &Events) -> usize {
        if self.is_open() { events.recorded() - self.first_event } else { 0 }
    }
}

impl<'d> Machine<'d> {
    pub(super) fn can_defer(&self, fault: &Fault) -> bool {
        matches!(fault.problem(), Problem::Unknown(_)) && self.rules.grammar.rules.unknown_names == UnknownNames::Defer
    }

    pub(super) fn begin_deferral(&mut self) -> Outcome<()> {
        match self.deferral.depth {
            DEEPEST => return Err(self.undecidable(Problem::UndecidableRecursion)),
            0 => self.deferral.first_event = self.events.recorded(),
            _ => {}
        }
        self.deferral.depth += 1;
        self.output.hold();
        Ok(())
    }

    pub(super) fn end_deferral(&mut self) {
        self.deferral.depth = self.deferral.depth.saturating_sub(1);
        self.output.release(&mut self.events);
    }

    /// Fails if a block that is left to the assembler is open.
    #[inline]
    pub(super) fn require_certainty(&self, what: &str) -> Outcome<()> {
        if self.deferral.is_open() { Err(self.undecidable(Problem::Undecidable(what.to_owned()))) } else { Ok(()) }
    }

    #[cold]
    fn undecidable(&self, problem: Problem) -> Fault {
        let loops = self.frames.all().iter().filter(|frame| frame.is_deferred()).map(|frame| frame.opened_at);
        let block = self.conditions.deferred_from(0).chain(loops).last();
        let help = "the block needs an address or a symbol that polymac cannot know; if that is a constant, define it earlier or with `-D`";
        Fault::from(problem).related(block.unwrap_or(self.place), "left to the assembler").help(help)
    }

    /// Outputs a directive for the assembler to carry out, with the defines in its operands replaced.
    pub(super) fn leave_to_assembler(&mut self, site: &Site<'_, 'd>) -> Outcome<()> {
        self.leave_to_assembler_keeping(site, 0)
    }

    /// As `leave_to_assembler`, but the operands' first `kept` bytes stay as they are.
    #[inline(never)]
    pub(super) fn leave_to_assembler_keeping(&mut self, site: &Site<'_, 'd>, kept: usize) -> Outcome<()> {
        let code = self.statement_text(site)?;
        let reading = self.vocabulary.read(&code);
        let start =
            if site.directive.label.is_some() || reading.label.is_empty() { 0 } else { reading.operation.start };
        let operands = text::skip_blanks(&code, code.len().min(text::skip_blanks(&code, reading.operation.end) + kept));
        let rest = if site.directive.operation == Operation::End {
            code.tail(operands)
        } else {
            self.replace_known(code.tail(operands))?
        };
        let margin = if start > 0 { self.operation_margin() } else { b"" };
        self.budget.charge_reading(4 * code.len())?;
        self.emit_line(&[margin, &code[start..operands], rest.trim_ascii_end()])
    }

    /// What keeps an operation that starts a line from being read as a label.
    pub(super) fn operation_margin(&self) -> &'static [u8] {
        if self.rules.file.statements.bare_labels == BareLabels::FirstColumn { b" " } else { b"" }
    }

    /// Makes a define the assembler's from here on, telling it the value so far if a block may leave that as it is.
    pub(super) fn hand_over(&mut self, name: &Text) -> Outcome<()> {
        let (defined, template) = (self.find_define(name).clone(), &self.rules.file.output.hand_over);
        if matches!(defined, Defined::Unknown) {
            return Ok(());
        }
        if self.deferral.is_open() && !matches!(defined, Defined::No) {
            if template.is_empty() || !defined.is_plain() {
                self.require_certainty(&format!("change `{name}`"))?;
            }
            let mut line = text::fill(template, &[("name", name), ("value", &self.replace_known(name.clone())?)]);
            line.extend_from_slice(self.output.newline());
            self.output.write_ahead(&line, self.place, &mut self.events);
        }
        self.deferral.note_forgotten();
        self.defines.remove(name, self.workspace.names());
        self.defines.set(name, self.rules.name_case, Defined::Unknown, self.workspace.names_mut());
        Ok(())
    }
}
