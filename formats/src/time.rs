//! Civil dates and times, for decks, listings and a guest's clock. There are no time zones.

use std::fmt;
use std::str::FromStr;

const SECONDS_A_DAY: u64 = 86_400;
const FIRST_YEAR: u16 = 1970;
const LAST_YEAR: u16 = 9999;

/// A second of the years 1970 to 9999. Months and days count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp {
    pub year: u16,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("write a time from 1970 on as YYYY-MM-DD, YYYY-MM-DDTHH:MM:SS, or seconds since 1970")]
pub struct TimestampError;

impl Timestamp {
    /// The time that many seconds after 1970 began. Later times than the year 9999 stop at its last day.
    pub fn from_unix(seconds: u64) -> Self {
        let (mut days, time) = (seconds / SECONDS_A_DAY, seconds % SECONDS_A_DAY);
        let (mut year, mut month) = (FIRST_YEAR, 1);
        while year < LAST_YEAR && days >= u64::from(days_in_year(year)) {
            days -= u64::from(days_in_year(year));
            year += 1;
        }
        days = days.min(u64::from(days_in_year(year)) - 1);
        while days >= u64::from(days_in_month(year, month)) {
            days -= u64::from(days_in_month(year, month));
            month += 1;
        }
        let (hour, minute, second) = ((time / 3600) as u8, (time / 60 % 60) as u8, (time % 60) as u8);
        Timestamp { year, month, day: days as u8 + 1, hour, minute, second }
    }

    pub fn to_unix(self) -> u64 {
        let earlier_days: u64 = (FIRST_YEAR..self.year).map(|year| u64::from(days_in_year(year))).sum();
        let days = earlier_days + u64::from(self.day_of_year()) - 1;
        days * SECONDS_A_DAY + u64::from(self.second_of_day())
    }

    /// 1 to 366.
    pub fn day_of_year(self) -> u16 {
        (1..self.month).map(|month| u16::from(days_in_month(self.year, month))).sum::<u16>() + u16::from(self.day)
    }

    pub fn second_of_day(self) -> u32 {
        (u32::from(self.hour) * 60 + u32::from(self.minute)) * 60 + u32::from(self.second)
    }

    fn parse_civil(text: &str) -> Option<Self> {
        let (date, time) = text.split_once(['T', ' ']).unwrap_or((text, "0:0"));
        let (year, date) = date.split_once('-')?;
        let (month, day) = date.split_once('-')?;
        let (hour, time) = time.trim_end_matches('Z').split_once(':')?;
        let (minute, second) = time.split_once(':').unwrap_or((time, "0"));
        let below = |text: &str, limit: u8| text.parse().ok().filter(|&value: &u8| value < limit);
        let year = year.parse().ok().filter(|year| (FIRST_YEAR..=LAST_YEAR).contains(year))?;
        let month = below(month, 13).filter(|&month| month > 0)?;
        let day = below(day, days_in_month(year, month) + 1).filter(|&day| day > 0)?;
        Some(Timestamp {
            year,
            month,
            day,
            hour: below(hour, 24)?,
            minute: below(minute, 60)?,
            second: below(second, 60)?,
        })
    }
}

impl FromStr for Timestamp {
    type Err = TimestampError;

    fn from_str(text: &str) -> Result<Self, TimestampError> {
        text.parse().ok().map(Timestamp::from_unix).or_else(|| Timestamp::parse_civil(text)).ok_or(TimestampError)
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Timestamp { year, month, day, hour, minute, second } = self;
        write!(formatter, "{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
    }
}

fn is_leap(year: u16) -> bool {
    year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400))
}

fn days_in_year(year: u16) -> u16 {
    365 + u16::from(is_leap(year))
}

fn days_in_month(year: u16, month: u8) -> u8 {
    match month {
        2 => 28 + u8::from(is_leap(year)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_agree_with_the_calendar() {
        for (seconds, text, day_of_year) in [
            (0, "1970-01-01T00:00:00", 1),
            (951_868_799, "2000-02-29T23:59:59", 60),
            (1_234_567_890, "2009-02-13T23:31:30", 44),
            (4_107_542_400, "2100-03-01T00:00:00", 60),
        ] {
            let time = Timestamp::from_unix(seconds);
            assert_eq!((time.to_string().as_str(), time.day_of_year(), time.to_unix()), (text, day_of_year, seconds));
            assert_eq!(text.parse(), Ok(time));
        }
        assert_eq!(Timestamp::from_unix(u64::MAX).year, LAST_YEAR);
    }

    #[test]
    fn impossible_dates_are_refused() {
        for text in ["2023-02-29", "1969-12-31", "2020-13-01", "2020-01-00", "2020-01-01T24:00", "noon"] {
            assert_eq!(text.parse::<Timestamp>(), Err(TimestampError));
        }
    }
}
