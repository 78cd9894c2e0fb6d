//! A whole dialect, compiled and checked.

use std::collections::HashMap;
use std::sync::Arc;

use super::directive::{self, Directive};
use super::forms::{self, Form};
use super::formula::{Formulas, Signature};
use super::skimming::Triggers;
use crate::expr::{FormulaId, Grammar, Query};
use crate::fault::{Fault, Outcome, Problem};
use crate::format::{Arguments, DialectFile, Located, NameKind, Operation, Reach, References};
use crate::lex::{ByteSet, HoleNames, Lexicon, Splitter, Starts, check_regex};
use crate::names::Case;
use crate::text::{Text, marks};

/// The rules for arguments and references that are in force at some time.
pub struct Mode {
    /// Empty for the dialect's own rules.
    pub name: String,
    pub splitter: Splitter,
    pub references: References,
    pub forms: Vec<Form>,
    pub local_name: Option<FormulaId>,
    pub on_statement: Option<FormulaId>,
    pub argument_value: Option<FormulaId>,
    /// The bytes at which a prefix, a form or a paste can start.
    pub starts: Starts,
    /// Those of them that count outside macros.
    pub global_starts: Starts,
    /// The bytes that can make an argument of a call within a line more than its own text.
    pub argument_marks: ByteSet,
}

/// A define whose replacement is a formula's value.
pub struct Computed {
    pub name: String,
    pub parameters: Option<usize>,
    pub variadic: bool,
    pub formula: FormulaId,
}

pub struct Rules {
    pub file: DialectFile,
    pub lexicon: Arc<Lexicon>,
    pub grammar: Arc<Grammar>,
    pub operand_forms: Vec<Form>,
    pub formulas: Formulas,
    pub directives: Vec<Directive>,
    /// Never empty.
    pub modes: Vec<Mode>,
    pub computed: Vec<Computed>,
    /// Marks before a define's parameter, each with its formula.
    pub conversions: Vec<(String, FormulaId)>,
    pub symbol_name: Option<FormulaId>,
    pub macro_case: Case,
    pub name_case: Case,
    /// Whether anything asks if a label has been defined, so that labels must be noted.
    pub follows_labels: bool,
    /// Whether anything asks how many arguments a call has, so that they must be kept.
    pub counts_arguments: bool,
    /// Whether a body can place its call's label itself.
    pub asks_for_label: bool,
    /// Whether a name can ever be replaced as defines are.
    pub may_have_defines: bool,
    calls_inline: bool,
    /// Whether the mark of a call within a line can never be inside a longer token, but for a string or a comment.
    pub has_lone_call_prefix: bool,
    /// The text before and after a call that is echoed as a comment.
    pub echo: Option<(String, String)>,
    pub triggers: Triggers,
}

impl Rules {
    pub fn compile(file: DialectFile) -> Outcome<Rules> {
        let lexicon = Arc::new(Lexicon::new(&file)?);
        file.detect.content.iter().try_for_each(|regex| check_regex(regex).map(drop))?;
        let native = Arc::new(Grammar::native()?);
        let mut formulas = Formulas::new(&file.functions, native.clone())?;
        let directives = compile_directives(&file, &lexicon, &mut formulas)?;

        let mut modes =
            vec![Mode::compile("", &file.arguments, &file.references, &file.calls.prefix, &lexicon, &mut formulas)?];
        for (name, mode) in file.modes.iter() {
            let compiled =
                Mode::compile(name, &mode.arguments, &mode.references, &file.calls.prefix, &lexicon, &mut formulas)?;
            let on_statement = formulas.add_over(mode.on_statement.as_ref(), "statement")?;
            modes.push(Mode { on_statement, ..compiled });
        }
        let operand_forms = forms::of_operands(&file.expressions, &lexicon, &mut formulas)?;

        let mut computed = Vec::new();
        for (signature, formula) in file.defines.computed.iter() {
            let Signature { name, parameters, variadic } = Signature::parse(signature)?;
            let formula = formulas.add(formula, parameters.as_ref().unwrap_or(&HoleNames::default()))?;
            computed.push(Computed { name, parameters: parameters.map(|names| names.0.len()), variadic, formula });
        }
        let holes = HoleNames(vec!["argument".into()]);
        let conversions = file
            .defines
            .conversions
            .iter()
            .map(|(mark, formula)| Ok((mark.value.clone(), formulas.add(formula, &holes)?)));
        let conversions = conversions.collect::<Outcome<_>>()?;
        let symbol_name = formulas.add_over(file.expressions.symbol_name.as_ref(), "name")?;
        let follows_labels = formulas.any_asks(Query::IsSymbol);
        let references = modes.iter().flat_map(|mode| mode.starts.firsts().bytes()).collect();
        Ok(Rules {
            conversions,
            symbol_name,
            grammar: if file.expressions.native {
                native
            } else {
                Grammar::new(&file.expressions, lexicon.clone()).into()
            },
            macro_case: file.case(NameKind::Macros),
            name_case: file.case(NameKind::Names),
            follows_labels,
            counts_arguments: formulas.any_asks(Query::ArgumentCount),
            asks_for_label: formulas.any_asks(Query::CallLabel),
            may_have_defines: directives
                .iter()
                .any(|each| matches!(each.operation, Operation::Define | Operation::RestoreDefine))
                || !(computed.is_empty() && file.defines.protect.is_empty() && file.defines.late_paste.is_empty())
                || file.calls.function,
            has_lone_call_prefix: file.calls.prefix.bytes().next().is_some_and(|first| lexicon.stands_alone(first)),
            echo: Some(&file.output.comment).filter(|template| !template.is_empty()).map(|template| {
                let (before, after) = template.split_once("{text}").unwrap_or((template, ""));
                (before.to_owned(), after.to_owned())
            }),
            calls_inline: file.calls.bare || !file.calls.prefix.is_empty(),
            formulas,
            triggers: Triggers::new(&file, &lexicon, references, follows_labels),
            file,
            lexicon,
            operand_forms,
            directives,
            modes,
            computed,
        })
    }

