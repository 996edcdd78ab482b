//! Instructions that work from storage to storage: moves, comparisons and packed decimal.

use ferrite_ir::{DecimalOperation, Extent, Packed, Place, Type};

use super::{Coder, Gpr};

/// What one MVC or CLC covers.
const LONGEST: i128 = 256;

impl Coder<'_, '_> {
    pub(super) fn move_storage(&mut self, to: Extent, from: Extent, pad: u8) {
        let (Some(length @ ..=LONGEST), Some(available)) = (self.constant(to.length), self.constant(from.length))
        else {
            return self.long_operation("MVCL", to, from, pad);
        };
        let copied = length.min(available);
        if copied == length {
            return self.between("MVC", to.place, from.place, length);
        }
        // The move may change what the place was found by, so its address is worked out once.
        self.with_register(|coder, base| {
            let start = coder.values().address_of(to.place);
            coder.integer(start, base);
            if copied > 0 {
                coder.with_unindexed(from.place, |coder, from| {
                    coder.put("MVC", format_args!("0({copied},{base})"), from.unindexed(None))
                });
            }
            coder.put("MVI", format_args!("{copied}({base})"), format_args!("X'{pad:02X}'"));
            if length - copied > 1 {
                coder.put(
                    "MVC",
                    format_args!("{}({},{base})", copied + 1, length - copied - 1),
                    format_args!("{copied}({base})"),
                );
            }
        });
    }

    pub(super) fn compare_storage(&mut self, result: Place, left: Extent, right: Extent, pad: u8) {
        match self.constant(left.length) {
            Some(length @ 1..=LONGEST) if left.length == right.length => {
                self.between("CLC", left.place, right.place, length)
            }
            _ => self.long_operation("CLCL", left, right, pad),
        }
        self.store_order(result);
    }

    pub(super) fn decimal(&mut self, operation: DecimalOperation, first: Packed, second: Packed) {
        let mnemonic = match operation {
            DecimalOperation::ZeroAndAdd => "ZAP",
            DecimalOperation::Add => "AP",
            DecimalOperation::Subtract => "SP",
            DecimalOperation::Multiply => "MP",
            DecimalOperation::Divide => "DP",
        };
        self.on_places(mnemonic, (first.place, Some(first.length.into())), (second.place, Some(second.length.into())));
    }

    pub(super) fn compare_decimal(&mut self, result: Place, left: Packed, right: Packed) {
        self.on_places("CP", (left.place, Some(left.length.into())), (right.place, Some(right.length.into())));
        self.store_order(result);
    }

    fn between(&mut self, operation: &str, first: Place, second: Place, length: i128) {
        if length > 0 {
            self.on_places(operation, (first, Some(length)), (second, None));
        }
    }

    fn on_places(
        &mut self,
        operation: &str,
        (first, first_length): (Place, Option<i128>),
        (second, second_length): (Place, Option<i128>),
    ) {
        self.with_unindexed(first, |coder, first| {
            coder.with_unindexed(second, |coder, second| {
                coder.put(operation, first.unindexed(first_length), second.unindexed(second_length))
            });
        });
    }

    /// MVCL or CLCL. The four scratch registers are the two pairs that they need.
    fn long_operation(&mut self, operation: &str, first: Extent, second: Extent, pad: u8) {
        let [first_address, second_address] = [first.place, second.place].map(|place| self.values().address_of(place));
        self.load_all(&[first_address, first.length, second_address, second.length], &mut |coder| {
            if pad != 0 {
                coder.emit("ICM", format!("15,B'1000',=X'{pad:02X}'"));
            }
            coder.put(operation, 2, 14);
        });
    }

    /// Loads values into successive scratch registers, for `code` to use.
    fn load_all(&mut self, values: &[ferrite_ir::Value], code: &mut dyn FnMut(&mut Self)) {
        let Some((&first, rest)) = values.split_first() else { return code(self) };
        self.with_register(|coder, register| {
            coder.integer(first, register);
            coder.load_all(rest, code);
        });
    }

    /// Stores -1, 0 or 1 by the condition code of a comparison.
    fn store_order(&mut self, result: Place) {
        self.with_register(|coder, order: Gpr| {
            coder.put("LA", order, 0);
            coder.unless("BE", |coder| {
                coder.put("LA", order, 1);
                coder.unless("BH", |coder| coder.put("LCR", order, order));
            });
            coder.store_register(Type::Integer.into(), result, order.0);
        });
    }
}
