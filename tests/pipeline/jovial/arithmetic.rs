//! Fixed-point arithmetic against exact integers.

use num_bigint::{BigInt, Sign};
use proptest::prelude::*;

use super::printed_words;

#[derive(Clone, Copy, Debug)]
struct Fixed {
    bits: u32,
    fraction: i32,
    /// The value times 2^fraction.
    scaled: i128,
}

#[derive(Clone, Debug)]
struct Case {
    left: Fixed,
    operator: &'static str,
    right: Fixed,
    /// The result's fraction bits.
    fraction: i32,
    is_rounded: bool,
    /// The operands lie in a dense parallel table, across words.
    is_packed: bool,
}

fn fixed() -> impl Strategy<Value = Fixed> {
    let bits = prop_oneof![2..=72u32, Just(36), Just(72)];
    (bits, prop_oneof![Just(0), -4..40], any::<i128>(), prop_oneof![Just(0), 0..72u32])
        .prop_map(|(bits, fraction, random, less)| Fixed { bits, fraction, scaled: random >> (128 - bits) >> less })
}

fn case() -> impl Strategy<Value = Case> {
    let operator = proptest::sample::select(&["+", "-", "*", "/", "LS", "EQ"][..]);
    (fixed(), operator, fixed(), -2..40, any::<bool>(), any::<bool>()).prop_map(
        |(left, operator, right, fraction, is_rounded, is_packed)| Case {
            left,
            operator,
            right,
            fraction,
            is_rounded,
            is_packed,
        },
    )
}

fn shifted(value: BigInt, count: i32) -> BigInt {
    if count < 0 { value >> -count } else { value << count }
}

fn fits(value: &BigInt) -> bool {
    value.bits() < 72
}

impl Case {
    /// The result's bits, and by how much they may be off. None if a value needs more than 72 bits.
    fn expected(&self) -> Option<(BigInt, u32)> {
        let (left, right) = (BigInt::from(self.left.scaled), BigInt::from(self.right.scaled));
        let common = self.left.fraction.max(self.right.fraction);
        let (first, second) = (&left << (common - self.left.fraction), &right << (common - self.right.fraction));
        let (exact, fraction) = match self.operator {
            "*" => (left * right, self.left.fraction + self.right.fraction),
            "/" if right.sign() == Sign::NoSign => return None,
            // A quotient has at least the dividend's fraction bits, so there must be room for them.
            "/" => Some(((first << 100) / second, 100))
                .filter(|(it, _)| fits(&(it >> (82 - common.max(self.fraction)))))?,
            _ if !fits(&first) || !fits(&second) => return None,
            "LS" => ((first < second).into(), 0),
            "EQ" => ((first == second).into(), 0),
            "+" => Some((first + second, common)).filter(|(sum, _)| fits(sum))?,
            _ => Some((first - second, common)).filter(|(sum, _)| fits(sum))?,
        };
        let doubled = shifted(exact, self.fraction + 1 - fraction);
        let result = (&doubled + u32::from(self.is_rounded)) >> 1;
        fits(&(doubled + 1)).then_some((result, u32::from(self.operator == "/")))
    }

    fn source(&self, number: usize) -> String {
        let description = |it: Fixed| format!("A {} S {}", it.bits, it.fraction);
        let (left, right, rounding) =
            (description(self.left), description(self.right), ["", "R"][usize::from(self.is_rounded)]);
        let (declarations, subscript) = if self.is_packed {
            let items = format!("ITEM PAD{number} B $\nITEM LL{number} {left} $ ITEM RR{number} {right} $");
            (format!("TABLE TAB{number} R 3 P D $ BEGIN {items} END"), "($ONE$)")
        } else {
            (format!("ITEM LL{number} {left} $ ITEM RR{number} {right} $"), "")
        };
        let (left, right) = (format!("LL{number}{subscript}"), format!("RR{number}{subscript}"));
        let set = |name: &str, it: Fixed| format!("BIT($0,{}$)({name}) =\n {} $", it.bits, it.scaled);
        format!(
            "{declarations}\nITEM XX{number} A 72 S {} {rounding} $\n{}\n{}\n\
             XX{number} = {left} {} {right} $\nIO1(3,PRT,0,XX{number},2) $\n",
            self.fraction,
            set(&left, self.left),
            set(&right, self.right),
            self.operator
        )
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn results_are_exact_and_quotients_within_one_unit(cases in proptest::collection::vec(case(), 150)) {
        let cases: Vec<_> = cases.iter().filter_map(|case| Some((case, case.expected()?))).collect();
        let statements: String = cases.iter().enumerate().map(|(number, (case, _))| case.source(number)).collect();
        let lines = printed_words(&format!("ITEM ONE 1 $\n{statements}"), 2);
        prop_assert_eq!(lines.len(), cases.len());
        for (words, (case, (expected, tolerance))) in lines.iter().zip(cases) {
            let got = (i128::from(words[0]) << 36 | i128::from(words[1])) << 56 >> 56;
            prop_assert!(*(&expected - got).magnitude() <= tolerance.into(), "{case:?} gave {got}, not {expected}");
        }
    }

    #[test]
    fn integer_quotients_remainders_and_powers_are_exact(
        operands in proptest::collection::vec((fixed(), fixed(), 0..12u32), 40)
    ) {
        let (mut statements, mut expected) = ("ITEM XX I 72 S $\n".to_owned(), Vec::new());
        for (number, (left, right, power)) in operands.into_iter().enumerate() {
            let (dividend, divisor) = (left.scaled, right.scaled);
            statements += &format!("ITEM LL{number} I {} S P {dividend} $\n", left.bits);
            statements += &format!("ITEM RR{number} I {} S P {divisor} $\nPP = {power} $\n", right.bits);
            let results = [
                ("LL# / RR#", dividend.checked_div(divisor)),
                ("REM(LL#,RR#)", dividend.checked_rem(divisor)),
                ("LL# ** PP", dividend.checked_pow(power)),
                ("ABS(LL#) - LL# * RR#", dividend.checked_mul(divisor).map(|product| dividend.abs() - product)),
            ];
            for (formula, result) in results {
                let Some(result) = result.filter(|&result| fits(&result.into())) else { continue };
                statements += &format!("XX = {} $ IO1(3,PRT,0,XX,2) $\n", formula.replace('#', &number.to_string()));
                expected.push([result >> 36, result].map(|word| word as u64 & ((1 << 36) - 1)).to_vec());
            }
        }
        prop_assert_eq!(printed_words(&statements, 2), expected);
    }
}
