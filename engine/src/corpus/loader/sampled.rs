//! What a sampler would make of one recording: its root note, its stored loop, or a single cycle of a wave.

use std::ops::Range;

use super::sound::Sound;
use crate::analysis::{self, Description, Descriptor, Frames, Stated};
use crate::corpus::multisample::NOTE;
use crate::corpus::sample_name::SampleName;
use crate::decode::Audio;
use crate::level::hertz_to_pitch;

/// In frames.
const CYCLE_LENGTHS: Range<usize> = 32..4097;
/// The length of a cycle in the Adventure Kid waveforms. Wavetable synthesisers use powers of two.
const USUAL_CYCLE: usize = 600;
/// For how long a cycle is repeated to describe it.
const CYCLE_SECONDS: f64 = 0.25;
/// The two ends of a loop that somebody has set differ by less than this ratio of power, over so many milliseconds.
const MAX_LOOP_STEP: f32 = 4.0;
const LOOP_END_MS: usize = 40;

/// The description of the tone that a recording makes if it is one cycle of a wave.
pub(super) fn single_cycle(sound: &Sound) -> Option<Description> {
    let (audio, length) = (&sound.audio, sound.audio.frames());
    let mut cycle = vec![0.0; Some(length).filter(|length| CYCLE_LENGTHS.contains(length))?];
    audio.read(0, 0, &mut cycle);
    let is_looped = sound.info.sustain_loop.as_ref().is_some_and(|span| span.len() + 2 >= length);
    if !is_cycle(&cycle, is_looped || length.is_power_of_two() || length == USUAL_CYCLE) {
        return None;
    }
    let frames = (CYCLE_SECONDS * f64::from(audio.rate())) as usize;
    let tone = Audio::mono(audio.rate(), cycle.iter().copied().cycle().take(frames).collect());
    let mut unit = analysis::describe(&tone, &Frames::of(&tone), frames / 3..frames);
    // A file may hold a few cycles, which the pitch finder hears. It cannot hear as low as the longest single ones.
    let lowest = hertz_to_pitch(audio.rate() as f32 / length as f32);
    let cycles = ((unit[Descriptor::PITCH.index()] - lowest) / 12.0).exp2().round().max(1.0);
    let period = length as f32 / cycles;
    let misfit: f32 = (0..length).map(|at| (cycle[at] - cycle[(at + period.round() as usize) % length]).powi(2)).sum();
    let repeats = misfit < 0.1 * cycle.iter().map(|sample| sample * sample).sum::<f32>();
    analysis::set_pitch(&mut unit, lowest + if repeats { 12.0 * cycles.log2() } else { 0.0 });
    let seconds = audio.seconds() as f32;
    for (descriptor, value) in [
        (Descriptor::START, 0.0),
        (Descriptor::POSITION, 0.0),
        (Descriptor::END, seconds),
        (Descriptor::DURATION, seconds),
        (Descriptor::BODY_START, 0.0),
        (Descriptor::BODY_LENGTH, 1.0),
        (Descriptor::CLARITY, 1.0),
        (Descriptor::DECAY, 0.0),
        (Descriptor::ROLE, NOTE),
        (Descriptor::PLAYABILITY, 1.0),
    ] {
        unit[descriptor.index()] = value;
    }
    Some(unit)
}

/// A click of the same length dies away, and a blip or a scrap of noise crosses zero many times.
fn is_cycle(samples: &[f32], is_expected: bool) -> bool {
    const MAX_CROSSINGS: usize = 8;
    let energy = |part: &[f32]| part.iter().map(|sample| sample * sample).sum::<f32>();
    let (first, second) = samples.split_at(samples.len() / 2);
    let balance = energy(second) / energy(first);
    let crossings = samples.array_windows().filter(|[a, b]| (*a < 0.0) != (*b < 0.0)).count();
    if is_expected { balance > 0.05 } else { (0.4..2.5).contains(&balance) && crossings <= MAX_CROSSINGS }
}

/// Settles the root of a recording that is one unit. A number in its name becomes its note if the sound bears that out.
pub(super) fn find_root(sound: &Sound, name: &mut SampleName, unit: &mut Description) {
    let settled = |in_name: Option<f32>| {
        let mut unit = *unit;
        (analysis::settle_root(&sound.audio, Stated { in_file: sound.info.root, in_name }, &mut unit), unit)
    };
    let borne_out = |number: f32| {
        let (agrees, unit) = settled(Some(number));
        (agrees && (unit[Descriptor::PITCH.index()] - number).abs() < 0.7).then_some((Some(number), (agrees, unit)))
    };
    let (note, (agrees, rooted)) =
        name.possible_notes().find_map(borne_out).unwrap_or_else(|| (name.note, settled(name.note)));
    (name.note, *unit) = (note, rooted);
    if agrees {
        (unit[Descriptor::ROLE.index()], unit[Descriptor::PLAYABILITY.index()]) = (NOTE, 1.0);
    }
}

/// The recording's loop, if it can hold a note. Many editors write one from the first frame to the last of any sound.
pub(super) fn sustain_loop(sound: &Sound) -> Option<Range<usize>> {
    let span = sound.info.sustain_loop.clone()?;
    let millisecond = |frame: usize| frame * 1000 / sound.audio.rate() as usize;
    let (start, end) = (millisecond(span.start), millisecond(span.end));
    let reach = LOOP_END_MS.min(end - start).max(1);
    let step = sound.frames.power(start..start + reach) / sound.frames.power(end.saturating_sub(reach)..end);
    (MAX_LOOP_STEP.recip()..MAX_LOOP_STEP).contains(&step).then_some(span)
}
