//! Links: parts of a program that share storage, and are loaded when the program asks for them.
//!
//! They form a tree. Each begins where its parent ends, so two can be in memory together only if one
//! descends from the other.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::program::MAX_LINKS;

use crate::codes;

/// An index into the [`Tree`]. A parent's is less than its child's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkId(pub usize);

impl LinkId {
    /// What precedes the first link, with all that libraries supply.
    pub const MAIN: LinkId = LinkId(0);
}

#[derive(Default)]
pub struct Link {
    pub name: String,
    pub parent: LinkId,
    /// From its first ENTRY statement.
    pub entry: Option<String>,
}

pub struct Tree(Vec<Link>);

impl Default for Tree {
    fn default() -> Self {
        Tree(vec![Link::default()])
    }
}

impl Tree {
    pub fn iter(&self) -> impl Iterator<Item = (LinkId, &Link)> {
        (0..).map(LinkId).zip(&self.0)
    }

    pub fn name(&self, LinkId(index): LinkId) -> &str {
        &self.0[index].name
    }

    pub fn latest(&self) -> LinkId {
        LinkId(self.0.len() - 1)
    }

    pub fn set_entry(&mut self, name: &str) {
        let LinkId(index) = self.latest();
        self.0[index].entry.get_or_insert_with(|| name.to_owned());
    }

    pub fn begin(&mut self, name: &str, overlaid: Option<&str>) -> Result<(), Diagnostic> {
        let fault = |message| Diagnostic::error(&codes::BAD_LINK, message);
        let find = |name: &str| self.0[1..].iter().find(|link| link.name.eq_ignore_ascii_case(name));
        if name.is_empty() || find(name).is_some() {
            return Err(fault(format!("each link needs a name of its own, which `{name}` is not")));
        }
        if self.0.len() > MAX_LINKS {
            return Err(fault(format!("the program has more than {MAX_LINKS} links")));
        }
        let parent = match overlaid {
            Some(old) => {
                find(old)
                    .ok_or_else(|| fault(format!("link {name} is to overlay {old}, which no earlier link is called")))?
                    .parent
            }
            None => self.latest(),
        };
        self.0.push(Link { name: name.to_uppercase(), parent, entry: None });
        Ok(())
    }

    /// The last link that is in memory whenever either is.
    pub fn meeting(&self, mut one: LinkId, mut other: LinkId) -> LinkId {
        while one != other {
            (one, other) = (one.min(other), self.0[one.max(other).0].parent);
        }
        one
    }

    pub fn coexist(&self, one: LinkId, other: LinkId) -> bool {
        self.meeting(one, other) == one.min(other)
    }
}
