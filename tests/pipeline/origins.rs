//! On either machine, a program gives the same result at any origin.

use proptest::prelude::*;

use crate::scratch::Scratch;

/// Adds up cells of another section and of common, each reached through an address constant with an addend.
fn bal(terms: &[(u32, i32)]) -> String {
    let (mut code, mut pointers, mut cells) = (String::new(), String::new(), String::new());
    for (index, &(value, addend)) in terms.iter().enumerate() {
        let (base, offset) = (["CELLS", "SHARED"][index % 2], 4 * index as i32);
        let address = format!(" L 3,POINTERS+{offset}\n S 3,=F'{addend}'\n");
        let store = if base == "SHARED" { format!(" MVC 0(4,3),=F'{value}'\n") } else { String::new() };
        code += &format!("{address}{store} A 2,0(,3)\n");
        pointers += &format!(" DC A({base}{:+})\n", offset + addend);
        cells += &format!(" DC F'{value}'\n");
    }
    format!(
        "MAIN CSECT\n USING *,15\n EXTRN CELLS\n SR 2,2\n{code} XDECO 2,LINE\n XPRNT LINE,12\n SR 15,15\n BR 14\n\
         LINE DS CL12\nPOINTERS DS 0F\n{pointers}SHARED COM\n DS 20F\n END\nCELLS CSECT\n{cells} END\n"
    )
}

fn gmap(terms: &[(u32, i32)]) -> String {
    let (mut code, mut cells) = (String::new(), String::new());
    for (index, &(value, addend)) in terms.iter().enumerate() {
        let base = ["CELLS", "SHARED"][index % 2];
        let address = format!("{base}{:+},3", index as i32 + addend);
        let store = if base == "SHARED" { format!("\tLDQ\t={value}\n\tSTQ\t{address}\n") } else { String::new() };
        code += &format!("\tEAX3\t{}\n{store}\tADA\t{address}\n", -addend);
        cells += &format!("\tDEC\t{value}\n");
    }
    format!(
        "\tSYMREF\tCELLS\nMAIN\tNULL\n{code}\tEAX2\tTENS\n\tRPT\t6,1\n\tBCD\t0,2\n\tSTQ\tLINE\n\tMME\t.RECIO\n\tZERO\t4,0\n\
         \tBCI\t1,P*\n\tZERO\tLINE,6\n\tMME\tGEFINI\nLINE\tBSS\t1\nTENS\tDEC\t800000,640000,512000,409600,327680,262144\n\
         \tBLOCK\nSHARED\tBSS\t20\n\tEND\tMAIN\n\tSYMDEF\tCELLS\nCELLS\tNULL\n{cells}\tEND\n"
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_program_gives_the_same_sum_anywhere(
        terms in prop::collection::vec((0..50_000_u32, prop_oneof![-20..20, -100_000..100_000]), 1..20),
        place in 8..32_000_u32,
    ) {
        let sum: u32 = terms.iter().map(|&(value, _)| value).sum();
        let scratch = Scratch::new().with("sum.bal", bal(&terms)).with("sum.gmap", gmap(&terms));
        for (file, origin) in [("sum.bal", place * 512), ("sum.gmap", place * 8 + 2)] {
            let printed = scratch.output(&format!("fe-asm {file} | fe-link | fe-load --origin {origin}"));
            prop_assert_eq!(printed.trim().parse(), Ok(sum), "{}", file);
        }
    }
}
