//! The statements among decks: those of the OS linkage editor, and LINK and ENTRY of GCOS.

use std::path::Path;

use ferrite_formats::deck::Statement;
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::source::{MemberFile, MemberLibrary};
use ferrite_formats::{ebcdic, library};
use rustc_hash::FxHashMap;

use crate::codes;
use crate::edit::Edit;
use crate::read::Inputs;

const VERBS: [&str; 7] = ["INCLUDE", "ENTRY", "NAME", "ALIAS", "CHANGE", "REPLACE", "ORDER"];
const OBJECT_ENDINGS: &[&str] = &["obj", "o"];
const MAX_INCLUDE_DEPTH: usize = 16;
/// Keeps a few files that include each other many times from filling memory.
const MAX_INCLUSIONS_OF_A_FILE: usize = 64;

/// What the statements ask of the program as a whole.
#[derive(Default)]
pub struct Directions {
    pub name: Option<String>,
    pub aliases: Vec<String>,
    pub order: Vec<Ordered>,
}

/// An area that an ORDER statement names.
pub struct Ordered {
    pub name: String,
    pub begins_page: bool,
}

/// Where INCLUDE finds files, and how far it has gone.
#[derive(Default)]
pub struct Inclusions {
    pub files: Option<Box<dyn MemberLibrary>>,
    depth: usize,
    counts: FxHashMap<String, usize>,
}

/// `NAME` or `NAME(ONE,OTHER)`.
struct Operand<'a> {
    name: &'a str,
    inner: Vec<&'a str>,
}

/// The statements of a file that holds nothing else, as lines of text or as EBCDIC cards.
pub fn from_text(bytes: &[u8]) -> Option<Vec<Statement>> {
    let is_ebcdic = [ebcdic::BLANK, ebcdic::from_latin1(b'*')].contains(bytes.first()?);
    let lines: Vec<String> = if is_ebcdic {
        bytes.chunks(80).map(ebcdic::decode).collect()
    } else {
        str::from_utf8(bytes).ok()?.lines().map(str::to_owned).collect()
    };
    let statement = |(record, line): (usize, String)| {
        let text: String = line.chars().take(if is_ebcdic { 72 } else { usize::MAX }).collect();
        let text = text.trim().to_owned();
        (!text.is_empty() && !text.starts_with('*')).then_some(Statement { record, position: 0, text })
    };
    let statements: Vec<_> = (1..).zip(lines).filter_map(statement).collect();
    VERBS.contains(&statements.first()?.text.split_whitespace().next()?).then_some(statements)
}

/// Joins each statement whose operands end in a comma with the card after it.
pub fn join_continued(statements: Vec<Statement>) -> Vec<Statement> {
    let mut joined: Vec<Statement> = Vec::new();
    let mut is_open = false;
    for statement in statements {
        let mut words = statement.text.split_whitespace();
        let first = words.next().unwrap_or_default();
        if let Some(open) = joined.last_mut().filter(|open| is_open && open.position == statement.position) {
            open.text.push_str(first);
            is_open = first.ends_with(',');
            continue;
        }
        let operands = words.next().unwrap_or_default();
        is_open = VERBS.contains(&first) && operands.ends_with(',');
        joined.push(if is_open { Statement { text: format!("{first} {operands}"), ..statement } } else { statement });
    }
    joined
}

impl Inputs {
    pub(crate) fn obey(&mut self, file: &str, statement: &Statement, diagnostics: &mut Diagnostics) {
        let mut words = statement.text.split_whitespace();
        let (verb, text) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        if verb == "LINK" && !text.is_empty() {
            let mut names = text.split(',');
            let (link, overlaid) = (names.next().unwrap_or_default(), names.next().filter(|old| !old.is_empty()));
            self.begin_link(link, overlaid, diagnostics);
            return diagnostics.extend(names.next().map(|_| refusal(file, statement)));
        }
        let Some(operands) = operands(text).filter(|operands| self.has_form(verb, operands)) else {
            return diagnostics.push(refusal(file, statement));
        };
        for Operand { name, inner } in operands {
            let (name, new) = (name.to_owned(), inner.first().map(|&new| new.to_owned()));
            match verb {
                "ENTRY" => self.set_entry(&name),
                "NAME" => self.directions.name = Some(name),
                "ALIAS" => self.directions.aliases.push(name),
                "ORDER" => self.directions.order.push(Ordered { name, begins_page: new.is_some() }),
                "CHANGE" | "REPLACE" => {
                    let place = format!("{file}: record {}", statement.record);
                    self.edits.push(Edit {
                        new: new.unwrap_or(name.clone()),
                        old: name,
                        deletes: verb == "REPLACE",
                        place,
                    });
                }
                _ => {
                    if let Err(problem) = self.include(&name, &inner, diagnostics) {
                        let message = format!("{file}: record {}: cannot include {name}: {problem}", statement.record);
                        diagnostics.push(Diagnostic::error(&codes::INCLUDE, message));
                    }
                }
            }
        }
    }

