//! Integers in Q, longs in AQ, and comparisons.

use ferrite_ir::{Binary, Node, Register, Relation, Type, Unary, Value, Values};

use super::operands::{HALF_WORD, Operand};
use super::{A, Coder};

/// The left shift that multiplies by a constant, if there is one.
pub fn shift_for(values: &Values, factor: Value) -> Option<u32> {
    values.power_of_two(factor).filter(|_| values.type_of(factor) == Type::Integer)
}

impl Coder<'_> {
    /// Loads an integer into Q.
    pub(super) fn integer(&mut self, value: Value) {
        match self.node(value) {
            Node::Constant(_, number) if (1 - HALF_WORD..0).contains(&number) => {
                self.emit("LCQ", format!("{},DL", -number))
            }
            Node::Unary(operator, operand) => self.integer_unary(operator, operand),
            Node::Binary(operator, left, right) => self.integer_binary(operator, left, right),
            Node::Compare(relation, left, right) => {
                let relation = self.compare(relation, left, right);
                self.emit(transfer(relation), "*+3");
                self.emit("LDQ", "0,DL");
                self.emit("TRA", "*+2");
                self.emit("LDQ", "1,DL");
            }
            _ => self.load("LDQ", value),
        }
    }

    /// Loads a long into AQ.
    pub(super) fn long(&mut self, value: Value) {
        match self.node(value) {
            Node::Unary(Unary::Negate, operand) => {
                self.long(operand);
                self.emit("NEGL", "");
            }
            Node::Unary(Unary::Absolute, operand) => {
                self.long(operand);
                self.emit("CMPA", "0,DL");
                self.emit("TPL", "*+2");
                self.emit("NEGL", "");
            }
            Node::Unary(Unary::Reinterpret, operand) => {
                let cell = self.spill(operand);
                self.emit("LDAQ", cell);
            }
            Node::Unary(operator, operand) if self.type_of(operand).is_floating() => {
                self.fix(operand, matches!(operator, Unary::Floor(_)))
            }
            Node::Unary(_, integer) => {
                self.integer_in_a(integer);
                self.emit("LRS", "36");
            }
            Node::Binary(operator, left, right) => self.long_binary(operator, left, right),
            _ => self.load("LDAQ", value),
        }
    }

    /// Sets the indicators, and returns the relation to test them for, which one [`transfer`] can.
    pub(super) fn compare(&mut self, relation: Relation, left: Value, right: Value) -> Relation {
        let of = self.type_of(left);
        if let (Some(Register(number)), Type::Address, Relation::Equal | Relation::NotEqual) =
            (self.register(left), of, relation)
        {
            let operand = self.address_operand(right);
            self.emit(&format!("CMPX{number}"), operand);
            return relation;
        }
        if of == Type::Address {
            let [left, right] = [left, right].map(|address| self.module.values.convert(Type::Integer, address));
            return self.compare(relation, left, right);
        }
        let is_better_swapped = match relation {
            Relation::Above | Relation::BelowOrEqual => true,
            Relation::Below | Relation::AboveOrEqual => false,
            _ => self.is_simple(left) && !self.is_simple(right),
        };
        let (relation, left, right) =
            if is_better_swapped { (relation.swapped(), right, left) } else { (relation, left, right) };
        let is_with_zero = right == self.module.values.zero(of) && !relation.is_unsigned();
        if is_with_zero
            && self.is_simple(left)
            && matches!(self.node(left), Node::Load(..))
            && matches!(of, Type::Integer | Type::Float)
        {
            self.load(if of == Type::Float { "FSZN" } else { "SZN" }, left);
            return relation;
        }
        let operand = self.prepare(right);
        let operation = match of {
            _ if self.register(left) == Some(A) => "CMPA",
            Type::Float | Type::Double => {
                self.floating(left);
                if of == Type::Float { "FCMP" } else { "DFCMP" }
            }
            Type::Long => {
                self.long(left);
                "CMPAQ"
            }
            _ => {
                self.integer(left);
                "CMPQ"
            }
        };
        self.apply(operation, operand);
        relation
    }

    /// Gives an instruction a constant or a variable as its operand.
    pub(super) fn load(&mut self, operation: &str, value: Value) {
        let operand = match self.node(value) {
            Node::Load(_, place) if place.register().is_none() => Operand::Ready(self.reach_now(place)),
            _ => self.prepare(value),
        };
        self.apply(operation, operand);
    }

    /// Loads an integer into A, and may change Q.
    pub(super) fn integer_in_a(&mut self, value: Value) {
        if matches!(self.node(value), Node::Load(..) | Node::Constant(..)) {
            return self.load("LDA", value);
        }
        self.integer(value);
        self.emit("LLS", "36");
    }

    /// The operands of a commutative operation in the order that needs no working storage.
    pub(super) fn ordered(&self, operator: Binary, left: Value, right: Value) -> (Value, Value) {
        if operator.is_commutative() && self.is_simple(left) && !self.is_simple(right) {
            (right, left)
        } else {
            (left, right)
        }
    }

    /// The operation for adding or subtracting in register `name`, and its operand.
    pub(super) fn sum(&mut self, operator: Binary, name: &str, right: Value) -> (String, Operand) {
        let logical = if matches!(operator, Binary::Add | Binary::Subtract) { "L" } else { "" };
        let adds = matches!(operator, Binary::Add | Binary::AddChecked);
        let (adds, operand) = match self.node(right) {
            Node::Constant(Type::Integer, number) if (1 - HALF_WORD..0).contains(&number) => {
                (!adds, Operand::Ready(format!("{},DL", -number)))
            }
            _ => (adds, self.prepare(right)),
        };
        (format!("{}{logical}{name}", if adds { "AD" } else { "SB" }), operand)
    }

    fn integer_unary(&mut self, operator: Unary, operand: Value) {
        match (operator, self.type_of(operand)) {
            (Unary::Negate, _) if self.is_simple(operand) => self.load("LCQ", operand),
            (Unary::Negate | Unary::Absolute, _) => {
                self.integer(operand);
                if operator == Unary::Absolute {
                    self.emit("CMPQ", "0,DL");
                    self.emit("TPL", "*+3");
                }
                self.emit("ERQ", "=-1");
                self.emit("ADLQ", "1,DL");
            }
            (Unary::Reinterpret, _) => {
                let cell = self.spill(operand);
                self.emit("LDQ", cell);
            }
            (Unary::HighWord, _) => {
                self.long(operand);
                self.emit("LRL", "36");
            }
            (_, Type::Long) => self.long(operand),
            (_, Type::Address) => {
                self.address(operand, 0);
                self.emit("EAQ", "0,0");
                self.emit("QRL", "18");
            }
            _ => self.fix(operand, matches!(operator, Unary::Floor(_))),
        }
    }

    fn integer_binary(&mut self, operator: Binary, left: Value, right: Value) {
        use Binary::*;
        let (left, right) = self.ordered(operator, left, right);
        let (operation, operand) = match operator {
            Multiply if let Some(count) = shift_for(&self.module.values, right) => {
                ("QLS".to_owned(), Operand::Ready(count.to_string()))
            }
            ShiftLeft | ShiftRight | ShiftRightLogical => return self.shift('Q', operator, left, right),
            DivideWide | RemainderWide => return self.divide_wide(operator, left, right),
            Add | Subtract | AddChecked | SubtractChecked => self.sum(operator, "Q", right),
            Multiply => ("MPY".to_owned(), self.prepare(right)),
            Divide | Remainder => ("DIV".to_owned(), self.prepare(right)),
            Minimum | Maximum => ("CMPQ".to_owned(), self.prepare(right)),
            _ => (format!("{}Q", logical(operator)), self.prepare(right)),
        };
        self.integer(left);
        let operand = self.finish(operand);
        self.emit(&operation, &operand);
        match operator {
            Remainder => self.emit("LRL", "36"),
            Minimum | Maximum => self.keep_extreme(operator, "LDQ", operand),
            _ => {}
        }
    }

    /// After a comparison with `operand`, loads it if it is the one wanted.
    pub(super) fn keep_extreme(&mut self, operator: Binary, load: &str, operand: String) {
        self.emit(if operator == Binary::Minimum { "TMI" } else { "TPL" }, "*+2");
        self.emit(load, operand);
    }

    fn long_binary(&mut self, operator: Binary, left: Value, right: Value) {
        use Binary::*;
        let (left, right) = self.ordered(operator, left, right);
        let (operation, operand) = match operator {
            ShiftLeft | ShiftRight | ShiftRightLogical => return self.shift('L', operator, left, right),
            Add | Subtract | AddChecked | SubtractChecked => self.sum(operator, "AQ", right),
            MultiplyWide => ("MPY".to_owned(), self.prepare(right)),
            Join => ("LDQ".to_owned(), self.prepare(right)),
            _ => (format!("{}AQ", logical(operator)), self.prepare(right)),
        };
        match operator {
            MultiplyWide => self.integer(left),
            Join => self.integer_in_a(left),
            _ => self.long(left),
        }
        self.apply(&operation, operand);
    }

    /// `register` is Q, or L for AQ.
    fn shift(&mut self, register: char, operator: Binary, left: Value, count: Value) {
        let kind = match operator {
            Binary::ShiftLeft => "LS",
            Binary::ShiftRight => "RS",
            _ => "RL",
        };
        let fixed = self.module.values.as_integer(count);
        let variable = fixed.is_none().then(|| self.prepare(count));
        if register == 'Q' {
            self.integer(left)
        } else {
            self.long(left)
        }
        variable.into_iter().for_each(|operand| self.apply("LXL0", operand));
        self.emit(&format!("{register}{kind}"), fixed.map_or("0,0".to_owned(), |count| count.to_string()));
    }

    /// DVF takes its dividend from all but the last bit of AQ, and leaves the quotient in A.
    fn divide_wide(&mut self, operator: Binary, left: Value, right: Value) {
        let divisor = self.prepare(right);
        self.long(left);
        self.emit("LLS", "1");
        self.apply("DVF", divisor);
        if operator == Binary::DivideWide {
            self.emit("LRL", "36");
        }
    }
}

fn logical(operator: Binary) -> &'static str {
    match operator {
        Binary::And => "AN",
        Binary::Or => "OR",
        _ => "ER",
    }
}

/// The transfer for a relation that [`Coder::compare`] returned, or for its negation.
pub fn transfer(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "TZE",
        Relation::NotEqual => "TNZ",
        Relation::Less => "TMI",
        Relation::GreaterOrEqual => "TPL",
        Relation::LessOrEqual => "TMOZ",
        Relation::Greater => "TPNZ",
        Relation::Below | Relation::BelowOrEqual => "TNC",
        Relation::AboveOrEqual | Relation::Above => "TRC",
    }
}

pub fn is_conditional(operation: &str) -> bool {
    matches!(operation, "TZE" | "TNZ" | "TMI" | "TPL" | "TMOZ" | "TPNZ" | "TNC" | "TRC")
}
