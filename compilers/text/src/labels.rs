//! Labels that are legal and distinct, and as like the program's own names as they can be.

use ferrite_formats::machine::Target;
use rustc_hash::{FxHashMap, FxHashSet};

/// The labels of one assembly.
#[derive(Debug)]
pub struct Labels {
    target: Target,
    taken: FxHashSet<String>,
    /// The last number that was appended to each stem.
    counts: FxHashMap<String, u32>,
}

impl Labels {
    pub fn new(target: Target) -> Self {
        Labels { target, taken: FxHashSet::default(), counts: FxHashMap::default() }
    }

    /// Claims a label that must be spelled just so, such as an external name. False if it was taken.
    pub fn reserve(&mut self, label: &str) -> bool {
        self.taken.insert(label.to_owned())
    }

    /// Whether a name could be a label as it is.
    pub fn is_legal(&self, name: &str) -> bool {
        self.legal(name) == name
    }

    /// A new label: `name` itself if that is legal and free, else something like `NAME$2`.
    pub fn unique(&mut self, name: &str) -> String {
        let stem = self.legal(name);
        if self.reserve(&stem) {
            return stem;
        }
        // Names that are cut to one prefix share its count, so that no ending is tried twice.
        let (separator, longest) = (self.filler(), self.longest());
        for kept in (1..=stem.len()).rev() {
            let prefix = format!("{}{separator}", &stem[..kept]);
            let count = self.counts.entry(prefix.clone()).or_insert(1);
            while let label = format!("{prefix}{}", *count + 1)
                && label.len() <= longest
            {
                *count += 1;
                if self.taken.insert(label.clone()) {
                    return label;
                }
            }
        }
        self.numbered("")
    }

    /// A new label for something that has no name in the program: `STEM1`, `STEM2` and so on.
    pub fn numbered(&mut self, stem: &str) -> String {
        let (stem, longest) = (self.legal(stem), self.longest());
        let count = self.counts.entry(stem.clone()).or_default();
        loop {
            *count += 1;
            let ending = count.to_string();
            let kept = stem.len().min(longest.saturating_sub(ending.len())).max(1);
            let label = format!("{}{ending}", &stem[..kept]);
            if self.taken.insert(label.clone()) {
                return label;
            }
        }
    }

    fn legal(&self, name: &str) -> String {
        let is_legal = |character: &char| match self.target {
            Target::S370 => character.is_ascii_alphanumeric() || "$#@".contains(*character),
            Target::H6000 => character.is_ascii_alphanumeric() || *character == '.',
        };
        let mut label: String = name.chars().filter(is_legal).map(|character| character.to_ascii_uppercase()).collect();
        if label.chars().next().is_none_or(|first| first.is_ascii_digit()) {
            label.insert(0, self.filler());
        }
        label.truncate(self.longest());
        label
    }

    /// A legal character that is no letter.
    fn filler(&self) -> char {
        match self.target {
            Target::S370 => '$',
            Target::H6000 => '.',
        }
    }

    fn longest(&self) -> usize {
        match self.target {
            Target::S370 => 63,
            Target::H6000 => 6,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_kept_until_it_is_taken() {
        let mut labels = Labels::new(Target::S370);
        assert!(labels.reserve("MAIN") && !labels.reserve("MAIN"));
        let made = ["total", "TOTAL", "MAIN", "2nd try", ""].map(|name| labels.unique(name));
        assert_eq!(made, ["TOTAL", "TOTAL$2", "MAIN$2", "$2NDTRY", "$"]);
    }

    #[test]
    fn gmap_labels_stay_within_six_characters() {
        let mut labels = Labels::new(Target::H6000);
        assert_eq!(["COUNTER", "COUNTED"].map(|name| labels.unique(name)), ["COUNTE", "COUN.2"]);
        assert!((0..20_000).all(|_| labels.unique("COUNTER").len() <= 6));
        labels.reserve("L1");
        assert_eq!(labels.numbered("L"), "L2");
    }
}
