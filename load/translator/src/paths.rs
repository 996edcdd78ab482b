//! Laying a region's instructions out as paths.
//!
//! A path keeps its registers and its knowledge until it reaches a meeting, where all is stored and forgotten.
//! So a path that carries much of the traffic goes on through a join in a copy of its own. That unrolls a short
//! loop, and puts a called routine in line.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, Value};

use crate::code::{Code, Effects, Path, Slots, append_block};
use crate::guest::{Flow, Guest};
use crate::host::{self, LEAVE};
use crate::profile::Seen;

/// The share of an instruction's runs that earns a path its own copy.
const SHARE_FOR_COPY: f32 = 0.3;
/// Nor is a copy made for a path with less than this share of the hottest instruction's runs.
const LEAST_HEAT: f32 = 0.05;
/// A loop is unrolled until its body has so many instructions, or only this share of its runs get that far.
const SHARE_FOR_UNROLLING: f32 = 0.5;
const UNROLLED_LENGTH: u32 = 28;
/// Operands that have been of one case so often are taken to go on so.
const RUNS_FOR_A_HABIT: u32 = 6;
const LONG_SWEEP: usize = 8;
/// No copy is begun when a region has so many instructions more than it had, and at twice that none goes on.
const MOST_COPIED: usize = 240;

/// What writing an instruction has shown about it.
#[derive(Clone, Default)]
pub(crate) struct Shape {
    /// The indexes of the instructions that it leads to, once for each way.
    pub edges: Vec<usize>,
    pub effects: Effects,
    pub leaves_after: bool,
    pub is_interpreted: bool,
}

/// What the shapes tell, by instruction.
pub(crate) struct Plan {
    pub is_join: Vec<bool>,
    /// The slots that must be stored by the time that paths meet there.
    pub visible: Vec<Slots>,
    pub swept: Vec<SweptLoop>,
}

/// The indexes of a loop's ends, and the host addresses of its sweep and of the function that runs that.
#[derive(Clone, Copy)]
pub(crate) struct SweptLoop {
    pub top: usize,
    pub last: usize,
    pub sweep: usize,
    pub helper: usize,
}

pub(crate) struct Written {
    pub shapes: Vec<Shape>,
    /// The guest addresses at which nothing is held in host registers, and their blocks, which take the fuel.
    pub entries: Vec<(u32, Block)>,
    /// With their copies.
    pub instructions: usize,
}

/// Where a path has come from.
#[derive(Clone, Copy)]
struct Course {
    /// The meeting at which it began.
    origin: usize,
    /// How many of the profile's runs it stands for.
    weight: f32,
    first_weight: f32,
    is_copy: bool,
}

impl Course {
    fn new(origin: usize, weight: f32) -> Self {
        Self { origin, weight, first_weight: weight, is_copy: false }
    }

    fn with_chance(self, chance: f32) -> Self {
        Self { weight: self.weight * chance, ..self }
    }
}

/// A path that has come as far as an instruction.
struct Arrival {
    index: usize,
    block: Block,
    path: Path,
    course: Course,
}

/// How paths have dealt with an instruction so far.
#[derive(Clone, Copy, Default)]
struct Traffic {
    meeting: Option<Block>,
    is_written: bool,
    met: f32,
    passed: f32,
}

pub(crate) struct Writer<'a, 'b> {
    code: &'a mut Code<'b>,
    instructions: &'a [Seen],
    /// Without one, every instruction is a meeting.
    plan: Option<&'a Plan>,
    hottest: f32,
    shapes: Vec<Shape>,
    traffic: Vec<Traffic>,
    arrivals: Vec<Arrival>,
    unwritten_meetings: Vec<(usize, Block)>,
    written: usize,
    copied: usize,
}

