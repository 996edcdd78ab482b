//! The text of a format, as a list of terms.

use ferrite_formats::ebcdic;

use super::{Fault, Item, LONGEST_RECORD};

/// A number in a format.
#[derive(Clone, Copy, Debug)]
pub(super) enum Count {
    Fixed(u32),
    /// `V(name)`: what the variable holds when the term is reached.
    Variable(Item),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Conversion {
    Integer,
    Fixed,
    Scientific,
    Characters,
    Hexadecimal,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub conversion: Conversion,
    /// W: the first number is the whole width, not the places before the point.
    pub has_whole_width: bool,
    /// R: characters stand at the right of their field.
    pub is_right: bool,
    pub first: Option<Count>,
    pub second: Option<Count>,
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    Field(Field),
    Text(Vec<u8>),
    Skip(Count),
    Tab(Count),
    NewRecord,
    /// What follows is repeated, up to the `Close` at this position.
    Open(Count, usize),
    Close,
}

#[derive(Clone, Debug)]
pub struct Format {
    pub(super) terms: Vec<Term>,
}

/// Finds a format variable by its name.
type Variables<'v> = &'v dyn Fn(&str) -> Option<Item>;

impl Format {
    /// Reads EBCDIC text up to its `*`. Whatever lies beyond that is ignored.
    pub fn parse(codes: &[u8], variables: Variables<'_>) -> Result<Format, Fault> {
        let codes = &codes[..codes.len().min(LONGEST_RECORD)];
        let mut parser = Parser { codes, position: 0, variables, terms: Vec::new(), open: Vec::new() };
        match parser.terms() {
            Ok(()) => Ok(Format { terms: parser.terms }),
            Err(reason) => {
                let read = &codes[parser.position.saturating_sub(60)..parser.position.min(codes.len())];
                let read = ebcdic::decode(read).replace(char::is_control, "?");
                Err(Fault::Format(format!("{reason}, at column {} of the format: {read}", parser.position)))
            }
        }
    }
}

struct Parser<'p> {
    codes: &'p [u8],
    position: usize,
    variables: Variables<'p>,
    terms: Vec<Term>,
    /// The positions of the groups that are not yet closed.
    open: Vec<usize>,
}

const NO_END: &str = "the closing * is missing";

impl Parser<'_> {
    fn terms(&mut self) -> Result<(), String> {
        loop {
            let count = self.count()?;
            match (self.next().ok_or(NO_END)?, count) {
                (b',', None) => {}
                (b'*', None) if self.open.is_empty() => return Ok(()),
                (b'*', None) => return Err("a parenthesis is not closed".into()),
                (b')', None) => self.close()?,
                (b'(', _) => self.open(count.unwrap_or(Count::Fixed(1))),
                (b'H', Some(Count::Fixed(length))) => {
                    let text = (0..length).map(|_| self.raw()).collect::<Option<_>>().ok_or(NO_END)?;
                    self.terms.push(Term::Text(text));
                }
                (first, _) => {
                    let term = self.term(first)?;
                    count.into_iter().for_each(|count| self.open(count));
                    self.terms.push(term);
                    count.map_or(Ok(()), |_| self.close())?;
                }
            }
        }
    }

    fn open(&mut self, count: Count) {
        self.open.push(self.terms.len());
        self.terms.push(Term::Open(count, 0));
    }

    fn close(&mut self) -> Result<(), String> {
        let (start, here) = (self.open.pop().ok_or("a parenthesis closes no group")?, self.terms.len());
        if let Term::Open(_, end) = &mut self.terms[start] {
            *end = here;
        }
        self.terms.push(Term::Close);
        Ok(())
    }

    fn term(&mut self, first: u8) -> Result<Term, String> {
        Ok(match first {
            b'/' => Term::NewRecord,
            b'"' | b'\'' => Term::Text(self.quoted(first).ok_or("a literal is not closed")?),
            b'S' => Term::Skip(self.count()?.unwrap_or(Count::Fixed(1))),
            b'T' => Term::Tab(self.count()?.ok_or("T needs a column")?),
            _ => Term::Field(self.field(first)?),
        })
    }

    fn field(&mut self, mut letter: u8) -> Result<Field, String> {
        let (mut has_whole_width, mut is_right) = (false, false);
        while matches!(letter, b'W' | b'R') {
            *(if letter == b'W' { &mut has_whole_width } else { &mut is_right }) = true;
            letter = self.next().ok_or(NO_END)?;
        }
        let conversion = match letter {
            b'I' => Conversion::Integer,
            b'F' => Conversion::Fixed,
            b'E' => Conversion::Scientific,
            b'C' => Conversion::Characters,
            b'X' => Conversion::Hexadecimal,
            _ if letter.is_ascii_graphic() => return Err(format!("no term begins with {}", char::from(letter))),
            _ => return Err(NO_END.into()),
        };
        let first = self.count()?;
        let second = if self.takes(b'.') { Some(self.count()?.ok_or("a number must follow the point")?) } else { None };
        Ok(Field { conversion, has_whole_width, is_right, first, second })
    }

    fn quoted(&mut self, quote: u8) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        loop {
            let column = self.raw()?;
            if column == quote {
                if self.codes.get(self.position) != Some(&ebcdic::from_latin1(quote)) {
                    return Some(text);
                }
                self.position += 1;
            }
            text.push(column);
        }
    }

    fn count(&mut self) -> Result<Option<Count>, String> {
        if self.takes(b'V') {
            return self.variable().map(Some);
        }
        let mut number = None;
        while let Some(digit) = self.peek().filter(u8::is_ascii_digit) {
            self.position += 1;
            number = Some(number.unwrap_or(0) * 10 + u32::from(digit - b'0'));
            if number > Some(LONGEST_RECORD as u32) {
                return Err(format!("a number is above {LONGEST_RECORD}"));
            }
        }
        Ok(number.map(Count::Fixed))
    }

    fn variable(&mut self) -> Result<Count, String> {
        let (is_open, mut name) = (self.takes(b'('), String::new());
        while let Some(letter) = self.peek().filter(|&letter| letter.is_ascii_alphanumeric() || letter == b'_') {
            self.position += 1;
            name.push(letter.into());
        }
        if !is_open || !self.takes(b')') {
            return Err("V needs a name in parentheses".into());
        }
        (self.variables)(&name).map(Count::Variable).ok_or_else(|| format!("{name} is no FORMAT VARIABLE"))
    }

    fn raw(&mut self) -> Option<u8> {
        let code = *self.codes.get(self.position)?;
        self.position += 1;
        Some(ebcdic::to_latin1(code))
    }

    /// Outside literals, neither blanks nor case count.
    fn peek(&mut self) -> Option<u8> {
        while *self.codes.get(self.position)? == ebcdic::BLANK {
            self.position += 1;
        }
        Some(ebcdic::to_latin1(self.codes[self.position]).to_ascii_uppercase())
    }

    fn next(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.position += 1)
    }

    fn takes(&mut self, wanted: u8) -> bool {
        self.peek() == Some(wanted) && self.next().is_some()
    }
}
