//! The programs in `examples/`. What they must print is worked out here, or by hand from their data.

use std::path::Path;

use crate::scratch::{ROOT, Scratch};

fn examples(folder: &str) -> Scratch {
    Scratch::copy_of(&Path::new(ROOT).join("examples").join(folder))
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

#[test]
fn three_sieves_find_the_primes() {
    for (language, limit) in [("bal", 200), ("gmap", 200), ("pl360", 1000)] {
        let primes = (2..limit).filter(|n| (2..*n).all(|divisor| n % divisor != 0));
        let printed = examples(language).output(&format!("ferrite run primes.{language}"));
        assert_eq!(words(&printed), primes.map(|n: u32| n.to_string()).collect::<Vec<_>>(), "{language}");
    }
}

#[test]
fn factorials_are_exact() {
    let expected: String = (1..=25).map(|n| format!("{n:<2}{:32}\n", (1..=n).product::<u128>())).collect();
    assert_eq!(examples("bal").output("ferrite run factorial.bal"), expected);
}

#[test]
fn the_tower_of_hanoi_is_moved() {
    fn moves(disk: u32, [from, to, spare]: [char; 3]) -> String {
        let Some(above) = disk.checked_sub(1) else { return String::new() };
        let (away, back) = (moves(above, [from, spare, to]), moves(above, [spare, to, from]));
        format!("{away}Move disk {disk} from {from} to {to}\n{back}")
    }
    assert_eq!(examples("pl360").output("ferrite run hanoi.pl360"), moves(4, ['A', 'C', 'B']));
}

#[test]
fn the_pl360_ledger_passes_over_a_bad_card() {
    assert_eq!(
        words(&examples("pl360").output("ferrite run ledger.pl360 money.bal < ledger.txt")),
        words(
            "Salary                    $2,500.00   $2,500.00
             Rent                      $1,200.50-  $1,299.50
             Punched cards, two boxes     $49.99-  $1,249.51
             A letter O for a zero    unreadable   $1,249.51
             Core memory               $1,300.00-     $50.49-
             Found in the sofa             $0.35      $50.14-"
        )
    );
}

#[test]
fn the_bal_ledger_balances() {
    assert_eq!(
        examples("bal").output("ferrite run ledger.bal < ledger.txt"),
        "ITEM                       AMOUNT        BALANCE\n\
         Opening balance          1,250.00       1,250.00\n\
         Punched cards               42.75CR     1,207.25\n\
         Machine time             1,800.00CR       592.75CR\n\
         Salary                   2,310.50       1,717.75\n"
    );
}

#[test]
fn a_line_is_reversed() {
    assert_eq!(
        examples("gmap").with("cards", "Was it a rat\n").output("ferrite run reverse.gmap < cards"),
        "        tar a ti saW\n"
    );
}

#[test]
fn a_link_that_is_loaded_again_starts_afresh() {
    let printed =
        examples("gmap").output("fe-asm overlays.gmap | fe-link | fe-load --image --origin 0o1000 | fe-h6000");
    assert_eq!(printed, "COUNT 00001\nCOUNT 00002\nCOUNT 00001\nIN LINK TWO\n");
}

/// Each way to place eight queens, as the column in each row, in ascending order.
fn queens() -> Vec<Vec<usize>> {
    let is_safe = |board: &[usize], new: usize| {
        board.iter().enumerate().all(|(row, &old)| old != new && old.abs_diff(new) != board.len() - row)
    };
    let extend = |board: Vec<usize>| {
        (1..=8).filter(|&new| is_safe(&board, new)).map(|new| [&board[..], &[new]].concat()).collect::<Vec<_>>()
    };
    (0..8).fold(vec![Vec::new()], |boards, _| boards.into_iter().flat_map(extend).collect())
}

#[test]
fn fortran_draws_the_first_queens_and_counts_all_on_both_machines() {
    let row = |&queen: &usize| format!("{}Q{}\n", ". ".repeat(queen - 1), " .".repeat(8 - queen));
    let expected = format!("{}\n{} SOLUTIONS\n", queens()[0].iter().map(row).collect::<String>(), queens().len());
    for flags in ["", "-O --target s370"] {
        assert_eq!(examples("fortran").output(&format!("ferrite run {flags} queens.f")), expected);
    }
}

#[test]
fn jovial_lists_all_queens() {
    let squares = |board| ('A'..).zip(board).map(|(file, rank)| format!("{file}{rank}")).collect::<Vec<_>>().join(" ");
    let expected: String = queens().into_iter().map(|board| squares(board) + "\n").collect();
    for flags in ["", "-O"] {
        assert_eq!(examples("jovial").output(&format!("ferrite run {flags} queens.jov")), expected);
    }
}

#[test]
fn square_roots_have_15_places() {
    const UNIT: u128 = 10_u128.pow(15);
    let roots = (2..=9).map(|n| (n * UNIT * UNIT).isqrt());
    let expected: String = roots.map(|root| format!("{}.{:015}\n", root / UNIT, root % UNIT)).collect();
    for flags in ["", "-O"] {
        assert_eq!(examples("jovial").output(&format!("ferrite run {flags} roots.jov")), expected);
    }
}

/// The recipes of the example's Makefile.
#[test]
fn three_languages_share_a_region_with_the_separate_tools() {
    let scratch = examples("jovial/tower");
    scratch.output("fe-jovial pool.jov --compool pool.cmp | fe-asm -o pool.obj");
    for name in ["tower", "admit"] {
        scratch.output(&format!("fe-jovial -O --compool pool.cmp {name}.jov | fe-asm -o {name}.obj"));
    }
    scratch.output("fe-fortran report.f | fe-asm -o report.obj");
    scratch.output("fe-asm highest.gmap -o highest.obj");
    let output = scratch.output("fe-link tower.obj admit.obj report.obj highest.obj pool.obj | fe-load");
    let expected = "ALPHA 12000 5.0 BRAVO 31000 13.0 DELTA 8500 17.0 HIGHEST 31000, 1 OUT OF RANGE";
    assert!(output.split_whitespace().eq(expected.split(' ')), "{output}");
}

#[test]
fn a_loan_is_paid_off_in_fortran_and_gom() {
    let payment = 100_000.0 * 0.005 / (1.0 - 1.005_f64.powi(-360));
    assert_eq!(
        examples("fortran").with("terms", "100000,6,30\n").output("ferrite run loan.f < terms"),
        format!("Each month:{payment:10.2}\nInterest:  {:10.2}\n", 360.0 * payment - 100_000.0)
    );
    assert_eq!(
        examples("gom").with("terms", "AMOUNT=100000, PERCENT=6, YEARS=30*\n").output("ferrite run loan.gom < terms"),
        format!("{payment:10.2} a month at  6.0%\n")
    );
}

/// The fraction is in two's complement: -3 is -0.75 times 2 to the 2nd, and -0.75 is 1.01 in binary.
#[test]
fn a_word_is_taken_apart() {
    assert_eq!(
        examples("fortran").output("ferrite run words.f"),
        "SERIES IN BCD: 62 25 51 31 25 62\n  \
           -3.0 EXPONENT 2, FRACTION 1200000000\n  \
           12.0 EXPONENT 4, FRACTION 0600000000\n \
          -48.0 EXPONENT 6, FRACTION 1200000000\n"
    );
}

#[test]
fn four_languages_share_a_block_and_call_each_other() {
    assert_eq!(
        examples("gom/survey").output("ferrite run main.gom sort.pl360 mean.f range.bal"),
        "PL360       5\nMarks  48  54  62  75  91\nFORTRAN   330\nBAL        91\nMean  66.0, range 43\n"
    );
}

#[test]
fn gom_counts_words() {
    let printed = examples("gom").with("text", "to be, or not\nto be to\n").output("ferrite run -O words.gom < text");
    assert_eq!(printed, "    3  to\n    2  be\n    1  or\n    1  not\n");
}

#[test]
fn madi_calls_four_languages_and_is_called_by_them() {
    let scratch = examples("madi/rivers");
    assert_eq!(
        scratch.output("ferrite run --fatal-warnings main.madi total.gom longest.pl360 mean.f count.bal"),
        "PL360    252\nGOM      689\nFORTRAN  4\nBAL      3\nBEST = 252, *** = 689, *** = 172.25, *** = 3;\n"
    );
}

#[test]
fn madi_counts_words_and_interest() {
    let scratch =
        examples("madi").with("text", "to be or\nnot to be\n").with("terms", "CENTS=100001, PERCENT=5, YEARS=2;");
    assert_eq!(scratch.output("ferrite run -O words.madi < text"), "2 be\n1 not\n1 or\n2 to\n");
    assert_eq!(
        scratch.output("fe-madi savings.madi | fe-asm | fe-link | fe-load --stdin terms"),
        "YEAR = 1, CENTS = 105001;\nYEAR = 2, CENTS = 110251;\n"
    );
}
