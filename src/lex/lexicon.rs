//! A dialect's lexical rules, arranged for speed: one table look-up says whether anything special
//! can start at a byte, and only then are that byte's openers tried.

use std::sync::OnceLock;

use regex::bytes::{Regex, RegexBuilder};
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::fault::{Fault, Outcome, Problem};
use crate::format::{
    BlockComment, Comments, DialectFile, NameKind, Statements, StringRule, TokenKind, TokenPattern, Tokens,
};
use crate::names::Case;

#[derive(Clone, Debug)]
pub struct ByteSet([bool; 256]);

impl Default for ByteSet {
    fn default() -> ByteSet {
        ByteSet([false; 256])
    }
}

impl ByteSet {
    #[inline]
    pub fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }

    #[inline]
    pub fn has_at(&self, text: &[u8], at: usize) -> bool {
        text.get(at).is_some_and(|&byte| self.has(byte))
    }

    /// The first position from `at` on that holds one of these bytes, or the text's length.
    #[inline]
    pub fn find(&self, text: &[u8], at: usize) -> usize {
        text[at..].iter().position(|&byte| self.has(byte)).map_or(text.len(), |offset| at + offset)
    }

    #[inline]
    pub fn is_in(&self, text: &[u8]) -> bool {
        self.find(text, 0) < text.len()
    }

    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(|&byte| self.has(byte))
    }

    pub fn add_first_bytes<Word: AsRef<[u8]>>(&mut self, words: impl IntoIterator<Item = Word>) {
        self.extend(words.into_iter().filter_map(|word| word.as_ref().first().copied()));
    }
}

impl Extend<u8> for ByteSet {
    fn extend<Bytes: IntoIterator<Item = u8>>(&mut self, bytes: Bytes) {
        bytes.into_iter().for_each(|byte| self.0[usize::from(byte)] = true);
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<Bytes: IntoIterator<Item = u8>>(bytes: Bytes) -> ByteSet {
        let mut set = ByteSet::default();
        set.extend(bytes);
        set
    }
}

/// Something that the dialect says can start at a byte.
#[derive(Clone, Debug)]
pub(super) struct Opener {
    /// Empty where no fixed text starts it.
    pub spelling: String,
    pub opens: Opens,
}

#[derive(Clone, Debug)]
pub(super) enum Opens {
    Pattern(usize),
    LineComment,
    BlockComment(BlockComment),
    String(usize),
    Operator,
    Blank,
    /// A blank as Latin-1 saves it: one byte that continues no UTF-8 character.
    Latin1Blank,
}

pub(super) struct Pattern {
    pub kind: TokenKind,
    source: String,
    compiled: OnceLock<Option<Regex>>,
}

impl Pattern {
    /// The length of the token that starts `text`.
    pub fn length(&self, text: &[u8]) -> Option<usize> {
        let compile = || RegexBuilder::new(&format!("^(?:{})", self.source)).unicode(false).build().ok();
        let found = self.compiled.get_or_init(compile).as_ref()?.find(text)?;
        Some(found.end()).filter(|&length| length > 0)
    }
}

pub struct Lexicon {
    pub comments: Comments,
    pub strings: Vec<StringRule>,
    pub tokens: Tokens,
    pub statements: Statements,
    /// How keywords compare.
    pub keyword_case: Case,
    /// ASCII only: any other byte is part of a name unless something opens at it.
    pub(super) name_start: ByteSet,
    pub(super) name_rest: ByteSet,
    pub(super) number_rest: ByteSet,
    pub(super) opening: ByteSet,
    /// The bytes that start a name, a number or one of `openers`.
    pub(super) token_starts: ByteSet,
    /// The usual separators, where this dialect makes them part of no longer token.
    pub(super) inert: ByteSet,
    pub(super) openers: Vec<Vec<Opener>>,
    pub(super) patterns: Vec<Pattern>,
    /// The bytes that can end a statement, or hide its end.
    pub(super) stops: ByteSet,
    pub(super) leading_comments: ByteSet,
    pub(super) group_starts: ByteSet,
    /// Punctuation that a directive's spelling starts with.
    pub(super) directive_marks: ByteSet,
    /// Those of them that a name follows in some spelling.
    pub(super) word_marks: ByteSet,
    /// Punctuation that a reference starts with.
    pub(super) reference_marks: ByteSet,
}

impl Lexicon {
    pub fn new(file: &DialectFile) -> Outcome<Lexicon> {
        let DialectFile { comments, strings, tokens, statements, .. } = file;
        let with = |class: fn(&u8) -> bool, extra: &str| {
            (0..0x80).filter(class).chain(*b"_").chain(extra.bytes()).filter(u8::is_ascii).collect()
        };
        let mut lexicon = Lexicon {
            comments: comments.clone(),
            strings: strings.clone(),
            tokens: tokens.clone(),
            statements: statements.clone(),
            keyword_case: file.case(NameKind::Directives),
            name_start: with(u8::is_ascii_alphabetic, &tokens.name_start),
            name_rest: with(u8::is_ascii_alphanumeric, &tokens.name_rest),
            number_rest: with(u8::is_ascii_alphanumeric, &tokens.number_rest),
            opening: ByteSet::default(),
            token_starts: ByteSet::default(),
            inert: ByteSet::default(),
            openers: vec![Vec::new(); 256],
            patterns: Vec::new(),
            stops: ByteSet::from_iter(*b"\n\r"),
            leading_comments: ByteSet::default(),
            group_starts: ByteSet::default(),
            directive_marks: ByteSet::default(),
            word_marks: ByteSet::default(),
            reference_marks: ByteSet::default(),
        };
        // Blanks are skipped without being read as tokens.
        if let Some(operator) =
            tokens.operators.iter().find(|each| each.starts_with(|first: char| first.is_ascii_whitespace()))
        {
            return Err(Problem::Dialect(format!("the operator {operator:?} starts with a blank")).into());
        }
        tokens.patterns.iter().try_for_each(|pattern| lexicon.add_pattern(pattern))?;
        lexicon.add_openers(file);
        lexicon.add_marks(file);
        lexicon.token_starts =
            lexicon.opening.bytes().chain(lexicon.name_start.bytes()).chain(b'0'..=b'9').chain(0x80..=0xff).collect();
        let longer = lexicon
            .openers
            .iter()
            .flatten()
            .filter(|opener| opener.spelling.len() > 1)
            .flat_map(|opener| opener.spelling.bytes());
        let joining: ByteSet = longer
            .chain(tokens.name_start.bytes())
            .chain(tokens.name_rest.bytes())
            .chain(tokens.number_rest.bytes())
            .collect();
        lexicon.inert = b",;()[] \t".iter().copied().filter(|&byte| !joining.has(byte)).collect();
        Ok(lexicon)
    }

