//! `ferrite explain`: what a code or a mnemonic means.

mod instructions;
mod topics;

use clap::Args;
use ferrite_formats::spelling::suggestion;
use ferrite_supervisor::abends;

use self::topics::Topic;
use crate::exit::{self, Failure};
use crate::{codes, files};

const EXAMPLES: &str = "Examples:
  ferrite explain B01             a diagnostic
  ferrite explain S0C7            an abend code
  ferrite explain divide check    a fault of the Honeywell
  ferrite explain 34              an execution error of FORTRAN
  ferrite explain MVC TSX1        instructions, assembler statements and built-in macros";

/// Explains a diagnostic's code, an abend code or a mnemonic
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Explain {
    /// As a message or a listing shows it, in either case of letters
    #[arg(value_name = "CODE", required_unless_present = "list")]
    codes: Vec<String>,
    /// Show everything that can be explained, one to a line
    #[arg(long, conflicts_with = "codes")]
    list: bool,
}

impl Explain {
    pub fn perform(&self) -> Result<u8, Failure> {
        let topics = topics::all();
        let text = if self.list {
            topics.iter().map(|topic| topic.headline() + "\n").collect()
        } else {
            // The name of a fault may come as several words.
            let each = || exit::each(self.codes.iter().map(|code| explain(&topics, code))).map(|it| it.join("\n"));
            explain(&topics, &self.codes.join(" ")).or_else(|_| each())?
        };
        files::write(None, text.as_bytes()).map(|()| exit::SUCCESS)
    }
}

/// Every topic of this name.
fn explain(topics: &[Topic], code: &str) -> Result<String, Failure> {
    let wanted = key(code);
    let named = |name: &str| topics.iter().filter(|topic| key(&topic.name) == name).collect::<Vec<_>>();
    let mut found: Vec<_> = named(&wanted).into_iter().cloned().collect();
    if found.is_empty() {
        // An abend code may lack its S, and may be one of a family.
        let capitals = code.to_uppercase();
        let is_bare = capitals.len() == 3 && capitals.starts_with('0');
        let bare = named(&key(&format!("S{capitals}")));
        let name = if is_bare || !bare.is_empty() { format!("S{capitals}") } else { capitals };
        let rows = abends::find(&name).map(|row| named(&key(row.id))).unwrap_or_default();
        found.extend(rows.into_iter().map(|topic| Topic { name: name.clone(), ..topic.clone() }));
    }
    if found.is_empty() {
        let near = suggestion(code, topics.iter().map(|topic| topic.name.as_str()));
        return Err(Failure::new(&codes::UNKNOWN_CODE, format!("{code} is no code or mnemonic{near}")));
    }
    Ok(found.iter().map(Topic::text).collect::<Vec<_>>().join("\n"))
}

/// What is left of a name without case, punctuation, a leading `error`, and the zeros that begin its number.
fn key(name: &str) -> String {
    let name: String = name.chars().filter(|it| it.is_alphanumeric()).flat_map(char::to_uppercase).collect();
    let name = ["ERROR", "WARNING"].iter().find_map(|word| name.strip_prefix(word)).unwrap_or(&name);
    let (letters, digits) = name.split_at(name.find(|it: char| it.is_ascii_digit()).unwrap_or(name.len()));
    digits.parse::<u32>().map_or_else(|_| name.to_owned(), |number| format!("{letters}{number}"))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_topic_is_found_by_its_name_and_says_something() {
        let (topics, mut seen) = (topics::all(), HashSet::new());
        for topic in &topics {
            assert!(topic.meaning.len() > 1, "{}", topic.name);
            assert!(seen.insert((key(&topic.name), topic.kind)), "{} stands twice", topic.name);
            assert!(explain(&topics, &topic.name.to_lowercase()).unwrap().contains(&topic.text()), "{}", topic.name);
        }
    }
}
