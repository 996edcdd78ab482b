//! Traces a stopped program back through its callers.
//!
//! No table says where a routine keeps its return address, and PL360 and assembly programs keep it where they like.
//! So the routine's own instructions are read: they show the save area, error linkage word, cell or register that
//! has it. A value found there counts only if it follows a call, and one that is known to call this routine wins.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::step::{Action, BACK_CHAIN, Convention, Operand, Step, stored_register};
use super::{Call, DebugInfo, Frame, RoutineId, Site, Storage};
use crate::machine::Address;

const MOST_FRAMES: usize = 200_000;
const LONGEST_EPILOGUE: usize = 4;
/// In a save area.
const RETURN_ADDRESS: u32 = 12;

#[derive(Clone, Debug)]
pub struct Trace {
    /// Innermost first, and never empty.
    pub frames: Vec<Frame>,
    /// Whether the last is the routine in which the program began.
    pub is_complete: bool,
}

pub fn unwind(info: &DebugInfo, storage: &dyn Storage, innermost: Frame) -> Trace {
    let mut unwinder =
        Unwinder { info, storage, convention: Convention::of(info.machine), bodies: FxHashMap::default() };
    let (mut frames, mut seen) = (vec![innermost], FxHashSet::default());
    while let Some(caller) = frames.last().filter(|_| frames.len() < MOST_FRAMES).and_then(|it| unwinder.caller_of(it))
    {
        // A routine that is not recursive, but has called itself, has lost the way out.
        if !seen.insert((caller.address, caller.general)) {
            break;
        }
        frames.push(caller);
    }
    let is_complete =
        frames.last().is_some_and(|last| info.routine_at(last.address).is_some_and(|it| unwinder.is_main(it)));
    Trace { frames, is_complete }
}

struct Unwinder<'a> {
    info: &'a DebugInfo,
    storage: &'a dyn Storage,
    convention: Convention,
    bodies: FxHashMap<RoutineId, Rc<Body>>,
}

/// A value that may be the return address.
#[derive(Clone, Copy)]
struct Candidate {
    value: u64,
    link: u8,
    /// The caller's, if the value came from there.
    save_area: Option<u64>,
    /// The code shows that it is there, so nothing but a wild store can have spoilt it.
    is_certain: bool,
}

/// How well a candidate fits, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    CallsThisRoutine,
    CallsSomething,
    OnlyCertain,
}

/// One frame, and what its routine has done so far.
struct Activation<'a> {
    frame: &'a Frame,
    body: &'a Body,
    /// From the entry on, as long as the way is straight.
    prologue: Vec<Step>,
    /// How many of those have run.
    done: usize,
}

