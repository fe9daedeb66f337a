//! What the user can do that touches several parts of the lab. A command has no state of its own,
//! and reaches each part only through its methods.

mod arrange;
mod arrival;
pub mod class;
mod edit;
mod guess;
mod import;
mod lesson;
mod load;
mod open;
mod play;
mod race;
mod run;
mod save;
mod snippet;
mod wait;

pub use guess::{GUESS_NOTES, remove_database};
pub use import::Dropped;
pub use snippet::Pace;
