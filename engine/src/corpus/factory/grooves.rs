//! Bars played on the kit, from sparse to wild.

use rayon::prelude::*;

use super::FactorySound;
use super::kit::Kit;
use super::take::{FULL_RATE, LEAD, Take};
use crate::chance::Chance;

const STEPS: usize = 16;
const BARS: usize = 4;

/// Four bars of sixteenth notes. A line is a piece's letter, then bars that repeat to make four: `-` is a soft
/// stroke, `x` a firm one and `X` a hard one. The last bar ends with a fill.
struct Groove {
    name: &'static str,
    tempo: f32,
    /// How late every second sixteenth comes, as a share of a sixteenth.
    swing: f32,
    lines: &'static [&'static str],
}

#[rustfmt::skip]
const GROOVES: [Groove; 12] = [
    Groove { name: "pulse", tempo: 112.0, swing: 0.0, lines: &[
        "k x............... x.........-..... x.......-....... x.......-.....-.",
        "x ........-....... ........-....... ....-.......-... ....-.......-...",
        "h ....-.......-... ....-.......-... ................ ................"] },
    Groove { name: "hush", tempo: 112.0, swing: 0.0, lines: &[
        "k x.......-....... x.....-.-.......",
        "x ....-.......x...",
        "h -...-...-...-... -...-...-...-.-. -...-...-...-... -...-...-.......",
        "3 ................ ................ ................ ..........-...-."] },
    Groove { name: "embers", tempo: 112.0, swing: 0.0, lines: &[
        "k x.......x....... x.......x.-.....",
        "3 ......-.......-. ......-.....-... ......-.......-. ......-.......x.",
        "g ...-......-..... ...-..........-. ...-......-.-... ...-....-.-.....",
        "2 ....-.......-... ....-........... ....-........... ....-.......x-.."] },
    Groove { name: "ballad", tempo: 112.0, swing: 0.0, lines: &[
        "k x.....-.x....... x.....-.x.-.....",
        "x ....x.......x... ....x.......x... ....x.......x... ....x...........",
        "r x.-.x.-.x.-.x.-. x.-.x.-.x.-.x.-. x.-.x.-.x.-.x.-. x.-.x.-.x.......",
        "1 ................ ................ ................ ..........-.x...",
        "3 ................ ................ ................ ..............x."] },
    Groove { name: "stroll", tempo: 116.0, swing: 0.0, lines: &[
        "k x.......x.x..... x.....x.x.......",
        "s ....x.......x... ....x.......x... ....x.......x..- ....x.....-.x.xx",
        "h x.-.x.-.x.-.x.-. x.-.x.-.x.-.x.-. x.-.x.-.x.-.x.-. x.-.x.-.x......."] },
    Groove { name: "sway", tempo: 112.0, swing: 0.2, lines: &[
        "k X......x..x..... X..x......x..-..",
        "s ....x.......x... ....x..-....x... ....x.......x..- ....x..-.-x.x-xx",
        "h x.x.x.x-x.x.x.x- x.x.x.x.x.x-x... x.x.x.x-x.x.x.x- x.x.x.x.........",
        "o ................ ..............-. ................ ................"] },
    Groove { name: "market", tempo: 116.0, swing: 0.06, lines: &[
        "k X..-x...X..-x...",
        "x x..x..x...x.x... ..x.x...x..x..x.",
        "z x--xx--xx--xx--x",
        "g ..-...xx..-...xX ..-...xx.-.x..x. ..-...xx..-...xX ..-...xxX.xX.xXX",
        "b ................ ................ x...-...x...-... x...-...x......."] },
    Groove { name: "toms", tempo: 120.0, swing: 0.0, lines: &[
        "k X...x...X...x...",
        "3 x.xx..x.x.xx..x. x.xx..x.x.x-x.xx x.xx..x.x.xx..x. x.xx..x.......XX",
        "2 ....X.......X... ....X..-....X... ....X..x.x..X..x ....X.......XX..",
        "1 ................ .........x...... ..............x. ........XxXx...."] },
    Groove { name: "funk", tempo: 112.0, swing: 0.08, lines: &[
        "k X.x....x..X..x.. X.x...x...X.....",
        "s ....X..-.-..X..- .-..X..-.-.-X.-. ....X..-.-..X..- .-..X..-Xx-Xx-Xx",
        "h X-x-X-x-X-x-X-x- X-x-X-x-X-..X-x- X-x-X-x-X-x-X-x- X-x-X-x-........",
        "o ................ ..........x..... ................ ................"] },
    Groove { name: "floor", tempo: 124.0, swing: 0.0, lines: &[
        "k X...X...X...X...",
        "s ....X.......X... ....X.......X..- ....X.......X... ....X...x-xxXxXX",
        "p ....X.......X...",
        "h x-.-x-.-x-.-x-.-",
        "o ..X...X...X...X. ..X...X...X...X. ..X...X...X...X. ..X...X........."] },
    Groove { name: "drive", tempo: 124.0, swing: 0.0, lines: &[
        "k X.x...X.X.x...x. X.x..xX.X.xx..x.",
        "s ....X..-....X... ....X....-..X..x ....X..-....X.-. ....X..xXX......",
        "o ..X.X.X.X.X.X.X. X.X.X.X.X.X.X.X. X.X.X.X.X.X.X.X. X.X.X.X.........",
        "c X............... ................ ................ ................",
        "1 ................ ................ ................ ..........XX....",
        "2 ................ ................ ................ ............XX..",
        "3 ................ ................ ................ ..............XX"] },
    Groove { name: "storm", tempo: 128.0, swing: 0.0, lines: &[
        "k XxXx.xXxXxXx.xXx X.xX.xX.XxxX.xXx",
        "s ....X..x.x..X.x- .x..X.-x.X.xX.XX ..x.X..X.x-.X.xX XxXXxXXx....XXXX",
        "r X.XxX.XxX.XxX.Xx",
        "c X.....X.....x... X.......X....... X..X..X...X.X... X...........X...",
        "1 ................ ................ ................ ........XX......",
        "3 ................ ................ ................ ..........XX...."] },
];

