use super::*;
use crate::voice::Expression;

#[test]
fn a_grain_starts_on_its_own_sample() {
    for (start, transpose) in [(0, 0.0), (1, 3.0), (31, -7.0), (32, 0.0), (77, 12.0)] {
        let sound = play([Grain { start, transpose, ..whole(&sine(44_100, 0.1, 100.0)) }], RATE, 256);
        assert_eq!(sound.iter().position(|&x| x != 0.0), Some(start as usize));
    }
}

#[test]
fn pitch_and_level_hold_between_any_rates() {
    for (from, to) in [(8_000, 96e3), (44_100, 48e3), (48_000, 44.1e3), (176_400, 44.1e3), (48_000, 48e3)] {
        for transpose in [-48.0, -12.0, 0.0, 0.3, 19.0, 48.0] {
            let hertz = 600.0 / (f64::from(transpose).max(0.0) / 12.0).exp2();
            let cycles = hertz * (f64::from(transpose) / 12.0).exp2() / to;
            let samples = (20.0 / cycles) as usize;
            let sound = play([Grain { transpose, ..whole(&sine(from, 0.7, hertz)) }], to, samples);
            let sound = &sound[samples / 5..];
            assert!(cents_off(sound, cycles).abs() < 0.1, "{from} to {to} at {transpose}");
            assert!((partial(sound, cycles).0 - 0.5).abs() < 0.005, "{from} to {to} at {transpose}");
        }
    }
}

/// The level, against the source's, of all but the wanted tone.
fn spurious(from: u32, to: f64, hertz: f64, transpose: f32) -> f64 {
    let sound = play([Grain { transpose, ..whole(&sine(from, 0.5, hertz)) }], to, 2400);
    let sound = &sound[400..];
    let cycles = hertz * (f64::from(transpose) / 12.0).exp2() / to;
    let (amplitude, phase) = if cycles < 0.49 { partial(sound, cycles) } else { (0.0, 0.0) };
    let wanted = |i: usize| (amplitude * (TAU * cycles * i as f64 + phase).cos()) as f32;
    let rest: Vec<f32> = sound.iter().enumerate().map(|(i, x)| x - wanted(i)).collect();
    level(&rest) - 10.0 * 0.125f64.log10()
}

#[test]
fn aliasing_stays_under_minus_70_db_at_every_frequency() {
    for (from, to) in [(48_000, 48e3), (44_100, 48e3), (96_000, 44.1e3)] {
        for transpose in [-24.0, -12.0, -5.3, 0.01, 7.0, 12.0, 19.5] {
            for share in (1..20).map(|i| 0.026 * f64::from(i)) {
                let (hertz, ratio) = (share * f64::from(from), (f64::from(transpose) / 12.0).exp2());
                if !(0.485..0.5).contains(&(hertz * ratio / to)) {
                    let db = spurious(from, to, hertz, transpose);
                    assert!(db < -75.0, "{db} dB: {hertz} Hz, {from} to {to} at {transpose}");
                }
            }
        }
    }
}

#[test]
fn transposing_keeps_the_treble() {
    for transpose in [-0.1, 0.1, 1.01, 5.0, 12.0, 24.0] {
        let source = sine(48_000, 0.3, 17_000.0 / (f64::from(transpose) / 12.0).exp2());
        let sound = play([Grain { transpose, ..whole(&source) }], RATE, 2400);
        assert!(partial(&sound[400..], 17_000.0 / RATE).0 > 0.49, "at {transpose}");
    }
}

fn chain(audio: &Arc<Audio>, cuts: &[usize], model: impl Fn(Grain) -> Grain) -> Vec<f32> {
    let mut start = 5;
    let grains = cuts.windows(2).map(|cut| {
        let grain = model(Grain::new(audio.clone(), cut[0].min(cut[1])..cut[0].max(cut[1]), start));
        start += grain.natural_length(RATE);
        grain
    });
    play(grains, RATE, 9600)
}

