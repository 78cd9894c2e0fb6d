//! Runs a compiled line that is a directive. Its operands are compiled when it first runs, unless a
//! value could change how they are read; those are written out and fitted each time.

use super::lines::BodyLine;
use super::machine::Machine;
use super::site::{OperandText, Operands, Site};
use crate::compile::{IntegerInputs, PreparedOperands};
use crate::defines::Defined;
use crate::dialect::Directive;
use crate::expr::{Op, plain_decimal};
use crate::fault::Outcome;
use crate::format::Operation;

use crate::state::{Branch, Event};
use crate::syntax::Reading;
use crate::text::Text;

impl<'d> Machine<'d> {
    #[inline(always)]
    pub(super) fn run_directive_line(&mut self, at: BodyLine<'_>, reading: &Reading) -> Outcome<()> {
        let Some(directive) = self.vocabulary.directive_of(reading) else { return Ok(()) };
        let operands = match at.line.prepared_directive() {
            Some(PreparedOperands::Compiled(inputs)) => Operands::Compiled(inputs),
            Some(PreparedOperands::None) => Operands::None,
            _ if directive.operation == Operation::ElseIf
                && self.conditions.own().is_some_and(|own| own.branch == Branch::Taken) =>
            {
                Operands::None
            }
            _ => return self.with_line_site(at, directive, reading, Machine::run_directive),
        };
        self.dispatch(&Site::new(directive, at.line.statement(), reading, Some(at), operands))
    }

    /// Hands `work` the directive on a line, with its operands compiled or else written out and fitted.
    #[inline(never)]
    pub(super) fn with_line_site<T>(
        &mut self,
        at: BodyLine<'_>,
        directive: &'d Directive,
        reading: &Reading,
        work: impl FnOnce(&mut Self, &Site<'_, 'd>) -> Outcome<T>,
    ) -> Outcome<T> {
        let text;
        let operands = match self.prepared(at, reading) {
            Ok(Some(PreparedOperands::Compiled(inputs))) => Operands::Compiled(inputs),
            Ok(Some(PreparedOperands::Written { integers: Some(integers), .. })) if self.are_integers(integers) => {
                Operands::Compiled(&integers.inputs)
            }
            Ok(Some(PreparedOperands::Written { program, template, .. })) => {
                let written = self.render_text(program, template);
                // An argument that is neither copied nor scanned is not charged for its length. If it
                // were, a recursion over a list would take quadratic steps.
                let is_free = |text: &&Text| text.is_shared() && directive.takes_text_unread();
                self.budget.add(2 + written.as_ref().ok().filter(|text| !is_free(text)).map_or(0, Text::len) / 8);
                text = OperandText::fit(directive, written.map(Text::trimmed), self.rules);
                Operands::Text(&text)
            }
            Ok(Some(PreparedOperands::None) | None) => Operands::None,
            Err(fault) => {
                text = OperandText::malformed(fault);
                Operands::Text(&text)
            }
        };
        work(self, &Site::new(directive, at.line.statement(), reading, Some(at), operands))
    }

    /// The compiled operands of a directive that stays in the output, if they hold for it as it has been written.
    pub(super) fn kept_operands<'a>(&mut self, at: BodyLine<'a>, reading: &Reading) -> Option<Operands<'a, 'd>> {
        match self.prepared(at, reading).ok()?? {
            PreparedOperands::None => Some(Operands::None),
            PreparedOperands::Compiled(inputs) => Some(Operands::Compiled(inputs)),
            PreparedOperands::Written { integers, .. } => integers
                .as_ref()
                .filter(|integers| self.are_integers(integers))
                .map(|integers| Operands::Compiled(&integers.inputs)),
        }
    }

    /// Whether the code that takes a line's references for integers holds now.
    #[inline]
    fn are_integers(&mut self, integers: &IntegerInputs) -> bool {
        let is_integer = |load: &Op| match *load {
            Op::Slot(slot) => self.calls.slot(slot).is_some_and(|value| value.as_plain_integer().is_some()),
            Op::Argument(number) => self.calls.argument(number).is_some_and(|text| plain_decimal(text).is_some()),
            _ => true,
        };
        let meaning = |&name| self.defines.get(name, self.workspace.names());
        let holds = integers.references.iter().all(is_integer)
            && integers.names.iter().map(meaning).all(|defined| matches!(defined, Defined::No | Defined::Number(_)));
        for &name in if holds && self.wants_details() { &*integers.names } else { &[] } {
            if let Some(number) = self.defines.number(name, self.workspace.names()) {
                let (name, replacement) = (self.spelling(name), number.to_string().into());
                self.events.push(Event::Replace { place: self.place, name, definition: None, replacement });
            }
        }
        holds
    }
}
