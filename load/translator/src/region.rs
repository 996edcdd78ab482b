//! A region: instructions that follow from one head, joined into one host function.
//!
//! It is written twice. The first time, each instruction alone, only shows how they lead to each other and
//! which registers they use. The second time builds on that.

use std::any::Any;
use std::rc::Rc;

use cranelift_codegen::ir::{Function, UserFuncName};

use crate::code::{Code, Slots};
use crate::guest::Guest;
use crate::host;
use crate::links::Links;
use crate::paths::{Plan, Shape, SweptLoop, Writer};
use crate::profile::{Profile, Seen};
use crate::sweep::Sweep;

const LONGEST_SWEEP: usize = 64;

pub(crate) struct Region<'a> {
    profile: &'a Profile,
    instructions: Vec<Seen>,
    /// An index, like those of the shapes.
    head: usize,
    shapes: Vec<Shape>,
}

/// What must be known of a region's function.
pub(crate) struct Outline {
    /// The guest address of each entry.
    pub entries: Vec<u32>,
    /// It runs no more instructions than this without looking at its budget.
    pub longest_run: u16,
    /// In order: its instructions, and the storage that it takes to be plain.
    pub relied_on: Vec<u32>,
    pub plain: Vec<(u32, u32)>,
    /// What its code holds the addresses of.
    _sweeps: Vec<Rc<dyn Any>>,
}

impl<'a> Region<'a> {
    /// `instructions` are in order of address. Fails if `head` is not among them.
    pub fn new<G: Guest>(guest: &G, profile: &'a Profile, head: u32, instructions: Vec<Seen>) -> Option<Self> {
        let (head, mut function) = (instructions.iter().position(|seen| seen.address == head)?, empty_function());
        let mut code = Code::new(&mut function, &profile.not_plain);
        let shapes = Writer::new(&mut code, &instructions, None).write(guest, head).shapes;
        Some(Self { profile, instructions, head, shapes })
    }

    /// Whether calls of the interpreter would cost more than translation saves.
    pub fn is_mostly_interpreted(&self) -> bool {
        let weighed = self.instructions.iter().zip(&self.shapes);
        weighed.map(|(seen, shape)| i64::from(seen.runs) * if shape.is_interpreted { 2 } else { -1 }).sum::<i64>() > 0
    }

    pub fn function<G: Guest>(&self, guest: &G, links: &Links) -> (Function, Outline) {
        let (swept, _sweeps) = (0..self.instructions.len()).filter_map(|last| self.sweep(guest, last)).unzip();
        let plan = Plan { is_join: self.joins(), visible: self.visible_slots(), swept };
        let mut function = empty_function();
        let mut code = Code::new(&mut function, &self.profile.not_plain);
        let written = Writer::new(&mut code, &self.instructions, Some(&plan)).write(guest, self.head);
        let longest_run = written.instructions as u16;
        code.finish(guest, links, &written.entries, longest_run.into());
        let (entries, plain) = (written.entries.iter().map(|&(address, _)| address).collect(), code.plain);
        let instructions = self.instructions.iter().map(|seen| seen.address);
        let mut relied_on: Vec<_> = instructions.chain(plain.iter().map(|&(address, _)| address)).collect();
        relied_on.sort_unstable();
        (function, Outline { entries, longest_run, relied_on, plain, _sweeps })
    }

    /// The sweep that ends with the instruction at `last`, if there is one.
    fn sweep<G: Guest>(&self, guest: &G, last: usize) -> Option<(SweptLoop, Rc<dyn Any>)> {
        let closing = &self.instructions[last];
        let target = closing.target.filter(|_| closing.closes_long_loop)?;
        let top = self.instructions[..last].iter().rposition(|seen| seen.address == target)?;
        let body = Some(&self.instructions[top..=last]).filter(|body| body.len() <= LONGEST_SWEEP)?;
        let is_straight = body.windows(2).all(|pair| guest.ways(pair[0].address).next == Some(pair[1].address));
        if !is_straight || body.iter().any(|seen| seen.is_volatile) {
            return None;
        }
        let sweep = Rc::new(Sweep::new(guest, &body.iter().map(|seen| seen.address).collect::<Vec<_>>())?);
        let (helper, address) = (host::sweep::<G> as *const () as usize, Rc::as_ptr(&sweep).expose_provenance());
        Some((SweptLoop { top, last, helper, sweep: address }, sweep))
    }

    /// For each instruction, whether several ways lead to it, or one leads back to it.
    fn joins(&self) -> Vec<bool> {
        let mut arrivals = vec![0; self.shapes.len()];
        for (from, shape) in self.shapes.iter().enumerate() {
            shape.edges.iter().for_each(|&to| arrivals[to] += if to <= from { 2 } else { 1 });
        }
        arrivals.into_iter().map(|count| count > 1).collect()
    }

    /// For each instruction, the slots whose values before it an exit or an instruction may see.
    fn visible_slots(&self) -> Vec<Slots> {
        let mut visible = vec![0; self.shapes.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, shape) in self.shapes.iter().enumerate().rev() {
                let after = shape.edges.iter().fold(0, |slots, &next| slots | visible[next]);
                let after = if shape.leaves_after { Slots::MAX } else { after };
                let before = match shape.effects {
                    effects if effects.may_decline || shape.is_interpreted => Slots::MAX,
                    effects => after & !effects.written | effects.read,
                };
                has_changed |= std::mem::replace(&mut visible[index], before) != before;
            }
        }
        visible
    }
}

fn empty_function() -> Function {
    Function::with_name_signature(UserFuncName::default(), host::routine_signature())
}
