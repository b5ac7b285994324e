//! On the factory's drums and notes, which played no part in the fitting.

use std::path::Path;

use super::*;
use crate::analysis::{Frames, Segment};
use crate::corpus::{Corpus, Library, Loader, Mark, Source, UnitId};
use crate::decode::Audio;

fn factory() -> Library {
    Library::new(vec![Source::factory()])
}

fn load(library: &Library) -> std::sync::Arc<Corpus> {
    Loader::default().load(library, Segment::Auto, &Default::default(), &mut |_| {})
}

/// A unit of the factory's by ear alone, at so many times its level.
fn by_ear(corpus: &Corpus, unit: UnitId, gain: f32) -> Profile {
    let (audio, frames) = (&corpus.file_of(unit).audio, &corpus.unit(unit).frames);
    let mut samples = vec![0.0; frames.len()];
    audio.read(0, frames.start as i64, &mut samples);
    let alone = Audio::mono(audio.rate(), samples.into_iter().map(|sample| gain * sample).collect());
    Profile::of(&Frames::of(&alone), 0.0..alone.seconds())
}

fn named(corpus: &Corpus, name: &str) -> UnitId {
    corpus
        .ids()
        .find(|&id| corpus.file_of(id).path.file_stem().unwrap().to_string_lossy().starts_with(name))
        .expect(name)
}

#[test]
fn drums_and_notes_are_told_by_ear_at_any_level() {
    let corpus = load(&factory());
    for (name, kind) in [("kick", Kind::Kick), ("snare", Kind::Snare), ("flute", Kind::Sustained)] {
        let [loud, soft] = [1.0, 0.05].map(|gain| by_ear(&corpus, named(&corpus, name), gain));
        assert_eq!([loud.kind(), soft.kind()], [kind; 2], "{name}");
        assert!(loud.likeness.distance(&soft.likeness) < 0.02, "{name}");
    }
}

#[test]
fn a_name_outweighs_the_ear_in_a_one_shot_and_not_in_a_loop() {
    let corpus = load(&factory());
    let kinds = [true, false].map(|is_one_shot| {
        let mut profile = by_ear(&corpus, named(&corpus, "kick"), 1.0);
        profile.heed(&Hint::of_path(Path::new("ride 2.wav"), is_one_shot).unwrap());
        profile.kind()
    });
    assert_eq!(kinds, [Kind::Cymbal, Kind::Kick]);
}

#[test]
fn a_correction_is_final_and_is_saved() {
    let mut library = factory();
    let corpus = load(&library);
    let kick = named(&corpus, "kick");
    library.mark(&corpus, [kick], Mark::Kind(Kind::Clap), true);
    library.mark(&corpus, [kick], Mark::Kind(Kind::Tom), true);
    let reopened = load(&toml::from_str(&toml::to_string(&library).unwrap()).unwrap());
    assert_eq!((reopened.kind(kick), reopened.kind_confidence(kick)), (Kind::Tom, 1.0));
    library.mark(&corpus, [kick], Mark::Kind(Kind::Tom), false);
    assert_eq!(load(&library).kind(kick), Kind::Kick);
}

#[test]
fn more_like_a_note_are_other_notes_of_its_instrument() {
    let corpus = load(&factory());
    let instrument = |id| corpus.file_of(id).path.to_string_lossy().split(' ').next().map(str::to_owned);
    let notes: Vec<UnitId> = corpus.ids().filter(|&id| !corpus.kind(id).is_drum()).collect();
    let alike = notes.iter().filter(|&&id| instrument(corpus.most_like(&[id], 2)[1].0) == instrument(id)).count();
    // Many of the factory instruments are near relatives, such as one vowel and the next.
    assert!(alike * 3 >= notes.len() * 2, "{alike} of {}", notes.len());
}