impl Unwinder<'_> {
    fn caller_of(&mut self, frame: &Frame) -> Option<Frame> {
        let Some(id) = self.info.routine_at(frame.address) else { return self.caller_of_stray(frame) };
        let body = self.body(id);
        let entry = self.info[id].entry_before(frame.address).or(self.info[id].entries.first())?.address;
        let prologue = body.prologue(entry);
        let done = prologue.iter().position(|step| step.address == frame.address).unwrap_or(prologue.len());
        let activation = Activation { frame, body: &body, prologue, done };
        let mut candidates: Vec<_> =
            body.links.iter().flat_map(|&link| self.candidates(&activation, id, link)).collect();
        let is_main = self.is_main(id);
        candidates.retain(|candidate| candidate.is_certain || !is_main);
        let fits = candidates.into_iter().filter_map(|candidate| Some((self.fit(candidate, id)?, candidate)));
        let ((_, call), found) =
            fits.min_by_key(|&((fit, _), _)| fit).filter(|&((fit, _), _)| fit == Fit::CallsThisRoutine || !is_main)?;
        let mut caller = Frame { address: call, resumes_at: Some(self.address(found.value)), ..Frame::default() };
        for (register, value) in (0..).zip(&mut caller.general).filter(|&(register, _)| register != found.link) {
            *value = self.on_entry(&activation, register, found.save_area);
        }
        Some(caller)
    }

    /// After a branch to where no routine is.
    fn caller_of_stray(&self, frame: &Frame) -> Option<Frame> {
        let Convention { link, save_area, .. } = self.convention;
        let own = self.save_area(frame);
        let chain = [own, own.and_then(|area| self.word(area, BACK_CHAIN))].into_iter().flatten();
        let saved = chain.filter_map(|area| Some((self.word(area, RETURN_ADDRESS)?, Some(area))));
        let mut values = frame.general[usize::from(link)].map(|value| (value, own)).into_iter().chain(saved);
        values.find_map(|(value, area)| {
            let (resumes_at, mut general) = (self.address(value), if area == own { frame.general } else { [None; 16] });
            general[usize::from(link)] = None;
            save_area.into_iter().for_each(|register| general[usize::from(register)] = area);
            let address = self.call_before(resumes_at, link)?.site.address;
            Some(Frame { address, resumes_at: Some(resumes_at), general, ..Frame::default() })
        })
    }

    /// The likeliest first.
    fn candidates(&self, activation: &Activation<'_>, id: RoutineId, link: u8) -> Vec<Candidate> {
        let Activation { frame, body, prologue, done } = activation;
        let is_copy = |step: &&Step| step.operand == Operand::Based { base: link, displacement: 0 };
        let copies = body.steps.iter().filter(is_copy).filter_map(|step| match step.action {
            Action::LoadAddress { register } => Some(register),
            _ => None,
        });
        let holders: Vec<_> = [link].into_iter().chain(copies).collect();
        let held = |register: u8, is_certain| {
            Some(Candidate { value: frame.general[usize::from(register)]?, link, save_area: None, is_certain })
        };
        let areas = self.callers_save_areas(activation, id);
        let stored = |step: &Step, register: u8, is_certain: bool| -> Vec<_> {
            let areas =
                if self.is_into_save_area(step) { areas.iter().copied().map(Some).collect() } else { vec![None] };
            let found = |save_area| {
                Some(Candidate {
                    value: self.stored(activation, step, register, save_area)?,
                    link,
                    save_area,
                    is_certain,
                })
            };
            areas.into_iter().filter_map(found).collect()
        };
        let mut candidates = match prologue[..*done].iter().find(|step| step.slot_of(link).is_some()) {
            Some(step) => stored(step, link, true),
            None if body.shift(link, frame.address) == Some(0) => held(link, true).into_iter().collect(),
            None => Vec::new(),
        };
        // After a call of its own, a routine's link register holds a return address that is not the routine's.
        for (step, &register) in body.steps.iter().flat_map(|step| holders.iter().map(move |register| (step, register)))
        {
            let is_on_stack = || matches!(step.operand, Operand::Based { base, .. } if body.may_change(base) && body.shift(base, frame.address).is_some());
            candidates.extend(step.slot_of(register).into_iter().flat_map(|_| stored(step, register, is_on_stack())));
        }
        candidates.extend(holders.iter().rev().filter_map(|&register| held(register, false)));
        candidates
    }

    /// The save area at hand is the caller's until the routine has chained its own, and again once it has unchained it.
    fn callers_save_areas(&self, activation: &Activation<'_>, id: RoutineId) -> Vec<u64> {
        let Activation { frame, body, prologue, done } = activation;
        let (Some(register), Some(at_hand)) = (self.convention.save_area, self.save_area(frame)) else {
            return Vec::new();
        };
        let chaining = Operand::Based { base: register, displacement: BACK_CHAIN };
        let has_switched = prologue[..*done].iter().any(|step| step.may_change(register));
        match prologue[*done..]
            .iter()
            .find(|step| step.operand == chaining && step.changes == 0)
            .map(|step| step.action)
        {
            Some(Action::Store { first, .. }) if has_switched => {
                return frame.general[usize::from(first)].into_iter().collect();
            }
            _ if *done < prologue.len() && !has_switched => return vec![at_hand],
            _ => {}
        }
        let position = body.steps.partition_point(|step| step.address < frame.address);
        let is_straight = |step: &&Step| !matches!(step.action, Action::Call { .. } | Action::Jump { .. });
        let mut recent = body.steps[..position].iter().rev().take(LONGEST_EPILOGUE).take_while(is_straight);
        let is_leaving = *done == prologue.len() && recent.any(|step| step.action == Action::Load { register });
        // In its own area, a routine that has called itself finds a return address that fits, but is stale.
        let is_own = self
            .word(at_hand, RETURN_ADDRESS)
            .is_some_and(|value| self.info.routine_at(self.address(value)) == Some(id));
        let chained = self.word(at_hand, BACK_CHAIN).filter(|_| body.may_change(register));
        let both = if is_own && !is_leaving { [chained, Some(at_hand)] } else { [Some(at_hand), chained] };
        both.into_iter().flatten().collect()
    }

    /// With the address of the call.
    fn fit(&self, Candidate { value, link, is_certain, .. }: Candidate, id: RoutineId) -> Option<(Fit, Address)> {
        let resumes_at = self.address(value);
        let Some(Call { site: Site { address, .. }, target, .. }) = self.call_before(resumes_at, link) else {
            // The link may have been loaded by hand before a plain branch, or changed for an alternate return.
            let before = self.info.statement_at(Address(resumes_at.0.checked_sub(1)?))?;
            return is_certain.then_some((Fit::OnlyCertain, before.site.address));
        };
        let is_inward = self.info.routine_at(address) == Some(id) && !is_certain;
        match target {
            Some(target) if self.info.routine_at(target) == Some(id) => Some((Fit::CallsThisRoutine, address)),
            None if !is_inward => Some((Fit::CallsSomething, address)),
            _ => (is_certain && self.info.routine_at(address) != Some(id)).then_some((Fit::OnlyCertain, address)),
        }
    }

    fn call_before(&self, resumes_at: Address, link: u8) -> Option<Call> {
        self.convention.call_lengths.iter().find_map(|&length| {
            let site = self.info.site(Address(resumes_at.0.checked_sub(length)?));
            if self.info.index_at(site).is_some() {
                return self
                    .info
                    .call_at(site.address)
                    .filter(|call| (call.length, call.link) == (length, link))
                    .copied();
            }
            self.info.routine_of(site)?;
            let step = Step::at(self.info.machine, self.storage, site.address, None)?;
            let target = if let Operand::Known(target) = step.operand { Some(target) } else { None };
            (step.action == Action::Call { link } && step.length == length).then_some(Call {
                site,
                length,
                link,
                target,
                callee: None,
            })
        })
    }

    /// What a register held when the routine was entered.
    fn on_entry(&self, activation: &Activation<'_>, register: u8, save_area: Option<u64>) -> Option<u64> {
        let Activation { frame, body, prologue, done } = activation;
        let now = frame.general[usize::from(register)];
        if Some(register) == self.convention.save_area {
            let has_switched = prologue[..*done].iter().any(|step| step.may_change(register));
            return save_area.or(if has_switched { self.word(self.save_area(frame)?, BACK_CHAIN) } else { now });
        }
        match prologue[..*done].iter().find(|step| step.slot_of(register).is_some() || step.may_change(register)) {
            Some(step) if step.slot_of(register).is_some() => self.stored(activation, step, register, save_area),
            None if *done < prologue.len() => now,
            _ => now?.checked_add_signed(-i64::from(body.shift(register, frame.address)?)),
        }
    }

    /// What an instruction has stored of a register, if it stores that one.
    fn stored(
        &self,
        Activation { frame, body, .. }: &Activation<'_>,
        step: &Step,
        register: u8,
        save_area: Option<u64>,
    ) -> Option<u64> {
        let offset = step.slot_of(register)? * self.convention.word;
        match step.operand {
            Operand::Known(address) => self.word(address.0.into(), offset),
            Operand::Based { displacement, .. } if self.is_into_save_area(step) => {
                self.word(save_area?, displacement + offset)
            }
            Operand::Based { base, displacement } => {
                let shifts = body.shift(base, step.address).zip(body.shift(base, frame.address));
                let back = shifts.map_or(0, |(then, now)| i64::from(then) - i64::from(now));
                self.word(frame.general[usize::from(base)]?.wrapping_add_signed(back), displacement + offset)
            }
            Operand::Unknown => None,
        }
    }

    fn is_into_save_area(&self, step: &Step) -> bool {
        const SAVE_AREA_LENGTH: u32 = 72;
        matches!(step.operand, Operand::Based { base, displacement: ..SAVE_AREA_LENGTH } if Some(base) == self.convention.save_area)
    }

    fn body(&mut self, id: RoutineId) -> Rc<Body> {
        Rc::clone(self.bodies.entry(id).or_insert_with(|| Rc::new(Body::of(self.info, self.storage, id))))
    }

    fn is_main(&self, id: RoutineId) -> bool {
        self.info.routine_of(Site { overlay: None, address: self.info.entry }) == Some(id)
    }

    fn save_area(&self, frame: &Frame) -> Option<u64> {
        frame.general[usize::from(self.convention.save_area?)]
    }

    fn word(&self, base: u64, offset: u32) -> Option<u64> {
        stored_register(self.info.machine, self.storage, self.address(base.wrapping_add(offset.into())))
    }

    fn address(&self, value: u64) -> Address {
        Address((value % self.info.machine.address_space()) as u32)
    }
}
