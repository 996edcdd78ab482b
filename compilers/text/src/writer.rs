//! Cards in standard columns.

use ferrite_formats::debug::spell;
use ferrite_formats::facts::{self, Fact};
use ferrite_formats::machine::Target;
use ferrite_formats::mark_text;
use ferrite_formats::marks::{Mark, OVERFLOW};

/// Both assemblers start the operands after this many columns.
const OPERANDS_INDENT: usize = 15;
const REMARK_INDENT: usize = 39;
/// In BAL, anything in the next column continues the card, even a comment.
const CARD_WIDTH: usize = 71;

/// Collects the text of one or more assemblies.
#[derive(Debug)]
pub struct Writer {
    target: Target,
    text: String,
    /// The source file that the latest mark named.
    file: Option<String>,
    /// For the end of the present assembly.
    facts: Vec<Fact>,
}

impl Writer {
    /// Starts with the line that tells the assembler its machine.
    pub fn new(target: Target) -> Self {
        Writer { target, text: format!("{}\n", Mark::Target(target)), file: None, facts: Vec::new() }
    }

    pub fn statement(&mut self, label: &str, operation: &str, operands: &str) {
        self.remarked(label, operation, operands, "");
    }

    /// A statement with as much of a remark as fits its last card.
    ///
    /// BAL operands may be of any length. GMAP has no general continuation, so its operands must fit.
    pub fn remarked(&mut self, label: &str, operation: &str, operands: &str, remark: &str) {
        let label_width = match self.target {
            Target::S370 => 8,
            Target::H6000 => 6,
        };
        let mut width = self.append(label);
        width += self.pad(width, label_width.max(width) + 1);
        width += self.append(operation);
        if !operands.is_empty() {
            width += self.pad(width, OPERANDS_INDENT.max(width + 1));
            width = self.append_operands(width, operands);
        }
        // Without operands, BAL would take the remark for them.
        if !operands.is_empty() && !remark.is_empty() {
            width += self.pad(width, REMARK_INDENT.max(width + 1));
            self.text.extend(printable(remark).take(CARD_WIDTH.saturating_sub(width)));
        }
        self.end_card();
    }

    /// Any text, on as many comment cards as it takes.
    pub fn comment(&mut self, text: &str) {
        let looks_marked = Mark::parse(format!("* {text}").as_bytes()).is_some();
        let opening = if looks_marked { "*- " } else { "* " };
        self.wrapped(opening, "*- ", text);
    }

    /// Shows the source line that the following statements come from, and marks them as its code.
    pub fn source_line(&mut self, file: &str, number: u32, text: &str) {
        if self.file.as_deref() != Some(file) {
            self.file = Some(file.to_owned());
            self.wrapped(&Mark::File(String::new()).to_string(), OVERFLOW, file);
        }
        self.wrapped(&Mark::Line { number, text: String::new() }.to_string(), OVERFLOW, text);
    }

    /// Shows a further line of the same source statement.
    pub fn source_continuation(&mut self, number: u32, text: &str) {
        self.wrapped(&Mark::Continuation { number, text: String::new() }.to_string(), OVERFLOW, text);
    }

    /// Writes a [declaration](spell::Declaration) of debug information.
    pub fn declare(&mut self, declaration: impl ToString) {
        let mut punch = |card: &str| self.text.extend([spell::MARK, card, "\n"]);
        mark_text::cut(&mut declaration.to_string(), CARD_WIDTH - spell::MARK.len(), &mut punch);
    }

    pub fn target(&self) -> Target {
        self.target
    }

    /// Tells the linker more of the present assembly's external names.
    pub fn state(&mut self, facts: impl IntoIterator<Item = Fact>) {
        self.facts.extend(facts);
    }

    /// Closes an assembly. Another may follow.
    pub fn end(&mut self, entry: &str) {
        facts::cards(&std::mem::take(&mut self.facts), |card| self.text.extend([facts::MARK, card, "\n"]));
        self.statement("", "END", entry);
        self.file = None;
    }

    pub fn finish(self) -> String {
        self.text
    }

    fn wrapped<'a>(&mut self, mut opening: &'a str, continuation: &'a str, text: &str) {
        let mut rest = text.trim_end();
        loop {
            let beyond = rest.char_indices().nth(CARD_WIDTH - opening.len());
            let cut = beyond.map_or(rest.len(), |(room, next)| {
                let last_blank =
                    rest[..room + next.len_utf8()].rfind(|character: char| character == ' ' || character.is_control());
                last_blank.filter(|&at| at > 0).unwrap_or(room)
            });
            self.text.push_str(opening);
            self.text.extend(printable(&rest[..cut]));
            self.end_card();
            rest = &rest[cut..];
            if rest.is_empty() {
                return;
            }
            opening = continuation;
        }
    }

    /// Returns the width of the card on which the operands end.
    fn append_operands(&mut self, mut width: usize, operands: &str) -> usize {
        if self.target == Target::H6000 || width + operands.len() <= CARD_WIDTH {
            return width + self.append(operands);
        }
        for character in operands.chars() {
            if width >= CARD_WIDTH {
                self.text.push_str("X\n");
                width = self.pad(0, OPERANDS_INDENT);
            }
            self.text.push(character);
            width += 1;
        }
        width
    }

    /// Returns the columns that it took, as does `pad`.
    fn append(&mut self, text: &str) -> usize {
        self.text.push_str(text);
        if text.is_ascii() { text.len() } else { text.chars().count() }
    }

    fn pad(&mut self, width: usize, wanted: usize) -> usize {
        self.text.extend(std::iter::repeat_n(' ', wanted - width));
        wanted - width
    }

    fn end_card(&mut self) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
    }
}

fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|character| if character.is_control() { ' ' } else { character })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cards(target: Target, write: impl FnOnce(&mut Writer)) -> Vec<String> {
        let mut writer = Writer::new(target);
        write(&mut writer);
        writer.finish().lines().skip(1).map(str::to_owned).collect()
    }

    #[test]
    fn fields_start_in_the_columns_of_their_assembler() {
        let write = |writer: &mut Writer| writer.remarked("TOP", "LDA", "1,X", "why");
        assert_eq!(cards(Target::S370, write), ["TOP      LDA   1,X                     why"]);
        assert_eq!(cards(Target::H6000, write), ["TOP    LDA     1,X                     why"]);
    }

    #[test]
    fn long_operands_continue_in_column_16() {
        let cards = cards(Target::S370, |writer| writer.statement("", "DC", &"1".repeat(58)));
        assert_eq!(cards, [format!("         DC    {}X", "1".repeat(56)), format!("{:15}11", "")]);
    }

    #[test]
    fn no_comment_reaches_column_72_or_passes_for_a_mark() {
        let long = "W".repeat(200);
        let cards = cards(Target::S370, |writer| {
            writer.source_line(&long, 7, &long);
            writer.comment("12| not a source line\n END");
            writer.remarked("", "BR", "14", &long);
        });
        assert!(cards.iter().all(|card| card.len() <= CARD_WIDTH));
        let marks = cards.iter().filter_map(|card| Mark::parse(card.as_bytes()));
        assert_eq!(marks.filter(|mark| !matches!(mark, Mark::Overflow(_))).count(), 2);
        assert_eq!(cards.iter().filter(|card| !card.starts_with('*')).count(), 1);
    }
}
