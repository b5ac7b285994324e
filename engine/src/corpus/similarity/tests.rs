use super::*;
use crate::analysis::Likeness;

const INSTRUMENTS: usize = 12;

/// Unit `i` is of instrument `i % INSTRUMENTS`. Their homes overlap, so only likeness can sort them.
fn sounds(count: usize) -> Vec<Profile> {
    let sound = |unit: usize| {
        let (mut instrument, mut own) = (Chance::new((unit % INSTRUMENTS) as u64), Chance::new(1000 + unit as u64));
        let direction: [f32; Likeness::DIMENSIONS] = std::array::from_fn(|_| instrument.normal() + 0.4 * own.normal());
        let length = direction.iter().map(|value| value * value).sum::<f32>().sqrt();
        let mut profile = Profile::UNKNOWN;
        profile.likeness = Likeness(direction.map(|value| value / length));
        profile.home = [(); 2].map(|()| instrument.normal() + 0.5 * own.normal());
        profile
    };
    (0..count).map(sound).collect()
}

fn map(profiles: &[Profile]) -> Vec<Place> {
    lay_out(&profiles.iter().collect::<Vec<_>>())
}

fn apart(a: Place, b: Place) -> f32 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The share of the last 200 units whose nearest dot is of their own instrument, and the least distance to one.
fn nearest_dots(places: &[Place]) -> (f32, f32) {
    let nearest = |unit: usize| {
        let others =
            (0..places.len()).filter(|&other| other != unit).map(|other| (other, apart(places[unit], places[other])));
        let (other, distance) = others.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        (f32::from(other % INSTRUMENTS == unit % INSTRUMENTS) / 200.0, distance)
    };
    (places.len() - 200..places.len()).map(nearest).fold((0.0, 1.0), |all, one| (all.0 + one.0, all.1.min(one.1)))
}

#[test]
fn like_lies_with_like_all_over_the_square_and_no_dot_hides_another() {
    for count in [400, 3 * MAX_LANDMARKS] {
        let places = map(&sounds(count));
        let (purity, least) = nearest_dots(&places);
        assert!(purity > 0.9 && least > 0.2 * spacing(count), "{count}: {purity}, {least}");
        let mut cells = [[0; 4]; 4];
        places.iter().for_each(|place| cells[(4.0 * place[0]) as usize][(4.0 * place[1]) as usize] += 1);
        assert!(cells.as_flattened().iter().all(|held| (count / 32..count / 8).contains(held)), "{cells:?}");
    }
}

#[test]
fn the_order_of_the_files_does_not_matter() {
    let mut profiles = sounds(100);
    let forward = map(&profiles);
    profiles.reverse();
    assert!(map(&profiles).into_iter().rev().eq(forward));
}

#[test]
fn a_tenth_more_units_leave_the_old_ones_nearly_where_they_were() {
    // In a large corpus, new units also take the place of some landmarks.
    for (count, most) in [(400, 0.07), (2 * MAX_LANDMARKS, 0.09)] {
        let (before, after) = (map(&sounds(count)), map(&sounds(count * 11 / 10)));
        let moved = before.iter().zip(after).map(|(&before, after)| apart(before, after)).sum::<f32>() / count as f32;
        assert!(moved < most, "{count}: {moved}");
    }
}

#[test]
fn a_take_joins_its_like_and_moves_nothing() {
    let profiles = sounds(600);
    let known = map(&profiles[..400]);
    let places = extended(&known, &profiles);
    assert_eq!(places[..400], known);
    assert!(nearest_dots(&places).0 > 0.9);
}

#[test]
fn copies_of_one_sound_and_tiny_corpora_get_places_of_their_own() {
    for count in [0, 1, 2, 3, 50] {
        let places = map(&vec![sounds(1)[0]; count]);
        assert!(places.as_flattened().iter().all(|along| (0.0..=1.0).contains(along)));
        assert!((0..count).all(|a| (0..a).all(|b| apart(places[a], places[b]) > 0.01)), "{count}");
    }
}

#[test]
#[ignore = "a measurement, for a release build"]
fn measure_laying_out_100_000_units() {
    let (profiles, start) = (sounds(100_000), std::time::Instant::now());
    map(&profiles);
    println!("\nfigure seconds {}", start.elapsed().as_secs_f64());
}
