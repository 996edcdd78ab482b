//! Lines on headed pages, with a form feed between them.

pub const COMPILATION: &str = "PL360 COMPILATION";
pub const CROSS_REFERENCE: &str = "PL360 CROSS REFERENCE";

/// The lines of a page below its heading.
const PAGE_LINES: usize = 57;

#[derive(Default)]
pub struct Pages<'a> {
    text: String,
    date: &'a str,
    heading: &'static str,
    title: String,
    subtitle: String,
    page: u32,
    lines_left: usize,
}

impl<'a> Pages<'a> {
    pub fn new(date: &'a str) -> Self {
        Pages { date, heading: COMPILATION, ..Pages::default() }
    }

    pub fn line(&mut self, line: &str) {
        if self.lines_left == 0 {
            self.start_page();
        }
        self.lines_left -= 1;
        self.text.extend([line.trim_end(), "\n"]);
    }

    pub fn space(&mut self, lines: usize) {
        if lines < self.lines_left { (0..lines).for_each(|_| self.line("")) } else { self.eject() }
    }

    pub fn eject(&mut self) {
        self.lines_left = 0;
    }

    pub fn set_heading(&mut self, heading: &'static str) {
        self.heading = heading;
        self.eject();
    }

    pub fn set_title(&mut self, title: String) {
        self.title = title;
        self.set_subtitle(String::new());
    }

    pub fn set_subtitle(&mut self, subtitle: String) {
        self.subtitle = subtitle;
        self.eject();
    }

    pub fn finish(self) -> String {
        self.text
    }

    fn start_page(&mut self) {
        if self.page > 0 {
            self.text.push('\u{C}');
        }
        self.page += 1;
        self.lines_left = PAGE_LINES;
        let Pages { heading, title, date, page, .. } = self;
        self.text += &format!("{heading:29}{title:54}{date:>17}  PAGE {page:3}\n");
        if !self.subtitle.is_empty() {
            self.text += &format!("{:29}{}\n", "", self.subtitle);
        }
        self.text.push('\n');
    }
}
