//! The sidechain: Mosaic's latency as the host is told it.

use bowerbird_tests::sound::{first_sound, level, pitch, tone};
use bowerbird_tests::{Library, Mode};

use crate::{RATE, Tone};

#[test]
fn mosaic_is_exactly_as_late_as_it_tells_the_host() {
    let corpus = Tone::new(57.0);
    for (response, most) in [("full", 0.025), ("percussive", 0.008)] {
        for (mix, margin) in [(0, 0), (1, 48)] {
            let mut plugin = Library::linked().instance();
            plugin.load(&corpus.patch(&format!("mode = 'mosaic'\nresponse = '{response}'\nmix = {mix}"))).settle();
            let mut track = plugin.activate(RATE, Mode::Offline);
            let latency = plugin.latency();
            track.sidechain = [vec![0.0; 5000], tone(59.0, 0.5, RATE)].concat();
            let sent = first_sound(&track.sidechain).unwrap();
            let heard = first_sound(&track.run(0.6).output[0]).unwrap();
            assert!(
                latency as f64 <= most * RATE && heard.abs_diff(sent + latency) <= margin,
                "{response}, mix {mix}: {heard}"
            );
            assert!(level(track.left(0.3..0.5)) > -30.0 && (pitch(track.left(0.3..0.5), RATE) - 59.0).abs() < 0.05);
            plugin.deactivate(track);
        }
    }
}
