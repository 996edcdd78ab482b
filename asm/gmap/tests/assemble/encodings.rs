//! Instructions against the disassembler, and against the words that Honeywell's compilers printed.

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::disassemble::disassemble;
use ferrite_formats::h6000::instructions::Mnemonic;
use ferrite_gmap::Options;
use proptest::prelude::*;

use crate::{image, object, run_with};

/// FORTRAN manual, Figure 4-1: the location, the word and its relocation digits, and the instruction.
/// The figure's own layout gives the symbols their values.
const FORTRAN_WORDS: &str = "\
000000 000002 6200 00 010 EAX0    *+2
000001 012264 7400 00 030 STX0    EOF
000002 000001 2360 07 000 LDQ     1,DL
000003 012265 7560 00 030 STQ     I
000004 000014 4020 07 000 MPY     12,DL
000005 012266 7560 00 030 STQ     .DATA.+1206
000006 140000 7010 00 030 TSX1    .FRDD.
000007 000015 7100 00 010 TRA     *+6
000010 012261 000007 030 ZERO    .E.L..,7
000011 012267 0000 00 030 ARG     .DATA.+1207
000015 012266 7220 00 030 LXL2    .DATA.+1206
000016 410014 6350 12 030 EAA     A-12,2
000017 110000 7010 00 030 TSX1    .FCNVC
000020 000110 0110 07 000 NOP     72,DL
000026 410014 6210 12 030 EAX1    A-12,2
000030 000000 2350 17 000 LDA     0,7
000031 000000 1150 11 000 CMPA    0,1
000032 000004 6010 04 000 TNZ     4,IC
000034 024240 5202 01 000 RPT     10,1,TNZ
000036 000040 6000 00 010 TZE     *+2
000045 000001 0760 07 000 ADQ     1,DL
000046 000145 1160 07 000 CMPQ    101,DL
000054 000014 2220 03 000 LDX2    12,DU
000056 000001 1760 07 000 SBQ     1,DL
000060 000000 5330 00 000 NEGL    0
000063 000001 3360 07 000 LCQ     1,DL
000067 031640 5602 01 000 RPD     12,1,TNZ
000072 000074 6020 00 010 TNC     *+2
000075 000000 7560 00 020 STQ     DIDSRT
000076 410014 6270 12 030 EAX7    A-12,2
000077 030000 6210 00 030 EAX1    B
000103 000000 7550 11 000 STA     0,1
000104 010000 6270 12 030 EAX7    A,2
000120 000014 0220 03 000 ADLX2   12,DU
000121 012277 0540 00 030 AOS     .DATA.+1215
000122 000065 6010 00 010 TNZ     *-29
000123 000000 2340 00 020 SZN     DIDSRT
000125 130000 7010 00 030 TSX1    .FWRD.
000126 000132 7100 00 010 TRA     *+4
000127 012261 000027 030 ZERO    .E.L..,23
000133 120000 7010 00 030 TSX1    .FCNVI
000147 070000 7010 00 030 TSX1    .FFIL.
000152 012264 6350 51 030 EAA     EOF,I
000153 004300 5202 01 000 RPT     2,1,TZE
000155 777777 6000 31 000 TZE     -1,1*
000156 000003 7100 04 000 TRA     3,IC";

const FORTRAN_LAYOUT: &str = "       BLOCK   .DATA.
.DATA. NULL
A      BSS     1201
.E.L.. BSS     3
EOF    BSS     1
I      BSS     23
       BLOCK   .SYMT.
       BSS     34
       BLOCK   SPACE
B      BSS     12
       BLOCK
DIDSRT BSS     1
       USE
       SYMREF  .FCOM.,.FIVE.,.SIX.,.FFIL.,.FRTN.,.FCNVC,.FCNVI
       SYMREF  .FWRD.,.FRDD.
";

/// JOVIAL manual, Figure 1-2, which prints its operands in octal.
const JOVIAL_WORDS: &str = "\
001255 216000 4350 03 000 UFA     =71B25,DU
001256 021367 7560 00 010 STQ     WS11
001257 206502 2360 00 000 LDQ     68930
001260 000010 0010 00 000 MME     GEBORT
001261 006400 4310 03 000 FLD     =4.,DU
001262 021350 5650 00 010 FDV     RANGE";

const JOVIAL_LAYOUT: &str = "       BSS     8936\nRANGE  BSS     15\nWS11   BSS     1\n";

#[test]
fn the_manuals_words_come_out_of_their_instructions() {
    for (layout, rows) in [(FORTRAN_LAYOUT, FORTRAN_WORDS), (JOVIAL_LAYOUT, JOVIAL_WORDS)] {
        let rows: Vec<_> = rows.lines().map(|row| row.split_at(row.find(char::is_alphabetic).unwrap())).collect();
        let cards = rows.iter().map(|(octal, card)| {
            format!("       ORG     {}\n       {card}\n", u32::from_str_radix(&octal[..6], 8).unwrap())
        });
        let run = run_with(
            &format!("{layout}{}       END\n", cards.collect::<String>()),
            Options { listing: true, ..Options::default() },
        );
        assert_eq!(run.messages, "");
        let listing = run.assembled.listing.unwrap().replace(' ', "");
        for (octal, card) in rows {
            assert!(listing.contains(&format!("\n{}", octal.replace(' ', ""))), "{octal}{card}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(60))]

    #[test]
    fn a_disassembly_assembles_to_the_same_bits(address in 0..1_u32 << 18, tag in 0..64_u8, noise in 0..1_u64 << 36) {
        let plain = Mnemonic::all().map(|mnemonic| mnemonic.word(address, tag));
        let words: Vec<_> = plain.flat_map(|word| [word, Word::new(word.bits() | 0o200)]).chain([Word::new(noise)]).collect();
        // Column 7 puts each at an odd address, as RPD needs.
        let cards: String = words.iter().map(|&word| format!("      O{}\n", disassemble(word))).collect();
        let assembled = image(&object(&format!("{cards}       END\n")));
        for (index, word) in words.into_iter().enumerate() {
            prop_assert_eq!(&assembled[2 * index + 1], &word.to_string(), "{}", disassemble(word));
        }
    }
}
