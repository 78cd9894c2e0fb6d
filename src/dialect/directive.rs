//! A directive, compiled: the shapes of its operands, and how its operation's inputs are made
//! from their holes.

use super::formula::Formulas;
use crate::expr::FormulaId;
use crate::fault::{Fault, Outcome, Problem};
use crate::format::{DirectiveRule, Formula, Located, Operation, Scope};
use crate::lex::{Fit, HoleNames, Lexicon, Shape, Spacing, Treatment};
use crate::text;

/// A set of operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operations(u64);

impl Operations {
    #[inline]
    pub fn has(self, operation: Operation) -> bool {
        self.0 & (1 << operation as u32) != 0
    }
}

impl FromIterator<Operation> for Operations {
    fn from_iter<All: IntoIterator<Item = Operation>>(operations: All) -> Operations {
        Operations(operations.into_iter().fold(0, |set, operation| set | 1 << operation as u32))
    }
}

/// A directive's part in the nesting of blocks. Blocks that share a closer are one family, and only
/// blocks of one family have to nest properly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    None,
    Opens(Operations),
    Continues(Operations),
    Closes(Operations),
}

#[derive(Clone, Copy, Debug)]
pub enum Input {
    Hole(usize),
    Formula(FormulaId),
}

pub struct Directive {
    /// Its position among the dialect's directives.
    pub index: usize,
    pub spelling: String,
    pub operation: Operation,
    pub role: Role,
    /// Whether it can be where a loop that runs in place ends.
    pub may_end_loop: bool,
    shapes: Vec<Shape>,
    pub holes: usize,
    pub label: Option<usize>,
    pub name: Option<Input>,
    pub value: Option<Input>,
    pub test: Option<Input>,
    pub blocks: Operations,
    pub scope: Scope,
    pub ignore_case: bool,
    pub keep: bool,
    /// Whether the dialect says what its operands are, so that others are an error.
    has_own_shapes: bool,
    /// An index into the dialect's directives.
    pub otherwise: Option<usize>,
}

impl Operation {
    pub fn opens_block(self) -> bool {
        use Operation::*;
        matches!(self, Macro | Pattern | If | Repeat | For | While | Raw | Skip)
    }

    fn default_shapes(self, has_label: bool) -> &'static [&'static str] {
        use Operation::*;
        match self {
            Macro | Pattern => &["{value:any:verbatim}"],
            Set if has_label => &["{value:expr}"],
            Define if has_label => &["{value:any}"],
            Set => &["{name:word:verbatim}, {value:expr}"],
            Define => &["{name:signature} {value:any}"],
            If | ElseIf | While => &["{test:expr}"],
            Repeat | Rotate | Line | LimitJumps => &["{value:expr}"],
            Shift => &["{value:expr}", ""],
            For => &["{name:word:verbatim}, {value:any}"],
            Goto => &["{name:word}"],
            Declare => &["{name:any:verbatim}"],
            PushContext | PopContext | RenameContext | Include | SaveDefine | RestoreDefine => &["{name:any}"],
            Remove | Emit | Run | Prefix | Error | Warning => &["{value:any}"],
            Nothing | Else | Raw | Skip | End | Exit | NextTurn | Data | Once | Mode | Unsupported => {
                &["{operands:any:verbatim}"]
            }
        }
    }

    /// The inputs that it cannot do without.
    fn needs(self) -> &'static [&'static str] {
        use Operation::*;
        match self {
            If | ElseIf | While => &["test"],
            Define | For | Set | Data => &["name", "value"],
            Goto | Declare | Include | SaveDefine | RestoreDefine => &["name"],
            Pattern | Repeat | Rotate | Line | LimitJumps | Emit | Run | Prefix | Error | Warning => &["value"],
            _ => &[],
        }
    }
}

