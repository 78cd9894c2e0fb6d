//! The reports that flags add to an expansion. Without any, the engine records no events.

use std::io::{self, Write};

use super::arguments::ReportOptions;
use super::failure::Failure;
use super::messages::Messages;
use crate::dialect::Rules;
use crate::fault::{Diagnostic, Problem, Severity};
use crate::report::{Expansion, LineMarkers, Listing, Report, Scene, SourceMap, Trace};
use crate::source::Sources;
use crate::state::{Detail, Event};

/// What the command outputs.
enum Product<'a> {
    Expansion(Box<Expansion<'a>>),
    Listing(Listing<'a>),
}

pub struct Reports<'a> {
    product: Product<'a>,
    trace: Option<Trace<'a>>,
}

impl<'a> Reports<'a> {
    pub fn wanted(options: &'a ReportOptions, rules: &'a Rules) -> Result<Option<Reports<'a>>, Failure> {
        let only = options.trace_macro.as_deref();
        let trace = (options.trace || only.is_some()).then(|| Trace::new(rules, only));
        let markers =
            options.line_markers.then(|| LineMarkers::new(rules).ok_or(Failure::NoLineMarkers)).transpose()?;
        let map = options.source_map.as_ref().map(|_| SourceMap::default());
        let product = match (&trace, &markers, &map) {
            _ if options.listing => Product::Listing(Listing::new(rules)),
            (None, None, None) => return Ok(None),
            _ => Product::Expansion(Box::new(Expansion::new(markers, map))),
        };
        Ok(Some(Reports { product, trace }))
    }

    /// An empty trace is most likely a misspelt name.
    pub fn warn_of_miss(&self, messages: &mut Messages) {
        if let Some(name) = self.trace.as_ref().and_then(Trace::missed_macro) {
            let worded = Problem::User(format!("there is nothing to trace, as `{name}` was never called")).into();
            messages.report(&Diagnostic::new(worded, Severity::Warning, &Sources::default()));
        }
    }

    pub fn into_source_map(self) -> Option<SourceMap> {
        match self.product {
            Product::Expansion(expansion) => expansion.map,
            Product::Listing(_) => None,
        }
    }

    fn product(&mut self) -> &mut dyn Report {
        match &mut self.product {
            Product::Expansion(expansion) => &mut **expansion,
            Product::Listing(listing) => listing,
        }
    }
}

impl Report for Reports<'_> {
    fn detail(&self) -> Detail {
        if self.trace.is_none() && matches!(self.product, Product::Expansion(_)) {
            Detail::Origins
        } else {
            Detail::Everything
        }
    }

    #[inline]
    fn observe(&mut self, event: &Event, scene: &Scene<'_>) {
        match &mut self.product {
            Product::Expansion(expansion) => expansion.observe(event, scene),
            Product::Listing(listing) => listing.observe(event, scene),
        }
        if let Some(trace) = &mut self.trace {
            trace.observe(event, scene);
            // Written at once, so that messages stand among the steps. A failure has nowhere to be told.
            let _ = io::stderr().write_all(trace.take_text().as_bytes());
        }
    }

    fn finish(&mut self, sources: &Sources) {
        self.product().finish(sources);
    }

    fn take_output(&mut self, output: &mut Vec<u8>) {
        self.product().take_output(output);
    }
}
