//! Forms: shapes that stand for a formula's value, in a body's text or in an expression.

use super::formula::Formulas;
use crate::expr::FormulaId;
use crate::fault::{Fault, Outcome, Problem};
use crate::format::{Expressions, Formula, Located, Reach, References};
use crate::lex::{HoleNames, Lexicon, Shape, Spacing, Starts};

pub struct Form {
    pub shape: Shape,
    pub starts: Starts,
    pub holes: usize,
    pub formula: FormulaId,
    reach: Vec<Reach>,
}

impl Form {
    #[inline]
    pub fn reaches(&self, reach: Reach) -> bool {
        self.reach.contains(&reach)
    }

    fn compile(
        source: &Located<String>,
        formula: &Formula,
        spacing: Spacing,
        lexicon: &Lexicon,
        formulas: &mut Formulas,
    ) -> Outcome<Form> {
        let mut names = HoleNames::default();
        let shape = Shape::parse(source, spacing, &mut names).map_err(|fault| fault.at(source.place))?;
        let unanchored =
            || Fault::from(Problem::Dialect("a form starts with literal text or a string".into())).at(source.place);
        let starts = shape.starts(lexicon).ok_or_else(unanchored)?;
        Ok(Form { shape, starts, holes: names.0.len(), formula: formulas.add(formula, &names)?, reach: Vec::new() })
    }
}

pub(super) fn of_references(references: &References, lexicon: &Lexicon, formulas: &mut Formulas) -> Outcome<Vec<Form>> {
    most_specific_first(references.forms.iter().map(|(source, rule)| {
        let formula = Located { value: rule.0.value.clone(), place: rule.place };
        let reach = rule.0.reach.as_ref().unwrap_or(&references.reach).clone();
        Ok(Form { reach, ..Form::compile(source, &formula, Spacing::Exact, lexicon, formulas)? })
    }))
}

pub(super) fn of_operands(expressions: &Expressions, lexicon: &Lexicon, formulas: &mut Formulas) -> Outcome<Vec<Form>> {
    most_specific_first(
        expressions
            .forms
            .iter()
            .map(|(source, formula)| Form::compile(source, formula, Spacing::Free, lexicon, formulas)),
    )
}

fn most_specific_first(forms: impl Iterator<Item = Outcome<Form>>) -> Outcome<Vec<Form>> {
    let mut forms = forms.collect::<Outcome<Vec<_>>>()?;
    forms.sort_by_cached_key(|form| std::cmp::Reverse(form.shape.specificity()));
    Ok(forms)
}
