//! The compiler by itself: its messages, its limits, and the COMPOOL files that it makes.

mod limits;
mod messages;

use ferrite_formats::compool::Compool;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::source::Sources;
use ferrite_jovial::{Compiled, Request};

fn compile(source: &str, request: &Request) -> (Compiled, Diagnostics) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_text("test.jov", source).unwrap();
    (ferrite_jovial::compile(&sources, &file, request, &mut diagnostics), diagnostics)
}

fn program(statements: &str) -> String {
    format!("PROGRM TEST\nSTART\n{statements}\nTERM $\n")
}

fn compool() -> Compool {
    let source = "GENCOM POOL\nSTART\nITEM SHARED A 40 S 3 R $ FILE LOG V(OK) R06 $ 'PROGRAM OTHER $
        TABLE ROWS V 4 S 2 $ BEGIN STRING BEAD H 1 0 0 1 6 $ END
        PROC SOLVE (AA, CC. = BB) $ ARRAY AA 2 2 F $ BEGIN END\nTERM $\n";
    compile(source, &Request::default()).0.compool.unwrap()
}

#[test]
fn a_compool_is_read_back_and_any_damage_is_noticed() {
    let (compool, bytes) = (compool(), compool().to_bytes());
    assert_eq!(Compool::from_bytes(&bytes), Ok(compool));
    for position in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[position] ^= 0x10;
        assert!(
            Compool::from_bytes(&changed).is_err() && Compool::from_bytes(&bytes[..position]).is_err(),
            "{position}"
        );
    }
}
