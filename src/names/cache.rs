//! Remembers something for each of a limited number of texts. When it is full it starts again, which
//! costs a steady user one more miss for each entry.

use super::{Case, Interner, SymbolMap};

const MOST_ENTRIES: usize = 1 << 12;
const MOST_BYTES: usize = 1 << 19;

#[derive(Default)]
pub struct TextCache<T> {
    keys: Interner,
    values: SymbolMap<T>,
}

impl<T: Default> TextCache<T> {
    /// What is remembered for `key`, or the default if that is new.
    #[inline]
    pub fn entry(&mut self, key: &[u8]) -> &mut T {
        let symbol = self.keys.look_up(key, Case::Exact).unwrap_or_else(|| {
            let (entries, bytes) = self.keys.size();
            if entries >= MOST_ENTRIES || bytes >= MOST_BYTES {
                *self = TextCache::default();
            }
            self.keys.add(key, Case::Exact)
        });
        self.values.get_mut(symbol)
    }
}
