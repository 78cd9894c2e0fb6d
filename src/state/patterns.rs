//! The patterns that are defined, filed under a literal token that any match must hold, so that a
//! token is only tried against the few that it could start.

use crate::compile::Pattern;
use crate::names::{Case, Interner, SymbolMap};
use crate::syntax::PatternItem;
use crate::text::Text;

/// A pattern, with a number that is higher for a newer one.
pub type FiledPattern = (u64, Pattern);

#[derive(Default)]
pub struct Patterns {
    literals: Interner,
    /// Those that start with a literal, by that.
    starting: SymbolMap<Vec<FiledPattern>>,
    /// Those that start with a hole and then a literal, by that.
    continuing: SymbolMap<Vec<FiledPattern>>,
    has_continuing: bool,
    /// Those that start with two holes.
    others: Vec<FiledPattern>,
    added: u64,
}

impl Patterns {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.added == 0
    }

    /// Adds a pattern in place of any with the same header.
    pub(super) fn add(&mut self, pattern: Pattern, case: Case) {
        let mut symbol = |literal: &Text| self.literals.intern(literal, case);
        let filed = match &*pattern.items {
            [PatternItem::Literal(first), ..] => self.starting.get_mut(symbol(first)),
            [_, PatternItem::Literal(second), ..] => {
                self.has_continuing = true;
                self.continuing.get_mut(symbol(second))
            }
            _ => &mut self.others,
        };
        self.added += 1;
        filed.retain(|(_, earlier)| **earlier.definition.name() != **pattern.definition.name());
        filed.push((self.added, pattern));
    }

    #[inline]
    pub fn starting_with(&self, token: &[u8], case: Case) -> &[FiledPattern] {
        self.literals.find(token, case).map_or(&[], |literal| self.starting.get(literal))
    }

    /// Whether any pattern starts with a hole and then a literal.
    #[inline]
    pub fn any_continuing(&self) -> bool {
        self.has_continuing
    }

    /// Those whose first hole ends at `token`.
    #[inline]
    pub fn continuing_with(&self, token: &[u8], case: Case) -> &[FiledPattern] {
        self.literals.find(token, case).map_or(&[], |literal| self.continuing.get(literal))
    }

    #[inline]
    pub fn starting_with_two_holes(&self) -> &[FiledPattern] {
        &self.others
    }
}
