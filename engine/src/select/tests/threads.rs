//! The picker and the selector, stepped by hand in every order that threads could take.

use std::collections::VecDeque;

use super::*;
use crate::chance::Chance;
use crate::select::{Picker, RuleId, Slots, Tally};

struct BySharpness;

impl Slots for BySharpness {
    fn count(&self) -> usize {
        9
    }

    fn adapt(&self, slot: usize, query: &mut Query) {
        query.aim(RuleId::user(0), 30.0 * slot as f32);
    }
}

fn wandering() -> Arc<Problem> {
    let corpus = corpus(300, 10, |n, descriptor| if descriptor == Y { n * 37 % 300 } else { n } as f32);
    let rules = "{descriptor='sharpness'}, {kind='continuity', descriptor='flatness'}";
    Arc::new(problem(&corpus, rules).with_slots(Some(Arc::new(BySharpness))))
}

/// Picks asked three ahead, with keys between them. The selector gets `turns(n)` searches after step `n`.
fn perform(mut turns: impl FnMut(u64) -> usize) -> (Vec<u32>, Tally) {
    let problem = wandering();
    let (mut picker, mut selector) = Picker::new(problem.clone());
    let (mut chance, mut tickets, mut heard) = (Chance::new(5), VecDeque::new(), Vec::new());
    for now in 0..3000 {
        picker.begin(None);
        let mut query = Query { time: now + 3, seed: now, no_repeat: 0.02, ..problem.query() };
        query.aim(RuleId::user(0), 300.0 * chance.uniform());
        tickets.push_back(picker.ask(query.clone()));
        if let Some(ticket) = tickets.pop_front_if(|ticket| ticket.time() <= now) {
            heard.extend(picker.take(ticket));
        }
        picker.keep_ready(&problem.query());
        match chance.below(40) {
            0..4 => {
                heard.extend(picker.pick_ready(chance.below(9), &problem.query(), &Query { time: now, ..query }, None))
            }
            4 => picker.cancel(&tickets.pop_back().unwrap()),
            _ => {}
        }
        picker.end();
        let _ = (0..turns(now)).take_while(|_| selector.work()).count();
    }
    (units(&heard), picker.tally)
}

#[test]
fn the_picks_are_the_same_whoever_makes_them() {
    let (alone, tally) = perform(|_| 0);
    assert!(tally.by_callback > 2800, "{tally:?}");
    let (helped, tally) = perform(|_| 100);
    assert_eq!(helped, alone);
    assert!(tally.by_callback <= 1, "{tally:?}");
    let mut chance = Chance::new(9);
    assert_eq!(perform(|_| chance.below(3)).0, alone);
}

#[test]
fn a_selector_that_slept_until_its_queue_overflowed_catches_up() {
    let (picks, tally) = perform(|now| if now < 1500 { 0 } else { 100 });
    assert_eq!(picks, perform(|_| 0).0);
    assert!(tally.by_selector > 1500, "{tally:?}");
}

#[test]
fn past_the_live_budget_a_pick_is_still_made_and_counted_as_a_miss() {
    let problem = wandering();
    let (mut picker, _selector) = Picker::new(problem.clone());
    picker.begin(Some(crate::select::Allowance { seconds: 0.0, lead: 0.0 }));
    for time in 0..20_000 {
        let ticket = picker.ask(Query { time, ..problem.query() });
        assert!(picker.take(ticket).is_some());
    }
    assert!(picker.tally.by_callback > 100 && picker.tally.misses > 100, "{:?}", picker.tally);
}
