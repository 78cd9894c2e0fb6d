//! Functions of regular expressions, and the cache that keeps a loop from compiling one twice.

use regex_automata::Input;
use regex_automata::meta::{self, Cache};
use regex_automata::util::captures::Captures;
use regex_automata::util::iter::Searcher;
use regex_automata::util::syntax;

use super::{Function, check_size, function};
use crate::expr::Value;
use crate::fault::Outcome;
use crate::memory::Footprint;
use crate::names::{Case, Interner, SymbolMap};
use crate::text::{Text, lossy};

pub(super) const FUNCTIONS: &[Function] = &[
    function("matches", 2..=2, |args, tools| {
        let text = args[0].text()?;
        Ok(tools.regexes.get(&args[1], &text)?.matches(&text).into())
    }),
    function("captures", 2..=2, |args, tools| {
        let text = args[0].text()?;
        Ok(tools.regexes.get(&args[1], &text)?.captures(&text))
    }),
    function("replace_regex", 3..=3, |args, tools| {
        let text = args[0].text()?;
        tools.regexes.get(&args[1], &text)?.replace(text, &args[2].text()?)
    }),
];

/// What a regex has to match. For ASCII it needs no Unicode classes, which take most of the time of compiling.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Alphabet {
    Ascii,
    Unicode,
}

#[derive(Default)]
pub struct Regexes {
    sources: Interner,
    /// Each source's regex for each `Alphabet`.
    compiled: SymbolMap<[Option<Box<Regex>>; 2]>,
    /// The bytes that those take.
    size: usize,
    /// The steps that compiling has cost since someone last asked.
    unpaid: usize,
}

impl Regexes {
    /// When they take more than this, all are forgotten.
    const MOST_BYTES: usize = 32 << 20;

    #[inline]
    pub fn take_unpaid_steps(&mut self) -> usize {
        std::mem::take(&mut self.unpaid)
    }

    /// The regex to search `text` with.
    fn get(&mut self, pattern: &Value, text: &[u8]) -> Outcome<&mut Regex> {
        if self.size > Regexes::MOST_BYTES {
            *self = Regexes { unpaid: self.unpaid, ..Regexes::default() };
        }
        let source = pattern.text()?;
        let alphabet = if text.is_ascii() { Alphabet::Ascii } else { Alphabet::Unicode };
        match &mut self.compiled.get_mut(self.sources.intern(&source, Case::Exact))[alphabet as usize] {
            Some(known) => Ok(known),
            empty => {
                // Compiling takes time in proportion to what it makes. A failure may have got as far as the limit.
                let regex = Regex::new(&source, alphabet);
                let bytes = regex.as_ref().map_or(1 << 20, Regex::size);
                self.size += bytes;
                self.unpaid += 2000 + 100 * source.len() + bytes / 2;
                Ok(empty.insert(Box::new(regex.map_err(|reason| pattern.is_not("a regex").help(reason))?)))
            }
        }
    }
}

struct Regex {
    automaton: meta::Regex,
    cache: Cache,
    groups: Captures,
    _footprint: Footprint,
}

impl Regex {
    fn new(source: &[u8], alphabet: Alphabet) -> Result<Regex, String> {
        // With letter case ignored, a character beyond ASCII can match one within it.
        let names_only_ascii =
            source.is_ascii() && !source.windows(2).any(|pair| matches!(pair, [b'\\', b'x' | b'u' | b'U']));
        match alphabet {
            Alphabet::Ascii if names_only_ascii => {
                Regex::build(source, alphabet).or_else(|_| Regex::build(source, Alphabet::Unicode))
            }
            _ => Regex::build(source, Alphabet::Unicode),
        }
    }

    fn build(source: &[u8], alphabet: Alphabet) -> Result<Regex, String> {
        let automaton = meta::Builder::new()
            // The texts are short, so a search for literals would not repay its building.
            .configure(meta::Config::new().utf8_empty(false).auto_prefilter(false))
            .syntax(syntax::Config::new().utf8(false).unicode(alphabet == Alphabet::Unicode))
            .build(&lossy(source))
            .map_err(|error| error.syntax_error().map_or_else(|| "it is too large".to_owned(), ToString::to_string))?;
        let (cache, groups) = (automaton.create_cache(), automaton.create_captures());
        let footprint = Footprint::new(automaton.memory_usage() + cache.memory_usage());
        Ok(Regex { automaton, cache, groups, _footprint: footprint })
    }

    fn size(&self) -> usize {
        size_of::<Regex>() + self.automaton.memory_usage() + self.cache.memory_usage()
    }

    fn matches(&mut self, text: &[u8]) -> bool {
        self.automaton.search_half_with(&mut self.cache, &Input::new(text).earliest(true)).is_some()
    }

    /// The whole match and then each group; an empty list if nothing matches.
    fn captures(&mut self, text: &Text) -> Value {
        self.automaton.search_captures_with(&mut self.cache, &Input::new(&**text), &mut self.groups);
        self.groups.iter().map(|group| text.slice(group.map_or(0..0, |group| group.range()))).collect()
    }

    fn replace(&mut self, text: Text, new: &[u8]) -> Outcome<Value> {
        let Regex { automaton, cache, groups, .. } = self;
        let (mut searcher, names_groups) = (Searcher::new(Input::new(&*text)), new.contains(&b'$'));
        let mut next = |groups: &mut Captures| {
            searcher.advance(|input| {
                if !names_groups {
                    return Ok(automaton.search_with(cache, input));
                }
                automaton.search_captures_with(cache, input, groups);
                Ok(groups.get_match())
            })
        };
        let Some(first) = next(groups) else { return Ok(text.clone().into()) };
        let replaced = Text::try_build(|out| {
            let (mut found, mut done, mut matched) = (Some(first), 0, 0);
            while let Some(current) = found {
                matched += current.len().max(1);
                check_size(matched, new.len())?;
                out.extend_from_slice(&text[done..current.start()]);
                match names_groups {
                    true => groups.interpolate_bytes_into(&text, new, out),
                    false => out.extend_from_slice(new),
                }
                (done, found) = (current.end(), next(groups));
            }
            out.extend_from_slice(&text[done..]);
            Outcome::Ok(())
        });
        replaced.map(Value::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_pattern_serves_ascii_and_other_text_in_turn() {
        let mut regexes = Regexes::default();
        for (pattern, text, matches) in [
            (r"^\w.$", "ab", true),
            (r"^\w.$", "éü", true),
            (r"^\w.$", "-b", false),
            (r"^\p{Lu}$", "A", true),
            (r"(?i)^\u212a$", "k", true),
            ("(?i)^k$", "\u{212a}", true),
        ] {
            let regex = regexes.get(&Text::from(pattern).into(), text.as_bytes()).unwrap();
            assert_eq!(regex.matches(text.as_bytes()), matches, "{pattern} on {text}");
        }
    }
}
