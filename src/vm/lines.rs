//! The steps of a compiled line. What was settled when it was compiled is not worked out again, as
//! long as no value or macro has come along that could change it. Otherwise the line is written
//! out and read as a statement, which is what defines its meaning.

use std::rc::Rc;

use super::machine::Machine;
use super::site::{Operands, Site};
use crate::compile::{Body, Effort, FixedLine, IntegerInputs, Line, LineForm, PreparedOperands, Program, Template};
use crate::defines::Defined;
use crate::dialect::Directive;
use crate::expr::{LineStep, Op, Slot, plain_decimal};
use crate::fault::Outcome;
use crate::format::Operation;
use crate::lex::Statement;
use crate::state::{Branch, Event};
use crate::syntax::{Action, ParameterKind, Reading};
use crate::text::{Text, marks, skip_blanks};

/// A line of a compiled body.
#[derive(Clone, Copy)]
pub(super) struct BodyLine<'a> {
    pub body: &'a Rc<Body>,
    pub line: &'a Line,
}

/// What the loop does after a step.
pub(super) enum Flow {
    /// The next instruction.
    Continue,
    /// Whatever the top frame's cursor now says.
    Resume,
    Pause,
}

impl<'d> Machine<'d> {
    /// `start` is where the line's text starts in its register.
    #[inline(always)]
    pub(super) fn run_line_step(
        &mut self,
        step: LineStep,
        body: &Rc<Body>,
        line: &Line,
        start: usize,
    ) -> Outcome<Flow> {
        let at = BodyLine { body, line };
        if !matches!(step, LineStep::Emit | LineStep::Reread) {
            let is_due = self.budget.is_pause_due();
            self.frames.move_to(line.index() + usize::from(!is_due));
            if is_due {
                return Ok(Flow::Pause);
            }
            self.place = line.statement().place;
            self.budget.add(1);
        }
        let is_unsafe = self.calls.has_unsafe_value() && line.template().has_references();
        match (step, line.form()) {
            (LineStep::Call, form) => {
                let is_done = match form {
                    _ if self.mode.splitter.rules.split_first
                        && self.call_from_model(line.statement(), Some(line))? =>
                    {
                        true
                    }
                    LineForm::Fixed(fixed) if !is_unsafe && self.has_macro_word(fixed) => {
                        self.call_from_line(at, fixed)?
                    }
                    _ => false,
                };
                return Ok(if is_done { Flow::Resume } else { Flow::Continue });
            }
            (LineStep::Emit, LineForm::Fixed(fixed)) if !is_unsafe => {
                if self.rules.calls_inline() || self.is_only_text(line, fixed, start) {
                    return self.emit_written_line(start).map(|()| Flow::Continue);
                }
                self.run_fixed_line(at, fixed, start)?;
            }
            (LineStep::Emit | LineStep::Reread, _) => self.reread_line(line, start)?,
            (LineStep::Directive, LineForm::Directive(reading)) if !is_unsafe => {
                self.run_directive_line(at, reading)?
            }
            (LineStep::Directive, _) if !self.rules.calls_inline() => return Ok(Flow::Continue),
            (LineStep::InlineCalls, _) if !is_unsafe => {
                if line.call_sites().has_no_calls(self.macros.version()) {
                    return Ok(Flow::Continue);
                }
                self.run_inline(line.statement(), body.program(), line.template(), Some(line.call_sites()))?;
            }
            (LineStep::Source | LineStep::Directive | LineStep::InlineCalls, _) => {
                self.run_source(line.statement(), true)?
            }
        }
        Ok(Flow::Resume)
    }

    /// Runs the top frame's next statement, which its body has no code for.
    #[cold]
    pub(super) fn run_uncompiled(&mut self) -> Outcome<()> {
        self.next_statement().map_or(Ok(()), |statement| self.run_source(&statement, true))
    }

    #[inline(always)]
    fn has_macro_word(&self, fixed: &FixedLine) -> bool {
        self.macros.has_word(fixed.words[0]) || self.macros.has_word(fixed.words[1])
    }

