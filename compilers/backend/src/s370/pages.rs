//! Cuts a function's code into pages that one base register reaches, each with its own literal pool.
//!
//! A branch to another page goes through register 15 to a stub, which loads that page's base.

use ferrite_formats::s370::instructions::Mnemonic;
use ferrite_ir::{BlockId, EntryId, FunctionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use super::calls::Saved;
use crate::printer::{Origin, Printer};

/// Less than 4096, for the alignment of the pool and the branch to the next page.
const PAGE_SIZE: u32 = 4056;
/// The most that an entry's name and address constants take, with the first instructions of its prologue.
const HEADER_SIZE: u32 = 52;
/// What a branch takes more if it is far: a load, and its literal.
const FAR_EXTRA: u32 = 6;

pub struct Instruction {
    pub operation: &'static str,
    pub operands: String,
    length: u8,
    /// It must be on the same page as what precedes it.
    is_tied: bool,
}

impl Instruction {
    /// Anything but a machine instruction, USING or DROP is kept in the operands, for the assembler to judge.
    pub fn new(operation: &str, operands: String) -> Instruction {
        let (operation, length) = match (Mnemonic::find(operation), operation) {
            (Some(known), _) => (known.name, known.instruction.length() as u8),
            (None, "USING") => ("USING", 0),
            (None, "DROP") => ("DROP", 0),
            (None, _) => {
                return Instruction {
                    operation: "",
                    operands: format!("{operation} {operands}"),
                    length: 8,
                    is_tied: false,
                };
            }
        };
        Instruction { operation, operands, length, is_tied: false }
    }
}

pub enum Item {
    Block(BlockId),
    /// A label of inline assembler, which is tied to what precedes it.
    Local(String),
    Source(Origin),
    /// An entry point, up to where its base registers are loaded.
    Header(EntryId, Saved),
    Instruction(Instruction),
    /// With the mnemonic of its RX form.
    Branch(&'static str, BlockId),
}

pub enum Table {
    /// A label, the word before it if any, and the operands of a DC for each word.
    Parameters(String, Option<u32>, Vec<String>),
    Branches(String, Vec<BlockId>),
}

impl Item {
    /// Ties the item to what precedes it, and returns its length.
    pub fn tie(&mut self) -> u32 {
        if let Item::Instruction(instruction) = self {
            instruction.is_tied = true;
        }
        self.length()
    }

    fn length(&self) -> u32 {
        match self {
            Item::Instruction(instruction) => instruction.length.into(),
            Item::Header(..) => HEADER_SIZE,
            Item::Branch(..) => 4,
            Item::Block(_) | Item::Local(_) | Item::Source(_) => 0,
        }
    }

    /// The text from the first literal on, and no less than the bytes that it takes.
    fn literal(&self) -> Option<(&str, u32)> {
        let Item::Instruction(Instruction { operands, .. }) = self else { return None };
        let text = &operands[operands.find('=')?..];
        let length = match text.as_bytes() {
            [_, b'H', b'\'', .., b'\''] => 2,
            [_, b'F' | b'E', b'\'', .., b'\''] | [_, b'A' | b'V', b'(', .., b')'] => 4,
            _ => text.len().max(8) as u32,
        };
        Some((text, length))
    }
}

/// The index of the first item of each page.
fn page_starts(items: &[Item]) -> Vec<usize> {
    let cut = |branch_extra: u32| {
        let (mut starts, mut size, mut literals) = (vec![0], 0, FxHashSet::default());
        let (mut last_free, mut index) = (0, 0);
        while let Some(item) = items.get(index) {
            if !matches!(item, Item::Instruction(Instruction { is_tied: true, .. }) | Item::Local(_)) {
                last_free = index;
            }
            size += item.length() + if matches!(item, Item::Branch(..)) { branch_extra } else { 0 };
            size += item.literal().filter(|&(text, _)| literals.insert(text)).map_or(0, |(_, length)| length);
            index += 1;
            if size > PAGE_SIZE && starts.last() != Some(&last_free) {
                starts.push(last_free);
                (index, size) = (last_free, 0);
                literals.clear();
            }
        }
        starts
    };
    let may_fit_one_page = items.iter().map(Item::length).sum::<u32>() <= PAGE_SIZE;
    may_fit_one_page.then(|| cut(0)).filter(|starts| starts.len() == 1).unwrap_or_else(|| cut(FAR_EXTRA))
}

struct Pager<'a, 'p, 'm> {
    printer: &'a mut Printer<'p>,
    unit: &'a mut Unit<'m>,
    function: FunctionId,
    labels: Vec<String>,
    page_of: FxHashMap<BlockId, usize>,
    stubs: Vec<(BlockId, String)>,
    stub_of: FxHashMap<BlockId, usize>,
}

/// `section` is the control section's name, which its first entry may share.
pub fn print(
    printer: &mut Printer<'_>,
    unit: &mut Unit<'_>,
    function: FunctionId,
    items: Vec<Item>,
    tables: Vec<Table>,
    section: &str,
) {
    let starts = page_starts(&items);
    let labels = starts.iter().map(|_| unit.naming.labels.numbered("PAGE")).collect();
    let page_at = |index: usize| starts.partition_point(|&start| start <= index) - 1;
    let page_of = items
        .iter()
        .enumerate()
        .filter_map(|(index, item)| if let Item::Block(block) = item { Some((*block, page_at(index))) } else { None });
    let mut pager = Pager {
        printer,
        unit,
        function,
        labels,
        page_of: page_of.collect(),
        stubs: Vec::new(),
        stub_of: FxHashMap::default(),
    };
    pager.printer.begin_routine(function);
    pager.begin();
    let mut page = 0;
    for (index, item) in items.iter().enumerate() {
        if starts.get(page + 1) == Some(&index) {
            page += 1;
            pager.turn_to(page);
        }
        pager.item(item, page, section);
    }
    pager.printer.end_routine();
    pager.printer.statement("LTORG", "");
    pager.printer.statement("DROP", ",");
    tables.iter().for_each(|table| pager.table(table));
    if !pager.stubs.is_empty() || pager.unit.landings.keys().any(|&(owner, _)| owner == function) {
        pager.printer.begin_routine(function);
        pager.stubs();
        pager.landings();
        pager.printer.end_routine();
    }
}

impl Pager<'_, '_, '_> {
    fn begin(&mut self) {
        self.printer.labelled(&self.labels[0], "DS", "0F");
        let shared = self.unit.homes.shared_label().map(|label| (label, 11));
        for (label, register) in
            shared.into_iter().chain([(&*self.labels[0], 12), (&*self.unit.homes.frames[self.function].label, 13)])
        {
            self.printer.statement("USING", &format!("{label},{register}"));
        }
    }

    fn turn_to(&mut self, page: usize) {
        self.printer.remarked("L", &format!("12,=A({})", self.labels[page]), "ON TO THE NEXT PAGE");
        self.printer.statement("BR", "12");
        self.printer.statement("LTORG", "");
        self.printer.labelled(&self.labels[page], "DS", "0H");
        self.printer.statement("USING", &format!("{},12", self.labels[page]));
    }

    fn item(&mut self, item: &Item, page: usize, section: &str) {
        match *item {
            Item::Block(block) => self.printer.label(self.unit.naming.block(self.function, block)),
            Item::Local(ref label) => self.printer.label(label),
            Item::Source(origin) => self.printer.source(origin),
            Item::Header(entry, saved) => self.header(entry, saved, page, section),
            Item::Instruction(Instruction { operation, ref operands, length, .. }) => {
                let (operation, operands) = if operation.is_empty() {
                    operands.split_once(' ').unwrap_or_default()
                } else {
                    (operation, &**operands)
                };
                if length == 0 {
                    self.printer.flush_label();
                }
                self.printer.statement(operation, operands);
            }
            Item::Branch(mnemonic, target) if self.page_of[&target] == page => {
                self.printer.statement(mnemonic, self.unit.naming.block(self.function, target))
            }
            Item::Branch(mnemonic, target) => {
                let stub = self.stub(target);
                self.printer.remarked(
                    "L",
                    &format!("15,=A({stub})"),
                    &format!("TO {}", self.unit.naming.block(self.function, target)),
                );
                self.printer.statement(&format!("{mnemonic}R"), "15");
            }
        }
    }

    /// The name after the first instruction is where dumps and tracebacks look for it.
    fn header(&mut self, entry: EntryId, saved: Saved, page: usize, section: &str) {
        let label = &self.unit.naming.entries[entry];
        let name = &label[..label.len().min(11)];
        let name_size = (name.len() + 1).next_multiple_of(4);
        let (first, bases) = self.bases(page);
        if label != section {
            self.printer.labelled(label, "DS", "0F");
        }
        self.printer.statement("B", &format!("{}(,15)", 4 + name_size + 4 * bases.len()));
        self.printer.statement("DC", &format!("AL1({}),CL{}'{name}'", name.len(), name_size - 1));
        self.printer.statement("DC", &format!("A({})", bases.join(",")));
        saved.stores().iter().for_each(|(operation, operands)| self.printer.statement(operation, operands));
        self.printer.statement("LR", "2,13");
        self.printer.statement("LM", &format!("{first},13,{}(15)", 4 + name_size));
    }

    /// The first base register, and what it and the following are loaded with. For a recursive function 13 gets its chains.
    fn bases(&self, page: usize) -> (usize, Vec<String>) {
        let frame = &self.unit.homes.frames[self.function];
        let last = frame.recursion.as_ref().map_or(&frame.label, |recursion| &recursion.chains);
        let bases: Vec<_> =
            self.unit.homes.shared_label().into_iter().chain([&*self.labels[page], last]).map(str::to_owned).collect();
        (14 - bases.len(), bases)
    }

    fn stub(&mut self, target: BlockId) -> String {
        let index = *self.stub_of.entry(target).or_insert(self.stubs.len());
        if index == self.stubs.len() {
            self.stubs.push((target, self.unit.naming.labels.numbered("FAR")));
        }
        self.stubs[index].1.clone()
    }

    fn table(&mut self, table: &Table) {
        match table {
            Table::Parameters(label, count, words) => {
                count.iter().for_each(|count| self.printer.statement("DC", &format!("F'{count}'")));
                self.printer.labelled(label, "DS", "0F");
                words.iter().for_each(|word| self.printer.statement("DC", word));
            }
            Table::Branches(label, targets) => {
                self.printer.label(label);
                for &target in targets {
                    let address = if self.labels.len() == 1 {
                        self.unit.naming.block(self.function, target).to_owned()
                    } else {
                        self.stub(target)
                    };
                    self.printer.statement("DC", &format!("A({address})"));
                }
            }
        }
    }

    fn stubs(&mut self) {
        for (target, label) in &self.stubs {
            let page = &self.labels[self.page_of[target]];
            self.printer.labelled(label, "L", "12,8(,15)");
            self.printer.statement("B", &format!("{}-{page}(,12)", self.unit.naming.block(self.function, *target)));
            self.printer.statement("DC", &format!("AL4({page})"));
        }
    }

    /// A jump to a label value may come from anywhere, so its landing assumes no register.
    fn landings(&mut self) {
        let is_recursive = self.unit.homes.frames[self.function].recursion.is_some();
        for &block in &self.unit.module.functions[self.function].order {
            let Some(label) = self.unit.landings.get(&(self.function, block)) else { continue };
            let page = self.page_of[&block];
            let (first, bases) = self.bases(page);
            self.printer.labelled(label, "BALR", "12,0");
            self.printer.statement("LM", &format!("{first},13,{}(12)", if is_recursive { 12 } else { 8 }));
            if is_recursive {
                self.printer.statement("L", "13,0(,13)");
            }
            self.printer.statement(
                "B",
                &format!("{}-{}(,12)", self.unit.naming.block(self.function, block), self.labels[page]),
            );
            self.printer.statement("DC", &format!("AL4({})", bases.join(",")));
        }
    }
}
