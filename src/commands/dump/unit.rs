//! What there is to show of a deck, a module or an image, in one shape.

use ferrite_formats::debug::record::Record;
use ferrite_formats::deck::Decks;
use ferrite_formats::image::Image;
use ferrite_formats::machine::{Address, H6000, Machine};
use ferrite_formats::module::Module;
use ferrite_formats::object::{self, Field, Object, Relocated, Runs, SymbolId, SymbolKind};
use ferrite_formats::program::Program;

pub struct Unit {
    pub file: String,
    pub kind: &'static str,
    pub machine: Machine,
    pub name: String,
    pub origin: Option<u32>,
    pub length: u64,
    /// As a name and a distance from it.
    pub entry: Option<String>,
    pub statements: Vec<String>,
    /// What compilers have recorded for the linker's checks.
    pub facts: Vec<String>,
    /// With what each anchor adds to an assembled address.
    pub debug: Vec<Record<i32>>,
    pub symbols: Vec<Symbol>,
    /// By area and address, as are the next two.
    pub relocations: Vec<Relocation>,
    pub pieces: Vec<Piece>,
    pub labels: Vec<(Place, String)>,
}

/// An area's number and an address. A linked program is one area.
pub type Place = (u32, u32);

pub struct Symbol {
    pub kind: &'static str,
    pub name: String,
    pub address: Option<u32>,
    pub length: Option<u32>,
    /// An entry point's.
    pub section: Option<String>,
}

pub struct Relocation {
    pub place: Place,
    pub section: String,
    pub field: Field,
    /// The type of constant in BAL: A, V, Q or CXD.
    pub kind: &'static str,
    /// How many times the target is added.
    pub times: i32,
    /// What the field refers to, as a name and a distance from it.
    pub target: String,
}

/// Consecutive text within one section.
pub struct Piece {
    pub place: Place,
    pub section: String,
    pub bytes: Vec<u8>,
}

impl Unit {
    fn new(file: &str, kind: &'static str, machine: Machine) -> Unit {
        Unit {
            file: file.to_owned(),
            kind,
            machine,
            name: String::new(),
            origin: None,
            length: 0,
            entry: None,
            statements: Vec::new(),
            facts: Vec::new(),
            debug: Vec::new(),
            symbols: Vec::new(),
            relocations: Vec::new(),
            pieces: Vec::new(),
            labels: Vec::new(),
        }
    }

    /// A place by the nearest name at or before it.
    pub fn name_of(&self, place: Place) -> Option<String> {
        let (found, name) = self.labels[..self.labels.partition_point(|(found, _)| *found <= place)].last()?;
        (found.0 == place.0).then(|| self.sum(name, (place.1 - found.1).into()))
    }

    fn sum(&self, name: &str, distance: i64) -> String {
        let digits = self.machine.show(distance.unsigned_abs(), 1);
        match distance {
            0 => name.to_owned(),
            ..0 => format!("{name}-{digits}"),
            _ => format!("{name}+{digits}"),
        }
    }

    /// A section's name goes before that of an entry point at its start, and so gives way to it.
    fn sort_labels(&mut self) {
        self.labels.sort_by_key(|(place, _)| *place);
    }

    fn add_object_symbols(&mut self, object: &Object) {
        for (id, symbol) in object.symbols() {
            let (kind, address, length, section) = match symbol.kind {
                SymbolKind::Section { origin, length, .. } => ("section", Some(origin.0), Some(length), None),
                SymbolKind::Common { length } => ("common", Some(0), Some(length), None),
                SymbolKind::Entry { section, address, secondary } => {
                    (if secondary { "secondary" } else { "entry" }, Some(address.0), None, Some(section))
                }
                SymbolKind::External { weak } => (if weak { "weak" } else { "external" }, None, None, None),
                SymbolKind::PseudoRegister { length, .. } => ("pseudo", None, Some(length), None),
            };
            let name = name_in(object, id);
            self.length += u64::from(length.filter(|_| kind == "section").unwrap_or(0));
            self.labels.extend(address.map(|address| ((section.unwrap_or(id).0, address), name.clone())));
            let section = section.map(|section| name_in(object, section));
            self.symbols.push(Symbol { kind, name, address, length, section });
        }
        self.sort_labels();
    }

