//! Interned names. A `Symbol` stands for one spelling for as long as its interner lives, so
//! compiled code finds a name's meaning by indexing a `SymbolMap`, without hashing.

use std::num::NonZeroU32;

use hashbrown::HashTable;

use super::Case;
use crate::memory::Footprint;
use crate::text::Span;

/// Counted from 1, so that an `Option` of one is no larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(NonZeroU32);

impl Symbol {
    fn at(index: usize) -> Symbol {
        Symbol(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// Tells at a glance that a name is not in a set, by its first byte and its length.
#[derive(Clone)]
pub struct NameFilter([u32; 256]);

impl Default for NameFilter {
    fn default() -> NameFilter {
        NameFilter([0; 256])
    }
}

impl NameFilter {
    #[inline]
    fn slot(name: &[u8]) -> (usize, u32) {
        (usize::from(name.first().map_or(0, |first| first | 0x20)), 1 << (name.len() % 32))
    }

    pub fn add(&mut self, name: &[u8]) {
        let (index, bit) = Self::slot(name);
        self.0[index] |= bit;
    }

    #[inline]
    pub fn may_start_with(&self, first: u8) -> bool {
        self.0[usize::from(first | 0x20)] != 0
    }

    #[inline]
    pub fn may_hold(&self, name: &[u8]) -> bool {
        let (index, bit) = Self::slot(name);
        self.0[index] & bit != 0
    }
}

/// A name's length and the words at its two ends, which is all of a name of up to sixteen bytes.
/// Comparing and hashing one takes no loop.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    head: u64,
    tail: u64,
    length: usize,
}

impl Key {
    const WHOLE: usize = 16;

    #[inline(always)]
    fn of(name: &[u8], case: Case) -> Key {
        let (head, tail) = if let (Some(head), Some(tail)) = (name.first_chunk(), name.last_chunk()) {
            (u64::from_le_bytes(*head), u64::from_le_bytes(*tail))
        } else if let (Some(head), Some(tail)) = (name.first_chunk(), name.last_chunk()) {
            (u32::from_le_bytes(*head).into(), u32::from_le_bytes(*tail).into())
        } else {
            let byte = |index: usize| u64::from(name.get(index).copied().unwrap_or(0));
            (byte(0) | byte(1) << 8 | byte(2) << 16, 0)
        };
        match case {
            Case::Exact => Key { head, tail, length: name.len() },
            Case::Ignored => Key { head: capitals(head), tail: capitals(tail), length: name.len() },
        }
    }

    #[inline(always)]
    fn hash(self, name: &[u8]) -> u64 {
        let mix = |one: u64, other: u64| {
            let product = u128::from(one ^ 0x243f_6a88_85a3_08d3) * u128::from(other ^ 0x9e37_79b9_7f4a_7c15);
            product as u64 ^ (product >> 64) as u64
        };
        let ends = mix(self.head, self.tail.wrapping_add((self.length as u64) << 56));
        let Some(middle) = name.get(8..name.len().saturating_sub(8)) else { return ends };
        let (words, bytes) = middle.as_chunks();
        let words = words.iter().map(|word| u64::from_le_bytes(*word)).chain(bytes.iter().map(|&byte| byte.into()));
        words.fold(ends, |hash, word| mix(hash, capitals(word)))
    }
}

pub(super) fn hash_ignoring_case(name: &[u8]) -> u64 {
    Key::of(name, Case::Ignored).hash(name)
}

/// Eight bytes with their ASCII letters in capitals.
#[inline(always)]
fn capitals(bytes: u64) -> u64 {
    const EACH: u64 = u64::MAX / 0xff;
    let low = bytes & (0x7f * EACH);
    let is_small =
        (low + u64::from(0x80 - b'a') * EACH) & !(low + u64::from(0x7f - b'z') * EACH) & !bytes & (0x80 * EACH);
    bytes ^ (is_small >> 2)
}

#[derive(Default)]
pub struct Interner {
    symbols: HashTable<(Key, Symbol)>,
    spans: Vec<Span>,
    bytes: Vec<u8>,
    filter: NameFilter,
    footprint: Footprint,
}

impl Interner {
    #[inline]
    pub fn find(&self, name: &[u8], case: Case) -> Option<Symbol> {
        if self.filter.may_hold(name) { self.look_up(name, case) } else { None }
    }

    #[inline]
    pub fn look_up(&self, name: &[u8], case: Case) -> Option<Symbol> {
        let key = Key::of(name, case);
        let is_name = |&(known, symbol): &(Key, Symbol)| {
            known == key && (name.len() <= Key::WHOLE || self.is_spelt(symbol, name, case))
        };
        self.symbols.find(key.hash(name), is_name).map(|&(_, symbol)| symbol)
    }

    fn is_spelt(&self, symbol: Symbol, name: &[u8], case: Case) -> bool {
        let kept = self.spelling(symbol);
        if case == Case::Exact {
            kept == name
        } else {
            kept.iter().zip(name).all(|(&kept, byte)| kept == byte.to_ascii_uppercase())
        }
    }

    #[inline]
    pub fn intern(&mut self, name: &[u8], case: Case) -> Symbol {
        self.look_up(name, case).unwrap_or_else(|| self.add(name, case))
    }

    fn add(&mut self, name: &[u8], case: Case) -> Symbol {
        let Interner { symbols, spans, bytes, filter, footprint } = self;
        footprint.grow(2 * size_of::<(Key, Symbol)>() + name.len());
        let (symbol, key, start) = (Symbol::at(spans.len()), Key::of(name, case), bytes.len());
        bytes.extend_from_slice(name);
        if case == Case::Ignored {
            bytes[start..].make_ascii_uppercase();
        }
        spans.push(start..bytes.len());
        filter.add(name);
        symbols.insert_unique(key.hash(name), (key, symbol), |(key, known)| {
            key.hash(&bytes[spans[known.index()].clone()])
        });
        symbol
    }

    /// How many names it holds, and their bytes.
    pub(super) fn size(&self) -> (usize, usize) {
        (self.spans.len(), self.bytes.len())
    }

    #[inline]
    pub fn spelling(&self, symbol: Symbol) -> &[u8] {
        &self.bytes[self.spans[symbol.index()].clone()]
    }
}

/// A value for each symbol; the default until it is changed.
#[derive(Default)]
pub struct SymbolMap<T> {
    values: Vec<T>,
    absent: T,
    footprint: Footprint,
}

impl<T: Default> SymbolMap<T> {
    #[inline]
    pub fn get(&self, symbol: Symbol) -> &T {
        self.values.get(symbol.index()).unwrap_or(&self.absent)
    }

    #[inline]
    pub fn get_mut(&mut self, symbol: Symbol) -> &mut T {
        let index = symbol.index();
        if index >= self.values.len() {
            self.extend_to(index);
        }
        &mut self.values[index]
    }

    #[inline(never)]
    fn extend_to(&mut self, index: usize) {
        self.values.resize_with(index + 1, T::default);
        self.footprint.resize(size_of_val(&*self.values));
    }

    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &T)> {
        (0..).map(Symbol::at).zip(&self.values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capitals_agrees_with_the_standard_library_on_every_byte() {
        for byte in 0..=u8::MAX {
            assert_eq!(capitals(u64::from_le_bytes([byte; 8])).to_le_bytes(), [byte.to_ascii_uppercase(); 8]);
        }
    }

    #[test]
    fn names_that_differ_in_any_one_byte_differ_at_every_length() {
        let mut interner = Interner::default();
        for length in 1..40 {
            let name = vec![b'a'; length];
            let symbol = interner.intern(&name, Case::Ignored);
            assert_eq!(interner.find(&name.to_ascii_uppercase(), Case::Exact), Some(symbol));
            assert_eq!(interner.find(&name, Case::Exact), None);
            for changed in 0..length {
                let mut other = name.clone();
                other[changed] = b'b';
                assert_eq!(interner.find(&other, Case::Ignored), None);
            }
        }
    }
}
