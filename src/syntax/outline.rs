//! A first look at some statements: which are directives, and where each block ends.

use super::structure::RawAware;
use super::vocabulary::Vocabulary;
use crate::dialect::{Directive, Operations, Role, Rules};
use crate::format::Operation;
use crate::lex::Statement;
use crate::memory::Footprint;
use crate::text::{self, Text};
use std::rc::Rc;

/// Statements as they were written, and what their directives alone say about them.
pub struct Outline {
    statements: Rc<[Statement]>,
    entries: Vec<Entry>,
    _footprint: Footprint,
}

struct Entry {
    directive: Option<usize>,
    partner: Option<usize>,
    block_end: Option<usize>,
    conditions: usize,
}

/// A block whose closer has not come yet.
struct OpenBlock {
    opener: usize,
    latest_branch: usize,
    is_condition: bool,
}

impl Outline {
    pub fn new(statements: Rc<[Statement]>, vocabulary: &Vocabulary<'_>) -> Outline {
        let (mut entries, mut roles, mut conditions) =
            (Vec::<Entry>::with_capacity(statements.len()), RawAware::default(), 0);
        let mut families: Vec<(Operations, Vec<OpenBlock>)> = Vec::new();
        for (index, statement) in statements.iter().enumerate() {
            let directive = vocabulary.directive_in(statement);
            entries.push(Entry {
                directive: directive.map(|each| each.index),
                partner: None,
                block_end: None,
                conditions,
            });
            let role = roles.role(directive);
            let (Role::Opens(family) | Role::Continues(family) | Role::Closes(family)) = role else { continue };
            let position = families.iter().position(|(known, _)| *known == family).unwrap_or_else(|| {
                families.push((family, Vec::new()));
                families.len() - 1
            });
            let blocks = &mut families[position].1;
            if let Role::Opens(_) = role {
                let is_condition = directive.is_some_and(|each| each.operation == Operation::If);
                blocks.push(OpenBlock { opener: index, latest_branch: index, is_condition });
                entries[index].block_end = Some(usize::MAX);
                conditions += usize::from(is_condition);
            } else if let Some(block) = blocks.pop() {
                entries[block.latest_branch].partner = Some(index);
                if let Role::Continues(_) = role {
                    blocks.push(OpenBlock { latest_branch: index, ..block });
                } else {
                    entries[block.opener].block_end = Some(index);
                    conditions -= usize::from(block.is_condition);
                }
            }
        }
        let footprint = Footprint::new(size_of_val(&*entries) + size_of_val(&*statements));
        Outline { statements, entries, _footprint: footprint }
    }

    #[inline]
    pub fn statements(&self) -> &[Statement] {
        &self.statements
    }

    pub fn directive<'d>(&self, index: usize, rules: &'d Rules) -> Option<&'d Directive> {
        self.entries[index].directive.map(|directive| &rules.directives[directive])
    }

    /// For a statement that opens or continues a block: the block's next branch or closer, if there is one.
    #[inline]
    pub fn partner(&self, index: usize) -> Option<usize> {
        self.entries.get(index)?.partner
    }

    /// For a statement that opens a block: its closer, or `usize::MAX` if it has none.
    pub fn block_end(&self, index: usize) -> Option<usize> {
        self.entries[index].block_end
    }

    /// How many conditions are open before a statement.
    pub fn conditions(&self, index: usize) -> usize {
        self.entries.get(index).map_or(0, |entry| entry.conditions)
    }
}

/// The names that a statement declares unique to each expansion, if that is what it does.
pub fn local_names(statement: &Statement, rules: &Rules, mode: usize) -> Option<Vec<Text>> {
    let (lexicon, code) = (&rules.lexicon, statement.code());
    let keyword = Some(rules.modes[mode].references.local_keyword.as_bytes()).filter(|keyword| !keyword.is_empty())?;
    let start = text::skip_blanks(code, 0);
    let end =
        Some(lexicon.word_end(code, start)).filter(|&end| lexicon.keyword_case.same(&code[start..end], keyword))?;
    let names =
        lexicon.words_from(code, end).map(|token| statement.text.slice(token.span())).filter(|token| **token != *b",");
    Some(names.collect::<Vec<_>>()).filter(|names| names.iter().all(|name| lexicon.is_name(name)))
}
