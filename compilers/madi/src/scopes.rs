//! Which name each identifier is, and its attributes (sections 3.3 to 3.7 and 7.2).
//!
//! The mentions of a symbol in a block form a group. From the innermost blocks outward, a group that is not new to its
//! block joins that of the next outer one. Each group that stays is one name.

use std::rc::Rc;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::fault::{Outcome, fault};
use ferrite_formats::source::Span;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::codes;
use crate::modes::{Kind, Layout, Mode};
use crate::syntax::{BlockIndex, Declaration, Identifier, Mention, Program, Role};
use crate::vocabulary::{Keyword, Name, Names};

pub const RETURN_CODE: &[u8] = b"%RTNCODE";
pub const STACK_ADDRESS: &[u8] = b"%STKADR";

pub type SymbolIndex = usize;

pub struct Scopes {
    pub symbols: Vec<Symbol>,
    /// By mention.
    meanings: Vec<SymbolIndex>,
    /// By block, like the next.
    pub defaults: Vec<Defaults>,
    pub owned: Vec<Vec<SymbolIndex>>,
}

pub struct Symbol {
    pub name: Name,
    /// Of its first declaration, or else its first use.
    pub span: Span,
    pub owner: BlockIndex,
    pub mode: Mode,
    /// No declaration gives it a mode.
    pub is_defaulted: bool,
    pub class: Class,
    pub is_accessible: bool,
    pub mentions: Vec<Identifier>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Static,
    Automatic,
    Based,
    Parameter,
    External,
    /// A label in this procedure, or an entry point of its prefix.
    Label {
        procedure: BlockIndex,
        is_in_prefix: bool,
        is_written: bool,
    },
}

#[derive(Clone)]
pub struct Defaults {
    pub mode: Mode,
    class: Class,
    is_new: bool,
}

impl Scopes {
    pub fn index_of(&self, identifier: Identifier) -> SymbolIndex {
        self.meanings[identifier.0]
    }
}

/// The keywords of scope and storage class that exclude each other.
const CONFLICTS: [(Keyword, &[Keyword]); 5] = {
    use Keyword::*;
    [
        (New, &[NotNew, Global]),
        (External, &[Accessible, Automatic, Based]),
        (Accessible, &[Automatic, Based]),
        (Static, &[Automatic, Based]),
        (Automatic, &[Based]),
    ]
};

struct Resolver<'a> {
    program: &'a Program,
    names: &'a Names,
    diagnostics: &'a mut Diagnostics,
    defaults: Vec<Defaults>,
}

/// What all the mentions of one name say.
#[derive(Default)]
struct Facts<'a> {
    declarations: Vec<(&'a Declaration, Span)>,
    properties: Vec<Keyword>,
    labels: Vec<&'a Mention>,
    entries: Vec<&'a Mention>,
    parameter: Option<&'a Mention>,
    is_called: bool,
}

pub fn resolve(program: &Program, names: &Names, diagnostics: &mut Diagnostics) -> Scopes {
    let mut resolver = Resolver { program, names, diagnostics, defaults: Vec::new() };
    (0..program.blocks.len()).for_each(|block| resolver.add_defaults(block));
    let mut groups = vec![IndexMap::<Name, Vec<Identifier>, FxBuildHasher>::default(); program.blocks.len()];
    for (index, mention) in program.mentions.iter().enumerate() {
        groups[mention.block].entry(mention.name).or_default().push(Identifier(index));
    }
    let (mut symbols, mut meanings) = (Vec::new(), vec![0; program.mentions.len()]);
    let mut owned = vec![Vec::new(); groups.len()];
    while let Some(group) = groups.pop() {
        let block = groups.len();
        for (name, mut mentions) in group {
            if let Some(parent) = program.blocks[block].parent.filter(|_| !resolver.is_new(name, &mentions, block)) {
                groups[parent].entry(name).or_default().append(&mut mentions);
                continue;
            }
            mentions.sort_unstable_by_key(|identifier| identifier.0);
            mentions.iter().for_each(|identifier| meanings[identifier.0] = symbols.len());
            owned[block].push(symbols.len());
            symbols.push(resolver.symbol(name, mentions, block));
        }
    }
    Scopes { symbols, meanings, defaults: resolver.defaults, owned }
}

