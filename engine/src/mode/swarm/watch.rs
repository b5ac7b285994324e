//! What the editor sees moving: the tokens, and the raster of what they emit (Visell, figure 8).
//!
//! The audio thread writes and the editor reads. Each item is one atomic word, so neither waits.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use atomic_float::AtomicF32;

use super::dimension::Dimension;
use super::flock::{Cell, Emission, Flock};
use super::state::{Share, State};
use super::time::Now;
use crate::corpus::UnitId;

/// A cell holds each coordinate in this many bits, and a mark that it is filled.
const BITS: usize = 5;
const SHADES: u64 = (1 << BITS) - 1;
const FILLED: u64 = 1 << 63;

/// A token on its way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flight {
    pub from: usize,
    pub to: usize,
    /// From 0 to 1.
    pub progress: f32,
}

struct Row {
    number: AtomicU64,
    cells: [AtomicU64; Watch::COLUMNS],
}

pub struct Watch {
    flights: [AtomicU64; Flock::MOST],
    flying: AtomicUsize,
    entropy: AtomicF32,
    rows: Vec<Row>,
    newest_row: AtomicU64,
    /// For each state, one more than the unit it last played.
    played: Vec<AtomicU32>,
}

impl Watch {
    /// Of the raster.
    pub const ROWS: usize = 48;
    const COLUMNS: usize = 64;

    pub(super) fn new() -> Self {
        let row = |_| Row { number: AtomicU64::new(0), cells: std::array::from_fn(|_| AtomicU64::new(0)) };
        Self {
            flights: std::array::from_fn(|_| AtomicU64::new(0)),
            flying: AtomicUsize::new(0),
            entropy: AtomicF32::new(0.0),
            rows: (0..Self::ROWS).map(row).collect(),
            newest_row: AtomicU64::new(0),
            played: (0..State::MOST).map(|_| AtomicU32::new(0)).collect(),
        }
    }

    pub(super) fn newest_row(&self) -> u64 {
        self.newest_row.load(Relaxed)
    }

    pub(super) fn show_tokens(&self, flock: &Flock, now: &Now) {
        for (place, token) in self.flights.iter().zip(flock.tokens()) {
            let from = token.state.or(token.next).unwrap_or(0);
            let progress = (now.sample - token.since) / (now.sample_of(token.due) - token.since).max(1.0);
            let parts = [from as u64, token.next.unwrap_or(from) as u64, Share::new(progress as f32).0.into()];
            place.store(parts.into_iter().fold(0, |word, part| word << 16 | part), Relaxed);
        }
        self.flying.store(flock.tokens().len(), Relaxed);
        self.entropy.store(flock.entropy, Relaxed);
    }

    pub(super) fn show_sound(&self, emission: &Emission, unit: UnitId) {
        let Emission { cell: Cell { row: number, column }, point, state, .. } = *emission;
        self.played[state].store(unit.0 + 1, Relaxed);
        let row = &self.rows[number as usize % Self::ROWS];
        let before = row.number.fetch_max(number, Relaxed);
        if before < number {
            row.cells.iter().for_each(|cell| cell.store(0, Relaxed));
            self.newest_row.fetch_max(number, Relaxed);
        }
        if let Some(cell) = row.cells.get(column).filter(|_| before <= number) {
            let shades = point.iter().rev().fold(0, |word, at| word << BITS | (at * SHADES as f32).round() as u64);
            cell.store(FILLED | shades, Relaxed);
        }
    }

    /// After a change of model they may name states that it lacks.
    pub fn flights(&self) -> impl Iterator<Item = Flight> {
        self.flights[..self.flying.load(Relaxed)].iter().map(|word| word.load(Relaxed)).map(|word| Flight {
            from: (word >> 32) as usize,
            to: usize::from((word >> 16) as u16),
            progress: Share(word as u16).get(),
        })
    }

    /// How unforeseeable the latest transitions were, in bits.
    pub fn entropy(&self) -> f32 {
        self.entropy.load(Relaxed)
    }

    /// One coordinate of the sound at a step of a row, where row 0 is the newest. None for a rest.
    pub fn cell(&self, age: usize, column: usize, dimension: Dimension) -> Option<f32> {
        let number = self.newest_row().checked_sub(age as u64)?;
        let row = Some(&self.rows[number as usize % Self::ROWS]).filter(|row| row.number.load(Relaxed) == number)?;
        let word = Some(row.cells.get(column)?.load(Relaxed)).filter(|word| word & FILLED != 0)?;
        Some((word >> (BITS * dimension.index()) & SHADES) as f32 / SHADES as f32)
    }

    /// After a change of corpus it may be a unit that the new one lacks.
    pub fn last_played(&self, state: usize) -> Option<UnitId> {
        self.played.get(state)?.load(Relaxed).checked_sub(1).map(UnitId)
    }
}
