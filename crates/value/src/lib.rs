//! ABL values: the unknown value, comparison, exact decimals, dates, display formats and the pure
//! built-in functions.

mod character;
mod collation;
mod conventions;
mod data_type;
mod date;
mod decimal;
mod fault;
mod format;
pub mod functions;
mod input;
pub mod json;
pub mod key;
pub mod limits;
mod messages;
mod operators;
mod raw;
mod sorting;
mod table;
pub mod text;
mod trigger_event;
mod value;
mod words;

pub use character::Text;
pub use conventions::Conventions;
pub use data_type::DataType;
pub use date::{DAY, Date};
pub use decimal::{Decimal, Narrow, multiply_integers};
pub use fault::{Fault, FaultKind, Result};
pub use format::{format, format_in, format_width};
pub use input::{export, export_in, logical, parse, split_fields};
pub use messages::{Code, Message};
pub use operators::{Comparison, Operator};
pub use sorting::Sort;
pub use trigger_event::TriggerEvent;
pub use value::Value;