    fn has_form(&self, verb: &str, operands: &[Operand<'_>]) -> bool {
        operands.iter().all(|operand| match (verb, &operand.inner[..]) {
            ("ENTRY", []) => operands.len() == 1,
            ("NAME", [] | ["R"]) => operands.len() == 1 && self.directions.name.is_none(),
            ("ALIAS", []) | ("ORDER", [] | ["P"]) | ("CHANGE", [_]) | ("REPLACE", [] | [_]) | ("INCLUDE", _) => true,
            _ => false,
        })
    }

    /// Takes in a whole file, or members of an archive or a folder.
    fn include(&mut self, name: &str, members: &[&str], diagnostics: &mut Diagnostics) -> Result<(), String> {
        if members.is_empty() {
            let file = self.find(name, OBJECT_ENDINGS)?.ok_or("there is no such file")?;
            return self.add_included(&file.path, &file.bytes, diagnostics);
        }
        let Some(archive) =
            self.find(name, &["a"])?.map_or_else(|| self.find(&format!("lib{name}"), &["a"]), |it| Ok(Some(it)))?
        else {
            return members.iter().try_for_each(|member| {
                let file = self.find(&format!("{name}/{member}"), OBJECT_ENDINGS)?;
                let file = file.ok_or_else(|| format!("there is no such library, nor a folder with {member} in it"))?;
                self.add_included(&file.path, &file.bytes, diagnostics)
            });
        };
        let stored = library::read(&archive.bytes).map_err(|error| format!("{}: {error}", archive.path))?;
        members.iter().try_for_each(|wanted| {
            let has_stem = |name: &str| Path::new(name).file_stem().is_some_and(|it| it.eq_ignore_ascii_case(wanted));
            let member = stored.iter().find(|member| member.name == *wanted || has_stem(&member.name));
            let member = member.ok_or_else(|| format!("{} has no member {wanted}", archive.path))?;
            self.add_included(&format!("{}({})", archive.path, member.name), member.bytes, diagnostics)
        })
    }

    fn find(&self, name: &str, endings: &[&str]) -> Result<Option<MemberFile>, String> {
        let files = self.inclusions.files.as_ref();
        files.map_or(Ok(None), |files| files.find(name, endings)).map_err(|error| error.to_string())
    }

    fn add_included(&mut self, name: &str, bytes: &[u8], diagnostics: &mut Diagnostics) -> Result<(), String> {
        let count = self.inclusions.counts.entry(name.to_owned()).or_default();
        *count += 1;
        if *count > MAX_INCLUSIONS_OF_A_FILE || self.inclusions.depth == MAX_INCLUDE_DEPTH {
            return Err(format!(
                "it is included too often or too deeply, perhaps by itself: the limits are {MAX_INCLUSIONS_OF_A_FILE} times \
                and {MAX_INCLUDE_DEPTH} levels"
            ));
        }
        self.inclusions.depth += 1;
        self.add_file(name, bytes, diagnostics);
        self.inclusions.depth -= 1;
        Ok(())
    }
}

pub fn refusal(file: &str, Statement { record, text, .. }: &Statement) -> Diagnostic {
    Diagnostic::error(&codes::STATEMENT, format!("{file}: record {record}: cannot obey the statement `{text}`"))
}

/// operands = operand {"," operand};  operand = name ["(" name {"," name} ")"]
fn operands(mut text: &str) -> Option<Vec<Operand<'_>>> {
    let mut operands = Vec::new();
    loop {
        let (name, mut rest) = text.split_at(text.find(['(', ')', ',']).unwrap_or(text.len()));
        let mut inner = Vec::new();
        if let Some(list) = rest.strip_prefix('(') {
            let (list, after) = list.split_once(')')?;
            (inner, rest) = (list.split(',').collect(), after);
        }
        if name.is_empty() || inner.iter().any(|name: &&str| name.is_empty() || name.contains('(')) {
            return None;
        }
        operands.push(Operand { name, inner });
        if rest.is_empty() {
            return Some(operands);
        }
        text = rest.strip_prefix(',')?;
    }
}
