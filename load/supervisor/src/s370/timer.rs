//! TIME, STIMER and the time-of-day clock. Local time is taken to be UTC.

use std::time::Duration;

use ferrite_formats::ebcdic;
use ferrite_formats::time::Timestamp;

use super::Supervisor;
use crate::abends::s370 as abends;
use crate::run::Halt;

const FROM_1900_TO_1970: Duration = Duration::from_secs(2_208_988_800);
/// Bit 51 of the clock counts microseconds.
const MICROSECOND_SHIFT: u32 = 12;
const MICROSECONDS_A_DAY: u64 = 86_400_000_000;
const MICROSECONDS_A_HUNDREDTH: u64 = 10_000;
const TIMER_UNITS_A_SECOND: u64 = 38_400;
const PLUS_SIGN: u32 = 0xF;

/// What STCK stores at a time since 1970.
pub fn time_of_day_clock(now: Duration) -> u64 {
    (now.saturating_add(FROM_1900_TO_1970).as_micros() as u64) << MICROSECOND_SHIFT
}

impl Supervisor<'_> {
    /// R1 chooses the unit. The date comes back in R1, and the time in R0 or in the doubleword that R0 addresses.
    pub(super) fn time(&mut self) -> Result<(), Halt> {
        let now = self.clock.now();
        let (today, microseconds) = (Timestamp::from_unix(now.as_secs()), since_midnight(now));
        match self.register(1) & 0x0F {
            0 => self.set_register(0, (microseconds * TIMER_UNITS_A_SECOND / 1_000_000) as u32),
            1 => self.set_register(0, (microseconds / MICROSECONDS_A_HUNDREDTH) as u32),
            2 => {
                let fields = [today.hour, today.minute, today.second, (now.subsec_millis() / 10) as u8];
                self.set_register(
                    0,
                    fields.into_iter().fold(0, |time, field| time << 8 | decimal_digits(field.into())),
                );
            }
            3 => self.store(self.address_in(0), &(microseconds << MICROSECOND_SHIFT).to_be_bytes())?,
            4 => self.store(self.address_in(0), &time_of_day_clock(now).to_be_bytes())?,
            unit => return Err(Halt::abend(&abends::S10B, format!("TIME has no unit {unit}"))),
        }
        let date = u32::from(today.year - 1900) * 1000 + u32::from(today.day_of_year());
        self.set_register(1, decimal_digits(date) << 4 | PLUS_SIGN);
        self.set_register(15, 0);
        Ok(())
    }

    /// The top byte of R0 gives the kind of request and the form of the interval, which R1 addresses.
    pub(super) fn stimer(&mut self) -> Result<(), Halt> {
        const WAIT: u32 = 1;
        let (flags, interval) = (self.register(0) >> 24, self.address_in(1));
        if flags & 0x07 != WAIT {
            return Err(Halt::because("STIMER TASK and STIMER REAL are not supported; STIMER WAIT is"));
        }
        let microseconds = match flags >> 4 & 0x07 {
            0 => u64::from(self.word(interval)?) * 1_000_000 / TIMER_UNITS_A_SECOND,
            1 => u64::from(self.word(interval)?) * MICROSECONDS_A_HUNDREDTH,
            2 => (u64::from(self.word(interval)?) << 32 | u64::from(self.word(interval + 4)?)) >> MICROSECOND_SHIFT,
            3 => self.decimal_time(interval)?,
            6 | 7 => self.decimal_time(interval)?.saturating_sub(since_midnight(self.clock.now())),
            form => return Err(Halt::abend(&abends::S12F, format!("STIMER has no form of interval {form}"))),
        };
        self.files.settle()?;
        self.clock.wait(Duration::from_micros(microseconds.min(MICROSECONDS_A_DAY)));
        self.set_register(15, 0);
        Ok(())
    }

    /// `HHMMSSth` in zoned digits, as microseconds.
    fn decimal_time(&self, address: u32) -> Result<u64, Halt> {
        let mut codes = self.bytes(address, 8)?.to_vec();
        // A Z-type constant has a sign in its last zone.
        codes[7] |= 0xF0;
        let digits = ebcdic::decode(&codes).parse::<u64>();
        let digits =
            digits.map_err(|_| Halt::abend(&abends::S12F, "the interval of STIMER is not of the form HHMMSSth"))?;
        let seconds = (digits / 1_000_000 * 60 + digits / 10_000 % 100) * 60 + digits / 100 % 100;
        Ok((seconds * 100 + digits % 100) * MICROSECONDS_A_HUNDREDTH)
    }
}

fn since_midnight(now: Duration) -> u64 {
    (now.as_micros() % u128::from(MICROSECONDS_A_DAY)) as u64
}

/// A digit in each four bits.
fn decimal_digits(value: u32) -> u32 {
    if value < 10 { value } else { decimal_digits(value / 10) << 4 | (value % 10) }
}
