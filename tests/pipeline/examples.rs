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
