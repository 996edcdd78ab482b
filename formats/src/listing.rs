//! The pages of a listing, and the parts that every assembler's and compiler's has.

use std::fmt::Write;

use crate::diagnostic::{Diagnostic, Severity};
use crate::machine::{Address, Target};
use crate::object::Object;

const LINES_ON_A_PAGE: usize = 55;
const TITLE_WIDTH: usize = 110;
const REFERENCES_ON_A_LINE: usize = 14;

/// Assembles one module of a compiler's text. Only that tells the addresses which the compiler's listing shows.
pub type Inspect<'i> = &'i dyn Fn(Target, String) -> Inspection;

#[derive(Default)]
pub struct Inspection {
    pub listing: String,
    pub symbols: Vec<(String, Address)>,
    pub object: Option<Object>,
}

/// Text in pages, each begun by a form feed, a title and a heading.
#[derive(Default)]
pub struct Pages {
    text: String,
    title: String,
    heading: String,
    page: u32,
    lines_left: usize,
}

impl Pages {
    /// Begins a new page before the next line, with this title and these column heads from then on.
    pub fn begin(&mut self, title: &str, heading: &str) {
        (self.title, self.heading) = (title.to_owned(), heading.to_owned());
        self.eject();
    }

    pub fn eject(&mut self) {
        self.lines_left = 0;
    }

    /// Leaves lines blank, but not across the end of a page.
    pub fn space(&mut self, lines: usize) {
        if lines >= self.lines_left {
            return self.eject();
        }
        (0..lines).for_each(|_| self.line(""));
    }

    pub fn line(&mut self, line: &str) {
        if self.lines_left == 0 {
            self.page += 1;
            self.lines_left = LINES_ON_A_PAGE;
            let feed = if self.page > 1 { "\u{C}" } else { "" };
            let _ = writeln!(
                self.text,
                "{feed}{:TITLE_WIDTH$} PAGE {:4}\n\n{}\n",
                self.title,
                self.page,
                self.heading.trim_end()
            );
        }
        self.lines_left -= 1;
        self.text.push_str(line.trim_end());
        self.text.push('\n');
    }

    /// A message, under the statement that it is about.
    pub fn message(&mut self, diagnostic: &Diagnostic) {
        let severity = match diagnostic.severity {
            Severity::Error => "ERROR",
            Severity::Warning => "WARNING",
            Severity::Note => return,
        };
        self.line(&format!("         *** {severity} *** {} {}", diagnostic.code.id, diagnostic.message));
    }

    /// One entry of a cross-reference. A name wider than `name_width` gets a line of its own.
    pub fn references(&mut self, name: &str, name_width: usize, facts: &str, uses: impl IntoIterator<Item = u32>) {
        let fits = name.chars().count() <= name_width;
        if !fits {
            self.line(name);
        }
        let mut line = format!("{:name_width$} {facts} ", if fits { name } else { "" });
        let indent = line.chars().count();
        for (index, number) in uses.into_iter().enumerate() {
            if index > 0 && index % REFERENCES_ON_A_LINE == 0 {
                self.line(&std::mem::replace(&mut line, " ".repeat(indent)));
            }
            let _ = write!(line, " {number:05}");
        }
        self.line(&line);
    }

    /// Adds pages that [`Pages::read`] found in another listing, with `caption` above their own headings.
    pub fn append<'t>(
        &mut self,
        title: &str,
        caption: &str,
        pages: impl Iterator<Item = (&'t str, std::str::Lines<'t>)>,
    ) {
        let mut last_heading = "";
        for (heading, lines) in pages {
            if heading != std::mem::replace(&mut last_heading, heading) {
                self.begin(title, &format!("{caption}\n{heading}"));
            }
            lines.for_each(|line| self.line(line));
        }
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// The heading and the lines of each page of finished text.
    pub fn read(text: &str) -> impl Iterator<Item = (&str, std::str::Lines<'_>)> {
        text.split('\u{C}').filter_map(|page| {
            let (heading, body) = page.split_once("\n\n")?.1.split_once("\n\n")?;
            Some((heading, body.lines()))
        })
    }
}
