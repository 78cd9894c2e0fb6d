//! The inline caches of calls within a line: where a line's calls were found, and what their
//! arguments compiled to. Both hold until a macro is defined or removed.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::body::Body;
use super::definition::Macro;
use super::template::{Program, Template};
use crate::text::Span;

/// A call, and where it stands in the text that starts with its statement.
pub struct InlineCall {
    pub span: Span,
    /// Weak, since a macro that calls itself would own itself.
    pub definition: Weak<Macro>,
    pub callee: Callee,
}

pub enum Callee {
    Named { operands: Span },
    Pattern { holes: Vec<Span> },
}

/// How far the search for calls has come in a statement.
#[derive(Clone, Copy, Default)]
pub struct Search {
    pub at: usize,
    /// The references before this one have been passed.
    pub reference: usize,
    /// Up to here the text is in a string or a comment.
    pub quoted_end: usize,
    pub is_mid_statement: bool,
    /// Where the last header such as `if (…)` ends.
    pub header_end: usize,
}

/// What one search for a line's next call found.
pub struct CallSite {
    pub call: Option<InlineCall>,
    /// The search as it stood afterwards.
    pub search: Search,
    pub arguments: CompiledArguments,
}

/// The results of a line's searches, in order.
#[derive(Default)]
pub struct CallSites {
    /// The version of the macros that they hold for.
    version: Cell<u64>,
    sites: RefCell<Vec<Rc<CallSite>>>,
    has_no_calls: Cell<bool>,
}

impl CallSites {
    #[inline]
    pub fn has_no_calls(&self, version: u64) -> bool {
        self.has_no_calls.get() && self.version.get() == version
    }

    #[inline]
    pub fn get(&self, position: usize, version: u64) -> Option<Rc<CallSite>> {
        self.sites.borrow().get(position).filter(|_| self.version.get() == version).cloned()
    }

    /// A result is only kept if those before it are, since its search started where theirs ended.
    pub fn remember(&self, position: usize, version: u64, site: &Rc<CallSite>) {
        let mut sites = self.sites.borrow_mut();
        if self.version.replace(version) != version {
            sites.clear();
        }
        if sites.len() == position {
            sites.push(site.clone());
        }
        self.has_no_calls.set(sites.first().is_some_and(|first| first.call.is_none()));
    }
}

/// An argument that has references or calls in it.
pub enum CompiledArgument {
    Template(Program, Template),
    /// It has calls, or several statements.
    Body(Rc<Body>),
}

/// A call's arguments, by where they stand, each with the version of the macros that it holds for.
#[derive(Default)]
pub struct CompiledArguments(RefCell<Vec<(Span, u64, Rc<CompiledArgument>)>>);

impl CompiledArguments {
    fn position(&self, span: &Span) -> Result<usize, usize> {
        self.0.borrow().binary_search_by_key(&(span.start, span.end), |(known, ..)| (known.start, known.end))
    }

    #[inline]
    pub fn get(&self, span: &Span, version: u64) -> Option<Rc<CompiledArgument>> {
        let (_, known, argument) = &self.0.borrow()[self.position(span).ok()?];
        (*known == version).then(|| argument.clone())
    }

    pub fn remember(&self, span: Span, version: u64, argument: CompiledArgument) -> Rc<CompiledArgument> {
        let (position, argument) = (self.position(&span), Rc::new(argument));
        match position {
            Ok(stale) => self.0.borrow_mut()[stale] = (span, version, argument.clone()),
            Err(position) => self.0.borrow_mut().insert(position, (span, version, argument.clone())),
        }
        argument
    }
}
