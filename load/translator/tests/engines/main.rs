//! Translated code must do exactly what the interpreter does.

#[allow(dead_code)]
#[path = "../../../s370/tests/processor/case.rs"]
mod case;
mod h6000;
mod s370;
mod sweeps;

use std::fmt::Debug;

use ferrite_translator::{Counts, Guest, Policy, Translator};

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
    0..std::env::var("PROGRAMS").map_or(16, |count| count.parse().unwrap())
}

/// How to make a random program, how to stir its state between stretches of a run, and what to compare.
struct Trial<G, State> {
    create: fn(&mut Random) -> G,
    resume: fn(&mut G, &mut Random),
    state: fn(&G) -> State,
    stretches: u32,
    longest_stretch: u64,
}

impl<G: Guest<Stop: Debug>, State: PartialEq + Debug> Trial<G, State> {
    fn compare_engines(&self, seed: u64) -> Counts {
        let [mut interpreted, mut translated] = [0; 2].map(|_| (self.create)(&mut Random(seed)));
        let policy = if seed.is_multiple_of(4) { Policy::AtOnce } else { Policy::Soon };
        let (mut translator, mut random) = (Translator::new(policy), Random(!seed));
        for stretch in 0..self.stretches {
            let most = random.pick(&[120, self.longest_stretch]);
            let budget = 1 + random.below(most);
            let wanted = (interpreted.interpret(budget), interpreted.count(), (self.state)(&interpreted));
            let found = (translator.run(&mut translated, budget), translated.count(), (self.state)(&translated));
            assert_eq!(found, wanted, "seed {seed}, stretch {stretch}");
            let stirring = random.bits();
            (self.resume)(&mut interpreted, &mut Random(stirring));
            (self.resume)(&mut translated, &mut Random(stirring));
        }
        translator.counts()
    }
}
