//! Follows the host's own symbols: its labels, its constants and the attributes of its data.

use super::machine::Machine;
use super::site::Site;
use crate::expr::Value;
use crate::fault::{Outcome, Problem};
use crate::format::Scope;
use crate::lex::Statement;
use crate::names::Symbol;
use crate::state::Event;
use crate::syntax::Reading;
use crate::text::{Text, excerpt};

impl<'d> Machine<'d> {
    /// The host's symbol that `name` means at this point.
    #[inline]
    pub(super) fn symbol_named(&mut self, name: &[u8]) -> Outcome<Symbol> {
        let Some(formula) = self.rules.symbol_name else { return Ok(self.intern(name)) };
        self.evaluate_over(formula, name.into()).map(|name| self.intern(&name))
    }

    #[inline]
    pub(super) fn symbol_value(&self, name: Symbol) -> Option<i64> {
        self.symbols.value(name, self.workspace.names())
    }

    #[inline]
    pub(super) fn define_symbol(&mut self, name: Symbol, value: Option<i64>) {
        if self.symbols.define(name, value, !self.deferral.is_open()) {
            self.deferral.note_forgotten();
        }
    }

    #[inline]
    pub(super) fn note_labels(&mut self, statement: &Statement, reading: &Reading) -> Outcome<()> {
        if reading.label.is_empty() { Ok(()) } else { self.note_label_text(&statement.text[reading.label.clone()]) }
    }

    pub(super) fn note_label_text(&mut self, labels: &[u8]) -> Outcome<()> {
        let mut at = 0;
        while let Some(name) =
            self.rules.follows_labels.then(|| self.rules.lexicon.next_name_or(labels, at, None)).flatten()
        {
            at = name.end;
            let name = self.symbol_named(&labels[name.span()])?;
            self.define_symbol(name, None);
        }
        Ok(())
    }

    /// The statement is the assembler's, so what polymac cannot read in it is no error.
    pub(super) fn set_symbol(&mut self, site: &Site<'_, 'd>) -> Outcome<()> {
        let name = site.subject().map_or_else(|| self.name(site), |subject| Ok(subject.name.clone()));
        let Some(name) = tolerated(name, site.directive.keep)? else { return Ok(()) };
        let value = tolerated(self.value(site).and_then(|value| self.integer(value)), true)?;
        let symbol = site.subject().map_or_else(|| self.symbol_named(&name), |subject| Ok(subject.symbol))?;
        // The location counter is assigned like a symbol, but moves by itself.
        self.define_symbol(symbol, value.filter(|_| !self.is_operand_form(&name)));
        if let Some(value) = value {
            self.record(|machine| Event::Assign {
                place: machine.place,
                name,
                value: Value::Integer(value),
                scope: Scope::Symbol,
            });
        }
        Ok(())
    }

    fn is_operand_form(&self, name: &[u8]) -> bool {
        let mut forms = self.rules.operand_forms.iter().filter(|form| form.starts.firsts().has_at(name, 0));
        forms.any(|form| form.shape.fit(&self.rules.lexicon, name, 0).is_some_and(|fit| fit.end == name.len()))
    }

    pub(super) fn describe_data(&mut self, site: &Site<'_, 'd>) -> Outcome<()> {
        let described = self.name(site).and_then(|name| Ok((name, self.value(site)?)));
        let Some((name, attributes)) = tolerated(described, site.directive.keep)? else { return Ok(()) };
        if !self.rules.lexicon.is_name(&name) {
            return if site.directive.keep {
                Ok(())
            } else {
                Err(Problem::expected("a name", excerpt(&name).as_bytes()).into())
            };
        }
        let name = self.symbol_named(&name)?;
        if self.agenda.is_expanding() {
            self.define_symbol(name, attributes.list().ok().and_then(|list| list.get(3)?.as_integer()));
        }
        if self.agenda.is_expanding() || self.symbols.attributes(name).is_none() {
            self.symbols.describe(name, attributes);
        }
        Ok(())
    }

    /// A symbol's type, length or size, for `which` from 0 to 2. Data that is defined later counts too.
    pub(super) fn attribute(&mut self, spelling: Text, which: &Value) -> Outcome<Value> {
        let name = self.symbol_named(&spelling)?;
        if let Some(value) = self.symbols.attribute_from_host(name, which.as_integer(), self.workspace.names()) {
            return Ok(value);
        }
        if self.symbols.attributes(name).is_none() {
            self.survey_data()?;
        }
        self.symbols.attributes(name).map_or(Ok(Value::Missing(spelling)), |attributes| attributes.index(which))
    }
}

#[inline]
fn tolerated<T>(outcome: Outcome<T>, tolerate: bool) -> Outcome<Option<T>> {
    match outcome {
        Err(fault) if tolerate && !fault.problem().is_fatal() => Ok(None),
        outcome => outcome.map(Some),
    }
}
