//! Calls the instrument block by block, as a host does in a bounce.

use anyhow::Result;
use bowerbird_engine::control::{Event, TimedEvent, Transport, params};
use bowerbird_engine::instrument::{Block, Instrument};

use super::sidechain::Sidechain;
use super::song::Song;
use crate::report;

/// The tail is made in blocks of its own, so that where it ends does not depend on `--block`.
const TAIL_BLOCK: usize = 256;
/// Beyond the longest release. What still sounds then is faded out over one block.
const LONGEST_TAIL_SECONDS: f64 = 20.0;
const ALL_NOTES_OFF: u8 = 123;

#[derive(Clone, Copy)]
pub struct Length {
    pub frames: u64,
    /// Whether the transport then stops, and the render goes on until the sound has ended.
    pub rings_out: bool,
}

pub struct Host {
    instrument: Instrument,
    song: Song,
    sidechain: Option<Sidechain>,
    block: usize,
    latency: u64,
    /// The next sample to be made.
    now: u64,
    events: Vec<TimedEvent>,
    output: [Vec<f32>; 2],
}

impl Host {
    pub fn new(mut instrument: Instrument, song: Song, sidechain: Option<Sidechain>, block: usize) -> Self {
        let (latency, (now, events, output)) = (instrument.latency().into(), Default::default());
        Self { instrument, song, sidechain, block, latency, now, events, output }
    }

    /// Hands each block to `take`, with the latency that has been removed from it.
    pub fn play(mut self, length: Length, mut take: impl FnMut([&[f32]; 2], u64) -> Result<()>) -> Result<()> {
        let (bar, rate) = (report::progress("Rendering", "s"), self.song.rate());
        let end = length.frames + if length.rings_out { 0 } else { self.latency };
        while self.now < end {
            let start = self.now;
            let frames = (end.min(self.song.next_change(start)) - start).min(self.block as u64);
            self.events.extend(self.song.take_events(start, start + frames));
            self.process(frames as usize, self.song.transport(start));
            take(self.heard(), self.latency)?;
            if start / rate as u64 != self.now / rate as u64 {
                report::show(&bar, (self.now as f64 / rate) as usize, (end as f64 / rate).ceil() as usize);
            }
        }
        if length.rings_out { self.ring_out(take) } else { Ok(()) }
    }

    fn ring_out(mut self, mut take: impl FnMut([&[f32]; 2], u64) -> Result<()>) -> Result<()> {
        let (stop, stopped) = (self.now, Transport { playing: false, ..self.song.transport(self.now) });
        let last = stop + self.latency + (LONGEST_TAIL_SECONDS * self.song.rate()) as u64;
        let let_go = (0..16).map(|channel| Event::Control { channel, number: ALL_NOTES_OFF, value: 0.0 });
        self.events.extend(self.song.take_events(stop, u64::MAX));
        self.events.extend(let_go.map(|event| TimedEvent { offset: TAIL_BLOCK / 2, event }));
        // With `run` at `notes` and none held, the modes that run by themselves stop too.
        self.instrument.set(params::RUN, 0.0);
        loop {
            self.process(TAIL_BLOCK, stopped);
            let is_over = self.now > stop + self.latency + TAIL_BLOCK as u64 && !self.instrument.is_sounding();
            if is_over || self.now >= last {
                let fade = |(index, sample): (usize, &mut f32)| *sample *= 1.0 - (index + 1) as f32 / TAIL_BLOCK as f32;
                self.output.iter_mut().for_each(|channel| channel.iter_mut().enumerate().for_each(fade));
                return take(self.heard(), self.latency);
            }
            take(self.heard(), self.latency)?;
        }
    }

    fn process(&mut self, frames: usize, transport: Transport) {
        self.output.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        self.instrument.process(Block {
            output: self.output.each_mut().map(Vec::as_mut_slice),
            sidechain: self.sidechain.as_mut().map(|sidechain| sidechain.next(frames)),
            events: &self.events,
            transport,
            offline: true,
        });
        self.events.clear();
        self.now += frames as u64;
    }

    /// The last block, less any of it that lies within the latency.
    fn heard(&self) -> [&[f32]; 2] {
        let kept = self.now.saturating_sub(self.latency) as usize;
        self.output.each_ref().map(|channel| &channel[channel.len().saturating_sub(kept)..])
    }
}
