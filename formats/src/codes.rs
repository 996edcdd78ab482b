//! The messages of the reader that all languages share.

crate::diagnostic_codes! {
    CUT_OFF = "D30", "a line goes on after column 72, where a card's text ends",
        "go on in the next line; columns 73 to 80 are for sequence numbers";
}
