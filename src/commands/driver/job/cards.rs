//! Cuts a job deck into control cards, the text between them, and object decks.

use ferrite_formats::h6000::deck::FACT_CARD;
use ferrite_formats::source::{DecodeError, Encoding, SourceFile};

const OBJECT: &[u8] = b"$      OBJECT";
const DECK_END: &[u8] = b"$      DKEND";

pub enum Piece {
    Control(Control),
    /// Cards that begin at this line.
    Text(u32, String),
    /// From its facts or `$ OBJECT` to `$ DKEND`, as stored.
    Object(Vec<u8>),
}

#[derive(Clone)]
pub struct Control {
    pub line: u32,
    pub text: String,
    /// In capitals.
    pub name: String,
    /// As written, since one may be a file's name.
    pub operands: Vec<String>,
}

impl Control {
    /// Blanks or colons divide the fields, and commas the operands.
    fn parse(line: u32, text: String) -> Option<Control> {
        let columns: String = text.strip_prefix('$')?.chars().take(71).collect();
        let mut fields = columns.split([' ', '\t', ':']).filter(|field| !field.is_empty());
        let name = fields.next().unwrap_or_default().to_ascii_uppercase();
        let operands = fields.next().map(|field| field.split(',').map(str::to_owned).collect()).unwrap_or_default();
        Some(Control { line, text, name, operands })
    }

    pub fn operand(&self, position: usize) -> &str {
        self.operands.get(position).map_or("", String::as_str)
    }

    /// The rest of a keyword operand such as `FIXLNG/20`.
    pub fn option(&self, keyword: &str) -> Option<&str> {
        self.operands
            .iter()
            .find_map(|operand| {
                operand.split_at_checked(keyword.len()).filter(|(head, _)| head.eq_ignore_ascii_case(keyword))
            })
            .map(|(_, rest)| rest)
    }
}

/// Object decks are binary, so they are found before the rest is decoded.
pub fn cut(mut bytes: &[u8], encoding: Encoding) -> Result<Vec<Piece>, DecodeError> {
    let (mut pieces, mut lines_before) = (Vec::new(), 0);
    while !bytes.is_empty() {
        let opens_deck = |rest: &[u8]| rest.starts_with(OBJECT) || rest.starts_with(FACT_CARD.as_bytes());
        let start = (0..bytes.len())
            .find(|&at| (at == 0 || bytes[at - 1] == b'\n') && opens_deck(&bytes[at..]))
            .unwrap_or(bytes.len());
        let (text, rest) = bytes.split_at(start);
        let file = SourceFile::decode("", text.to_vec(), encoding)?;
        // A page break is a blank line to a compiler, and no line in data.
        let card = |line| if file.is_page_break(line) { "\x0C".to_owned() } else { file.line_text(line) };
        (1..=file.line_count()).for_each(|line| add_card(&mut pieces, lines_before + line, card(line)));
        let last_card = rest.windows(DECK_END.len()).position(|window| window == DECK_END).unwrap_or(rest.len());
        let end = rest[last_card..]
            .iter()
            .position(|&byte| byte == b'\n')
            .map_or(rest.len(), |length| last_card + length + 1);
        pieces.extend((end > 0).then(|| Piece::Object(rest[..end].to_vec())));
        lines_before += file.line_count() + rest[..end].iter().filter(|&&byte| byte == b'\n').count() as u32;
        bytes = &rest[end..];
    }
    Ok(pieces)
}

fn add_card(pieces: &mut Vec<Piece>, line: u32, card: String) {
    // These two cards belong to the compiler that reads the text.
    let control = Control::parse(line, card.clone()).filter(|control| !matches!(&*control.name, "UPDATE" | "ALTER"));
    match (control, pieces.last_mut()) {
        (Some(control), _) => pieces.push(Piece::Control(control)),
        (None, Some(Piece::Text(_, text))) => text.extend([&card, "\n"]),
        (None, _) => pieces.push(Piece::Text(line, card + "\n")),
    }
}
