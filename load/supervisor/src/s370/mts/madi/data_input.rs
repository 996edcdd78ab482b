//! 'READ DATA' (section 6.2.1): assignments in the form of a 'PRESET', up to a semicolon.

use ferrite_formats::madi::{ModeCode, indirect};
use ferrite_s370::Storage;

use super::constants::{Token, assign, take_token};
use super::conversion::{Conversion, DONE};
use super::walk::{Leaf, Node, Walk, name_at};
use crate::ioh::{Fault, Progress};

const MARKS: &[u8] = b"(),;:=$";
const LONGEST_TEXT: usize = 1 << 24;
const DEEPEST_REPLICATION: usize = 64;
/// More than blocks can nest, so only a damaged chain is cut short.
const MOST_TABLES: usize = 1024;
const MOST_ENTRIES: u32 = 1 << 19;
const ENTRY_SIZE: u32 = 20;
/// Stands for the designator of what had none.
const NO_DESIGNATOR: &str = "***";

#[derive(Default)]
pub struct DataInput {
    table: u32,
    text: Vec<u8>,
    is_in_quotes: bool,
    is_complete: bool,
}

impl Conversion for DataInput {
    fn item(&mut self, _: Leaf, _: &mut Storage) -> Result<Progress, Fault> {
        Err(Fault::Data("'READ DATA' takes a table, and no items".into()))
    }

    fn finish(&mut self, storage: &mut Storage) -> Result<Progress, Fault> {
        if self.text.len() > LONGEST_TEXT {
            return Err(Fault::Data("no semicolon ends the data".into()));
        }
        if !self.is_complete {
            return Ok(Progress::NeedsRecord);
        }
        let mut text = &self.text[..];
        let tokens: Vec<_> =
            std::iter::from_fn(|| take_token(&mut text, MARKS).transpose()).collect::<Result<_, _>>()?;
        let mut reader = Reader { rest: &tokens, table: self.table, storage };
        while !reader.rest.is_empty() {
            reader.assignment()?;
        }
        DONE
    }

    fn supply(&mut self, record: Vec<u8>) {
        for column in record {
            self.is_in_quotes ^= column == b'"';
            self.is_complete = column == b';' && !self.is_in_quotes;
            if self.is_complete {
                return;
            }
            self.text.push(column);
        }
        self.text.extend((!self.is_in_quotes).then_some(b' '));
    }

    fn know(&mut self, table: u32) {
        self.table = table;
    }
}

