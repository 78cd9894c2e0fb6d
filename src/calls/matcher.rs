//! Matches pattern macros against the host's tokens.
//!
//! A hole takes balanced tokens up to the next literal; a last hole takes one token or group. The
//! first fit of each pattern is its only one, so matching never backtracks.

use std::cmp::Reverse;
use std::rc::Rc;

use crate::compile::{Callee, InlineCall, Pattern};
use crate::dialect::Rules;
use crate::format::TokenKind;
use crate::lex::{Nesting, Token};
use crate::state::{FiledPattern, Patterns};
use crate::syntax::PatternItem;
use crate::text::marks;

#[derive(Clone, Copy)]
pub(super) struct Matcher<'a> {
    rules: &'a Rules,
    patterns: &'a Patterns,
}

/// What a hole stays within.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bounds {
    Group,
    /// For the later holes of a pattern that starts with one.
    Statement,
    /// For the hole that a pattern starts with: one line of one statement.
    Line,
}

impl<'a> Matcher<'a> {
    /// `None` if there is nothing to match.
    #[inline]
    pub fn new(rules: &'a Rules, patterns: &'a Patterns) -> Option<Matcher<'a>> {
        (!patterns.is_empty()).then_some(Matcher { rules, patterns })
    }

    #[inline]
    fn is_among(&self, words: &[String], token: &[u8]) -> bool {
        words.iter().any(|word| self.rules.lexicon.keyword_case.same(word.as_bytes(), token))
    }

    #[inline]
    pub fn starts_statement_after(&self, token: &[u8]) -> bool {
        self.is_among(&self.rules.file.calls.statement_starts_after, token)
    }

    /// The end of a header such as `if (…)`, if `first` starts one.
    #[inline]
    pub fn header_end(&self, text: &[u8], first: Token) -> Option<usize> {
        let is_header = self.is_among(&self.rules.file.calls.statement_headers, &text[first.span()]);
        let open = is_header.then(|| self.rules.lexicon.words_from(text, first.end).next())??;
        self.rules.lexicon.group_end(text, open.start, Nesting::of_bracket)
    }

    fn is_beyond(&self, bounds: Bounds, text: &[u8], token: Token) -> bool {
        let word = &text[token.span()];
        match bounds {
            Bounds::Group => false,
            Bounds::Statement => {
                token.kind == TokenKind::Name
                    && self.starts_statement_after(word)
                    && self.rules.lexicon.nesting(word) != Nesting::Opens
            }
            Bounds::Line => {
                token.kind == TokenKind::Newline
                    || self.starts_statement_after(word)
                    || self.is_among(&self.rules.file.calls.statement_headers, word)
            }
        }
    }

    /// Of the patterns that match from `first` on, the one with the fewest holes, then the newest.
    /// Also gives the furthest position that was read.
    #[inline]
    pub fn best_match(&self, text: &[u8], first: Token, starts_statement: bool) -> (Option<InlineCall>, usize) {
        let (mut best, mut reach) = (None, first.start);
        let mut attempt = |filed: &[FiledPattern], reach: &mut usize| {
            for (number, pattern) in filed {
                let rank = (pattern.definition.header().given_parameters().len(), Reverse(*number));
                if best.as_ref().is_none_or(|(known, _)| rank < *known) {
                    best =
                        self.match_pattern(pattern, text, first.start, reach).map(|call| (rank, call)).or(best.take());
                }
            }
        };
        attempt(self.patterns.starting_with(&text[first.span()], self.rules.macro_case), &mut reach);
        if starts_statement {
            attempt(self.patterns.starting_with_two_holes(), &mut reach);
            // A first hole ends at a token outside groups, within one line of one statement.
            let (lexicon, mut depth) = (&self.rules.lexicon, 0);
            for token in lexicon.tokens_from(text, first.start).take_while(|_| self.patterns.any_continuing()) {
                let nesting = lexicon.nesting(&text[token.span()]);
                reach = reach.max(token.end);
                if depth == 0 {
                    attempt(self.patterns.continuing_with(&text[token.span()], self.rules.macro_case), &mut reach);
                    if nesting == Nesting::Closes || self.is_beyond(Bounds::Line, text, token) {
                        break;
                    }
                }
                depth = nesting.apply(depth);
            }
        }
        (best.map(|(_, call)| call), reach)
    }

    /// `reach` is moved to the furthest position that was read.
    fn match_pattern(&self, pattern: &Pattern, text: &[u8], start: usize, reach: &mut usize) -> Option<InlineCall> {
        let (mut holes, mut at) = (Vec::new(), start);
        for (index, item) in pattern.items.iter().enumerate() {
            let first = self.rules.lexicon.words_from(text, at).next()?;
            at = match (item, pattern.items.get(index + 1)) {
                (PatternItem::Literal(literal), _) => {
                    self.rules.macro_case.same(literal, &text[first.span()]).then_some(first.end)?
                }
                (PatternItem::Hole, Some(PatternItem::Literal(until))) => {
                    let bounds = match pattern.items[0] {
                        PatternItem::Literal(_) => Bounds::Group,
                        _ if index == 0 => Bounds::Line,
                        _ => Bounds::Statement,
                    };
                    self.hole_until(text, first.start, until, bounds, reach)?
                }
                (PatternItem::Hole, _) => self.unit_end(text, first)?,
            };
            *reach = at.max(*reach);
            holes.extend(matches!(item, PatternItem::Hole).then_some(first.start..at));
        }
        Some(InlineCall {
            span: start..at,
            definition: Rc::downgrade(&pattern.definition),
            callee: Callee::Pattern { holes },
        })
    }

    /// The end of the tokens before `until`.
    fn hole_until(&self, text: &[u8], start: usize, until: &[u8], bounds: Bounds, reach: &mut usize) -> Option<usize> {
        let (lexicon, mut depth, mut end) = (&self.rules.lexicon, 0, start);
        for token in lexicon.tokens_from(text, start) {
            let (word, nesting) = (&text[token.span()], lexicon.nesting(&text[token.span()]));
            *reach = token.end.max(*reach);
            if depth == 0 && self.rules.macro_case.same(word, until) {
                // Only between brackets of the pattern's own can a hole be empty.
                return (end > start || (bounds != Bounds::Line && nesting == Nesting::Closes)).then_some(end);
            } else if depth == 0 && (nesting == Nesting::Closes || self.is_beyond(bounds, text, token)) {
                return None;
            }
            depth = nesting.apply(depth);
            end = if token.is_space() { end } else { token.end };
        }
        None
    }

    /// The end of one token or group. A reference or call that has the prefix counts as one token.
    fn unit_end(&self, text: &[u8], first: Token) -> Option<usize> {
        let (lexicon, prefix) = (&self.rules.lexicon, &self.rules.file.calls.prefix);
        let group_end = |at: usize| lexicon.group_end(text, at, |token| lexicon.nesting(token));
        match lexicon.nesting(&text[first.span()]) {
            Nesting::Opens => group_end(first.start),
            Nesting::Closes => None,
            Nesting::Neither if marks(text, first.start, prefix) => {
                let end = lexicon.name_end(text, first.start + prefix.len());
                Some(group_end(end).unwrap_or(end))
            }
            Nesting::Neither => Some(first.end),
        }
    }
}
