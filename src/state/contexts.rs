//! The stack of named contexts that a source pushes and pops. No two ever have the same number.

use crate::text::Text;

#[derive(Default)]
pub struct Contexts {
    open: Vec<(Text, u64)>,
    pushed: u64,
}

impl Contexts {
    pub fn push(&mut self, name: Text) {
        self.pushed += 1;
        self.open.push((name, self.pushed));
    }

    pub fn pop(&mut self) {
        self.open.pop();
    }

    pub fn top_name(&self) -> Option<&Text> {
        self.open.last().map(|(name, _)| name)
    }

    pub fn rename_top(&mut self, name: Text) {
        if let Some((top, _)) = self.open.last_mut() {
            *top = name;
        }
    }

    /// The number of the context so many below the top.
    pub fn number(&self, outward: usize) -> Option<u64> {
        self.open.iter().rev().nth(outward).map(|&(_, number)| number)
    }

    pub fn size(&self) -> usize {
        size_of_val(&*self.open)
    }
}
