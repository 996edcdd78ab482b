//! The processor against results measured on Hercules, and in what single instructions cannot show.

mod case;
mod measured;
mod programs;