impl<'a> Resolver<'a> {
    fn add_defaults(&mut self, block: BlockIndex) {
        let first = || Defaults { mode: Kind::FloatingShort.into(), class: Class::Static, is_new: false };
        let outer = self.program.blocks[block].parent.map_or_else(first, |parent| self.defaults[parent].clone());
        let mut facts = Facts::default();
        self.program.blocks[block].defaults.iter().for_each(|it| facts.add_declaration(it, it.span));
        let mode = facts.mode("'DEFAULT'", &outer.mode).and_then(|mode| {
            let is_foreign = |it: &Keyword| matches!(it, Keyword::External | Keyword::Accessible | Keyword::Global);
            if mode.is_open() || matches!(mode.kind, Kind::EntryPoint(_)) || facts.properties.iter().any(is_foreign) {
                let message = "'DEFAULT' takes 'NEW' or 'NOT NEW', a storage class, and the mode of a variable";
                return Err(fault(&codes::DECLARATION, facts.declarations[0].1, message));
            }
            Ok(mode)
        });
        let mode = mode.map_err(|fault| self.diagnostics.push(*fault)).unwrap_or(outer.mode);
        self.defaults.push(Defaults {
            mode,
            class: facts.class().unwrap_or(outer.class),
            is_new: facts.has(Keyword::New),
        });
    }

    /// A declaration that has come from an inner block counts as written here, less its 'NOT NEW'.
    fn is_new(&self, name: Name, mentions: &[Identifier], block: BlockIndex) -> bool {
        let (mut is_declared, mut is_called) = (false, false);
        for mention in mentions.iter().map(|identifier| &self.program.mentions[identifier.0]) {
            match &mention.role {
                Role::Used => {}
                Role::Called => is_called = true,
                Role::Entry if mention.block == block => return false,
                Role::Declared(declaration) => {
                    let has = |keyword| declaration.properties.contains(&keyword);
                    if has(Keyword::Global) || has(Keyword::NotNew) && mention.block == block {
                        return false;
                    }
                    is_declared |= declaration.properties != [Keyword::NotNew] || !declaration.is_empty();
                }
                _ => is_declared = true,
            }
        }
        let is_predefined = [RETURN_CODE, STACK_ADDRESS].contains(&self.names.spelling(name));
        !is_predefined && (is_declared || self.defaults[block].is_new && !is_called)
    }

    fn symbol(&mut self, name: Name, mentions: Vec<Identifier>, owner: BlockIndex) -> Symbol {
        let mut facts = Facts::default();
        for mention in mentions.iter().map(|identifier| &self.program.mentions[identifier.0]) {
            match &mention.role {
                Role::Used => {}
                Role::Called => facts.is_called = true,
                Role::Declared(declaration) => facts.add_declaration(declaration, mention.span),
                Role::Label => facts.labels.push(mention),
                Role::Entry => facts.entries.push(mention),
                Role::Parameter => facts.parameter = Some(mention),
            }
        }
        let mut symbol = Symbol {
            name,
            span: facts.declarations.first().map_or(self.program.mentions[mentions[0].0].span, |&(_, span)| span),
            owner,
            mode: Rc::clone(&self.defaults[owner].mode),
            is_defaulted: facts.declarations.iter().all(|(declaration, _)| declaration.mode.is_none()),
            class: Class::Static,
            is_accessible: facts.has(Keyword::Accessible) || facts.entries.iter().any(|entry| entry.block == 0),
            mentions,
        };
        match self.names.spelling(name) {
            RETURN_CODE => symbol.mode = Kind::IntegerLong.into(),
            STACK_ADDRESS => symbol.mode = Kind::Pointer(None).into(),
            _ => self.attribute(&mut symbol, &facts).unwrap_or_else(|fault| self.diagnostics.push(*fault)),
        }
        symbol
    }

