//! The one loop that runs instructions: a body's, a formula's and an expression's, watched or not.
//!
//! Whoever starts it finds the registers as they were, whether the code succeeds or fails.

mod operators;
mod render;

use std::rc::Rc;

use super::lines::Flow;
use super::machine::Machine;
use crate::compile::{Body, Program};
use crate::expr::{FormulaId, Op, Value};
use crate::fault::{Fault, Outcome};
pub(super) use operators::Target;

#[derive(Default)]
pub(super) struct Registers {
    stack: Vec<Value>,
    /// The holes of the formulas that are running.
    holes: Vec<Value>,
    /// The lines that are being written, one within another.
    line: Vec<u8>,
    /// Where the running value is going to be stored, with the address at which its code ends.
    assignment: Option<(Target, usize)>,
    spare_programs: Vec<Program>,
}

/// How much each register held.
#[derive(Clone, Copy)]
struct Heights(usize, usize, usize);

impl Registers {
    #[inline]
    fn heights(&self) -> Heights {
        Heights(self.stack.len(), self.holes.len(), self.line.len())
    }

    #[cold]
    fn unwind(&mut self, Heights(stack, holes, line): Heights) {
        self.stack.truncate(stack);
        self.holes.truncate(holes);
        self.line.truncate(line);
    }

    #[inline]
    fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or(Value::Integer(0))
    }

    /// Takes the top value off, and gives whether it holds.
    #[inline]
    fn pop_truth(&mut self) -> Outcome<bool> {
        match self.pop() {
            Value::Integer(number) => Ok(number != 0),
            value => value.holds(),
        }
    }

    /// What has been written of the line that starts at `start`.
    #[inline]
    pub fn line_from(&self, start: usize) -> &[u8] {
        &self.line[start..]
    }

    #[inline]
    pub fn drop_line(&mut self, start: usize) {
        self.line.truncate(start);
    }

    pub fn size(&self) -> usize {
        size_of_val(&*self.stack) + size_of_val(&*self.holes) + self.line.len()
    }
}

