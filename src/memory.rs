//! Counts the memory that expansions hold, for the limit on it.
//!
//! Whatever can grow owns a `Footprint` of its size. Nothing that owns one can leave its thread, so
//! one counter for each thread is exact.

use std::cell::Cell;
use std::marker::PhantomData;
use std::rc::Rc;

thread_local! {
    static IN_USE: Cell<usize> = const { Cell::new(0) };
}

/// The bytes of all the footprints on this thread.
pub fn in_use() -> usize {
    IN_USE.get()
}

/// Some bytes, which count as in use until it is dropped.
#[derive(Debug, Default)]
pub struct Footprint {
    bytes: usize,
    not_send: PhantomData<Rc<()>>,
}

impl Footprint {
    #[inline]
    pub fn new(bytes: usize) -> Footprint {
        let mut footprint = Footprint::default();
        footprint.resize(bytes);
        footprint
    }

    #[inline]
    pub fn resize(&mut self, bytes: usize) {
        IN_USE.set(IN_USE.get().wrapping_add(bytes).wrapping_sub(self.bytes));
        self.bytes = bytes;
    }

    #[inline]
    pub fn grow(&mut self, bytes: usize) {
        self.resize(self.bytes + bytes);
    }
}

impl Clone for Footprint {
    fn clone(&self) -> Footprint {
        Footprint::new(self.bytes)
    }
}

impl Drop for Footprint {
    #[inline]
    fn drop(&mut self) {
        self.resize(0);
    }
}

/// Runs `work`, on a new stretch of native stack if this one is nearly used up.
#[inline]
pub fn with_stack_room<T>(work: impl FnOnce() -> T) -> T {
    const RESERVE: usize = 256 << 10;
    const GROWTH: usize = 4 << 20;
    stacker::maybe_grow(RESERVE, GROWTH, work)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_footprint_counts_until_it_is_dropped() {
        let before = in_use();
        let mut footprint = Footprint::new(100);
        footprint.grow(20);
        let copy = footprint.clone();
        assert_eq!(in_use() - before, 240);
        drop((footprint, copy));
        assert_eq!(in_use(), before);
    }
}
