//! The programs in `examples/`.

use std::path::Path;

use crate::scratch::{ROOT, Scratch};

fn examples() -> Scratch {
    Scratch::copy_of(&Path::new(ROOT).join("examples"))
}

#[test]
fn the_sieve_finds_the_primes() {
    let printed: Vec<u32> =
        examples().output("ferrite run primes.bal").split_whitespace().map(|it| it.parse().unwrap()).collect();
    assert_eq!(printed, (2..200).filter(|n| (2..*n).all(|divisor| n % divisor != 0)).collect::<Vec<_>>());
}

#[test]
fn the_ledger_balances() {
    assert_eq!(
        examples().output("ferrite run ledger.bal < ledger.txt"),
        "ITEM                       AMOUNT        BALANCE\n\
         Opening balance          1,250.00       1,250.00\n\
         Punched cards               42.75CR     1,207.25\n\
         Machine time             1,800.00CR       592.75CR\n\
         Salary                   2,310.50       1,717.75\n"
    );
}

#[test]
fn the_gmap_sieve_agrees() {
    let scratch = examples();
    let (gmap, bal) =
        (scratch.output("fe-asm gmap/primes.gmap | fe-link | fe-load"), scratch.output("ferrite run primes.bal"));
    assert!(gmap.split_whitespace().eq(bal.split_whitespace()), "{gmap}");
}

#[test]
fn a_line_is_reversed() {
    assert_eq!(
        examples().with("cards", "Was it a rat\n").output("ferrite run gmap/reverse.gmap < cards"),
        "        tar a ti saW\n"
    );
}

#[test]
fn a_link_that_is_loaded_again_starts_afresh() {
    let printed = examples().output("fe-asm gmap/overlays.gmap | fe-link | fe-load --image --origin 0o1000 | fe-h6000");
    assert_eq!(printed, "COUNT 00001\nCOUNT 00002\nCOUNT 00001\nIN LINK TWO\n");
}

#[test]
fn eight_queens_have_92_solutions_on_both_machines() {
    for flags in ["", "-O --target s370"] {
        let printed = examples().output(&format!("fe-fortran {flags} fortran/queens.f | fe-asm | fe-link | fe-load"));
        assert!(
            printed.starts_with("Q . . . . . . .\n. . . . Q") && printed.ends_with("\n92 SOLUTIONS\n"),
            "{printed}"
        );
    }
}

#[test]
fn a_loan_is_paid_off() {
    let printed = examples().with("terms", "100000,6,30\n").output("ferrite run fortran/loan.f < terms");
    assert_eq!(printed, "Each month:    599.55\nInterest:   115838.19\n");
}

#[test]
fn a_word_is_taken_apart() {
    let printed = examples().output("ferrite run fortran/words.f");
    assert!(
        printed.contains("IN BCD: 62 25 51 31 25 62") && printed.contains("12.0 EXPONENT 4, FRACTION 0600000000"),
        "{printed}"
    );
}

#[test]
fn madi_calls_four_languages_and_is_called_by_them() {
    let scratch = Scratch::copy_of(&Path::new(ROOT).join("examples/madi/rivers"));
    assert_eq!(
        scratch.output("ferrite run --fatal-warnings main.madi total.gom longest.pl360 mean.f count.bal"),
        "PL360    252\nGOM      689\nFORTRAN  4\nBAL      3\nBEST = 252, *** = 689, *** = 172.25, *** = 3;\n"
    );
}

#[test]
fn madi_counts_words_and_interest() {
    let scratch = examples().with("text", "to be or\nnot to be\n").with("terms", "CENTS=100001, PERCENT=5, YEARS=2;");
    assert_eq!(scratch.output("ferrite run -O madi/words.madi < text"), "2 be\n1 not\n1 or\n2 to\n");
    assert_eq!(
        scratch.output("fe-madi madi/savings.madi | fe-asm | fe-link | fe-load --stdin terms"),
        "YEAR = 1, CENTS = 105001;\nYEAR = 2, CENTS = 110251;\n"
    );
}
