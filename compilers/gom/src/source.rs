//! From lines to statements without blanks (chapter I, "Input Format" and "Source Program Inclusion").

use ferrite_formats::diagnostic::{Code, Diagnostic};
use ferrite_formats::source::{Card, FOREIGN, SourceFile, Sources, Span, text_of};
use ferrite_ir::SourceLine;

use crate::codes;

const LONGEST_LINE: usize = 255;
const DEEPEST_INCLUDE: usize = 10;
/// Members that include others several times could otherwise grow as a power of their depth.
const MOST_INCLUDED_LINES: u32 = 1_000_000;
pub const NOT_SIGN: u8 = 0xAC;

/// Outside strings it has capitals only, and no blanks.
#[derive(Default)]
pub struct Text {
    pub bytes: Vec<u8>,
    /// Of each byte.
    pub spans: Vec<Span>,
}

#[derive(Default)]
pub struct RawStatement {
    pub label: Text,
    pub body: Text,
    pub lines: SourceLine,
    /// Its first, among [`Source::lines`].
    pub listed_at: usize,
}

pub struct Line {
    pub span: Span,
    pub is_listed: bool,
}

#[derive(Default)]
pub struct Source {
    pub lines: Vec<Line>,
    pub statements: Vec<RawStatement>,
    /// Each with its position among the lines.
    pub faults: Vec<(usize, Diagnostic)>,
}

pub fn read(sources: &mut Sources, file: &SourceFile) -> Source {
    let mut reader = Reader { sources, source: Source::default(), open: None, quote: None, included_lines: 0 };
    reader.file(file, 0, true);
    reader.source
}

struct Reader<'s> {
    sources: &'s mut Sources,
    source: Source,
    /// The statement that a continuation line would add to.
    open: Option<RawStatement>,
    /// The delimiter of a string that is not yet closed.
    quote: Option<u8>,
    included_lines: u32,
}

/// A member to read after the line at hand.
struct Inclusion {
    name: String,
    span: Span,
    is_listed: bool,
}