    fn add_pattern(&mut self, pattern: &TokenPattern) -> Outcome<()> {
        let mut first = ByteSet::default();
        add_first_bytes(&Self::check_regex(&pattern.regex)?, &mut first);
        for byte in first.bytes() {
            self.add_opener(byte, Opener { spelling: String::new(), opens: Opens::Pattern(self.patterns.len()) });
        }
        if matches!(pattern.kind, TokenKind::String | TokenKind::Comment | TokenKind::Blank | TokenKind::Bracketed) {
            self.stops.extend(first.bytes());
        }
        self.patterns.push(Pattern {
            kind: pattern.kind,
            source: pattern.regex.value.clone(),
            compiled: OnceLock::new(),
        });
        Ok(())
    }

    /// Parses a regex without compiling it, which is far quicker.
    pub fn check_regex(regex: &crate::format::Located<String>) -> Outcome<Hir> {
        regex_syntax::ParserBuilder::new().unicode(false).utf8(false).build().parse(regex).map_err(|error| {
            let reason = match error {
                regex_syntax::Error::Parse(error) => error.kind().to_string(),
                regex_syntax::Error::Translate(error) => error.kind().to_string(),
                other => other.to_string(),
            };
            Fault::from(Problem::Dialect(format!("bad regex: {reason}"))).at(regex.place)
        })
    }

