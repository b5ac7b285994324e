use super::*;
use crate::voice::{Expression, Length, Tag};

fn steady(level: f64, tag: u64, start: u64) -> Grain {
    Grain { tag: Tag(tag), start, length: Length::Held, ..whole(&recording(48_000, 0.5, |_| level)) }
}

#[test]
fn a_release_is_smooth_and_ends_only_its_own_tag_on_time() {
    let mut voices = Voices::new(RATE);
    [steady(0.5, 1, 0), steady(0.25, 2, 0)].into_iter().for_each(|grain| voices.start(grain));
    voices.release(Tag(1), 1001, 0.01);
    let sound = listen(&mut voices, 0..2000);
    assert_eq!((sound[1000], sound[1481], voices.sounding()), (0.75, 0.25, 1));
    assert!(sound[1001] < 0.75 && roughness(&sound[200..]) < 1e-4);
}

#[test]
fn a_quicker_release_takes_over_from_a_slow_one_without_a_step() {
    let mut voices = Voices::new(RATE);
    voices.start(steady(0.5, 1, 0));
    voices.release(Tag(1), 500, 0.1);
    let mut sound = listen(&mut voices, 0..3200);
    voices.release_all(3200, 0.005);
    sound.extend(listen(&mut voices, 3200..3520));
    assert!(roughness(&sound[200..]) < 3e-4 && voices.sounding() == 0);
}

#[test]
fn stealing_fades_the_quietest_voice() {
    let mut voices = Voices::new(RATE);
    voices.set_polyphony(2);
    [steady(0.5, 1, 0), steady(0.125, 2, 0)].into_iter().for_each(|grain| voices.start(grain));
    let mut sound = listen(&mut voices, 0..3200);
    voices.start(steady(0.25, 3, 3210));
    sound.extend(listen(&mut voices, 3200..4800));
    assert_eq!((sound[4799], voices.sounding()), (0.75, 2));
    assert!(roughness(&sound[200..]) < 3e-4);
}

#[test]
fn a_flood_of_grains_keeps_the_newest() {
    let mut voices = Voices::new(RATE);
    let grain = steady(0.01, 0, 0);
    (0..1000).for_each(|tag| voices.start(Grain { tag: Tag(tag), ..grain.clone() }));
    assert_eq!(voices.sounding(), 64);
    voices.release(Tag(999), 0, 0.001);
    listen(&mut voices, 0..320);
    assert_eq!(voices.sounding(), 63);
}

#[test]
fn a_restarted_tick_grid_plays_each_sample_once() {
    let grain = Grain { transpose: 2.0, length: Length::Held, ..whole(&noise(44_100, 0.05)) };
    let mut voices = Voices::new(RATE);
    voices.start(grain.clone());
    let mut sound = vec![0.0; 6400];
    let mut start = 0;
    for gap in [32, 0, 7, 32, 1, 31].into_iter().cycle().take(300) {
        let tick = listen(&mut voices, start..start + 1);
        sound[start..].iter_mut().zip(tick).for_each(|(sum, x)| *sum += x);
        start += gap;
    }
    assert!(sound[..start].iter().zip(play([grain], RATE, start)).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn stale_audio_is_handed_over_and_never_dropped() {
    let mut voices = Voices::new(RATE);
    let audio = noise(48_000, 0.01);
    let watch = Arc::downgrade(&audio);
    voices.start(whole(&audio));
    voices.start(Grain { length: Length::Held, ..whole(&audio) });
    voices.mark_stale();
    drop(audio);
    listen(&mut voices, 0..960);
    voices.clear();
    assert_eq!(watch.strong_count(), 2);
    voices.retire(drop);
    assert_eq!(watch.strong_count(), 0);
}

#[test]
fn no_values_make_a_sample_that_is_not_a_normal_number() {
    const ODD: [f32; 12] = [0.0, 1.0, -1.0, 0.01, 1e-40, 30.0, -70.0, 70.0, 1e30, f32::INFINITY, f32::MIN, f32::NAN];
    const COUNTS: [u64; 8] = [0, 1, 33, 40, 700, 5000, 30_000, u64::MAX];
    let sources = [
        noise(44_100, 0.6),
        noise(1, 50.0),
        noise(768_000, 0.01),
        recording(8000, 0.0, |_| 0.0),
        recording(8000, 0.2, |t| 3e38 * (t * 999.0).sin()),
        recording(48_000, 0.2, |_| 1e-41),
    ];
    let mut chance = Chance::new(2);
    let mut voices = Voices::new(RATE);
    voices.set_polyphony(6);
    for now in (0..4000).map(|tick| tick * TICK as u64) {
        let [a, b, c, d, e, f, g, h, i, j] = [(); 10].map(|()| ODD[chance.below(ODD.len())]);
        let [from, to, samples] = [(); 3].map(|()| COUNTS[chance.below(COUNTS.len())]);
        let grain = Grain {
            length: [Length::Natural, Length::Held, Length::AtMost(samples), Length::Fitted(samples)][chance.below(4)],
            transpose: a,
            gain: b,
            pan: c,
            reverse: chance.below(2) == 0,
            fade_in: d,
            fade_out: e,
            tag: Tag(chance.below(4) as u64),
            ..Grain::new(sources[chance.below(sources.len())].clone(), from as usize..to as usize, now + 3)
        };
        match chance.below(8) {
            0 => voices.express(grain.tag, Expression { bend: f, gain: g, pan: h, cutoff: i }),
            1 => voices.release(grain.tag, now.saturating_add(samples), j),
            2 => voices.take_over(grain.tag, j, grain),
            3 => voices.start(grain),
            _ => {}
        }
        let mut mix = [[0.0; TICK]; 2];
        voices.render(now, &mut mix);
        assert!(mix.as_flattened().iter().all(|x| *x == 0.0 || x.is_normal()));
    }
}
