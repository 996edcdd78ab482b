//! The options of the PAR= field (section 11).

use std::fmt;

const LAST_COLUMN: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub source: bool,
    pub deck: bool,
    pub list: bool,
    pub map: bool,
    pub cross_reference: bool,
    pub attributes: bool,
    pub option_list: bool,
    /// Without them, a line counts to its end.
    pub margins: Option<(usize, usize)>,
    pub is_free_form: bool,
    pub continuation: u8,
    pub source_tab: usize,
    /// The sizes of two tables that this compiler does not need.
    pub size: (usize, usize),
}

type Switch = fn(&mut Options) -> &mut bool;

/// The words that set each, and those that clear it.
const SWITCHES: [([&str; 2], [&str; 2], Switch); 8] = [
    (["SOURCE", "S"], ["NOSOURCE", "NS"], |options| &mut options.source),
    (["DECK", "D"], ["NODECK", "ND"], |options| &mut options.deck),
    (["LIST", "L"], ["NOLIST", "NL"], |options| &mut options.list),
    (["FREEFORM", "FF"], ["LINEFORM", "LF"], |options| &mut options.is_free_form),
    (["MAP", "M"], ["NOMAP", "NM"], |options| &mut options.map),
    (["XREF", "X"], ["NOXREF", "NX"], |options| &mut options.cross_reference),
    (["ATR", "A"], ["NOATR", "NA"], |options| &mut options.attributes),
    (["OPLIST", "OL"], ["NOOPLIST", "NOL"], |options| &mut options.option_list),
];

/// Those of a batch run.
impl Default for Options {
    fn default() -> Self {
        Options {
            source: true,
            deck: true,
            list: false,
            map: false,
            cross_reference: false,
            attributes: true,
            option_list: true,
            margins: None,
            is_free_form: true,
            continuation: b'+',
            source_tab: 6,
            size: (3, 255),
        }
    }
}

impl Options {
    /// Applies options that blanks or commas separate. Of two that conflict, the later counts.
    pub fn with(mut self, list: &str) -> Result<Options, String> {
        let mut rest = list;
        loop {
            rest = rest.trim_start_matches([' ', ',']);
            if rest.is_empty() {
                return Ok(self);
            }
            let (word, after) = rest.split_at(rest.find([' ', ',', '=']).unwrap_or(rest.len()));
            rest = after;
            let word = word.to_ascii_uppercase();
            match (word.as_str(), rest.strip_prefix('=')) {
                ("PAR", Some(after)) => rest = after,
                ("CONTCHAR" | "CC", Some(after)) => {
                    let character = after.bytes().next().filter(u8::is_ascii_graphic);
                    self.continuation = character.ok_or("CONTCHAR= takes one character")?;
                    rest = &after[1..];
                }
                ("SOURCETAB" | "ST", Some(_)) => match numbers(&mut rest) {
                    Some([column @ 1..=LAST_COLUMN]) => self.source_tab = column,
                    _ => return Err(format!("SOURCETAB= takes a column from 1 to {LAST_COLUMN}")),
                },
                ("SORMGIN" | "SM", Some(_)) => match numbers(&mut rest) {
                    Some([left @ 1..LAST_COLUMN, right @ 2..=LAST_COLUMN]) if left < right => {
                        self.margins = Some((left, right))
                    }
                    _ => return Err(format!("SORMGIN=(m,n) needs 1 <= m < n <= {LAST_COLUMN}")),
                },
                ("SIZE", Some(_)) => self.size = numbers::<2>(&mut rest).ok_or("SIZE= takes two numbers")?.into(),
                (word, value) => {
                    let row = SWITCHES.iter().find(|(on, off, _)| on.contains(&word) || off.contains(&word));
                    let unknown = || format!("`{word}{}` is no option of MAD/I", value.map_or("", |_| "="));
                    let (on, _, switch) = row.filter(|_| value.is_none()).ok_or_else(unknown)?;
                    *switch(&mut self) = on.contains(&word);
                }
            }
        }
    }
}

/// Takes `=m,n`, `=m n`, `=(m,n)` or `=(m n)` off the text.
fn numbers<const COUNT: usize>(text: &mut &str) -> Option<[usize; COUNT]> {
    let mut numbers = [0; COUNT];
    let mut rest = text.strip_prefix('=')?;
    let is_enclosed = rest.starts_with('(');
    for number in &mut numbers {
        rest = rest.trim_start_matches(['(', ' ', ',']);
        let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        (*number, rest) = (digits.parse().ok()?, after);
    }
    *text = if is_enclosed { rest.strip_prefix(')')? } else { rest };
    Some(numbers)
}

/// As OPLIST shows them.
impl fmt::Display for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [source, deck, list, form, map, references, attributes, options] =
            SWITCHES.map(|([on, _], [off, _], switch)| if *switch(&mut { *self }) { on } else { off });
        let ((left, right), (sections, bases)) = (self.margins.unwrap_or((1, LAST_COLUMN)), self.size);
        let continuation = char::from(self.continuation);
        writeln!(out, "{source},{deck},{list},SORMGIN=({left:03},{right:03}),{form},CONTCHAR={continuation}")?;
        writeln!(out, "SOURCETAB={:03},SIZE=({sections:04},{bases:04})", self.source_tab)?;
        write!(out, "{map},{references},{attributes},{options}")
    }
}
