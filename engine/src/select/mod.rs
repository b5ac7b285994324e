//! Choosing units: distance maps, constraints, search and solvers.
//!
//! A [`Rule`] is patch data. A `Problem` is the rules bound to one corpus. A `Query` holds everything that changes
//! from pick to pick. A pick is a pure function of problem, query and history, so either thread may compute it.

mod adaptive;
mod children;
mod constraint;
mod costing;
mod distance_map;
mod filter;
mod found;
mod history;
mod index;
mod name;
mod picker;
mod problem;
mod query;
mod rule;
mod search;
mod selector;
mod solve;
mod term;
#[cfg(test)]
pub(crate) mod tests;
mod trial;
mod viterbi;
mod warp;
mod wide;

pub use distance_map::{DistanceMap, Shape};
pub use filter::Filter;
pub(crate) use history::History;
pub use name::DescriptorName;
pub(crate) use picker::{Allowance, Picker, Ticket};
pub use picker::{Explanation, Tally};
pub use problem::{Problem, RuleId};
pub(crate) use problem::{Slots, USER_RULES};
pub(crate) use query::{Dials, OwnPast, Policy, Query, Step};
pub use rule::{Power, Rule, RuleKind};
pub(crate) use selector::Selector;
pub use solve::{Fallback, Pick};
#[doc(hidden)]
pub use trial::Trial;
pub(crate) use viterbi::{Breadth, Candidate, Trellis, viterbi};
