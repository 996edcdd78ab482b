//! Finds the calls in a program, and the routines that no compiler has declared.
//!
//! In assembly text a routine is what control can reach from an external name or from the target of a call. Code
//! without debug information is cut at its external names.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::decode::parts;
use super::step::{Action, Operand, Step, stored_register};
use super::{Call, DebugInfo, Entry, Label, OverlayId, Routine, RoutineId, Site, Statement, Storage};
use crate::image::Image;
use crate::machine::Address;
use crate::program::SectionKind;

/// How far before a call the load of its branch register is sought.
const LOOK_BACK: usize = 12;

/// What is in storage when an overlay, or the main program, has just been loaded.
struct Loaded<'a>(&'a Image, Option<OverlayId>);

impl Storage for Loaded<'_> {
    fn unit(&self, address: Address) -> Option<u64> {
        let overlay = self.1.map(|OverlayId(index)| &self.0.links[index as usize].contents);
        overlay.and_then(|overlay| overlay.unit(address)).or_else(|| self.0.unit(address))
    }
}

impl Storage for Image {
    fn unit(&self, address: Address) -> Option<u64> {
        let (machine, offset) = (&self.program.machine, address.0.checked_sub(self.origin.0)?);
        machine.units(self.program.text.get(offset as usize * machine.unit_bytes()..)?).next()
    }
}

pub fn complete(info: &mut DebugInfo, image: &Image) {
    let step = |it: &Statement| {
        let storage = Loaded(image, it.site.overlay);
        it.is_instruction.then(|| Step::at(info.machine, &storage, it.site.address, it.operand)).flatten()
    };
    let mut steps: Vec<_> = info.statements.iter().map(step).collect();
    info.calls = (0..steps.len()).filter_map(|index| call_at(info, image, &mut steps, index)).collect();
    let mut externals = FxHashMap::default();
    for (overlay, part) in parts(image) {
        externals.extend(part.names().map(|(name, address)| (Site { overlay, address }, name)));
    }
    find_assembled(info, &steps, &externals);
    let described = info.labels.len();
    parts(image).for_each(|(overlay, part)| add_undescribed(info, described, overlay, part));
    for routine in &mut info.routines {
        for entry in &mut routine.entries {
            entry.external =
                externals.get(&Site { overlay: routine.overlay, address: entry.address }).map(|&it| it.to_owned());
        }
    }
    info.labels.sort_by_key(|label| label.site);
    let entered: FxHashMap<_, _> = info.entries().map(|(id, entry)| (info[id].site(entry.address), id)).collect();
    let overlays = (0..info.overlays.len() as u32).map(|index| Some(OverlayId(index)));
    for call in &mut info.calls {
        let mut places = [call.site.overlay, None].into_iter().chain(overlays.clone());
        call.callee =
            call.target.and_then(|address| places.find_map(|overlay| entered.get(&Site { overlay, address }).copied()));
    }
}

/// A call that only leads round data, so as to get its address, becomes a jump.
fn call_at(info: &DebugInfo, image: &Image, steps: &mut [Option<Step>], index: usize) -> Option<Call> {
    let (step, site) = (steps[index]?, info.statements[index].site);
    let Action::Call { link } = step.action else { return None };
    let target = match step.operand {
        Operand::Known(target) => Some(target),
        Operand::Based { base, displacement } => held_before(info, &Loaded(image, site.overlay), &steps[..index], base)
            .map(|it| Address(it.0 + displacement)),
        Operand::Unknown => None,
    };
    let next = steps[index + 1..].iter().flatten().next().filter(|next| Some(next.address) == target);
    // A routine may begin just after the last call of another, but then the call names it in a register or takes the usual link.
    let is_usual = link == super::step::Convention::of(info.machine).link;
    if next.is_some() && matches!(step.operand, Operand::Known(_)) && !is_usual {
        steps[index] = Some(Step { action: Action::Jump { is_certain: true }, ..step });
        return None;
    }
    Some(Call { site, length: step.length, link, target, callee: None })
}

/// The constant address that the instructions before a call have loaded into a register.
fn held_before(info: &DebugInfo, storage: &Loaded<'_>, before: &[Option<Step>], register: u8) -> Option<Address> {
    let mut recent =
        before.iter().rev().take(LOOK_BACK).flatten().take_while(|step| !matches!(step.action, Action::Call { .. }));
    let setter = recent.find(|step| step.may_change(register))?;
    let Operand::Known(operand) = setter.operand else { return None };
    match setter.action {
        Action::LoadAddress { .. } => Some(operand),
        Action::Load { .. } => {
            let address = stored_register(info.machine, storage, operand)? % info.machine.address_space();
            (address != 0).then_some(Address(address as u32))
        }
        _ => None,
    }
}

