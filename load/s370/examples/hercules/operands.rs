//! Random operands that favour the edges of their ranges.

/// A SplitMix64 generator.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mix = |bits: u64, shift: u32, factor: u64| (bits ^ bits >> shift).wrapping_mul(factor);
        mix(mix(mix(self.0, 30, 0xBF58_476D_1CE4_E5B9), 27, 0x94D0_49BB_1331_11EB), 31, 1)
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        (self.bits() % u64::from(bound)) as u32
    }

    pub fn one_in(&mut self, chances: u32) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    pub fn word(&mut self) -> u32 {
        let magnitude = match self.below(5) {
            0 => self.pick(&[0, 0, 1, 0x7FFF_FFFF, 0x8000_0000, 0x8000_0000]),
            1 => (1u32 << self.below(32)).wrapping_add(self.below(3)).wrapping_sub(1),
            2 => self.bits() as u32 >> self.below(32),
            3 => self.below(4),
            _ => self.bits() as u32,
        };
        if self.one_in(3) { magnitude.wrapping_neg() } else { magnitude }
    }

    pub fn bytes(&mut self, length: u32) -> Vec<u8> {
        let words = std::iter::repeat_with(|| self.word()).flat_map(u32::to_be_bytes);
        words.take(length as usize).collect()
    }

    /// A long floating-point number, often close to `other` in size or in value.
    pub fn float(&mut self, other: u64) -> u64 {
        const FRACTION: u64 = (1 << 56) - 1;
        let characteristic = match self.below(8) {
            0 => self.pick(&[0, 0, 1, 13, 14, 126, 127, 127]),
            1 => self.below(128),
            2 => 56 + self.below(16),
            3 => (other >> 56) as u32 + 128 + self.below(61) - 30,
            4 => (other >> 56) as u32 + 128 + self.below(5) - 2,
            5 => self.pick(&[318, 319, 320, 321]) - (other >> 56) as u32,
            _ => (other >> 56) as u32,
        };
        let fraction = match self.below(9) {
            0 => 0,
            1 => FRACTION << self.below(56) & FRACTION,
            2 => 1 << self.below(56),
            3 => self.bits() >> (8 + self.below(56)),
            4 => other & FRACTION,
            5 => (other ^ 1 << self.below(56)) & FRACTION,
            6 => self.pick(&[FRACTION, 1 << 52]),
            _ => self.bits() & FRACTION,
        };
        self.bits() & 1 << 63 | u64::from(characteristic % 128) << 56 | fraction
    }

    /// A packed decimal field, now and then with a bad digit or sign.
    pub fn packed(&mut self, length: u32) -> Vec<u8> {
        let places = 2 * length - 1;
        let zeros = if self.one_in(4) { 0 } else { self.below(places + 1) };
        let choices: &[u8] = self.pick(&[&[9][..], &[0, 0, 0, 1], &[0, 4, 5, 9], DIGITS, DIGITS]);
        let mut nibbles: Vec<u8> =
            (0..places).map(|place| if place < zeros { 0 } else { self.pick(choices) }).collect();
        nibbles.push(self.pick(&[0xA, 0xB, 0xC, 0xC, 0xD, 0xD, 0xE, 0xF]));
        if self.one_in(25) {
            nibbles[self.below(places + 1) as usize] = self.below(16) as u8;
        }
        nibbles.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
    }

    pub fn edit_pattern(&mut self, length: u32) -> Vec<u8> {
        (0..length).map(|_| self.pick(&[0x20, 0x20, 0x20, 0x20, 0x20, 0x21, 0x22, 0x40, 0x4B, 0x5C])).collect()
    }

    /// Packed fields, one after another.
    pub fn edit_source(&mut self, length: u32) -> Vec<u8> {
        let mut source = Vec::new();
        while source.len() < length as usize {
            let field_length = 1 + self.below(6);
            source.extend(self.packed(field_length));
        }
        source.truncate(length as usize);
        source
    }
}

const DIGITS: &[u8] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
