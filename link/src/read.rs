//! The first phase: from files to valid objects, and to libraries indexed by the names they define.

use std::rc::Rc;

use ferrite_formats::deck::Decks;
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::kind::FileKind;
use ferrite_formats::library;
use ferrite_formats::machine::Machine;
use ferrite_formats::object::{Object, SymbolKind};
use ferrite_formats::object_file::{self, ObjectFileError};
use ferrite_formats::source::MemberLibrary;
use rustc_hash::FxHashMap;

use crate::codes;
use crate::edit::{self, Edit};
use crate::overlay::{LinkId, Tree};
use crate::statements::{self, Directions, Inclusions};

/// What is to be linked, in the order given.
#[derive(Default)]
pub struct Inputs {
    pub(crate) decks: Vec<Deck>,
    pub(crate) libraries: Vec<Library>,
    pub(crate) links: Tree,
    pub(crate) directions: Directions,
    /// For the next deck.
    pub(crate) edits: Vec<Edit>,
    pub(crate) inclusions: Inclusions,
}

pub(crate) struct Deck {
    /// `main.obj`, or `math.a(sqrt.obj)` for a member.
    pub file: Rc<str>,
    pub object: Object,
    pub link: LinkId,
}

#[derive(Default)]
pub(crate) struct Library {
    /// A member is left empty once it is drawn.
    members: Vec<Vec<Deck>>,
    index: FxHashMap<String, usize>,
}

impl Inputs {
    /// Inputs whose INCLUDE statements look among `files`.
    pub fn including_from(files: impl MemberLibrary + 'static) -> Self {
        let mut inputs = Inputs::default();
        inputs.inclusions.files = Some(Box::new(files));
        inputs
    }

    /// Adds a file of decks or statements, an ELF file, or a library.
    pub fn add_file(&mut self, name: &str, bytes: &[u8], diagnostics: &mut Diagnostics) {
        if FileKind::of(bytes) == Some(FileKind::Library) {
            self.libraries.push(Library::read(name, bytes, diagnostics));
            return;
        }
        let alone = FileKind::of(bytes).is_none().then(|| statements::from_text(bytes)).flatten();
        let Decks { objects, statements } = alone.map_or_else(
            || read_decks(name, bytes, diagnostics),
            |statements| Decks { statements, ..Decks::default() },
        );
        let (mut decks, mut added) = (decks_of(name, objects), 0);
        for statement in statements::join_continued(statements) {
            self.add_decks(decks.by_ref().take(statement.position - added), diagnostics);
            added = statement.position;
            self.obey(name, &statement, diagnostics);
        }
        self.add_decks(decks, diagnostics);
    }

    /// Adds an object that has not been through a deck.
    pub fn add_object(&mut self, name: &str, object: Object, diagnostics: &mut Diagnostics) {
        self.add_decks(valid_deck(name, object, diagnostics).into_iter(), diagnostics);
    }

    /// Puts the decks that follow into an overlay. It lies after the link before it, or in the place of `overlaid`.
    pub fn begin_link(&mut self, name: &str, overlaid: Option<&str>, diagnostics: &mut Diagnostics) {
        diagnostics.extend(self.links.begin(name, overlaid).err());
    }

    /// Says where the latest link is entered or, before any link, the program. The first word counts.
    pub fn set_entry(&mut self, name: &str) {
        self.links.set_entry(name);
    }

    fn add_decks(&mut self, decks: impl Iterator<Item = Deck>, diagnostics: &mut Diagnostics) {
        for mut deck in decks {
            if let Some(name) = &self.directions.name {
                let message =
                    format!("{} follows NAME {name}, which ends the only module that a link makes", deck.file);
                diagnostics.push(Diagnostic::error(&codes::STATEMENT, message));
            }
            edit::apply(&std::mem::take(&mut self.edits), &mut deck.object, diagnostics);
            self.decks.push(Deck { link: self.links.latest(), ..deck });
        }
    }

    /// What the statements ask, once all files are in.
    pub(crate) fn take_directions(&mut self, diagnostics: &mut Diagnostics) -> Directions {
        diagnostics.extend(self.edits.iter().map(|edit| edit.unused("no deck follows")));
        std::mem::take(&mut self.directions)
    }

    /// Adds a library whose members, each with its name, have not been through decks.
    pub fn add_library(&mut self, members: Vec<(String, Object)>, diagnostics: &mut Diagnostics) {
        let mut library = Library::default();
        for (name, object) in members {
            library.add_member(valid_deck(&name, object, diagnostics).into_iter().collect());
        }
        self.libraries.push(library);
    }

    /// The machine of the first deck, which is the program's.
    pub fn machine(&self) -> Option<Machine> {
        let members = self.libraries.iter().flat_map(|library| library.members.iter().flatten());
        self.decks.iter().chain(members).next().map(|deck| deck.object.machine)
    }
}

impl Library {
    pub fn read(name: &str, bytes: &[u8], diagnostics: &mut Diagnostics) -> Library {
        let members = library::read(bytes).unwrap_or_else(|error| {
            diagnostics.push(Diagnostic::error(&codes::CORRUPT, format!("{name}: {error}")));
            Vec::new()
        });
        let mut library = Library::default();
        for member in members {
            let name = format!("{name}({})", member.name);
            let Decks { objects, statements } = read_decks(&name, member.bytes, diagnostics);
            diagnostics.extend(statements.iter().map(|statement| statements::refusal(&name, statement)));
            library.add_member(decks_of(&name, objects).collect());
        }
        library
    }

    /// Takes out the first member that defines `name`.
    pub fn draw(&mut self, name: &str) -> Option<Vec<Deck>> {
        Some(std::mem::take(&mut self.members[*self.index.get(name)?])).filter(|decks| !decks.is_empty())
    }

    /// The names that draw a member, in no order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.index.keys().map(String::as_str)
    }

    fn add_member(&mut self, decks: Vec<Deck>) {
        for symbol in decks.iter().flat_map(|deck| &deck.object.symbols) {
            let draws = matches!(symbol.kind, SymbolKind::Section { .. } | SymbolKind::Entry { secondary: false, .. });
            if draws && !symbol.name.is_empty() {
                self.index.entry(symbol.name.clone()).or_insert(self.members.len());
            }
        }
        self.members.push(decks);
    }
}

fn read_decks(name: &str, bytes: &[u8], diagnostics: &mut Diagnostics) -> Decks {
    object_file::read(bytes).unwrap_or_else(|error| {
        let code = match &error {
            ObjectFileError::WrongKind(_) => &codes::WRONG_KIND,
            ObjectFileError::Elf(error) if error.is_unsupported => &codes::UNSUPPORTED,
            _ => &codes::CORRUPT,
        };
        diagnostics.push(Diagnostic::error(code, format!("{name}{error}")));
        Decks::default()
    })
}

fn decks_of(name: &str, objects: Vec<Object>) -> impl Iterator<Item = Deck> {
    let file: Rc<str> = name.into();
    objects.into_iter().map(move |object| Deck { file: Rc::clone(&file), object, link: LinkId::MAIN })
}

fn valid_deck(name: &str, object: Object, diagnostics: &mut Diagnostics) -> Option<Deck> {
    let report = |problem| diagnostics.push(Diagnostic::error(&codes::CORRUPT, format!("{name}: {problem}")));
    object.validate().map_err(|flaw| flaw.problem).map_err(report).ok()?;
    Some(Deck { file: name.into(), object, link: LinkId::MAIN })
}
