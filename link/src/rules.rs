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
    /// Names of common areas that each deck has to itself.
    pub private_commons: &'static [&'static str],
    /// Whether maps and reports call a section without a name by its deck's.
    pub decks_name_sections: bool,
    /// Whether the system can load a link while the program runs.
    pub allows_overlays: bool,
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
        private_commons: &[],
        decks_name_sections: false,
        allows_overlays: false,
    };

    /// The General Loader of GCOS.
    pub const GENERAL_LOADER: Rules = Rules {
        common_size: CommonSize::First,
        section_presets_common: false,
        blank_common_may_be_preset: false,
        main_program: Some(ferrite_formats::h6000::MAIN_PROGRAM),
        default_entry: DefaultEntry::FirstPrimaryEntry,
        private_commons: &[".DATA.", ".SYMT."],
        decks_name_sections: true,
        allows_overlays: true,
    };
}
