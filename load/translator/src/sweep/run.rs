//! Carrying out a sweep.

use cranelift_codegen::ir::condcodes::IntCC;

use super::{Address, Invariant, LANES, Lanes, Node, Sweep};
use crate::guest::Guest;

pub(super) const MOST_COUNTERS: usize = 8;
pub(super) const MOST_STREAMS: usize = 16;
/// Fewer are quicker one by one.
const LEAST_PASSES: i64 = 6;
/// A batch is filled out to a multiple of this, so that no lanes are left over for scalar code.
const GROUP: usize = 16;

/// How a loop stands at its top.
struct Start {
    /// By counter.
    steps: [i64; MOST_COUNTERS],
    /// By stream.
    addresses: [u32; MOST_STREAMS],
    /// How many are sure to be followed by another.
    passes: u32,
}

impl<G: Guest> Sweep<G> {
    /// With the guest at the top of the loop, runs what passes it can within `budget`, and counts their instructions.
    #[allow(unsafe_code)]
    pub fn run(&self, guest: &mut G, budget: i64) -> u64 {
        let Some(start) = self.start(guest, budget) else { return 0 };
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512cd") && is_x86_feature_detected!("avx512bw") {
            // SAFETY: the host has the features that the function is compiled for.
            return unsafe { self.run_with_avx512(guest, &start) };
        } else if is_x86_feature_detected!("avx2") {
            // SAFETY: likewise.
            return unsafe { self.run_with_avx2(guest, &start) };
        }
        self.run_from(guest, &start)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512cd,avx512bw")]
    fn run_with_avx512(&self, guest: &mut G, start: &Start) -> u64 {
        self.run_from(guest, start)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn run_with_avx2(&self, guest: &mut G, start: &Start) -> u64 {
        self.run_from(guest, start)
    }

    #[inline(always)]
    fn run_from(&self, guest: &mut G, start: &Start) -> u64 {
        let mut done = 0;
        while done < start.passes {
            let count = (start.passes - done).min(LANES as u32 - 1);
            if self.batch(guest, start, done, count as usize).is_none() {
                break;
            }
            done += count;
        }
        for (counter, step) in self.counters.iter().zip(start.steps).filter(|_| done > 0) {
            guest.set_integer(counter.register, guest.integer(counter.register) + step * i64::from(done));
        }
        u64::from(done) * u64::from(self.length)
    }

    /// Carries out `count` passes, if they and one more are ordinary. That one is then sure to run to its end.
    #[inline(always)]
    fn batch(&self, guest: &mut G, start: &Start, done: u32, count: usize) -> Option<()> {
        let (tried, mut values) = (count + 1, self.values.borrow_mut());
        let (filled, address) =
            (tried.next_multiple_of(GROUP), |stream: usize| start.addresses[stream] + done * G::WORD_SIZE);
        for (index, node) in self.nodes.iter().enumerate() {
            let (earlier, later) = values.split_at_mut(index);
            let results = &mut later[0].0[..filled];
            match *node {
                Node::Spread(invariant) => results.fill(element(guest, &start.addresses, invariant)?),
                Node::Fetch(stream) => {
                    guest.fetch(address(stream), &mut results[..tried])?;
                    let first = results[0];
                    results[tried..].fill(first);
                }
                Node::Apply(operation, operands, is_uniform) => {
                    let (results, rest) = results.split_at_mut(if is_uniform { GROUP } else { filled });
                    let operands = operands.map(|node| &earlier[node].0[..results.len()]);
                    G::apply(operation, Lanes { results: &mut *results, operands })?;
                    rest.fill(results[0]);
                }
            }
        }
        for &(stream, _) in &self.stores {
            guest.is_plain(address(stream), tried as u32 * G::WORD_SIZE).then_some(())?;
        }
        for &(stream, node) in &self.stores {
            guest.store(address(stream), &values[node].0[..count]);
        }
        Some(())
    }

    fn start(&self, guest: &G, budget: i64) -> Option<Start> {
        let mut start = Start { steps: [0; _], addresses: [0; _], passes: 0 };
        for (address, stream) in start.addresses.iter_mut().zip(&self.streams) {
            *address = address_of(guest, stream.address);
        }
        for (step, counter) in start.steps.iter_mut().zip(&self.counters) {
            *step = integer(guest, &start.addresses, counter.step)?;
        }
        for (address, stream) in start.addresses.iter_mut().zip(&self.streams) {
            let (mut stride, mut lead) = (0, 0);
            for &(counter, is_advanced) in &stream.counters {
                stride += start.steps[counter];
                lead += start.steps[counter] * i64::from(is_advanced);
            }
            if stream.counters.is_empty() {
                guest.fetch(*address, &mut [G::Element::default()])?;
            } else if stride != G::WORD_SIZE.into() {
                return None;
            }
            *address = (i64::from(*address) + lead).rem_euclid(G::ADDRESSES as i64) as u32;
        }
        let mut passes = self.passes_that_branch(guest, &start)?.min(G::ADDRESSES as i64);
        if passes * i64::from(self.length) > budget {
            passes = budget / i64::from(self.length);
        }
        let stays_in_range = self.counters.iter().zip(start.steps).all(|(counter, step)| {
            let first = guest.integer(counter.register);
            [first, first + step * (passes + 1)].iter().all(|value| (0..counter.limit).contains(value))
        });
        start.passes = u32::try_from(passes).ok().filter(|_| passes >= LEAST_PASSES && stays_in_range)?;
        let are_plain = self.temporaries.iter().all(|&stream| guest.is_plain(start.addresses[stream], G::WORD_SIZE));
        (are_plain && self.is_independent(&start)).then_some(start)
    }

    fn passes_that_branch(&self, guest: &G, start: &Start) -> Option<i64> {
        let (test, (counter, is_advanced)) = (&self.test, self.test.counter);
        let (step, bound) = (start.steps[counter], integer(guest, &start.addresses, test.bound)?);
        let first = guest.integer(self.counters[counter].register) + step * i64::from(is_advanced);
        let is_ordered = [first, bound].iter().all(|value| (0..test.limit).contains(value));
        let (distance, pace) = ((bound - first) * step.signum(), step.abs());
        let reach = match test.relation {
            _ if step == 0 || address_of(guest, test.target) != self.top => return None,
            // If the counter steps over the bound there are more passes, but these are sure.
            IntCC::NotEqual => distance,
            _ if !is_ordered => return None,
            IntCC::SignedLessThan if step > 0 => distance,
            IntCC::SignedGreaterThan if step < 0 => distance,
            IntCC::SignedLessThanOrEqual if step > 0 => distance + 1,
            IntCC::SignedGreaterThanOrEqual if step < 0 => distance + 1,
            _ => return None,
        };
        Some((reach + pace - 1) / pace)
    }

    /// Whether each word that a pass stores is left alone by all other passes.
    fn is_independent(&self, start: &Start) -> bool {
        let length_of =
            |stream: usize| G::WORD_SIZE * if self.streams[stream].counters.is_empty() { 1 } else { start.passes + 1 };
        self.stores.iter().map(|(stream, _)| stream).chain(&self.temporaries).all(|&stored| {
            let (first, length) = (start.addresses[stored], length_of(stored));
            (0..self.streams.len()).filter(|&other| other != stored).all(|other| {
                let (second, other_length) = (start.addresses[other], length_of(other));
                let is_in_step = first == second && length.min(other_length) > G::WORD_SIZE;
                is_in_step || second + other_length <= first || first + length <= second
            })
        })
    }
}

fn address_of<G: Guest>(guest: &G, Address { registers, displacement }: Address) -> u32 {
    let values = registers.into_iter().flatten().map(|register| guest.integer(register) as u32);
    values.fold(displacement, u32::wrapping_add) % G::ADDRESSES as u32
}

#[inline(always)]
fn element<G: Guest>(guest: &G, addresses: &[u32], invariant: Invariant) -> Option<G::Element> {
    Some(match invariant {
        Invariant::Constant(number) => G::element_of(number),
        Invariant::Register(register) => guest.register_element(register),
        Invariant::Stored(stream, _) => {
            let mut word = [G::Element::default()];
            guest.fetch(addresses[stream], &mut word)?;
            word[0]
        }
    })
}

fn integer<G: Guest>(guest: &G, addresses: &[u32], invariant: Invariant) -> Option<i64> {
    Some(match invariant {
        Invariant::Constant(number) => number,
        Invariant::Register(register) => guest.integer(register),
        Invariant::Stored(_, is_half) => G::integer_of(element(guest, addresses, invariant)?, is_half),
    })
}