impl<'a, 'b> Writer<'a, 'b> {
    pub fn new(code: &'a mut Code<'b>, instructions: &'a [Seen], plan: Option<&'a Plan>) -> Self {
        Self {
            code,
            instructions,
            plan,
            hottest: instructions.iter().map(|seen| seen.runs).max().unwrap_or(0) as f32,
            shapes: vec![Shape::default(); instructions.len()],
            traffic: vec![Traffic::default(); instructions.len()],
            arrivals: Vec::new(),
            unwritten_meetings: Vec::new(),
            written: 0,
            copied: 0,
        }
    }

    pub fn write<G: Guest>(mut self, guest: &G, head: usize) -> Written {
        let address = self.instructions[head].address;
        let mut entries = Vec::new();
        // The head is where the program happened to be. A loop's own start is a better place to meet.
        if self.plan.is_some_and(|plan| !plan.is_join[head]) {
            let block = append_block(self.code.cursor.func, &[I64]);
            entries.push((address, block));
            self.arrivals.push(self.start(head, block, Course { is_copy: true, ..Course::new(0, 0.0) }));
        } else {
            self.meeting(head);
        }
        while let Some(Arrival { index, block, path, course }) = self.next_arrival() {
            self.code.cursor.goto_bottom(block);
            self.code.path = path;
            self.instruction(guest, index, course);
        }
        for index in 0..self.instructions.len() {
            entries.extend(self.entry(index).map(|block| (self.instructions[index].address, block)));
        }
        Written { shapes: self.shapes, entries, instructions: self.written }
    }

    /// Where control comes in from outside the region, if there is a meeting at the instruction.
    fn entry(&mut self, index: usize) -> Option<Block> {
        let meeting = self.traffic[index].meeting?;
        let Some(swept) = self.swept_from(index) else { return Some(meeting) };
        let block = append_block(self.code.cursor.func, &[I64]);
        self.code.cursor.goto_bottom(block);
        let fuel = self.sweep(swept, self.code.cursor.func.dfg.block_params(block)[0]);
        self.code.jump(meeting, &[fuel]);
        Some(block)
    }

    fn swept_from(&self, top: usize) -> Option<SweptLoop> {
        self.plan?.swept.iter().find(|swept| swept.top == top).copied()
    }

    /// Gives the fuel that is left.
    fn sweep(&mut self, swept: SweptLoop, fuel: Value) -> Value {
        let sweep = self.code.constant(I64, swept.sweep as u64);
        let burnt = self.code.call_address(swept.helper, I64, &[self.code.caller, sweep, fuel]);
        self.code.sub(fuel, burnt)
    }

    /// The heaviest path goes first, so that the copies are spent on it.
    fn next_arrival(&mut self) -> Option<Arrival> {
        let weight_of_arrival = |position: &usize| self.arrivals[*position].course.weight.to_bits();
        if let Some(heaviest) = (0..self.arrivals.len()).max_by_key(weight_of_arrival) {
            return Some(self.arrivals.swap_remove(heaviest));
        }
        let weight_of_meeting = |position: &usize| self.weight_at(self.unwritten_meetings[*position].0).to_bits();
        let heaviest = (0..self.unwritten_meetings.len()).max_by_key(weight_of_meeting)?;
        let (index, block) = self.unwritten_meetings.swap_remove(heaviest);
        Some(self.start(index, block, Course::new(index, self.weight_at(index))))
    }

    fn start(&self, index: usize, block: Block, course: Course) -> Arrival {
        Arrival { index, block, path: Path::new(self.code.cursor.func.dfg.block_params(block)[0]), course }
    }

    /// The runs that are left for a meeting's own path.
    fn weight_at(&self, index: usize) -> f32 {
        let (runs, Traffic { met, passed, .. }) = (self.instructions[index].runs as f32, self.traffic[index]);
        (runs - passed).max(met.min(runs))
    }