/// The step and stroke of each hit on a line.
fn hits(line: &str) -> impl Iterator<Item = (usize, usize)> {
    let steps = line.chars().skip(1).filter(|&symbol| symbol != ' ').cycle().take(BARS * STEPS);
    steps.enumerate().filter_map(|(step, symbol)| Some((step, "-xX".find(symbol)?)))
}

impl Groove {
    fn play(&self, kit: &Kit) -> FactorySound {
        let step_frames = 15.0 / self.tempo * FULL_RATE;
        let silence = vec![0.0; (step_frames * (BARS * STEPS) as f32).round() as usize];
        let mut take = Take { rate: FULL_RATE, channels: [silence.clone(), silence] };
        let mut chance = Chance::new(self.lines.len() as u64 + self.tempo as u64);
        for line in self.lines {
            for (step, stroke) in hits(line) {
                let Some(hit) = line.chars().next().and_then(|key| kit.stroke(key, stroke)) else { continue };
                // Beats are on time; what lies between them is a little loose.
                let loose = if step % 4 == 0 { 0.0 } else { 0.02 * chance.bipolar() };
                let place = step as f32 + (step % 2) as f32 * self.swing + loose;
                let (start, gain) = ((place * step_frames + LEAD * FULL_RATE) as usize, 1.0 + 0.1 * chance.bipolar());
                for (channel, hit) in take.channels.iter_mut().zip(&hit.channels) {
                    channel[start..].iter_mut().zip(hit).for_each(|(out, sample)| *out += gain * sample);
                }
            }
        }
        take.fade(0.0, 0.02);
        let audio = take.quantise(take.gain_for(0.0).min(0.7), 0.0);
        FactorySound { tempo: Some(self.tempo), ..FactorySound::new(&["groove"], self.name, audio) }
    }
}

pub(super) fn grooves(kit: &Kit) -> Vec<FactorySound> {
    GROOVES.par_iter().map(|groove| groove.play(kit)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_is_whole_bars_for_a_piece_of_the_kit() {
        let kit = Kit::new();
        for line in GROOVES.iter().flat_map(|groove| groove.lines) {
            let bars: Vec<&str> = line.split(' ').skip(1).collect();
            assert!(BARS.is_multiple_of(bars.len()) && bars.iter().all(|bar| bar.len() == STEPS), "{line}");
            assert!(kit.stroke(line.chars().next().unwrap(), 0).is_some(), "{line}");
        }
    }
}
