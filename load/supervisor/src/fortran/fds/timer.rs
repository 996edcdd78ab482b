//! FTIMER, which counts time as the processor's clock does: by instructions.

use super::{Activation, Library, Outcome};
use crate::run::INSTRUCTIONS_A_SECOND;

pub struct Running {
    entered: u64,
    in_callees: u64,
}

impl Running {
    pub fn new(now: u64) -> Self {
        Running { entered: now, in_callees: 0 }
    }
}

#[derive(Default)]
struct Total {
    calls: u64,
    global: u64,
    local: u64,
}

#[derive(Default)]
pub struct Timer {
    totals: std::collections::BTreeMap<String, Total>,
}

impl Library<'_> {
    pub(in crate::fortran) fn start_timer(&mut self) {
        self.state.fds.timer.get_or_insert_default();
    }

    /// Ends the activations from a depth on.
    pub(super) fn leave_units(&mut self, depth: usize) {
        let (now, fds) = (self.machine.instruction_count(), &mut self.state.fds);
        while fds.nest.len() > depth {
            let Some(Activation { name, times, .. }) = fds.nest.pop() else { return };
            let global = now - times.entered;
            if let Some(caller) = fds.nest.last_mut() {
                caller.times.in_callees += global;
            }
            if let Some(timer) = &mut fds.timer {
                let total = timer.totals.entry(name).or_default();
                *total = Total {
                    calls: total.calls + 1,
                    global: total.global + global,
                    local: total.local + global - times.in_callees,
                };
            }
        }
    }

    /// Figure F-7. Timing takes no instructions of its own, so the overhead is the time outside timed units.
    pub(in crate::fortran) fn report_times(&mut self) -> Outcome {
        self.leave_units(0);
        let Some(timer) = self.state.fds.timer.take() else { return Ok(()) };
        let mut totals: Vec<_> = timer.totals.into_iter().collect();
        totals.sort_by_key(|(_, total)| std::cmp::Reverse(total.global));
        let (elapsed, measured) =
            (self.machine.instruction_count(), totals.iter().map(|(_, total)| total.local).sum::<u64>());
        let milliseconds = |instructions: u64| instructions as f64 * 1000.0 / INSTRUCTIONS_A_SECOND as f64;
        self.print("          NO. OF  TOT. MS.  GLOBAL %  AVG. MS.  TOT. MS.   LOCAL %  AVG. MS.")?;
        self.print("           CALLS    GLOBAL    OF RUN  PER CALL     LOCAL    OF RUN  PER CALL")?;
        for (name, Total { calls, global, local }) in totals {
            let [global, local] = [global, local].map(|time| {
                let share = 100.0 * time as f64 / measured.max(1) as f64;
                format!(" {:9.2} {share:9.2} {:9.2}", milliseconds(time), milliseconds(time) / calls as f64)
            });
            self.print(&format!("{name:8}{calls:8}{global}{local}"))?;
        }
        let sums = [
            ("TOTAL ELAPSED TIME", elapsed),
            ("TOTAL MEASURED TIME", measured),
            ("TIMER OVERHEAD", elapsed - measured),
        ];
        sums.into_iter().try_for_each(|(title, time)| self.print(&format!("{title:20}{:12.2}", milliseconds(time))))
    }
}