    fn attribute(&self, symbol: &mut Symbol, facts: &Facts<'a>) -> Outcome {
        let (name, defaults) = (self.names.text(symbol.name), &self.defaults[symbol.owner]);
        let conflict = |span: Span, message: &str| Err(fault(&codes::CONFLICT, span, format!("{name} {message}")));
        let label = facts.entries.first().or(facts.labels.first());
        if let Some(label) = label {
            let procedure = self.program.blocks[label.block].procedure;
            let (is_in_prefix, is_written) = (!facts.entries.is_empty(), !facts.labels.is_empty());
            let is_entry = is_in_prefix || facts.is_called || symbol.is_accessible;
            symbol.class = Class::Label { procedure, is_in_prefix, is_written };
            symbol.mode =
                if is_entry { Kind::EntryPoint(Rc::clone(&defaults.mode)) } else { Kind::TransferPoint }.into();
            let stray = facts.labels.iter().find(|it| self.program.blocks[it.block].procedure != procedure);
            if let Some(second) = facts.labels.get(1).or(facts.entries.get(1)).or(stray) {
                return conflict(second.span, "is already a label of this block");
            }
        }
        let declared = facts.mode(&name, &defaults.mode)?;
        let is_entry_point = matches!(declared.kind, Kind::EntryPoint(_));
        let has_storage = matches!(facts.class(), Some(Class::Automatic | Class::Based));
        if let Some(parameter) = facts.parameter {
            if label.is_some() || parameter.block != symbol.owner || facts.class().is_some() {
                return conflict(symbol.span, "is a formal parameter, and so no label, and of no other scope or class");
            } else if is_entry_point {
                return conflict(symbol.span, "is a formal parameter: an entry point is passed as an 'ENTRY NAME'");
            }
            let is_entry_name = facts.is_called && symbol.is_defaulted;
            symbol.class = Class::Parameter;
            symbol.mode = if is_entry_name { Kind::EntryName(Rc::clone(&defaults.mode)).into() } else { declared };
        } else if label.is_some() {
            if !symbol.is_defaulted && !is_entry_point {
                return conflict(
                    symbol.span,
                    &format!("is a label, which may be 'ENTRY POINT' {declared} but not {declared}"),
                );
            } else if has_storage || facts.has(Keyword::External) {
                return conflict(symbol.span, "is a label, and so static and owned by this program");
            } else if is_entry_point {
                symbol.mode = declared;
            }
        } else if is_entry_point || facts.is_called && symbol.is_defaulted && !has_storage {
            symbol.class = Class::External;
            symbol.mode = if is_entry_point { declared } else { Kind::EntryPoint(Rc::clone(&defaults.mode)).into() };
            if has_storage || std::mem::take(&mut symbol.is_accessible) {
                return conflict(symbol.span, "is an entry point that labels no statement, and so external and static");
            }
        } else if declared.is_open() {
            return Err(fault(&codes::DECLARATION, symbol.span, format!("{name} has `#` bounds, but is no parameter")));
        } else {
            (symbol.class, symbol.mode) = (facts.class().unwrap_or(defaults.class), declared);
        }
        Ok(())
    }
}

impl<'a> Facts<'a> {
    fn add_declaration(&mut self, declaration: &'a Declaration, span: Span) {
        self.declarations.push((declaration, span));
        for &property in &declaration.properties {
            if !self.has(property) {
                self.properties.push(property);
            }
        }
    }

    fn has(&self, keyword: Keyword) -> bool {
        self.properties.contains(&keyword)
    }

    fn class(&self) -> Option<Class> {
        let classes = [
            (Keyword::External, Class::External),
            (Keyword::Accessible, Class::Static),
            (Keyword::Static, Class::Static),
            (Keyword::Automatic, Class::Automatic),
            (Keyword::Based, Class::Based),
        ];
        classes.into_iter().find(|&(keyword, _)| self.has(keyword)).map(|(_, class)| class)
    }

    /// Also checks that the declarations agree.
    fn mode(&self, name: &str, default: &Mode) -> Outcome<Mode> {
        for (first, others) in CONFLICTS.into_iter().filter(|&(first, _)| self.has(first)) {
            let Some(second) = others.iter().find(|&&other| self.has(other)) else { continue };
            let says = |it: &&(&Declaration, Span)| it.0.properties.iter().any(|it| *it == first || it == second);
            let span = self.declarations.iter().rfind(says).map(|&(_, span)| span).unwrap_or_default();
            return Err(fault(&codes::CONFLICT, span, format!("{name} is declared both {first} and {second}")));
        }
        let mut modes = self.declarations.iter().filter(|(declaration, _)| declaration.mode.is_some());
        let mode = match (modes.next(), modes.next()) {
            (Some(&(_, first)), Some(&(_, second))) => {
                return Err(fault(&codes::CONFLICT, second, format!("{name} is given a mode twice"))
                    .note("first here", first)
                    .into());
            }
            (Some((declaration, _)), _) => Layout::declared(declaration, default)?,
            (None, _) => Rc::clone(default),
        };
        Ok(self.declarations.iter().fold(mode, |mode, (declaration, _)| Layout::adjusted(mode, declaration)))
    }
}