    fn instruction<G: Guest>(&mut self, guest: &G, index: usize, course: Course) {
        let Seen { address, is_volatile, base, case, runs, .. } = self.instructions[index];
        self.written += 1;
        self.copied += usize::from(std::mem::replace(&mut self.traffic[index].is_written, true));
        (self.code.address, self.code.usual_base, self.code.effects) = (address, base, Effects::default());
        self.code.usual_case = case.filter(|_| runs >= RUNS_FOR_A_HABIT);
        let flow = guest.translate(self.code, address, is_volatile);
        self.shapes[index].effects = self.code.effects;
        self.code.path.uncounted += 1;
        match flow {
            Flow::To(next) => self.go_to(index, next, course, false),
            Flow::Jump(target) => self.go_to_computed(index, target, None, course),
            Flow::Branch { taken, target, otherwise } => self.branch(index, taken, target, otherwise, course),
            Flow::Interpret => self.interpret::<G>(index, course),
        }
    }

    fn branch(&mut self, from: usize, taken: Value, target: Value, otherwise: u32, course: Course) {
        let seen = &self.instructions[from];
        match self.code.as_constant(taken) {
            Some(0) => return self.go_to(from, otherwise, course, true),
            Some(_) => return self.go_to_computed(from, target, Some(otherwise), course),
            None => {}
        }
        let staying = if seen.target == Some(otherwise) { 0.5 } else { seen.chance_of(otherwise) };
        let (taken_block, staying_block) = if staying < 0.5 {
            let stays = self.code.is_zero(taken);
            let aside = self.code.branch_off(stays);
            (self.code.block(), aside)
        } else {
            (self.code.branch_off(taken), self.code.block())
        };
        let path = self.code.path.clone();
        self.code.cursor.goto_bottom(taken_block);
        self.go_to_computed(from, target, Some(otherwise), course.with_chance(1.0 - staying));
        self.code.cursor.goto_bottom(staying_block);
        self.code.path = path;
        self.go_to(from, otherwise, course.with_chance(staying), true);
    }

    fn interpret<G: Guest>(&mut self, index: usize, course: Course) {
        self.shapes[index].is_interpreted = true;
        let code = &mut *self.code;
        code.store_slots(Slots::MAX);
        let counter = code.constant(I32, code.address);
        code.store(code.state, G::COUNTER_OFFSET, counter);
        code.forget_state();
        let next = code.call_address(host::step::<G> as *const () as usize, I32, &[code.caller]);
        let must_leave = code.compare(IntCC::Equal, next, LEAVE);
        let (leaving, rest) = (code.branch_off(must_leave), code.block());
        code.cursor.goto_bottom(leaving);
        code.cursor.func.layout.set_cold(leaving);
        let counter = code.load(I32, code.state, G::COUNTER_OFFSET);
        code.give_back(counter);
        code.cursor.goto_bottom(rest);
        self.go_to_computed(index, next, None, course);
    }

    /// Tries the likely targets, which makes a return or an indirect branch a direct one.
    fn go_to_computed(&mut self, from: usize, target: Value, otherwise: Option<u32>, course: Course) {
        if let Some(address) = self.code.as_constant(target) {
            return self.go_to(from, address as u32, course, otherwise.is_some());
        }
        let candidates = self.candidates(from, otherwise);
        let total: f32 = candidates.iter().map(|&(_, chance)| chance).sum();
        for &(address, chance) in &candidates {
            let is_elsewhere = self.code.compare(IntCC::NotEqual, target, address);
            let (elsewhere, path) = (self.code.branch_off(is_elsewhere), self.code.path.clone());
            self.code.learn(target, address);
            let share = if total > 0.0 { chance / total } else { 1.0 };
            self.go_to(from, address, course.with_chance(share), otherwise.is_some() || candidates.len() > 1);
            self.code.cursor.goto_bottom(elsewhere);
            self.code.path = path;
        }
        self.shapes[from].leaves_after = true;
        self.code.leave(target);
    }

