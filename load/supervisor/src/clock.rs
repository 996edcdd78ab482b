//! The time of day that a program sees.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use ferrite_formats::time::Timestamp;

use crate::Host;

/// How far a simulated clock moves at each reading, so that a program that watches it does not hang.
const TICK: Duration = Duration::from_micros(1);

#[derive(Clone)]
pub enum Clock {
    Real(Rc<dyn Host>),
    /// Moves only when read or waited on, which makes a run repeatable.
    Simulated(Rc<Cell<Duration>>),
}

impl Clock {
    pub fn new(host: &Rc<dyn Host>, start: Option<Timestamp>) -> Self {
        match start {
            Some(start) => Clock::Simulated(Rc::new(Cell::new(Duration::from_secs(start.to_unix())))),
            None => Clock::Real(Rc::clone(host)),
        }
    }

    /// The time since 1970.
    pub fn now(&self) -> Duration {
        match self {
            Clock::Real(host) => host.now(),
            Clock::Simulated(time) => time.replace(time.get().saturating_add(TICK)),
        }
    }

    pub fn wait(&self, interval: Duration) {
        match self {
            Clock::Real(host) => host.sleep(interval),
            Clock::Simulated(time) => time.set(time.get().saturating_add(interval)),
        }
    }
}