    /// Whether calls stand within lines, with values that are never read again.
    #[inline]
    pub fn calls_inline(&self) -> bool {
        self.calls_inline
    }

    /// Whether a statement that is no call or directive goes to the output with nothing more to be done.
    #[inline]
    pub fn outputs_lines_as_they_are(&self) -> bool {
        self.file.statements.columns.is_none() && !self.file.comments.strip && self.file.includes.macro_files.is_empty()
    }

    pub fn has(&self, operation: Operation) -> bool {
        self.directives.iter().any(|directive| directive.operation == operation)
    }

    /// A parameter's or variable's name without the prefix that it may be written with.
    #[inline]
    pub fn unprefixed(&self, name: Text) -> Text {
        let prefix = &self.file.macros.parameter_prefix;
        if marks(&name, 0, prefix) { name.tail(prefix.len()) } else { name }
    }

    /// The spelling that closes a block opened by `operation`.
    pub fn closer(&self, operation: Operation) -> &str {
        let closes = |directive: &&Directive| directive.operation == Operation::End && directive.blocks.has(operation);
        self.directives.iter().find(closes).map_or("", |closer| &closer.spelling)
    }
}

fn compile_directives(file: &DialectFile, lexicon: &Lexicon, formulas: &mut Formulas) -> Outcome<Vec<Directive>> {
    let wrong = |spelling: &Located<String>, what: String| {
        Fault::from(Problem::Dialect(format!("`{}` {what}", spelling.value))).at(spelling.place)
    };
    let (mut directives, mut spellings, mut seen) = (Vec::new(), Vec::new(), HashMap::new());
    for (spelling, rule) in file.directives.iter().filter_map(|(spelling, entry)| Some((spelling, entry.0.as_ref()?))) {
        if let Some(first) = seen.insert(spelling.to_ascii_uppercase(), spelling) {
            return Err(
                wrong(spelling, format!("is spelt like `{}`", first.value)).related(first.place, "the other one")
            );
        }
        if spelling.is_empty() || lexicon.word_end(spelling.as_bytes(), 0) != spelling.len() {
            let help = "a spelling is a name, a name after one mark, or an operator; see the keys of `tokens`";
            return Err(wrong(spelling, "does not read as one word".into()).help(help));
        }
        directives.push(Directive::compile(spelling, rule, formulas)?);
        spellings.push(spelling);
    }
    let rules = file.directives.iter().filter_map(|(_, entry)| entry.0.as_ref());
    for (directive, rule) in directives.iter_mut().zip(rules) {
        if let Some(other) = &rule.otherwise {
            let index = spellings.iter().position(|spelling| spelling.value == other.value);
            directive.otherwise = Some(index.ok_or_else(|| wrong(other, "is not one of the directives".into()))?);
        }
    }
    directive::assign_roles(&mut directives).map_err(|unclosed| {
        wrong(spellings[unclosed], "belongs to a block that no directive closes".into())
            .help("add one like `END = { do = \"end\", blocks = [\"macro\"] }`")
    })?;
    Ok(directives)
}

impl Mode {
    /// How names compare in this mode, if the dialect's own way is `usual`.
    #[inline]
    pub fn case(&self, usual: Case) -> Case {
        if self.references.exact_case { Case::Exact } else { usual }
    }

    fn compile(
        name: &str,
        arguments: &Arguments,
        references: &References,
        call_prefix: &str,
        lexicon: &Lexicon,
        formulas: &mut Formulas,
    ) -> Outcome<Mode> {
        let forms = forms::of_references(references, lexicon, formulas)?;
        let (mut starts, mut global_starts) = (Starts::default(), Starts::default());
        for form in &forms {
            starts.add_all(&form.starts);
            if form.reaches(Reach::OutsideMacros) {
                global_starts.add_all(&form.starts);
            }
        }
        references.prefix.iter().chain(&references.paste).for_each(|mark| starts.add_spelling(mark));
        references.prefix.iter().filter(|_| references.variables).for_each(|prefix| global_starts.add_spelling(prefix));
        let quotes: ByteSet =
            lexicon.strings.iter().flat_map(|rule| rule.open.iter().filter_map(|open| open.bytes().next())).collect();
        let comments = lexicon.statement_marks().filter(|&byte| !quotes.has(byte) || lexicon.may_open_comment(byte));
        let mut argument_marks: ByteSet = starts.firsts().bytes().chain(comments).chain(*b"\r\n").collect();
        argument_marks.add_first_bytes([call_prefix]);
        let splitter = Splitter::new(lexicon, arguments);
        Ok(Mode {
            argument_value: formulas.add_over(arguments.value.as_ref(), "argument")?,
            name: name.to_owned(),
            splitter,
            references: references.clone(),
            local_name: formulas.add_over(references.local_name.as_ref(), "name")?,
            on_statement: None,
            forms,
            starts,
            global_starts,
            argument_marks,
        })
    }
}