    /// Where a branch that is taken may go, likeliest first. `otherwise` is where it goes when it is not.
    fn candidates(&mut self, from: usize, otherwise: Option<u32>) -> Vec<(u32, f32)> {
        let seen = &self.instructions[from];
        let mut addresses: Vec<u32> = seen.successors.iter().map(|&(address, _)| address).collect();
        addresses.retain(|&address| Some(address) != otherwise);
        addresses.extend(seen.target.filter(|&target| !addresses.contains(&target) && self.index_of(target).is_some()));
        if let Some(expected) = self.code.path.returns.pop_if(|expected| addresses.contains(expected)) {
            addresses = vec![expected];
        }
        let mut candidates: Vec<_> = addresses.into_iter().map(|address| (address, seen.chance_of(address))).collect();
        candidates.sort_by(|first, second| second.1.total_cmp(&first.1));
        candidates
    }

    /// `has_forked` tells whether the instruction has other ways out.
    fn go_to(&mut self, from: usize, address: u32, course: Course, has_forked: bool) {
        let Some(index) = self.index_of(address) else {
            self.shapes[from].leaves_after = true;
            return self.code.leave(address);
        };
        self.shapes[from].edges.push(index);
        self.shapes[from].leaves_after |= index <= from;
        let entered = self.swept_from(index).filter(|swept| from != swept.last);
        if let Some(course) = self.course_through(index, course, has_forked).filter(|_| entered.is_none()) {
            return self.arrive(index, course);
        }
        let fuel = self.code.fuel_left();
        // Every loop has a step back from one meeting to another, so that is where the fuel is checked.
        if index <= course.origin {
            self.code.require_fuel(fuel, address);
        }
        self.code.store_slots(self.plan.map_or(0, |plan| plan.visible[index]));
        self.traffic[index].met += course.weight;
        let (fuel, meeting) = (entered.map_or(fuel, |swept| self.sweep(swept, fuel)), self.meeting(index));
        self.code.jump(meeting, &[fuel]);
    }

    /// The course on which a path goes on through an instruction, unless it should meet the others there.
    fn course_through(&self, index: usize, course: Course, has_forked: bool) -> Option<Course> {
        let (is_join, traffic) = (self.plan?.is_join[index], self.traffic[index]);
        let is_shared = is_join || course.is_copy && has_forked || traffic.meeting.is_some();
        if !is_shared {
            return Some(course).filter(|_| self.copied < 2 * MOST_COPIED || !traffic.is_written);
        }
        let runs = self.instructions[index].runs as f32;
        let is_worth_it = if index == course.origin {
            // A long sweep leaves little to its ordinary code. A short one may be no sweep when it comes to it.
            let is_swept = self.swept_from(index).is_some_and(|swept| swept.last - swept.top >= LONG_SWEEP);
            let is_short = self.code.path.uncounted < UNROLLED_LENGTH && !is_swept;
            is_short && course.weight > SHARE_FOR_UNROLLING * course.first_weight
        } else {
            course.weight >= (SHARE_FOR_COPY * runs).max(LEAST_HEAT * self.hottest)
        };
        (self.copied < MOST_COPIED && runs > 1.0 && is_worth_it).then_some(Course { is_copy: true, ..course })
    }

    fn arrive(&mut self, index: usize, course: Course) {
        self.traffic[index].passed += course.weight;
        let path = Path::new(self.code.path.fuel);
        let (block, path) = (self.code.block(), std::mem::replace(&mut self.code.path, path));
        self.arrivals.push(Arrival { index, block, path, course });
    }

    fn meeting(&mut self, index: usize) -> Block {
        *self.traffic[index].meeting.get_or_insert_with(|| {
            let block = append_block(self.code.cursor.func, &[I64]);
            self.unwritten_meetings.push((index, block));
            block
        })
    }

    fn index_of(&self, address: u32) -> Option<usize> {
        self.instructions.binary_search_by_key(&address, |seen| seen.address).ok()
    }
}
