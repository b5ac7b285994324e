//! Plays a host's block in ticks of the sample clock, which know nothing of where blocks begin.

use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use super::{Block, Instrument, SILENT};
use crate::control::{Keyboard, params, without_floods};
use crate::instrument::output::Goal;
use crate::level::db_to_gain;
use crate::voice::{Grain, Mix, TICK};

impl Instrument {
    pub(super) fn play_ticks(&mut self, block: &mut Block<'_>) {
        let (frames, sidechain, events) = (block.frames(), block.sidechain, block.events);
        let [left, right] = &mut block.output;
        let mut events = without_floods(events).peekable();
        let mut done = 0;
        if std::mem::take(&mut self.has_stopped) {
            self.change_keyboard(Keyboard::stop);
        }
        loop {
            if !self.ticked && done < frames {
                self.prepare_tick(block.offline);
            }
            while let Some(timed) = events.next_if(|timed| timed.offset <= done || done == frames) {
                self.hear(timed.event);
            }
            if done == frames {
                break;
            }
            let cue = self.render().saturating_sub(self.stage.clock.now).clamp(1, TICK as u64) as usize;
            let phase = (self.stage.clock.now - self.stage.tick_start) as usize;
            let end = events.peek().map_or(frames, |timed| timed.offset.min(frames)).min(done + cue.min(TICK - phase));
            for (incoming, channel) in self.incoming.iter_mut().zip(sidechain.iter().flatten()) {
                let heard = channel.get(done..end).unwrap_or_default();
                incoming[phase..]
                    .iter_mut()
                    .zip(heard)
                    .for_each(|(to, &from)| *to = if from.is_finite() { from } else { 0.0 });
            }
            self.emit(phase, &mut left[done..end], &mut right[done..end]);
            self.stage.clock.now += (end - done) as u64;
            done = end;
            if self.stage.clock.now == self.stage.tick_end() {
                self.stage.input = std::mem::replace(&mut self.incoming, SILENT);
                self.start_tick(SILENT);
            }
        }
    }

    /// Restarts the ticks on this sample, so that a song sounds the same however long the host ran before it.
    pub(super) fn displace(&mut self) {
        let phase = (self.stage.clock.now - self.stage.tick_start) as usize;
        let mut rest = SILENT;
        for (rest, channel) in rest.iter_mut().zip(&self.stage.mix) {
            rest[..TICK - phase].copy_from_slice(&channel[phase..]);
        }
        (self.stage.input, self.incoming) = (SILENT, SILENT);
        self.start_tick(rest);
        self.pace.restart();
        self.displaced = true;
        self.doze.stir();
    }

    fn start_tick(&mut self, mix: Mix) {
        self.silent = self.stage.voices.sounding() == 0 && self.stage.mix == SILENT;
        (self.stage.mix, self.stage.tick_start, self.ticked) = (mix, self.stage.clock.now, false);
    }

    /// Everything that must be current before the tick's events are heard.
    fn prepare_tick(&mut self, offline: bool) {
        if self.displaced {
            self.stage.conductor.locate(&self.stage.clock);
        }
        self.read_controls();
        self.conduct();
        self.receive();
        self.ask_for_mode();
        self.report_capture();
        if self.tap.tick(&self.stage, self.displaced, offline) {
            self.note_wait();
        }
        if self.stage.may_wait && !self.shared.is_built() {
            while !self.shared.is_built() {
                thread::sleep(Duration::from_micros(200));
            }
            self.note_wait();
        }
        self.receive();
        if std::mem::take(&mut self.displaced) {
            self.stage.picker.forget();
            self.mode.locate(&mut self.stage);
        }
        while let Ok(gesture) = self.ends.gestures.pop() {
            self.follow(gesture);
        }
        while let Ok(audio) = self.ends.previews.pop() {
            self.audition(audio.map(|audio| Grain::new(audio.clone(), 0..audio.frames(), self.stage.clock.now)));
        }
    }

    pub(super) fn note_wait(&mut self) {
        self.shared.gauges.waits.fetch_add(1, Relaxed);
        self.pace.excuse(Instant::now());
    }

    pub(super) fn conduct(&mut self) {
        let (asked, stage) = (self.stage.is_asked(), &mut self.stage);
        if stage.conductor.listen(&stage.clock, asked, [&stage.host_values, &stage.values]) {
            self.read_controls();
        }
    }

    pub(super) fn read_controls(&mut self) {
        let stage = &mut self.stage;
        stage.host_values = self.values;
        stage.values = stage.values_at(stage.clock.now);
        let goal = Goal {
            gain: db_to_gain(stage.values.get(params::GAIN)),
            limits: stage.values.is_on(params::LIMITER),
            blocks_dc: self.mode.blocks_dc(),
            space: [params::SPACE, params::SPACE_TIME].map(|param| stage.values.get(param)),
        };
        self.output.aim(goal, self.silent);
    }

    /// Fills the tick's mix with all that is not in it yet. Returns the mode's next cue.
    fn render(&mut self) -> u64 {
        let stage = &mut self.stage;
        if !std::mem::replace(&mut self.ticked, true) {
            self.mode.tick(stage);
        }
        let cue = self.mode.cue(stage);
        if stage.voices.sounding() > 0 {
            stage.voices.render(stage.tick_start, &mut stage.mix);
        }
        self.silent &= stage.mix == SILENT;
        self.retire_audio();
        cue
    }

    fn emit(&mut self, phase: usize, left: &mut [f32], right: &mut [f32]) {
        if self.silent && self.output.is_at_rest() {
            left.fill(0.0);
            right.fill(0.0);
            return;
        }
        for (index, (left, right)) in left.iter_mut().zip(right).enumerate() {
            [*left, *right] = self.output.next(self.stage.mix.each_ref().map(|channel| channel[phase + index]));
        }
    }
}