fn find_assembled(info: &mut DebugInfo, steps: &[Option<Step>], externals: &FxHashMap<Site, &str>) {
    let called = info.calls.iter().filter_map(|call| Some(Site { address: call.target?, ..call.site }));
    let is_open = |it: &Statement| it.is_instruction && it.routine.is_none() && info[it.unit].language.is_assembly();
    let open_at = |site| info.index_at(site).filter(|&index| is_open(&info.statements[index]));
    let mut roots: BTreeSet<_> =
        called.chain([Site { overlay: None, address: info.entry }]).filter_map(open_at).collect();
    // A name that the code before it runs into, and that nothing calls, is one more way into that routine.
    let is_run_into = |index: &usize| {
        let previous = index
            .checked_sub(1)
            .filter(|&it| info.statements[it].unit == info.statements[*index].unit)
            .and_then(|it| steps[it]);
        previous.is_some_and(|it| {
            it.end() == info.statements[*index].site.address && it.action != Action::Jump { is_certain: true }
        })
    };
    let named = externals.keys().copied().filter_map(open_at).filter(|index| !roots.contains(index));
    let (further, separate): (BTreeSet<_>, BTreeSet<_>) = named.partition(is_run_into);
    roots.extend(separate);
    let mut pending: Vec<_> = roots.into_iter().map(|index| (index, add_assembled(info, index, externals))).collect();
    // Each routine is followed to its ends before the next begins, so shared code goes to the first that reaches it.
    pending.reverse();
    while let Some((index, id)) = pending.pop() {
        let (Some(step), Statement { site, unit, .. }) = (steps[index], info.statements[index]) else { continue };
        let next = (step.action != Action::Jump { is_certain: true }).then_some(step.end());
        let target = if let (Action::Jump { .. }, Operand::Known(target)) = (step.action, step.operand) {
            Some(target)
        } else {
            None
        };
        for address in next.into_iter().chain(target) {
            let reached = info.index_at(Site { address, ..site });
            if let Some(reached) =
                reached.filter(|&it| info.statements[it].unit == unit && info.statements[it].routine.is_none())
            {
                info.statements[reached].routine = Some(id);
                pending.push((reached, id));
            }
        }
    }
    adopt_unreached(info, steps, externals);
    for Statement { site: site @ Site { address, .. }, routine, .. } in
        further.into_iter().map(|index| info.statements[index])
    {
        if let Some((RoutineId(id), &name)) = routine.zip(externals.get(&site)) {
            let entries = &mut info.routines[id as usize].entries;
            entries.insert(
                entries.partition_point(|it| it.address < address),
                Entry { name: name.to_owned(), external: None, address, body: address },
            );
        }
    }
}

/// Code that only a computed branch or a service reaches goes with what precedes it.
fn adopt_unreached(info: &mut DebugInfo, steps: &[Option<Step>], externals: &FxHashMap<Site, &str>) {
    let mut latest = None;
    for index in 0..steps.len() {
        let Statement { site, length, unit, is_instruction, routine, .. } = info.statements[index];
        if !info[unit].language.is_assembly() || !is_instruction {
            continue;
        }
        let earlier = latest.filter(|&id: &RoutineId| info[id].unit == Some(unit));
        let id = routine.or(earlier).unwrap_or_else(|| add_assembled(info, index, externals));
        let extent = &mut info.routines[id.0 as usize].extent;
        *extent = extent.start.min(site.address)..extent.end.max(Address(site.address.0 + length));
        (info.statements[index].routine, latest) = (Some(id), Some(id));
    }
}

fn add_assembled(info: &mut DebugInfo, index: usize, externals: &FxHashMap<Site, &str>) -> RoutineId {
    let Statement { site, length, unit, .. } = info.statements[index];
    let before = &info.labels[..info.labels.partition_point(|label| label.site <= site)];
    let own = before.iter().rev().take_while(|label| label.site == site).map(|label| &*label.name);
    let external = externals.get(&site).copied();
    let name = own.clone().find(|&name| Some(name) == external).or(own.last()).or(external);
    let name = name.map_or_else(|| info.machine.show_address(site.address), str::to_owned);
    let routine = Routine::plain(name, site, length);
    info.routines.push(Routine { unit: Some(unit), ..routine });
    let id = RoutineId(info.routines.len() as u32 - 1);
    info.statements[index].routine = Some(id);
    id
}

/// Also names each unit after its first section. The first `described` labels are those of records, in order.
fn add_undescribed(info: &mut DebugInfo, described: usize, overlay: Option<OverlayId>, part: &Image) {
    let site = |offset: u32| Site { overlay, address: Address(part.origin.0.saturating_add(offset)) };
    for section in &part.program.sections {
        let (first, end) = (section.offset.0, section.offset.0.saturating_add(section.length));
        let statement = info.statements.get(info.statements.partition_point(|it| it.site < site(first)));
        if let Some(&Statement { unit, .. }) = statement.filter(|it| it.site < site(end)) {
            let name = &mut info.units[unit.0 as usize].name;
            if name.is_empty() {
                name.clone_from(&section.name);
            }
            continue;
        }
        let labels = &info.labels[..described];
        if section.length == 0
            || labels.get(labels.partition_point(|it| it.site < site(first))).is_some_and(|it| it.site < site(end))
        {
            continue;
        }
        let symbols = &part.program.symbols[part.program.symbols.partition_point(|it| it.offset.0 < first)..];
        let mut names: Vec<_> =
            symbols.iter().take_while(|it| it.offset.0 < end).map(|it| (it.offset.0, &it.name)).collect();
        if names.first().is_none_or(|&(offset, _)| offset > first) {
            names.insert(0, (first, &section.name));
        }
        let ends = names.iter().skip(1).map(|&(offset, _)| offset).chain([end]);
        for (&(offset, name), end) in names.iter().zip(ends) {
            info.labels.push(Label { name: name.clone(), site: site(offset), unit: None });
            if section.kind != SectionKind::Common && end > offset {
                let routine = Routine::plain(name.clone(), site(offset), end - offset);
                info.routines.push(Routine { is_library: section.kind == SectionKind::Library, ..routine });
            }
        }
    }
}

impl Routine {
    /// With one entry at its start, and no prologue.
    fn plain(name: String, Site { overlay, address }: Site, length: u32) -> Routine {
        let entries = vec![Entry { name: name.clone(), external: None, address, body: address }];
        let extent = address..Address(address.0.saturating_add(length));
        Routine { name, unit: None, is_library: false, overlay, parent: None, entries, extent, result: None }
    }
}
