//! Very long, very deep and damaged sources: they compile or are refused, and the compiler stays whole.

use ferrite_backend::Emit;
use ferrite_formats::machine::Target;
use proptest::prelude::*;

use crate::compile;

const OPTIONS: &str = "NFORM,NLNO,OPTZ,NWARN";

/// The codes of the messages, which must be the same for both machines.
fn codes(statements: &str) -> Vec<&'static str> {
    let source = format!("DIMENSION K(9); LOGICAL L\n{statements:81}\nEND\n");
    let [first, second] = Target::ALL.map(|target| {
        compile(&source, target, OPTIONS, Emit::Assembly).diagnostics.iter().map(|it| it.code.id).collect::<Vec<_>>()
    });
    assert_eq!(first, second);
    first
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_is_allowed_up_to_a_limit() {
    let shapes = [
        ("X=", "1+X*(", "X", ")"),
        ("X=", "X**", "X", ""),
        ("I=", "K(", "1", ")"),
        ("X=", "F(", "X", ")"),
        ("X=", "SIGN(X,", "X", ")"),
        ("L=", ".NOT.", "L", ""),
        ("L=", "L.OR.I>0.AND.(", "L", ")"),
    ];
    for (start, open, core, close) in shapes {
        assert_eq!(codes(&format!("{start}{}", nested(open, core, close, 140))), [""; 0], "{open}");
        assert_eq!(codes(&format!("{start}{}", nested(open, core, close, 20_000))), ["F10"], "{open}");
    }
    assert_eq!(codes(&format!("PRINT,{}", nested("(", "I", ",I=1,2)", 20_000))), ["F10"]);
    assert_eq!(codes(&nested("IF(L)", "STOP", "", 20_000)), ["F10"]);
}

#[test]
fn length_has_no_limit() {
    for (start, more, end) in [
        ("X=X", "+X*2", ""),
        ("I=K(1", "+I", ")"),
        ("L=L", ".OR.I>0", ""),
        ("I=MAX(1", ",I", ")"),
        ("PRINT,I", ",I", ""),
    ] {
        assert_eq!(codes(&format!("{start}{}{end}", more.repeat(3000))), [""; 0], "{more}");
    }
}

#[test]
fn expansion_is_bounded() {
    let chain = |calls: &str| -> String {
        (1..600).map(|n| format!("F{n}(X)={}\n", calls.replace('G', &format!("F{}", n + 1)))).collect()
    };
    assert_eq!(codes(&format!("{}F600(X)=X\nX=F1(X)", chain("G(X)"))), ["F10"]);
    assert_eq!(codes(&format!("{}F600(X)=X\nX=F560(X)", chain("G(X)+G(X)"))), ["F10"]);
}

proptest! {
    #[test]
    fn a_damaged_source_never_breaks_the_compiler(
        source in prop::sample::select(vec![include_str!("statements.f"), include_str!("declarations.f"), include_str!("everything.f")]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "[A-Z0-9(),=*/$'.; \n-]{0,2}"), 1..4),
        target in prop::sample::select(Target::ALL.to_vec()),
        options in prop::sample::select(vec!["", "OPTZ", "FDS,MAP,XREF,ASCII"]),
    ) {
        let mut source: String = source.lines().flat_map(|line| [line.split("  @").next().unwrap(), "\n"]).collect();
        for (index, length, text) in edits {
            let start = index.index(source.len());
            source.replace_range(start..source.len().min(start + length), &text);
        }
        let outcome = compile(&source, target, options, Emit::Assembly);
        prop_assert!(outcome.diagnostics.iter().all(|it| *it.code != ferrite_backend::codes::INTERNAL), "{}", outcome.messages);
    }
}

#[test]
fn the_source_that_is_damaged_is_sound_to_begin_with() {
    for target in Target::ALL {
        assert_eq!(compile(include_str!("everything.f"), target, "", Emit::Assembly).messages, "");
    }
}