    /// What an assembled value means, relative to one of the object's symbols.
    fn target_in(&self, object: &Object, symbol: SymbolId, value: i64) -> String {
        let extent = object.symbols[symbol.index()].kind.extent();
        let distance = value - extent.map_or(0, |(origin, _)| origin.0.into());
        let is_inside = extent.is_some_and(|(_, length)| (0..length.into()).contains(&distance));
        let nearest = is_inside.then(|| self.name_of((symbol.0, value as u32))).flatten();
        nearest.unwrap_or_else(|| self.sum(&name_in(object, symbol), distance))
    }

    fn object_relocation(&self, object: &Object, relocation: &object::Relocation, value: u64) -> Relocation {
        let &object::Relocation { section, address, field, subtract, .. } = relocation;
        let kind = match relocation.value {
            Relocated::Address(_) => "A",
            Relocated::Call(_) => "V",
            Relocated::PseudoRegisterOffset(_) => "Q",
            Relocated::PseudoRegisterTotal => "CXD",
        };
        let target = relocation.value.symbol().map(|symbol| {
            // The field's contents are counted once, with the term that is added.
            if subtract {
                return name_in(object, symbol);
            }
            let is_external = object.symbols[symbol.index()].kind.extent().is_none();
            let unused = if is_external || field.bits > self.machine.address_bits { 64 - field.bits } else { 0 };
            self.target_in(object, symbol, (value << unused).cast_signed() >> unused)
        });
        let (place, section) = ((section.0, address.0), name_in(object, section));
        Relocation {
            place,
            section,
            field,
            kind,
            times: if subtract { -1 } else { 1 },
            target: target.unwrap_or_default(),
        }
    }

    fn add_program(&mut self, program: &Program, Address(origin): Address) {
        let (size, at) = (self.machine.unit_bytes(), |offset: Address| origin.saturating_add(offset.0));
        (self.origin, self.length) = (Some(origin), program.length().into());
        self.debug.clone_from(&program.debug);
        let mut covered = 0;
        for section in &program.sections {
            let (name, address, length) = (section.name.clone(), at(section.offset), section.length);
            let start = section.offset.0 as usize * size;
            if let Some(text) = program.text.get(start..start + length as usize * size).filter(|_| start >= covered) {
                covered = start + text.len();
                self.pieces.push(Piece { place: (0, address), section: name.clone(), bytes: text.to_vec() });
            }
            self.labels.push(((0, address), name.clone()));
            self.symbols.push(Symbol {
                kind: "section",
                name,
                address: Some(address),
                length: Some(length),
                section: None,
            });
        }
        for label in &program.symbols {
            let section = program.section_at(label.offset).map(|section| section.name.clone());
            self.labels.push(((0, at(label.offset)), label.name.clone()));
            self.symbols.push(Symbol {
                kind: "entry",
                name: label.name.clone(),
                address: Some(at(label.offset)),
                length: None,
                section,
            });
        }
        self.symbols.sort_by_key(|symbol| symbol.address);
        self.sort_labels();
        self.entry = self.name_of((0, at(program.entry)));
    }
}

/// Each statement is shown with the deck that follows it, or else with the last.
pub fn of_decks(file: &str, kind: &'static str, Decks { objects, statements }: Decks) -> Vec<Unit> {
    let mut units: Vec<Unit> = objects.iter().map(|object| of_object(file, kind, object)).collect();
    if units.is_empty() {
        // Only GCOS has files of statements alone that count as decks.
        units.push(Unit::new(file, kind, H6000));
    }
    for statement in statements {
        let position = statement.position.min(units.len() - 1);
        units[position].statements.push(statement.text);
    }
    units
}

