//! Conditions. A branch that is not taken is jumped over in a compiled body and skipped in text;
//! nothing in it is written out or evaluated.

use super::machine::Machine;
use super::site::Site;
use crate::fault::{Fault, Outcome, Problem};
use crate::format::Operation;
use crate::state::{Branch, Decision, Event};

impl<'d> Machine<'d> {
    #[inline(always)]
    pub(super) fn decide(&mut self, site: &Site<'_, 'd>) -> Outcome<Decision> {
        let decision = match self.test(site) {
            Ok(true) => Decision::Holds,
            Ok(false) => Decision::Fails,
            Err(fault) if self.can_defer(&fault) => Decision::Deferred,
            Err(fault) => return Err(fault),
        };
        if self.wants_details() {
            self.record_test(site, decision)?;
        }
        Ok(decision)
    }

    #[cold]
    fn record_test(&mut self, site: &Site<'_, 'd>, decision: Decision) -> Outcome<()> {
        let text = self.unmetered(|machine| machine.statement_text(site))?.trimmed();
        self.events.push(Event::Test { place: self.place, text, decision });
        Ok(())
    }

    #[inline]
    pub(super) fn open_condition(&mut self, site: &Site<'_, 'd>) -> Outcome<()> {
        self.conditions.open(site.directive, self.place, Branch::Sought);
        self.try_branch(site)
    }

    #[inline]
    pub(super) fn next_branch(&mut self, site: &Site<'_, 'd>) -> Outcome<()> {
        let condition = self.conditions.own().ok_or_else(|| site.stray())?;
        let is_late = std::mem::replace(&mut condition.has_had_last, site.directive.operation == Operation::Else);
        match condition.branch {
            _ if is_late => {
                let late = Fault::from(Problem::BranchAfterLast(site.directive.spelling.clone()));
                let late = late.related(condition.place, "the condition starts here");
                self.skip_branch(site.directive);
                Err(late)
            }
            Branch::Sought => self.try_branch(site),
            Branch::Taken => {
                self.skip_branch(site.directive);
                Ok(())
            }
            Branch::Deferred => self.leave_to_assembler(site),
        }
    }

    fn try_branch(&mut self, site: &Site<'_, 'd>) -> Outcome<()> {
        let decision = if site.directive.test.is_some() { self.decide(site) } else { Ok(Decision::Holds) };
        if let Some(condition) = self.conditions.own() {
            // After an error no branch is taken, so that one mistake gives one message.
            condition.branch = match decision {
                Ok(Decision::Fails) => Branch::Sought,
                Ok(Decision::Holds) | Err(_) => Branch::Taken,
                Ok(Decision::Deferred) => Branch::Deferred,
            };
        }
        match decision {
            Ok(Decision::Holds) => Ok(()),
            Ok(Decision::Deferred) => self.defer_branch(site),
            Ok(Decision::Fails) | Err(_) => {
                self.skip_branch(site.directive);
                decision.map(drop)
            }
        }
    }

    #[cold]
    fn defer_branch(&mut self, site: &Site<'_, 'd>) -> Outcome<()> {
        self.begin_deferral()?;
        if site.directive.operation == Operation::ElseIf {
            self.emit_line(&[self.rules.file.output.never.as_bytes()])?;
        }
        self.leave_to_assembler(site)
    }

    /// Any other block's closer is passed over by its opener, so only a condition's is ever run.
    #[inline]
    pub(super) fn close_block(&mut self, site: &Site<'_, 'd>) -> Outcome<()> {
        let closed = site.directive.blocks.has(Operation::If).then(|| self.conditions.close_own()).flatten();
        if closed.ok_or_else(|| site.stray())?.branch == Branch::Deferred {
            self.leave_to_assembler(site)?;
            self.end_deferral();
        }
        Ok(())
    }

    /// Drops the conditions that the top frame has left open, which is an error if there are any.
    #[inline]
    pub(super) fn close_conditions(&mut self) -> Outcome<()> {
        let Some(&mut innermost) = self.conditions.own() else { return Ok(()) };
        while let Some(condition) = self.conditions.close_own() {
            if condition.branch == Branch::Deferred {
                self.end_deferral();
            }
        }
        Err(self.unclosed(innermost.opener).at(innermost.place))
    }
}