impl Machine<'_> {
    /// Runs the top frame, whose statements are `body`'s.
    #[inline]
    pub(super) fn run_body(&mut self, body: &Rc<Body>) -> Outcome<()> {
        let Some(entry) = self.resume(body, self.frames.generation())? else { return Ok(()) };
        let heights = self.registers.heights();
        self.execute(body.program().code(), entry, Some(body)).inspect_err(|_| self.registers.unwind(heights))
    }

    /// Runs code that leaves one value.
    #[inline]
    pub(super) fn evaluate(&mut self, code: &[Op]) -> Outcome<Value> {
        match code {
            [Op::Constant(value)] => Ok(value.clone()),
            [Op::Expression(site)] => self.evaluate_site(site),
            _ => self.evaluate_code(code),
        }
    }

    #[inline]
    pub(super) fn evaluate_code(&mut self, code: &[Op]) -> Outcome<Value> {
        self.evaluate_with(|_| Ok(()), code)
    }

    /// Runs code that takes the values that `push` puts on the stack, and leaves one.
    #[inline]
    fn evaluate_with(&mut self, push: impl FnOnce(&mut Self) -> Outcome<()>, code: &[Op]) -> Outcome<Value> {
        let heights = self.registers.heights();
        self.budget.add(code.len() / 8);
        match push(self).and_then(|()| self.execute(code, 0, None)) {
            Ok(()) => Ok(self.registers.pop()),
            Err(fault) => {
                self.registers.unwind(heights);
                Err(fault)
            }
        }
    }

    /// The value of a formula, whose holes `hole` gives as they are asked for.
    #[inline]
    pub(super) fn evaluate_formula(
        &mut self,
        formula: FormulaId,
        mut hole: impl FnMut(&mut Self, usize) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let code = self.workspace.formula(formula, self.rules)?;
        let push = |machine: &mut Self| {
            for (index, _) in machine.rules.formulas.given_holes(formula).enumerate().filter(|(_, is_given)| *is_given)
            {
                let value = hole(machine, index)?;
                machine.registers.stack.push(value);
            }
            Ok(())
        };
        self.evaluate_with(push, &code)
    }

    /// Runs `code` from `at` on. A body's code runs until its frame has to give way.
    #[inline]
    fn execute(&mut self, code: &[Op], at: usize, body: Option<&Rc<Body>>) -> Outcome<()> {
        self.execute_within(code, at, body, self.registers.line.len())
    }

    /// As `execute`, for code that writes a part of the line at `line_start`.
    #[inline(never)]
    fn execute_within(
        &mut self,
        code: &[Op],
        mut at: usize,
        body: Option<&Rc<Body>>,
        line_start: usize,
    ) -> Outcome<()> {
        let generation = self.frames.generation();
        while let Some(op) = code.get(at) {
            at += 1;
            let flow = match (op, body) {
                (&Op::Line(step, number), Some(body)) => {
                    self.run_line_step(step, body, &body.lines()[number], line_start)?
                }
                (&Op::Resume(statement), Some(_)) => {
                    self.frames.move_to(statement);
                    Flow::Resume
                }
                _ => {
                    at += self
                        .run_op(op, &code[at..], line_start)
                        .map_err(|fault| render::with_focus(fault, &code[at - 1..]))?;
                    continue;
                }
            };
            let next = match (flow, body) {
                (Flow::Continue, _) => continue,
                (Flow::Resume, Some(body)) => self.resume(body, generation)?,
                _ => None,
            };
            let Some(next) = next else { break };
            at = next;
        }
        Ok(())
    }

    /// Where `body`'s code goes on, unless the top frame is no longer the one that it was.
    #[inline(always)]
    fn resume(&mut self, body: &Body, generation: u64) -> Outcome<Option<usize>> {
        while let Some(cursor) =
            self.frames.top().map(|frame| &frame.cursor).filter(|_| self.frames.generation() == generation)
        {
            if cursor.position() < cursor.end() {
                let entry = body.entry(cursor.position());
                return if entry.is_some() { Ok(entry) } else { self.run_uncompiled().map(|()| None) };
            }
            self.end_frame()?;
            if self.budget.is_pause_due() {
                break;
            }
        }
        Ok(None)
    }

    /// Runs an instruction that works on values, and returns how many of those `ahead` to skip.
    #[inline(always)]
    fn run_op(&mut self, op: &Op, ahead: &[Op], line_start: usize) -> Outcome<usize> {
        let value = match *op {
            Op::Constant(ref value) => value.clone(),
            Op::Hole(back) => self.registers.holes[self.registers.holes.len() - 1 - back].clone(),
            Op::Slot(slot) => self.calls.slot(slot).cloned().unwrap_or_default(),
            Op::Argument(number) => self.calls.argument(number).cloned().unwrap_or_default().into(),
            Op::Variable(ref reference) => match self.variables.get(reference.name) {
                Some(value) => value.clone(),
                None => self.unset_variable(reference)?,
            },
            Op::Name(name) => self.named_value(name)?,
            Op::Visible(ref name, symbol) => {
                self.visible(name, Some(symbol)).cloned().unwrap_or_else(|| Value::Missing(name.clone()))
            }
            Op::Expression(ref site) => self.reenter(|machine| machine.evaluate_site(site))?,
            Op::Unknown(ref text) => return Err(Fault::unknown(text)),

            Op::Binary(operator, numbers) => {
                let right = self.registers.pop();
                return self.binary(operator, numbers, right).map(|()| 0);
            }
            Op::BinaryWith(operator, numbers, right) => {
                return self.binary(operator, numbers, Value::Integer(right)).map(|()| 0);
            }
            Op::Unary(operator, numbers) => self.unary(operator, numbers)?,
            Op::Index => {
                let key = self.registers.pop();
                self.registers.pop().index(&key)?
            }
            Op::Truth => self.registers.pop_truth()?.into(),
            Op::AsInteger => Value::Integer(self.registers.pop().integer()?),
            Op::IsPresent => (!matches!(self.registers.pop(), Value::Missing(_))).into(),

            Op::Join(count) => self.join(count)?,
            Op::Concatenate(count) => self.concatenate(count, ahead)?,
            Op::List(count) => self.list(count)?,
            Op::Function(function, count) => self.call_function(function, count)?,
            Op::Query(query, count) => {
                let second = (count > 1).then(|| self.registers.pop());
                let first = (count > 0).then(|| self.registers.pop());
                self.query(query, first, second)?
            }
            Op::Formula(formula, _) => return self.call_formula(formula).map(|()| 0),
            Op::Each(formula, count) => self.map_formula(formula, count)?,
            Op::Macro(ref name, count) => self.call_macro(name, count)?,

            Op::Bind(count) => {
                let Registers { stack, holes, .. } = &mut self.registers;
                let first = holes.len();
                holes.extend((0..count).map_while(|_| stack.pop()));
                holes[first..].reverse();
                return Ok(0);
            }
            Op::Unbind(count) => {
                self.registers.holes.truncate(self.registers.holes.len() - count);
                return Ok(0);
            }

            Op::Skip(skip) => return Ok(skip),
            Op::SkipUnless(skip) => return Ok(if self.registers.pop_truth()? { 0 } else { skip }),
            Op::ShortCircuit { decisive, skip } => {
                let is_decided = self.registers.pop_truth()? == decisive;
                self.registers.stack.extend(is_decided.then(|| decisive.into()));
                return Ok(if is_decided { skip } else { 0 });
            }

            Op::Write(ref text) => {
                self.registers.line.extend_from_slice(text);
                return Ok(0);
            }
            Op::WriteSlot(slot) => return self.write_slot(slot, line_start).map(|()| 0),
            Op::WriteArgument(number) => return self.write_argument(number, line_start).map(|()| 0),
            Op::WriteValues(count, _) => return self.write_values(count, line_start).map(|()| 0),

            Op::Line(..) | Op::Resume(_) => return Ok(0),
        };
        self.registers.stack.push(value);
        Ok(0)
    }
}