#[test]
fn neighbours_rejoin_to_the_source() {
    let audio = noise(48_000, 0.2);
    let sound = chain(&audio, &[0, 1001, 1500, 4097, 9000], |grain| grain);
    let mut source = vec![0.0; 9000];
    audio.read(0, 0, &mut source);
    assert!((100..9000).all(|i| (sound[i + 5] - source[i]).abs() < 1e-6));
}

#[test]
fn neighbours_rejoin_at_other_rates_and_pitches_and_backwards() {
    for (rate, transpose, reverse) in [(44_100, 0.0, false), (96_000, -3.3, false), (22_050, 7.0, true)] {
        let audio = noise(rate, 0.4);
        let mut cuts = [100, 1001, 1500, 4097, 7000];
        if reverse {
            cuts.reverse();
        }
        let model = |grain| Grain { transpose, reverse, ..grain };
        let (parts, one) = (chain(&audio, &cuts, model), chain(&audio, &[cuts[0], cuts[4]], model));
        assert!(level(&one) > -30.0);
        assert!(parts.iter().zip(&one).all(|(a, b)| (a - b).abs() < 1e-6), "at {rate}");
    }
}

#[test]
fn a_reversed_grain_plays_its_frames_backwards() {
    let audio = recording(48_000, 0.1, |t| t);
    let sound = play([Grain { reverse: true, ..Grain::new(audio, 1000..2000, 0) }], RATE, 1024);
    assert_eq!(sound[500], (1499.0 / RATE) as f32);
}

#[test]
fn the_edges_of_a_file_do_not_click() {
    let audio = recording(44_100, 0.05, |_| 0.5);
    for (transpose, reverse) in [(0.0, false), (24.0, false), (-12.0, true)] {
        let grain = Grain { start: 10, transpose, reverse, fade_in: 0.0, fade_out: 0.0, ..whole(&audio) };
        let sound = play([grain], RATE, 6000);
        assert!(sound.iter().any(|&x| x > 0.49) && roughness(&sound) < 0.005, "{} at {transpose}", roughness(&sound));
    }
}

#[test]
fn the_filter_rings_out_past_the_end_of_a_file() {
    let expression = Expression { cutoff: 100.0, ..Expression::default() };
    let sound = play([Grain { expression, fade_out: 0.05, ..whole(&sine(48_000, 0.1, 60.0)) }], RATE, 9600);
    assert!(roughness(&sound) < 1e-3);
}

#[test]
fn stereo_stays_stereo_and_pan_keeps_the_power() {
    let audio = Arc::new(Audio::stereo(44_100, vec![0.5; 999], vec![-0.25; 999]));
    for (pan, wanted) in [(0.0, [0.5, -0.25]), (-1.0, [0.5 * 2f32.sqrt(), 0.0])] {
        let mut voices = Voices::new(RATE);
        voices.start(Grain { pan, ..whole(&audio) });
        listen(&mut voices, 0..320);
        let mut mix = [[0.0; TICK]; 2];
        voices.render(320, &mut mix);
        assert!((mix[0][9] - wanted[0]).abs() < 1e-5 && (mix[1][9] - wanted[1]).abs() < 1e-5);
    }
}

#[test]
fn expression_glides_to_its_goal() {
    let mut voices = Voices::new(RATE);
    voices.start(whole(&sine(48_000, 1.0, 200.0)));
    let mut sound = listen(&mut voices, 0..4800);
    voices.express(Default::default(), Expression { bend: 12.0, gain: 0.5, pan: 0.0, cutoff: 400.0 });
    sound.extend(listen(&mut voices, 4800..14_400));
    voices.express(Default::default(), Expression::default());
    sound.extend(listen(&mut voices, 14_400..24_000));
    assert!(roughness(&sound[200..]) < 0.004, "{}", roughness(&sound[200..]));
    assert!((partial(&sound[9600..14_400], 400.0 / RATE).0 - 0.25 * 0.5f64.sqrt()).abs() < 0.002);
    assert!((partial(&sound[19_200..], 200.0 / RATE).0 - 0.5).abs() < 0.002);
}