enum Given<'t> {
    Gap,
    Constant(&'t Token),
    Copies(u32, Vec<Given<'t>>),
}

struct Reader<'t, 's> {
    rest: &'t [Token],
    table: u32,
    storage: &'s mut Storage,
}

impl<'t> Reader<'t, '_> {
    /// `designator (:= | =) list , value`
    fn assignment(&mut self) -> Result<(), Fault> {
        let name = self.word("a name")?;
        let walk = if name == NO_DESIGNATOR { None } else { Some(self.designator(name)?) };
        self.accept(b':');
        self.expect(b'=')?;
        let mut values = vec![self.value(0)?];
        while !self.rest.is_empty() && !self.is_at_designator() {
            self.expect(b',')?;
            if !self.rest.is_empty() && !self.is_at_designator() {
                values.push(self.value(0)?);
            }
        }
        walk.map_or(Ok(()), |mut walk| self.store(&values, &mut walk, name))
    }

    fn is_at_designator(&self) -> bool {
        matches!(self.rest, [Token::Word(word), Token::Mark(b'=' | b':' | b'$' | b'('), ..]
            if !word.starts_with(|first: char| first.is_ascii_digit()))
    }

    /// The walk begins at what is designated, and goes on through the rest of the variable.
    fn designator(&mut self, name: &str) -> Result<Walk, Fault> {
        let (mut walk, mut node) = (Walk::default(), self.variable(name)?);
        loop {
            let mut subscripts = Vec::new();
            if self.accept(b'$') {
                subscripts.push(self.subscript(node)?);
            } else if self.accept(b'(') {
                while subscripts.is_empty() || self.accept(b',') {
                    subscripts.push(self.subscript(node)?);
                }
                self.expect(b')')?;
            } else {
                return Ok(walk.starting_at(node));
            }
            let leaf = node.leaf(self.storage)?;
            if leaf.is_string() {
                return self.substring(leaf, &subscripts);
            }
            node = walk.select(node, &subscripts, self.storage)?;
        }
    }

    fn subscript(&mut self, whole: Node) -> Result<i64, Fault> {
        match self.word("a subscript")? {
            name if name.starts_with('@') => whole.ordinal_of(name, self.storage),
            word => word.parse::<i32>().map(i64::from).map_err(|_| Fault::Data(format!("`{word}` is no subscript"))),
        }
    }

    fn substring(&self, string: Leaf, subscripts: &[i64]) -> Result<Walk, Fault> {
        let (start, length) = (subscripts[0] - 1, subscripts.get(1).copied().unwrap_or(1));
        let whole = string.item()?.bytes(self.storage, None)?.len() as i64;
        if subscripts.len() > 2 || start < 0 || length < 0 || start + length > whole {
            return Err(Fault::Data("a substring lies outside its string".into()));
        }
        let address = string.address + start as u32 + if string.code == ModeCode::Varying { 2 } else { 0 };
        Ok(Walk::list(vec![Leaf { code: ModeCode::Character, address, length: length as u32 }]))
    }

    /// A table is the address of the next outer one, a count, and its entries.
    fn variable(&self, name: &str) -> Result<Node, Fault> {
        let (storage, mut table) = (&*self.storage, self.table);
        for _ in 0..MOST_TABLES {
            if table == 0 {
                break;
            }
            for index in 0..storage.word(table.wrapping_add(4))?.min(MOST_ENTRIES) {
                let word = |at: u32| storage.word(table.wrapping_add(8 + index * ENTRY_SIZE + 4 * at));
                if name_at(word(0)?, storage)? != name {
                    continue;
                }
                let flags = word(4)?;
                let through = |address: u32, flag: u32| match flags & flag {
                    0 => Ok(address),
                    _ => storage.word(address).map(|pointer| pointer % Storage::MAX_SIZE),
                };
                let (address, shapes) = (through(word(2)?, indirect::VALUE)?, through(word(3)?, indirect::SHAPES)?);
                if address == 0 {
                    return Err(Fault::Data(format!("{name} has no storage")));
                }
                return Ok(Node { descriptor: word(1)?, address, shapes });
            }
            table = storage.word(table)?;
        }
        Err(Fault::Data(format!("{name} is no variable that this 'READ DATA' may set")))
    }

    /// `constant | count ( list , value ) | empty`
    fn value(&mut self, depth: usize) -> Result<Given<'t>, Fault> {
        match self.rest {
            [Token::Word(count), Token::Mark(b'('), rest @ ..] => {
                let copies = count.parse().ok().filter(|&copies| copies > 0 && depth < DEEPEST_REPLICATION);
                let copies = copies.ok_or_else(|| Fault::Data(format!("`{count}(` is no replication")))?;
                self.rest = rest;
                let mut values = Vec::new();
                while values.is_empty() || self.accept(b',') {
                    values.push(self.value(depth + 1)?);
                }
                self.expect(b')').map(|()| Given::Copies(copies, values))
            }
            [] | [Token::Mark(_), ..] => Ok(Given::Gap),
            [constant, rest @ ..] => {
                self.rest = rest;
                Ok(Given::Constant(constant))
            }
        }
    }

    fn store(&mut self, values: &[Given<'_>], walk: &mut Walk, name: &str) -> Result<(), Fault> {
        for value in values {
            if let Given::Copies(copies, inner) = value {
                (0..*copies).try_for_each(|_| self.store(inner, walk, name))?;
                continue;
            }
            let leaf = walk.next(self.storage)?;
            let leaf = leaf.ok_or_else(|| Fault::Data(format!("there are more values than {name} has room for")))?;
            if let Given::Constant(constant) = value {
                assign(leaf, constant, self.storage)?;
            }
        }
        Ok(())
    }

    fn word(&mut self, wanted: &str) -> Result<&'t str, Fault> {
        let [Token::Word(word), rest @ ..] = self.rest else { return Err(self.missing(wanted)) };
        self.rest = rest;
        Ok(word)
    }

    fn accept(&mut self, mark: u8) -> bool {
        let is_there = self.rest.first() == Some(&Token::Mark(mark));
        self.rest = &self.rest[usize::from(is_there)..];
        is_there
    }

    fn expect(&mut self, mark: u8) -> Result<(), Fault> {
        if self.accept(mark) { Ok(()) } else { Err(self.missing(&format!("`{}`", char::from(mark)))) }
    }

    fn missing(&self, wanted: &str) -> Fault {
        let found = self.rest.first().map_or(";".to_owned(), Token::shown);
        Fault::Data(format!("the data has `{found}` where {wanted} belongs"))
    }
}