impl Reader<'_> {
    fn file(&mut self, file: &SourceFile, depth: usize, is_listed: bool) {
        for card in file.cards() {
            if card.column(1) != b'+' && !card.text.trim_ascii().is_empty() {
                self.close();
            }
            self.source.lines.push(Line { span: card.span(1, 1), is_listed });
            let (inclusions, goes_on) = self.line(file, card);
            inclusions.into_iter().for_each(|inclusion| self.include(inclusion, depth, is_listed));
            if !goes_on {
                break;
            }
        }
        self.close();
    }

    /// The members that the line asks for, and whether its file goes on after them.
    fn line(&mut self, file: &SourceFile, mut card: Card<'_>) -> (Vec<Inclusion>, bool) {
        if card.text.trim_ascii_end().len() > LONGEST_LINE {
            let message = format!("the line is too long: it has more than {LONGEST_LINE} columns");
            self.complain(&codes::LINE, card.span(LONGEST_LINE + 1, 1), message);
            card.text = card.columns(1, LONGEST_LINE);
        }
        match card.column(1) {
            b'*' | b'1' | b'0' | b'-' => {}
            b'$' => return self.command(card),
            b'+' if self.open.is_none() => {
                self.complain(&codes::LINE, card.span(1, 1), "there is no statement to continue")
            }
            b'+' => return (self.scan(file, card, 1), true),
            _ if card.text.trim_ascii().is_empty() => {}
            _ => return (self.scan(file, card, 0), true),
        }
        (Vec::new(), true)
    }

    /// `$CONTINUE WITH name [RETURN]`, and `$ENDFILE`.
    fn command(&mut self, card: Card<'_>) -> (Vec<Inclusion>, bool) {
        let (text, span) = (text_of(card.text), card.span(1, card.text.len()));
        let capitals = text.to_ascii_uppercase();
        match capitals.split_whitespace().collect::<Vec<_>>()[..] {
            ["$CONTINUE", "WITH", _, ref rest @ ..] if matches!(rest, [] | ["RETURN"]) => {
                let name = text.split_whitespace().nth(2).unwrap_or_default().to_owned();
                (vec![Inclusion { name, span, is_listed: true }], !rest.is_empty())
            }
            ["$ENDFILE"] => (Vec::new(), false),
            _ => {
                self.complain(&codes::LINE, span, "the only commands are $CONTINUE WITH and $ENDFILE");
                (Vec::new(), true)
            }
        }
    }

    fn scan(&mut self, file: &SourceFile, card: Card<'_>, mut index: usize) -> Vec<Inclusion> {
        let mut inclusions = Vec::new();
        while let Some(&byte) = card.text.get(index) {
            let Some(statement) = &mut self.open else {
                index = self.begin(card, index, &mut inclusions);
                continue;
            };
            statement.lines.last = card.line;
            index += 1;
            let kept = match (self.quote, byte) {
                (Some(_), _) => byte,
                (None, b' ' | b'\t') => continue,
                (None, b';') if card.text.get(index) == Some(&b'*') => break,
                (None, b';') => {
                    self.close();
                    continue;
                }
                (None, b'^' | b'~') => NOT_SIGN,
                (None, _) => byte.to_ascii_uppercase(),
            };
            let is_prime = kept == FOREIGN && file.character_at(card.line, index) == Some('’');
            statement.body.bytes.push(if is_prime { b'\'' } else { kept });
            statement.body.spans.push(card.span(index, 1));
            self.quote = match self.quote {
                None => Some(byte).filter(|byte| b"\"$".contains(byte)),
                open => open.filter(|&quote| quote != byte),
            };
        }
        inclusions
    }

    /// Opens a statement with its label, and takes an INCLUDE whole. Gives where its text begins.
    fn begin(&mut self, card: Card<'_>, start: usize, inclusions: &mut Vec<Inclusion>) -> usize {
        let end = start + card.text[start..].iter().take_while(|byte| !b" \t;".contains(byte)).count();
        let label = Text {
            bytes: card.text[start..end].to_ascii_uppercase(),
            spans: (start..end).map(|index| card.span(index + 1, 1)).collect(),
        };
        let (lines, listed_at) = (card.span(1, 1).into(), self.source.lines.len() - 1);
        self.open = Some(RawStatement { label, body: Text::default(), lines, listed_at });
        let text = card.text[end..].split(|&byte| byte == b';').next().unwrap_or_default();
        let after = |text, word: &[u8]| {
            <[u8]>::split_at_checked(text, word.len())
                .filter(|(head, _)| head.eq_ignore_ascii_case(word))
                .map(|it| it.1)
        };
        let Some(rest) = after(text.trim_ascii(), b"INCLUDE") else { return end };
        let unlisted = after(rest.trim_ascii(), b"@NOLIST");
        let name = unlisted.unwrap_or(rest);
        if !name.first().is_some_and(u8::is_ascii_whitespace) || name.contains(&b'=') {
            return end;
        }
        let span = card.span(end + 1 + text.len() - text.trim_ascii_start().len(), text.trim_ascii().len());
        inclusions.push(Inclusion { name: text_of(name.trim_ascii()), span, is_listed: unlisted.is_none() });
        end + text.len()
    }

    fn include(&mut self, Inclusion { name, span, is_listed }: Inclusion, depth: usize, is_outer_listed: bool) {
        self.close();
        if self.included_lines > MOST_INCLUDED_LINES {
            return;
        }
        let member = match self.sources.member(&name, &[]).or_else(|_| self.sources.member(&name, &["gom"])) {
            Ok(member) => member,
            Err(error) => return self.complain(&codes::INCLUDE, span, error.to_string()),
        };
        self.included_lines = self.included_lines.saturating_add(member.line_count());
        if depth == DEEPEST_INCLUDE {
            self.included_lines = u32::MAX;
            self.complain(&codes::INCLUDE, span, format!("members nest more than {DEEPEST_INCLUDE} deep"));
        } else if self.included_lines > MOST_INCLUDED_LINES {
            self.complain(&codes::INCLUDE, span, format!("members add more than {MOST_INCLUDED_LINES} lines"));
        } else {
            self.file(&member, depth + 1, is_listed && is_outer_listed);
        }
    }

    fn close(&mut self) {
        self.quote = None;
        let is_something =
            |statement: &RawStatement| !statement.label.bytes.is_empty() || !statement.body.bytes.is_empty();
        self.source.statements.extend(self.open.take().filter(is_something));
    }

    fn complain(&mut self, code: &'static Code, span: Span, message: impl Into<String>) {
        self.source.faults.push((self.source.lines.len() - 1, Diagnostic::error(code, message).at(span)));
    }
}