    fn add_openers(&mut self, file: &DialectFile) {
        let DialectFile { comments, strings, tokens, statements, .. } = file;
        let quotes = strings
            .iter()
            .enumerate()
            .flat_map(|(index, rule)| rule.open.iter().map(move |open| (open, Opens::String(index))));
        let mut openers: Vec<(&String, Opens)> = quotes
            .chain(comments.line.iter().map(|open| (open, Opens::LineComment)))
            .chain(comments.block.iter().map(|block| (&block.open, Opens::BlockComment(block.clone()))))
            .chain(tokens.blanks.iter().map(|blank| (blank, Opens::Blank)))
            .collect();
        // A quote with a prefix, such as `L"`, ends where the bare quote does, so its letter need not be a stop.
        let is_prefixed = |open: &String| {
            strings.iter().any(|rule| {
                rule.open.contains(open) && rule.open.iter().any(|bare| bare != open && open.ends_with(bare))
            })
        };
        self.stops
            .add_first_bytes(openers.iter().map(|(spelling, _)| *spelling).filter(|spelling| !is_prefixed(spelling)));
        self.stops.add_first_bytes([&statements.separator, &statements.continuation]);

        let paste = file.references.paste.iter().chain([&file.defines.paste, &file.defines.late_paste]);
        let operators: Vec<&String> = tokens
            .operators
            .iter()
            .chain(paste)
            .chain(&file.defines.called_name)
            .chain(&file.defines.defined_name)
            .collect();
        // An operator that holds a comment's opener hides it, so the search for a statement's end must see it.
        let hiding: Vec<_> =
            operators.iter().filter(|operator| operator.bytes().any(|byte| self.stops.has(byte))).collect();
        self.stops.add_first_bytes(hiding);
        openers.extend(operators.into_iter().map(|operator| (operator, Opens::Operator)));

        for byte in tokens
            .blanks
            .iter()
            .filter_map(|blank| u8::try_from(blank.chars().next()?).ok())
            .filter(|byte| !byte.is_ascii())
        {
            self.stops.extend([byte]);
            self.add_opener(byte, Opener { spelling: String::new(), opens: Opens::Latin1Blank });
        }
        openers.sort_by_key(|(spelling, _)| std::cmp::Reverse(spelling.len()));
        for (spelling, opens) in openers {
            if let Some(first) = spelling.bytes().next() {
                self.add_opener(first, Opener { spelling: spelling.clone(), opens });
            }
        }
    }

    fn add_opener(&mut self, byte: u8, opener: Opener) {
        self.opening.extend([byte]);
        self.openers[usize::from(byte)].push(opener);
    }

    fn add_marks(&mut self, file: &DialectFile) {
        self.leading_comments.add_first_bytes(file.comments.leading.iter().chain(&file.comments.first_column));
        let delimiters = file.tokens.groups.iter().flat_map(|(open, close)| [open, close]);
        let firsts = delimiters.filter_map(|delimiter| delimiter.bytes().next());
        self.group_starts.extend(firsts.flat_map(|byte| [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()]));

        let marks = |words: &mut dyn Iterator<Item = &String>| {
            words
                .filter_map(|word| word.bytes().next())
                .filter(|&byte| byte.is_ascii_punctuation() && !self.name_start.has(byte))
                .collect()
        };
        let references = &file.references;
        let forms = references.forms.iter().map(|(shape, _)| &shape.value);
        let spellings = || file.directives.iter().map(|(spelling, _)| &spelling.value);
        (self.directive_marks, self.word_marks, self.reference_marks) = (
            marks(&mut spellings()),
            marks(&mut spellings().filter(|spelling| spelling.ends_with(char::is_alphanumeric))),
            marks(&mut references.prefix.iter().chain(forms)),
        );
    }
}

/// Adds the bytes that a match of `regex` can start with, and returns whether it can be empty.
fn add_first_bytes(regex: &Hir, first: &mut ByteSet) -> bool {
    match regex.kind() {
        HirKind::Empty | HirKind::Look(_) => return true,
        HirKind::Literal(literal) => first.add_first_bytes([&literal.0]),
        HirKind::Class(Class::Bytes(class)) => first.extend(class.iter().flat_map(|range| range.start()..=range.end())),
        HirKind::Class(Class::Unicode(class)) => {
            let lead = |each: char| each.encode_utf8(&mut [0; 4]).as_bytes()[0];
            first.extend(class.iter().flat_map(|range| lead(range.start())..=lead(range.end())));
        }
        HirKind::Repetition(repetition) => return add_first_bytes(&repetition.sub, first) | (repetition.min == 0),
        HirKind::Capture(capture) => return add_first_bytes(&capture.sub, first),
        HirKind::Concat(parts) => return parts.iter().all(|part| add_first_bytes(part, first)),
        HirKind::Alternation(choices) => {
            return choices.iter().filter(|choice| add_first_bytes(choice, first)).count() > 0;
        }
    }
    false
}
