//! Storage that variables share: COMMON and EQUIVALENCE (section III). Offsets here are in words.

use ferrite_formats::facts::Claim;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{Data, Place, Storage};
use rustc_hash::FxHashMap;

use super::{Translator, external_name};
use crate::codes;
use crate::syntax::{Expr, ExprKind, Mention, Name};

/// Variables whose distances from one another are fixed.
struct Area {
    members: Vec<Mention>,
    /// The name of the common block, if it is one. It then begins at offset 0.
    common: Option<String>,
}

#[derive(Default)]
struct Areas {
    areas: Vec<Area>,
    /// Each variable's area, and its offset there.
    positions: FxHashMap<Name, (usize, i64)>,
}

impl Areas {
    fn position(&mut self, mention: Mention) -> (usize, i64) {
        *self.positions.entry(mention.name).or_insert_with(|| {
            self.areas.push(Area { members: vec![mention], common: None });
            (self.areas.len() - 1, 0)
        })
    }

    /// Makes two words the same one. The smaller area moves, unless it is a common block.
    fn join(&mut self, first: (usize, i64), second: (usize, i64), span: Span) -> Outcome {
        let weight = |(area, _): (usize, i64)| (self.areas[area].common.is_some(), self.areas[area].members.len());
        let (kept, moved) = if weight(first) >= weight(second) { (first, second) } else { (second, first) };
        match () {
            () if kept == moved => return Ok(()),
            () if kept.0 == moved.0 => {
                return fail(&codes::EQUIVALENCE, span, "this contradicts where the variables lie already");
            }
            () if weight(moved).0 => return fail(&codes::EQUIVALENCE, span, "this would join two common blocks"),
            () => {}
        }
        for member in std::mem::take(&mut self.areas[moved.0].members) {
            self.positions
                .entry(member.name)
                .and_modify(|position| *position = (kept.0, position.1 + kept.1 - moved.1));
            self.areas[kept.0].members.push(member);
        }
        Ok(())
    }
}

impl<'u> Translator<'u> {
    pub(super) fn lay_out_shared(&mut self) {
        let mut areas = Areas::default();
        for (block, members) in std::mem::take(&mut self.declared.commons) {
            let mut offset = 0;
            for &Mention { name, span } in &members {
                if self.symbols[name].mode.is_word_pair() && offset % 2 == 1 {
                    self.warn(&codes::ALIGNMENT, span, format!("a word is left unused before {}", self.spelling(name)));
                    offset += 1;
                }
                areas.positions.insert(name, (areas.areas.len(), offset));
                offset += i64::from(self.total_words(name));
            }
            let name = block.map(|block| external_name(block.as_str(), self.context.target));
            if let (Some(name), Some(block), Some(first)) = (&name, block, members.first()) {
                self.ir.module.state_spelling(first.span, name, block.as_str());
            }
            areas.areas.push(Area { members, common: Some(name.unwrap_or_default()) });
        }
        for group in std::mem::take(&mut self.declared.equivalences) {
            self.attempt(|this| this.equivalence(group, &mut areas));
        }
        for area in areas.areas.into_iter().filter(|area| !area.members.is_empty()) {
            let members = area.members.iter().map(|&member| (member, areas.positions[&member.name].1)).collect();
            self.attempt(|this| this.allocate_area(members, area.common));
        }
    }

    fn equivalence(&mut self, group: &'u [Expr], areas: &mut Areas) -> Outcome {
        if group.len() < 2 {
            return fail(&codes::EQUIVALENCE, group[0].span, "a group needs at least two variables");
        }
        let words: Vec<_> = group.iter().map(|item| self.equivalenced_word(item)).collect::<Outcome<_>>()?;
        for &other in &words[1..] {
            let [first, second] = [words[0], other].map(|(mention, offset)| {
                let (area, start) = areas.position(mention);
                (area, start + offset)
            });
            areas.join(first, second, other.0.span)?;
        }
        Ok(())
    }

    /// A variable and an offset in it. One subscript counts through an array of any rank.
    fn equivalenced_word(&mut self, item: &'u Expr) -> Outcome<(Mention, i64)> {
        let (name, subscripts) = match &item.kind {
            ExprKind::Name(name) => (*name, &[][..]),
            ExprKind::Apply(name, subscripts) => (*name, subscripts.as_slice()),
            _ => return fail(&codes::EQUIVALENCE, item.span, "a group holds variables and array elements"),
        };
        let mention = Mention { name, span: item.span };
        self.claim_stored(mention, "EQUIVALENCE")?;
        if subscripts.len() > usize::from(self.symbols[name].is_array()) {
            self.check_subscript_count(mention, subscripts.len())?;
        }
        let mut offset = 0;
        for (dimension, subscript) in subscripts.iter().enumerate() {
            let stride = self.ir.as_integer(self.symbols[name].shape.strides[dimension]).unwrap_or(0);
            offset += (self.integer_constant(subscript)? - 1) * stride / i128::from(self.word);
        }
        if offset.unsigned_abs() > self.context.target.machine().address_space().into() {
            return fail(&codes::EQUIVALENCE, item.span, "this element lies far outside its array");
        }
        Ok((mention, offset as i64))
    }

    fn allocate_area(&mut self, mut members: Vec<(Mention, i64)>, common: Option<String>) -> Outcome {
        members.sort_by_key(|&(_, offset)| offset);
        let (lowest, mut start) = members[0];
        if common.is_some() && start < 0 {
            let message = format!("{} would begin before its common block", self.spelling(lowest.name));
            return fail(&codes::EQUIVALENCE, lowest.span, message);
        }
        let pairs: Vec<_> =
            members.iter().filter(|(member, _)| self.symbols[member.name].mode.is_word_pair()).collect();
        if let Some((_, offset)) = pairs.first().filter(|_| common.is_none()) {
            start -= (offset - start) % 2;
        }
        if let Some((member, _)) = pairs.iter().find(|(_, offset)| (offset - start) % 2 == 1) {
            return fail(
                &codes::ALIGNMENT,
                member.span,
                format!("{} would begin on an odd word", self.spelling(member.name)),
            );
        }
        let end = members
            .iter()
            .map(|&(member, offset)| offset + i64::from(self.total_words(member.name)))
            .max()
            .unwrap_or(start);
        let size = (end - start) * i64::from(self.word);
        if size as u64 >= self.context.target.machine().address_space() {
            return self.too_large(&format!("the storage around {}", self.spelling(lowest.name)), lowest.span);
        }
        if let Some(name) = &common {
            self.ir.module.state(lowest.span, name, Claim::Common(size as u32));
        }
        let storage = if common.is_some() { Storage::Common } else { Storage::Static };
        let data = self.ir.module.data.push(Data::new(common.unwrap_or_default(), storage, size as u32, 2 * self.word));
        for (Mention { name, .. }, offset) in members {
            let offset = (offset - start) as u32 * self.word;
            self.ir.module.data[data].members.push((self.unit.spelling(name).to_string(), offset));
            self.symbols[name].home = Some(Place::from(data).plus(offset as i32));
        }
        Ok(())
    }
}
