//! A state for each grain, which plays a recording back until it is taken apart (Visell, section 3).

use super::recipe::{Recipe, Topology};
use super::space::Space;
use super::state::{Component, Dwell, State};
use crate::corpus::{Corpus, UnitId};

/// Where else a token can go, counted in grains. These edges have no weight until the floor opens them and training
/// widens them: then they stutter, skip and loop.
const DETOURS: [isize; 9] = [0, 2, 3, 5, -1, -2, -3, -5, -7];

/// The files follow one another, and each begins at an entry. Never empty.
pub(super) fn states(recipe: &Recipe, corpus: &Corpus, space: &Space) -> Vec<State> {
    let units: Vec<UnitId> = corpus.playable().take(State::MOST).collect();
    let (count, ends) = (units.len(), recipe.topology == Topology::LeftToRight);
    let state = |(index, &unit): (usize, &UnitId)| {
        let mut state = State {
            duration: Dwell::Seconds(seconds(corpus, unit)),
            entry: index == 0 || corpus.unit(units[index - 1]).file != corpus.unit(unit).file,
            exit: ends && index + 1 == count,
            open: recipe.topology == Topology::Ergodic,
            ..State::default()
        };
        state.components[0] = Component::at(space.place(corpus, unit));
        let detours = DETOURS.iter().filter(|&&by| !ends || by >= 0).filter_map(|&by| index.checked_add_signed(by));
        state.link(std::iter::once(((index + 1) % count, 1.0)).chain(detours.map(|to| (to, 0.0))));
        state.mend(count);
        state
    };
    if count == 0 { vec![State::default()] } else { units.iter().enumerate().map(state).collect() }
}

/// Until the next unit begins, so that the silence between them is kept.
fn seconds(corpus: &Corpus, unit: UnitId) -> f32 {
    let (frames, audio) = (&corpus.unit(unit).frames, &corpus.file_of(unit).audio);
    let next = corpus.successor(unit).filter(|&next| !corpus.unit(next).muted);
    let end = next.map_or(frames.end, |next| corpus.unit(next).frames.start);
    (end.saturating_sub(frames.start) as f64 / f64::from(audio.rate())) as f32
}
