//! One line of a compiled body, and how much of its reading is known before it runs.

use std::cell::OnceCell;

use super::call_site::{CallSites, CompiledArguments};
use super::compiler::Compiler;
use super::inputs::PreparedOperands;
use super::template::{Program, Template};
use crate::expr::{LineStep, Op};
use crate::fault::Outcome;
use crate::format::{BareLabels, Operation};
use crate::lex::{Head, Statement};
use crate::names::Symbol;
use crate::syntax::{Reading, Vocabulary};

pub struct Line {
    /// Its statement's index in the outline.
    index: usize,
    /// Where its code starts.
    entry: usize,
    /// Tidied, and without what a body never generates.
    statement: Statement,
    template: Template,
    form: LineForm,
    /// Compiled when the line first runs as a directive or a call, with where its operation ended then.
    prepared: OnceCell<Box<(usize, PreparedOperands)>>,
    call_sites: CallSites,
    arguments: CompiledArguments,
}

pub enum LineForm {
    Dropped,
    /// A line of names that are unique to each expansion.
    Locals,
    Directive(Reading),
    Fixed(FixedLine),
    /// Only its written-out text can tell.
    Dynamic,
    /// To be run as it stands, as the statements of a file are.
    Source,
}

/// A line whose first word no reference has a part in. Whether it is a call depends on the macros
/// that are defined when it runs.
pub struct FixedLine {
    pub head: Head,
    pub words: [Symbol; 2],
    /// Where the second word starts, if a reference has a part in that.
    pub open_second: Option<usize>,
    /// Whether there is nothing to do but output it, as long as it holds no macro or define.
    pub is_text: bool,
    /// Whether a formula or a variable has a part in it. Unlike an argument, such a value has not
    /// been checked for a separator, a quote or a line break.
    pub is_computed: bool,
    /// Whether its comment and its ending are the same once it is written out.
    pub keeps_tail: bool,
}

impl Line {
    #[inline]
    pub fn index(&self) -> usize {
        self.index
    }

    #[inline]
    pub(super) fn entry(&self) -> usize {
        self.entry
    }

    #[inline]
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    #[inline]
    pub fn template(&self) -> &Template {
        &self.template
    }

    #[inline]
    pub fn form(&self) -> &LineForm {
        &self.form
    }

    #[inline]
    pub fn call_sites(&self) -> &CallSites {
        &self.call_sites
    }

    pub fn arguments(&self) -> &CompiledArguments {
        &self.arguments
    }

    /// The operands as `prepare` compiles them, once. `None` if the line was read differently then.
    #[inline]
    pub fn prepared(
        &self,
        reading: &Reading,
        prepare: impl FnOnce() -> Outcome<PreparedOperands>,
    ) -> Outcome<Option<&PreparedOperands>> {
        let (operation_end, operands) = match self.prepared.get() {
            Some(prepared) => &**prepared,
            None => {
                let prepared = Box::new((reading.operation.end, prepare()?));
                &**self.prepared.get_or_init(|| prepared)
            }
        };
        Ok(Some(operands).filter(|_| *operation_end == reading.operation.end))
    }
}

impl Compiler<'_> {
    /// Appends the code of the body's line with this `number`, which is the statement at `index`.
    /// A `form` that is given has no code but a template's.
    pub(super) fn line(
        &mut self,
        (number, index): (usize, usize),
        statement: Statement,
        form: Option<LineForm>,
        vocabulary: &mut Vocabulary<'_>,
        program: &mut Program,
    ) -> Outcome<Line> {
        let entry = program.code.len();
        program.code.push(Op::Resume(index + 1));
        let template = match form {
            Some(LineForm::Source) => program.add_literal(statement.text.clone()),
            _ => self
                .template(&statement.text, statement.code_end, program)
                .inspect_err(|_| program.code.truncate(entry))?,
        };
        let form = form.unwrap_or_else(|| self.form_of(&statement, &template, program, vocabulary));
        let is_inline = self.rules.calls_inline();
        let (first, last) = match form {
            LineForm::Dropped | LineForm::Locals => (None, None),
            LineForm::Source => (Some(LineStep::Source), None),
            LineForm::Dynamic if is_inline => (Some(LineStep::Source), None),
            LineForm::Directive(_) => (Some(LineStep::Directive), Some(LineStep::Reread)),
            LineForm::Dynamic => (Some(LineStep::Call), Some(LineStep::Reread)),
            LineForm::Fixed(_) if is_inline => (Some(LineStep::InlineCalls), Some(LineStep::Emit)),
            LineForm::Fixed(_) => (Some(LineStep::Call), Some(LineStep::Emit)),
        };
        if let Some(first) = first {
            program.code[entry] = Op::Line(first, number);
        }
        program.code.extend(last.map(|last| Op::Line(last, number)));
        let (prepared, call_sites, arguments) = Default::default();
        Ok(Line { index, entry, statement, template, form, prepared, call_sites, arguments })
    }

    fn form_of(
        &mut self,
        statement: &Statement,
        template: &Template,
        program: &Program,
        vocabulary: &mut Vocabulary<'_>,
    ) -> LineForm {
        let (file, is_inline) = (&self.rules.file, self.rules.calls_inline());
        if statement.untidy && !is_inline {
            return LineForm::Source;
        }
        let (code, references) = (statement.code(), template.references(program));
        let head = self.rules.lexicon.head(code);
        let words = [&head.first, &head.second].map(|word| vocabulary.intern(&code[word.clone()]));
        let reading = vocabulary.classify(code, &head, words.map(Some), |_, _| false);
        let first_reference = references.first().map_or(usize::MAX, |reference| reference.written.start);
        let mut is_text = reading.label.is_empty() || !self.rules.follows_labels;
        if let Some(directive) = vocabulary.directive_of(&reading) {
            self.note_assignment(directive, statement, &reading);
            let has_own_label = !reading.label.is_empty() && directive.label.is_none();
            let is_settled = self.reads_references() || first_reference > reading.operation.end;
            let is_unnamed_data = directive.operation == Operation::Data && reading.label.is_empty();
            match directive.keep {
                _ if directive.otherwise.is_some() => return self.unsettled(),
                false if is_settled && !has_own_label => return LineForm::Directive(reading),
                false if !is_unnamed_data => return self.unsettled(),
                true if is_inline && !is_unnamed_data => return LineForm::Source,
                keep => is_text &= keep && is_unnamed_data && directive.label.is_some(),
            }
        }
        let may_be_label = file.statements.bare_labels != BareLabels::Never
            && head.first.start == 0
            && !vocabulary.is_mnemonic(words[0]);
        if first_reference <= (if may_be_label { &head.second } else { &head.first }).end && !is_inline {
            return LineForm::Dynamic;
        }
        let is_output_as_it_is =
            file.statements.columns.is_none() && !file.comments.strip && file.includes.macro_files.is_empty();
        LineForm::Fixed(FixedLine {
            open_second: (first_reference <= head.second.end).then(|| first_reference.min(head.second.start)),
            is_text: is_text && is_output_as_it_is,
            is_computed: template.code(program).iter().any(|op| matches!(op, Op::WriteValues(..))),
            keeps_tail: file.statements.columns.is_none()
                && references.last().is_none_or(|last| last.written.end <= statement.code_end),
            head,
            words,
        })
    }

    /// For a directive that cannot be told, or carried out, without reading its line again.
    fn unsettled(&self) -> LineForm {
        if self.reads_references() { LineForm::Source } else { LineForm::Dynamic }
    }
}
