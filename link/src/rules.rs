//! Where the linkers of different systems disagree.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    pub common_size: CommonSize,
    /// Whether a control section may bear a common area's name, and so give it initial values.
    pub section_presets_common: bool,
    pub blank_common_may_be_preset: bool,
    /// The name of a main program, which is entered if no deck names a start.
    pub main_program: Option<&'static str>,
    pub default_entry: DefaultEntry,
}

/// How long a common area is whose declarations differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommonSize {
    Greatest,
    /// A longer declaration later draws a warning, and for blank common an error.
    First,
}

/// Where execution begins if nothing else says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefaultEntry {
    FirstSection,
    FirstPrimaryEntry,
}

impl Rules {
    /// The linkage editor and loader of OS/360 and its successors.
    pub const LINKAGE_EDITOR: Rules = Rules {
        common_size: CommonSize::Greatest,
        section_presets_common: true,
        blank_common_may_be_preset: true,
        main_program: None,
        default_entry: DefaultEntry::FirstSection,
    };

    /// The General Loader of GCOS.
    pub const GENERAL_LOADER: Rules = Rules {
        common_size: CommonSize::First,
        section_presets_common: false,
        blank_common_may_be_preset: false,
        main_program: Some("......"),
        default_entry: DefaultEntry::FirstPrimaryEntry,
    };
}