    /// The code of a written line, if it still ends where the body's does.
    #[inline(always)]
    fn settled_code(&self, line: &Line, fixed: &FixedLine, start: usize) -> Option<&[u8]> {
        let (written, model) = (self.registers.line_from(start), line.statement());
        let code = &written[..written.len().saturating_sub(model.text.len() - model.code_end)];
        Some(code).filter(|code| fixed.keeps_tail && !(fixed.is_computed && self.rules.lexicon.may_move_end(code)))
    }

    /// Whether reading a written line would find nothing to do but output it.
    #[inline(always)]
    fn is_only_text(&self, line: &Line, fixed: &FixedLine, start: usize) -> bool {
        let is_idle = self.pending_label.is_none() && self.mode.on_statement.is_none();
        let is_plain = |code: &[u8]| {
            let makes_label =
                |second: usize| self.vocabulary.may_follow_label(code, second, |word| self.macros.has_word(word));
            !fixed.open_second.is_some_and(makes_label) && self.first_replaceable(code).is_none()
        };
        fixed.is_text
            && is_idle
            && !self.has_macro_word(fixed)
            && self.settled_code(line, fixed, start).is_some_and(is_plain)
    }

    fn take_written_line(&mut self, line: &Line, start: usize) -> Text {
        let text = if line.template().has_references() {
            self.registers.line_from(start).into()
        } else {
            line.statement().text.clone()
        };
        self.registers.drop_line(start);
        text
    }

    #[inline(never)]
    fn reread_line(&mut self, line: &Line, start: usize) -> Outcome<()> {
        let text = self.take_written_line(line, start);
        self.run_rendering(line.statement(), text)
    }

    /// Runs a written line that is more than text, reading no more of it again than may have changed.
    #[inline(never)]
    fn run_fixed_line(&mut self, at: BodyLine<'_>, fixed: &FixedLine, start: usize) -> Outcome<()> {
        let Some(code_end) = self.settled_code(at.line, fixed, start).map(<[u8]>::len) else {
            return self.reread_line(at.line, start);
        };
        let (text, model) = (self.take_written_line(at.line, start), at.line.statement());
        let statement = Statement { end: code_end + model.end - model.code_end, code_end, text, ..*model };
        let reading = fixed.open_second.is_none().then(|| self.classify(&statement, fixed));
        let is_ordinary = |reading: &Reading| {
            self.vocabulary.directive_of(reading).is_none_or(|each| each.keep && each.otherwise.is_none())
        };
        match reading.filter(is_ordinary) {
            Some(reading) => {
                self.budget.charge_reading(statement.text.len())?;
                self.run_ordinary(&statement, &statement, &reading, Some(at))
            }
            None => self.run_source(&statement, false),
        }
    }

    #[inline]
    pub(super) fn classify(&self, statement: &Statement, fixed: &FixedLine) -> Reading {
        self.vocabulary.classify(statement.code(), &fixed.head, fixed.words.map(Some), |word, spelling| {
            self.is_macro(word, spelling)
        })
    }

