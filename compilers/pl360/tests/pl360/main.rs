mod agreement;
mod code;
mod directives;
mod faults;
mod listing;
mod nesting;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::source::{Encoding, MemoryLibrary, Sources};
use ferrite_pl360::{Compiled, Options};

const MEMBERS: [(&str, &str); 2] = [("DEFS", "EQUATE SEVEN SYN 7;\n$COPY NEVER\n"), ("LIB/BAD", "\nR1 := NOTHING;\n")];

struct Outcome {
    compiled: Compiled,
    diagnostics: Diagnostics,
    messages: String,
}

/// Compiles with a listing that shows the object text.
fn compile(source: &str) -> Outcome {
    let mut sources = Sources::new(MemoryLibrary::new(MEMBERS), Encoding::Utf8);
    let main = sources.add("main.pl360", source).unwrap();
    let options = Options { listing: true, date: None, directives: vec!["$4".to_owned()] };
    let mut diagnostics = Diagnostics::default();
    let compiled = ferrite_pl360::compile(&mut sources, &main, &options, &mut diagnostics);
    Outcome { compiled, messages: diagnostics.render(&sources), diagnostics }
}

impl Outcome {
    fn listing(&self) -> &str {
        self.compiled.listing.as_deref().unwrap()
    }

    /// The code and line of each message.
    fn faults(&self) -> Vec<(&str, u32)> {
        self.diagnostics.iter().map(|fault| (fault.code.id, fault.span.map_or(0, |span| span.line))).collect()
    }

    /// The name and bytes of each segment, from the dumps of the listing.
    fn segments(&self) -> Vec<(String, Vec<u8>)> {
        assert!(!self.diagnostics.has_errors(), "{}", self.messages);
        let mut segments: Vec<(String, Vec<u8>)> = Vec::new();
        let number = |digits: &str| usize::from_str_radix(digits, 16).unwrap();
        for line in self.listing().lines() {
            let (start, bytes) = match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["SEGMENT", _, "NAME", ..] => {
                    segments
                        .push((line[20..28].trim().to_owned(), vec![0; number(line[40..].split(' ').next().unwrap())]));
                    continue;
                }
                [first, "TO", last, word] => {
                    (number(first), from_hex(word).repeat((number(last) - number(first)) / 4 + 1))
                }
                [first, ref words @ ..] if first.len() == 4 => (number(first), from_hex(&words.concat())),
                _ => continue,
            };
            segments.last_mut().unwrap().1[start..start + bytes.len()].copy_from_slice(&bytes);
        }
        segments
    }
}

fn from_hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

/// Checks the last segment of a source against bytes, which zeros fill up to a doubleword.
#[track_caller]
fn assert_last_segment(source: &str, expected: &str) {
    let mut expected = from_hex(expected);
    expected.resize(expected.len().next_multiple_of(8), 0);
    let outcome = compile(source);
    agreement::assert_agrees(&outcome);
    let (_, bytes) = outcome.segments().pop().unwrap();
    assert_eq!(format!("{bytes:02X?}"), format!("{expected:02X?}"), "{source}");
}