impl Directive {
    pub(super) fn compile(
        spelling: &Located<String>,
        rule: &DirectiveRule,
        formulas: &mut Formulas,
    ) -> Outcome<Directive> {
        let wrong = |message: String| {
            Fault::from(Problem::Dialect(format!("`{}` {message}", spelling.value))).at(spelling.place)
        };
        let operation = rule.operation.ok_or_else(|| wrong("needs `do`, the operation that it spells".into()))?;
        let mut names = HoleNames::default();
        let mut parse = |source: &str| Shape::parse(source, Spacing::Free, &mut names);
        let shapes = match &rule.operands {
            Some(sources) => {
                sources.iter().map(|source| parse(source).map_err(|fault| fault.at(sources.place))).collect()
            }
            None => operation.default_shapes(rule.label.is_some()).iter().copied().map(parse).collect::<Outcome<_>>(),
        }?;
        let label =
            rule.label.as_ref().map(|hole| names.add(hole)).transpose().map_err(|fault| fault.at(spelling.place))?;

        let mut input = |key: &str, formula: &Option<Formula>| match formula {
            Some(formula) => formulas.add_lazy(formula, &names).map(|id| Some(Input::Formula(id))),
            None if operation.needs().contains(&key) && names.find(key.as_bytes()).is_none() => {
                Err(wrong(format!("needs a `{key}`: a formula, or a hole of that name")))
            }
            None => Ok(names.find(key.as_bytes()).map(Input::Hole)),
        };
        let (name, value, test) =
            (input("name", &rule.name)?, input("value", &rule.value)?, input("test", &rule.test)?);
        let has_blocks = !rule.blocks.is_empty() && rule.blocks.iter().all(|block| block.opens_block());
        if matches!(operation, Operation::End | Operation::Exit | Operation::NextTurn) && !has_blocks {
            return Err(wrong("needs `blocks`, a list of operations that open a block".into()));
        }
        Ok(Directive {
            spelling: spelling.value.clone(),
            operation,
            index: 0,
            role: Role::None,
            may_end_loop: false,
            shapes,
            holes: names.0.len(),
            label,
            name,
            value,
            test,
            blocks: rule.blocks.iter().copied().collect(),
            scope: rule.scope,
            ignore_case: rule.ignore_case,
            keep: rule.keep,
            has_own_shapes: rule.operands.is_some(),
            otherwise: None,
        })
    }

    #[inline]
    pub fn reads_operands(&self) -> bool {
        self.name.is_some() || self.value.is_some() || self.test.is_some() || self.has_own_shapes
    }

    /// The first of its shapes that fits all of `operands`, or all but a remark.
    #[inline(always)]
    pub fn fit(&self, lexicon: &Lexicon, operands: &[u8]) -> Outcome<(&Shape, Fit)> {
        let allows_remark = lexicon.statements.remarks != crate::format::Remarks::Never;
        for shape in &self.shapes {
            let Some(fit) = shape.fit(lexicon, operands, 0) else { continue };
            let is_whole =
                fit.end == operands.len() || (allows_remark && (fit.end == 0 || text::is_blank(operands[fit.end])));
            let lacks_expression =
                |hole: usize| shape.treatments[hole] == Treatment::Expression && fit.holes[hole].is_empty();
            if is_whole && !(0..self.holes).any(lacks_expression) {
                return Ok((shape, fit));
            }
        }
        let shape = self.shapes.first().map(|shape| shape.outline.clone()).unwrap_or_default();
        let directive = self.spelling.clone();
        Err(if shape.is_empty() { Problem::NoOperands(directive) } else { Problem::Operands { directive, shape } }
            .into())
    }

    #[inline]
    pub fn takes_text_unread(&self) -> bool {
        self.shapes.first().is_some_and(Shape::takes_text_unread)
    }
}

/// Gives each directive its role, or names an opener that nothing closes.
pub(super) fn assign_roles(directives: &mut [Directive]) -> Result<(), usize> {
    let mut families: Vec<Operations> = Vec::new();
    for closer in directives.iter().filter(|directive| directive.operation == Operation::End) {
        let related = families.extract_if(.., |family| family.0 & closer.blocks.0 != 0);
        let joined = related.fold(closer.blocks, |joined, family| Operations(joined.0 | family.0));
        families.push(joined);
    }
    let family = |members: Operations| families.iter().copied().find(|family| family.0 & members.0 != 0);
    for (index, directive) in directives.iter_mut().enumerate() {
        directive.role = match directive.operation {
            Operation::End => family(directive.blocks).map(Role::Closes),
            Operation::Else | Operation::ElseIf => family([Operation::If].into_iter().collect()).map(Role::Continues),
            opener if opener.opens_block() => family([opener].into_iter().collect()).map(Role::Opens),
            _ => Some(Role::None),
        }
        .ok_or(index)?;
        directive.index = index;
        directive.may_end_loop = matches!(directive.role, Role::Continues(family) | Role::Closes(family)
 if family.has(Operation::Repeat) || family.has(Operation::While));
    }
    Ok(())
}
