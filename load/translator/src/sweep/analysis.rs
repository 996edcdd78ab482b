//! Deciding whether a loop is a sweep.

use super::run::{MOST_COUNTERS, MOST_STREAMS};
use super::{Address, Counter, Invariant, LANES, Node, Source, Step, Stream, Sweep, Test, Values, Vectors};

const REGISTERS: usize = 32;

/// What a register holds at some point in a pass.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Unchanged,
    /// Which counter, and whether the pass has advanced it yet.
    Counter(usize, bool),
    Node(usize),
    /// Something from the pass before, or nothing of use.
    Unknown,
}

struct Analysis<Operation> {
    contents: [Content; REGISTERS],
    counters: Vec<Counter>,
    streams: Vec<Stream>,
    nodes: Vec<Node<Operation>>,
    stores: Vec<(usize, usize)>,
    /// Streams, and the nodes that they hold at this point.
    temporaries: Vec<(usize, usize)>,
}

impl<V: Vectors> Sweep<V> {
    /// `addresses` are those of a run of instructions whose last may branch to the first.
    pub fn new(guest: &V, addresses: &[u32]) -> Option<Self> {
        let steps = addresses.iter().map(|&address| guest.steps(address)).collect::<Option<Vec<_>>>()?.concat();
        let [body @ .., Step::Compare(register, bound, limit), Step::Branch(relation, target)] = &steps[..] else {
            return None;
        };
        let mut analysis = Analysis::new(body);
        body.iter().try_for_each(|&step| analysis.step(step))?;
        let Content::Counter(counter, is_advanced) = analysis.contents[usize::from(*register)] else { return None };
        let (bound, target) = (analysis.invariant(*bound)?, analysis.is_fixed(*target).then_some(*target)?);
        let test = Test { counter: (counter, is_advanced), relation: *relation, bound, limit: *limit, target };
        let Analysis { counters, streams, nodes, stores, temporaries, .. } = analysis;
        let temporaries = temporaries.into_iter().map(|(stream, _)| stream).collect();
        let values = vec![Values([V::Element::default(); LANES]); nodes.len()].into();
        let (top, length) = (*addresses.first()?, addresses.len() as u32);
        let is_useful = !stores.is_empty() && counters.len() <= MOST_COUNTERS && streams.len() <= MOST_STREAMS;
        is_useful.then_some(Sweep { top, length, counters, streams, nodes, stores, temporaries, test, values })
    }
}

impl<Operation: Copy> Analysis<Operation> {
    fn new(body: &[Step<Operation>]) -> Self {
        let (mut contents, mut counters) = ([Content::Unchanged; REGISTERS], 0);
        for step in body {
            match *step {
                Step::Advance(register, ..) if contents[usize::from(register)] == Content::Unchanged => {
                    contents[usize::from(register)] = Content::Counter(counters, false);
                    counters += 1;
                }
                Step::Advance(register, ..)
                | Step::Load(register, _)
                | Step::Apply(register, ..)
                | Step::Spoil(register) => contents[usize::from(register)] = Content::Unknown,
                Step::Store(..) | Step::Compare(..) | Step::Branch(..) => {}
            }
        }
        Self {
            contents,
            counters: Vec::new(),
            streams: Vec::new(),
            nodes: Vec::new(),
            stores: Vec::new(),
            temporaries: Vec::new(),
        }
    }

    fn step(&mut self, step: Step<Operation>) -> Option<()> {
        let (register, content) = match step {
            Step::Load(register, source) => (register, Content::Node(self.node(source)?)),
            Step::Apply(register, operation, source) => {
                let operands = [self.node(Source::Register(register))?, self.node(source)?];
                let is_uniform =
                    operands.iter().all(|&node| matches!(self.nodes[node], Node::Spread(_) | Node::Apply(.., true)));
                (register, Content::Node(self.add(Node::Apply(operation, operands, is_uniform))))
            }
            Step::Spoil(register) => (register, Content::Unknown),
            Step::Advance(register, source, limit) => {
                let Content::Counter(counter, _) = self.contents[usize::from(register)] else { return None };
                let step = self.invariant(source)?;
                self.counters.push(Counter { register, step, limit });
                (register, Content::Counter(counter, true))
            }
            Step::Store(register, address) => {
                let node = self.node(Source::Register(register))?;
                return self.store(address, node);
            }
            // Only the last pass's comparisons are seen, but their operands must be there in every pass.
            Step::Compare(_, source, _) => return self.invariant(source).map(drop),
            Step::Branch(..) => return None,
        };
        self.contents[usize::from(register)] = content;
        Some(())
    }

    fn store(&mut self, address: Address, node: usize) -> Option<()> {
        if let Some(held) = self.temporary(address) {
            *held = node;
            return Some(());
        }
        let store = (self.stream(address)?, node);
        if self.is_fixed(address) { &mut self.temporaries } else { &mut self.stores }.push(store);
        Some(())
    }

    fn temporary(&mut self, address: Address) -> Option<&mut usize> {
        let known = self.temporaries.iter_mut().find(|(stream, _)| self.streams[*stream].address == address);
        known.map(|(_, node)| node)
    }

    fn node(&mut self, source: Source) -> Option<usize> {
        if let Source::Word(address) = source
            && let Some(node) = self.temporary(address)
        {
            return Some(*node);
        }
        let node = match source {
            Source::Register(register) => match self.contents[usize::from(register)] {
                Content::Node(node) => return Some(node),
                _ => Node::Spread(self.invariant(source)?),
            },
            // The stores of a batch wait until all else has gone well, so a fetch may not follow one.
            Source::Word(address) if !self.is_fixed(address) => {
                Node::Fetch(self.stream(address).filter(|_| self.stores.is_empty())?)
            }
            Source::UpperHalf(_) => return None,
            _ => Node::Spread(self.invariant(source)?),
        };
        Some(self.add(node))
    }

    fn add(&mut self, node: Node<Operation>) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn invariant(&mut self, source: Source) -> Option<Invariant> {
        match source {
            Source::Constant(number) => Some(Invariant::Constant(number)),
            Source::Register(register) => self.is_unchanged(register).then_some(Invariant::Register(register)),
            Source::Word(address) | Source::UpperHalf(address) => {
                let stream = self.stream(address).filter(|_| self.is_fixed(address))?;
                Some(Invariant::Stored(stream, matches!(source, Source::UpperHalf(_))))
            }
        }
    }

    fn stream(&mut self, address: Address) -> Option<usize> {
        let mut counters = Vec::new();
        for register in address.registers.into_iter().flatten() {
            match self.contents[usize::from(register)] {
                Content::Unchanged => {}
                Content::Counter(counter, is_advanced) => counters.push((counter, is_advanced)),
                _ => return None,
            }
        }
        self.streams.push(Stream { address, counters });
        Some(self.streams.len() - 1)
    }

    fn is_fixed(&self, address: Address) -> bool {
        address.registers.into_iter().flatten().all(|register| self.is_unchanged(register))
    }

    fn is_unchanged(&self, register: u8) -> bool {
        self.contents[usize::from(register)] == Content::Unchanged
    }
}