fn of_object(file: &str, kind: &'static str, object: &Object) -> Unit {
    let mut unit = Unit { name: object.name.clone(), ..Unit::new(file, kind, object.machine) };
    unit.facts = object.facts.iter().map(ToString::to_string).collect();
    unit.debug = object.debug.iter().map(|record| record.moved(|anchor| Some(anchor.shift))).collect();
    unit.add_object_symbols(object);
    unit.entry = object.start.map(|start| unit.target_in(object, start.symbol, start.address.0.into()));
    let mut runs = Runs::of(object);
    unit.relocations = object.relocations.iter().map(|it| unit.object_relocation(object, it, runs.value(it))).collect();
    unit.relocations.sort_by_key(|it| (it.place, -it.times));
    unit.pieces.extend(runs.into_text().into_iter().map(|run| Piece {
        place: (run.section.0, run.address.0),
        section: name_in(object, run.section),
        bytes: run.bytes,
    }));
    unit
}

pub fn of_module(file: &str, module: Module) -> Vec<Unit> {
    let mut main = module_part(Unit::new(file, "module", module.program.machine), &module, Address(0));
    main.name = module.name.unwrap_or_default();
    let aliases = module.aliases.into_iter();
    main.symbols.extend(aliases.map(|it| Symbol {
        kind: "alias",
        name: it.name,
        address: Some(it.offset.0),
        length: None,
        section: None,
    }));
    let overlays = module.links.into_iter().map(|link| {
        let unit = Unit { name: link.name, ..Unit::new(file, "overlay", link.contents.program.machine) };
        module_part(unit, &link.contents, link.offset)
    });
    [main].into_iter().chain(overlays).collect()
}

fn module_part(mut unit: Unit, Module { program, relocations, .. }: &Module, start: Address) -> Unit {
    unit.add_program(program, start);
    let machine = program.machine;
    for relocation in relocations {
        let text = program.text.get(relocation.offset.0 as usize * machine.unit_bytes()..).unwrap_or_default();
        let value = (relocation.field.read(&machine, text).unwrap_or(0) % machine.address_space()) as u32;
        let is_own = relocation.times == 1 && program.section_at(Address(value.wrapping_sub(start.0))).is_some();
        unit.relocations.push(Relocation {
            place: (0, start.0.saturating_add(relocation.offset.0)),
            section: program.section_at(relocation.offset).map(|section| section.name.clone()).unwrap_or_default(),
            field: relocation.field,
            kind: "A",
            times: relocation.times,
            target: unit.name_of((0, value)).filter(|_| is_own).unwrap_or_else(|| unit.sum("$ORIGIN", value.into())),
        });
    }
    unit.relocations.sort_by_key(|relocation| relocation.place);
    unit
}

pub fn of_image(file: &str, image: Image) -> Vec<Unit> {
    let Address(origin) = image.origin;
    let part = |kind, name: &str, image: &Image| {
        let mut unit = Unit { name: name.to_owned(), ..Unit::new(file, kind, image.program.machine) };
        unit.add_program(&image.program, image.origin);
        unit.debug = unit.debug.iter().map(|record| record.moved(|shift| shift.checked_add_unsigned(origin))).collect();
        unit
    };
    let overlays = image.links.iter().map(|link| part("overlay", &link.name, &link.contents));
    [part("image", "", &image)].into_iter().chain(overlays).collect()
}

/// As a map spells it, but further private sections get their symbol's number, since their addresses may be alike.
fn name_in(object: &Object, id: SymbolId) -> String {
    let symbol = &object.symbols[id.index()];
    match symbol.kind {
        _ if !symbol.name.is_empty() => symbol.name.clone(),
        SymbolKind::Common { .. } => "$BLANKCOM".into(),
        _ if id == SymbolId(0) => "$PRIVATE".into(),
        _ => format!("$PRIVATE{}", id.0 + 1),
    }
}
