//! Translated code must do exactly what the interpreter does.

#[allow(dead_code)]
#[path = "../../../s370/tests/processor/case.rs"]
mod case;
mod h6000;
mod s370;

use std::fmt::Debug;

use ferrite_translator::{Guest, Policy, Translator};

/// SplitMix64
struct Random(u64);

impl Random {
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.bits() % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    /// Favours the edges: runs of zeros or ones at either end.
    fn operand(&mut self) -> u64 {
        let (bits, places) = (self.bits(), self.below(64));
        self.pick(&[bits, bits, bits << places, bits >> places, !(bits >> places), 1 << places, u64::MAX << places, 0])
    }
}

/// `PROGRAMS=100000 cargo test --release -p ferrite-translator` tries more.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("PROGRAMS").map_or(25, |count| count.parse().unwrap())
}

/// Runs one random program on both engines in uneven stretches. `resume` stirs the state between them.
fn compare_engines<G: Guest<Stop: Debug>, State: PartialEq + Debug>(
    seed: u64,
    create: fn(&mut Random) -> G,
    resume: fn(&mut G, &mut Random),
    state: fn(&G) -> State,
) -> u64 {
    let [mut interpreted, mut translated] = [0; 2].map(|_| create(&mut Random(seed)));
    let (mut translator, mut random) = (Translator::new(Policy::AtOnce), Random(!seed));
    for stretch in 0..150 {
        let budget = 1 + random.below(120);
        let wanted = (interpreted.interpret(budget), interpreted.count(), state(&interpreted));
        let found = (translator.run(&mut translated, budget), translated.count(), state(&translated));
        assert_eq!(found, wanted, "seed {seed}, stretch {stretch}");
        let stirring = random.bits();
        resume(&mut interpreted, &mut Random(stirring));
        resume(&mut translated, &mut Random(stirring));
    }
    translator.translated_count()
}