    #[inline]
    fn prepared<'a>(&mut self, at: BodyLine<'a>, reading: &Reading) -> Outcome<Option<&'a PreparedOperands>> {
        at.line.prepared(reading, || self.compiler(at.body.context(), Effort::Kept).prepare(at.body, at.line, reading))
    }

    #[inline]
    fn run_directive_line(&mut self, at: BodyLine<'_>, reading: &Reading) -> Outcome<()> {
        let Some(directive) = self.vocabulary.directive_of(reading) else { return Ok(()) };
        let site = self.line_site(at, directive, reading);
        self.run_directive(&site)
    }

    #[inline(always)]
    pub(super) fn line_site<'a>(
        &mut self,
        at: BodyLine<'a>,
        directive: &'d Directive,
        reading: &Reading,
    ) -> Site<'a, 'd> {
        let is_passed_over = directive.operation == Operation::ElseIf
            && self.conditions.own().is_some_and(|own| own.branch == Branch::Taken);
        let operands = if directive.reads_operands() && !is_passed_over {
            self.line_operands(at, directive, reading)
        } else {
            Ok(Operands::None)
        };
        Site::new(directive, at.line.statement(), reading, Some(at), operands)
    }

    #[inline(always)]
    fn line_operands<'a>(
        &mut self,
        at: BodyLine<'a>,
        directive: &'d Directive,
        reading: &Reading,
    ) -> Outcome<Operands<'a, 'd>> {
        match self.prepared(at, reading)? {
            Some(PreparedOperands::Compiled(inputs)) => Ok(Operands::Compiled(inputs)),
            Some(PreparedOperands::Written { integers: Some(integers), .. }) if self.are_integers(integers) => {
                Ok(Operands::Compiled(&integers.inputs))
            }
            Some(PreparedOperands::Written { program, template, .. }) => {
                let text = self.render_text(program, template)?.trimmed();
                self.budget.add(1 + text.len() / 8);
                Operands::fit(directive, text, self.rules)
            }
            None => Ok(Operands::None),
        }
    }

    /// The compiled operands of a directive that stays in the output, if they hold for it as it has been written.
    pub(super) fn kept_operands<'a>(&mut self, at: BodyLine<'a>, reading: &Reading) -> Option<Operands<'a, 'd>> {
        match self.prepared(at, reading).ok()?? {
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
        for &name in integers.names.iter().filter(|_| holds) {
            if let (true, &Defined::Number(number)) =
                (self.wants_details(), self.defines.get(name, self.workspace.names()))
            {
                let (name, replacement) = (self.spelling(name), number.to_string().into());
                self.events.push(Event::Replace { place: self.place, name, definition: None, replacement });
            }
        }
        holds
    }

    /// Makes the call that a line holds, writing out no more than its operands. Returns whether it could.
    #[inline(never)]
    fn call_from_line(&mut self, at: BodyLine<'_>, fixed: &FixedLine) -> Outcome<bool> {
        let (statement, reading) = (at.line.statement(), self.classify(at.line.statement(), fixed));
        let Action::Call(word) = reading.action else { return Ok(false) };
        let is_plain = reading.label.is_empty()
            && self.pending_label.is_none()
            && !self.agenda.echoes_calls()
            && !self.macros.any_spaced();
        if !is_plain
            || self.call_suffix(statement.code(), &reading).is_some()
            || !self.defines_spare_name(statement.code(), &reading, word)
        {
            return Ok(false);
        }
        let Some(PreparedOperands::Written { program, template, .. }) = self.prepared(at, &reading)? else {
            return Ok(false);
        };
        let mut operands = self.render_text(program, template)?;
        if self.defines.is_in_use() || !self.passes_on_rest(program, template) {
            operands = self.replace_known(operands).and_then(|operands| self.tidy_operands(operands))?;
        }
        self.call_statement(statement, &reading, operands, None)
    }

    /// Whether replacing the defines in a call's operands is all that replacing those in its line would do.
    #[inline]
    fn defines_spare_name(&self, code: &[u8], reading: &Reading, word: crate::names::Symbol) -> bool {
        let (keys, name) = (&self.rules.file.defines, &code[reading.operation.clone()]);
        !self.defines.is_in_use()
            || (keys.reread
                && keys.in_arguments
                && !keys.multiline
                && !self.rules.file.calls.function
                && !marks(code, skip_blanks(code, reading.operation.end), &keys.late_paste)
                && self.first_replaceable(name).is_none()
                && self.macros.named(word, name).next().is_some_and(|definition| self.is_callable(definition)))
    }

    /// Whether a template only passes on the remaining arguments, which are tidy already. Not looking at
    /// them again is what keeps a recursion over a list linear.
    #[inline]
    fn passes_on_rest(&self, program: &Program, template: &Template) -> bool {
        let (&[Op::WriteSlot(Slot::Parameter(slot))], Some(definition)) =
            (template.code(program), self.calls.definition())
        else {
            return false;
        };
        definition.header().parameters().get(slot).is_some_and(|parameter| parameter.kind == ParameterKind::Rest)
    }
}
