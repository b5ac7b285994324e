//! What the drummer makes of the player.

use super::*;

#[test]
fn deciding_more_often_answers_sooner() {
    for (decide, beat) in [("bar", 8), ("half", 6), ("beat", 5)] {
        let mut rig = jam(&format!("jam_decide = '{decide}'\nautonomy = 0"));
        comp(&mut rig, &[0.2, 0.9, 0.9]);
        let intensities = values(rig.run(5.0), Descriptor::INTENSITY);
        assert_eq!((5..).find(|&beat| intensities[beat] > 0.6), Some(beat), "{decide}");
    }
}

#[test]
fn at_full_reactivity_the_energy_follows_within_a_bar() {
    let mut rig = jam("reactivity = 1\nautonomy = 0");
    comp(&mut rig, &WAVES);
    let energies = energies(rig.run(33.0));
    assert!(correlation(WAVES.into_iter().zip(energies[1..].iter().copied())) > 0.9, "{energies:?}");
    assert!(
        peak(&rig.output[0]) < 0.95 && (-30.0..-16.0).contains(&level_db(&rig.output[0])),
        "{} {}",
        peak(&rig.output[0]),
        level_db(&rig.output[0])
    );
}

#[test]
fn more_autonomy_settles_more_slowly() {
    let shortfalls = [(1.0, 0.0), (1.0, 0.5), (1.0, 1.0), (0.5, 1.0)].map(|(reactivity, autonomy)| {
        let mut rig = jam(&format!("reactivity = {reactivity}\nautonomy = {autonomy}"));
        comp(&mut rig, &[[0.2; 5], [0.9; 5]].concat());
        energies(rig.run(19.0))[6..].iter().map(|energy| 1.0 - energy).sum::<f32>()
    });
    assert!(shortfalls.is_sorted_by(|a, b| a < b), "{shortfalls:?}");
}

#[test]
fn with_no_reactivity_the_picks_ignore_the_midi_and_still_vary() {
    for decide in ["bar", "beat"] {
        let [alone, accompanied] = [&[][..], &WAVES].map(|velocities| {
            let mut rig = jam(&format!("reactivity = 0\nautonomy = 1\njam_decide = '{decide}'"));
            comp(&mut rig, velocities);
            rig.run(8.0).units()
        });
        assert_eq!(alone, accompanied);
        assert!(alone.iter().collect::<std::collections::HashSet<_>>().len() >= 12);
    }
}

#[test]
fn low_notes_call_for_cymbals_and_high_ones_for_drums() {
    let [low, high] = [36, 96].map(|key| {
        let text = "[params]\nmode = 'jam'\nautonomy = 0\n[[modes.jam.mappings]]\nfrom = 'pitch'\nto = 'cymbals'\ncurve = 'invert'";
        let mut rig = Rig::at_rate(patch(text, None), RATE);
        values(rig.note(0.5, 3.0, key, 0.5).run(3.0), Descriptor::CYMBALS)[4]
    });
    assert!(low > high + 0.15, "{low} and {high}");
}

#[test]
fn the_sidechain_can_be_the_player() {
    let player = |i: usize| {
        let time = i as f32 / RATE as f32;
        0.5 * WAVES[(time / 2.0) as usize].powi(3) * (TAU * 220.0 * time).sin() * (-(time % 0.5) / 0.15).exp()
    };
    let [heard, ignored] = ["auto", "midi"].map(|source| {
        let mut rig = jam(&format!("autonomy = 0\njam_player = '{source}'"));
        rig.sidechain = Some((0..rig.samples(20.0)).map(player).collect());
        energies(rig.run(19.0))
    });
    assert!(correlation(WAVES.into_iter().zip(heard[1..].iter().copied())) > 0.8, "{heard:?}");
    assert!(ignored.iter().all(|energy| (energy - 0.5).abs() < 0.15), "{ignored:?}");
}

#[test]
fn fills_come_at_phrase_ends_and_nowhere_else() {
    for (phrase, expected) in [(0, [false; 6]), (3, [false, false, true, false, false, true])] {
        let mut rig = jam(&format!("jam_fills = {phrase}"));
        comp(&mut rig, &WAVES);
        let scene = rig.run(11.0).scene();
        let is_fill = |&unit: &usize| {
            let unit = UnitId(unit as u32);
            let beats = &scene.corpus().file_of(unit).rhythm.beats;
            beats[beats.len() - 4].frames == scene.corpus().unit(unit).frames
        };
        assert_eq!(rig.units().iter().step_by(4).map(is_fill).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn when_the_player_stops_it_calms_holds_solos_or_stops() {
    let [calm, hold, solo, stop] = ["calm", "hold", "solo", "stop"].map(|rest| {
        let mut rig = jam(&format!("jam_rest = '{rest}'\nautonomy = 0"));
        comp(&mut rig, &[0.52, 0.52]);
        rig.note(10.2, 1.0, 60, 0.5).run(11.5);
        rig
    });
    let [calm, hold, solo] = [calm, hold, solo].map(|rig| energies(&rig)[4]);
    assert!(calm < 0.15 && (0.35..0.65).contains(&hold) && solo > 0.8, "{calm} {hold} {solo}");
    assert!(
        peak(stop.left(5.0, 5.9)) > 0.05 && peak(stop.left(6.0, 10.4)) == 0.0 && peak(stop.left(10.4, 11.0)) > 0.05
    );
}
