//! The chunks and events of a MIDI file. Real files break the standard in ways that make general parsers drop
//! notes without a word: running status after a meta event, and wrong track lengths.

use crate::decode::Cause;
use crate::decode::bytes::{Endian, Fields};

/// How far in the header may lie: past a RIFF or MacBinary wrapper and its tags.
const HEADER_REACH: usize = 4096;
const META: u8 = 0xFF;

/// Ticks per beat or per second.
#[derive(Clone, Copy)]
pub(super) enum Division {
    PerBeat(f64),
    PerSecond(f64),
}

pub(super) struct Event {
    pub tick: u64,
    pub kind: Kind,
}

pub(super) enum Kind {
    Message([u8; 3]),
    Tempo { bpm: f64 },
    Metre { numerator: u8, denominator: u8 },
    End,
}

/// The events of all tracks, in time order, and the damage if tracks are missing but those present are whole.
pub(super) fn parse(bytes: &[u8]) -> Result<(Division, Vec<Event>, Option<Cause>), Cause> {
    if bytes.is_empty() {
        return Err(Cause::Empty);
    }
    let start = find(&bytes[..bytes.len().min(HEADER_REACH)], b"MThd").ok_or(Cause::Not("a MIDI file"))?;
    let mut file = Fields::new(bytes.get(start + 8..).unwrap_or_default(), Endian::Big);
    let (Some(format), Some(promised), Some(division)) = (file.u16(), file.u16(), file.u16()) else {
        return Err(Cause::damaged("its header is cut short"));
    };
    let division = Division::parse(division).ok_or_else(|| Cause::damaged("its header gives no length for a tick"))?;
    let (mut events, mut found) = (Vec::<Event>::new(), 0);
    while let Some(at) = find(file.rest, b"MTrk") {
        found += 1;
        file.take(at + 4);
        // The tracks of format 2 are patterns that follow one another.
        let tick = events.last().filter(|_| format == 2).map_or(0, |event| event.tick);
        if (Track { file: &mut file, tick, running: None }).read(&mut events).is_none() {
            let at = bytes.len() - file.rest.len();
            return Err(Cause::damaged(format!("track {found} breaks off at byte {at} of {}", bytes.len())));
        }
    }
    events.sort_by_key(|event| event.tick);
    let missing = || Cause::damaged(format!("it ends after {found} of its {promised} tracks"));
    match found < usize::from(promised) {
        true if !events.iter().any(|event| matches!(event.kind, Kind::Message(_))) => Err(missing()),
        is_short => Ok((division, events, is_short.then(missing))),
    }
}

fn find(bytes: &[u8], id: &[u8; 4]) -> Option<usize> {
    bytes.windows(4).position(|window| window == id)
}

impl Division {
    fn parse(field: u16) -> Option<Self> {
        let [high, low] = field.to_be_bytes();
        match high as i8 {
            0.. => (field > 0).then_some(Self::PerBeat(f64::from(field))),
            _ if low == 0 => None,
            // Drop-frame time code.
            -29 => Some(Self::PerSecond(30_000.0 / 1001.0 * f64::from(low))),
            frames => Some(Self::PerSecond(-f64::from(frames) * f64::from(low))),
        }
    }
}

struct Track<'a, 'b> {
    file: &'a mut Fields<'b>,
    tick: u64,
    running: Option<u8>,
}

impl Track<'_, '_> {
    /// A track ends at its end event or at its stated length, whichever the bytes around them bear out.
    fn read(mut self, events: &mut Vec<Event>) -> Option<()> {
        let length = self.file.u32()? as usize;
        let is_boundary = |rest: &[u8]| rest.is_empty() || rest.starts_with(b"MTrk");
        let after = self.file.rest.get(length..).filter(|rest| is_boundary(rest)).map(<[u8]>::len);
        while after != Some(self.file.rest.len()) {
            self.tick += u64::from(self.number()?);
            let Some(kind) = self.event()? else { continue };
            let ended = matches!(kind, Kind::End);
            events.push(Event { tick: self.tick, kind });
            let rest = self.file.rest;
            let unread = &rest[..after.map_or(0, |after| rest.len().saturating_sub(after))];
            // Some editors leave an end event in the middle of a track they have joined.
            if ended && (is_boundary(rest) || !unread.ends_with(&[META, 0x2F, 0])) {
                break;
            }
        }
        Some(())
    }

    fn number(&mut self) -> Option<u32> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.file.u8()?;
            number = number << 7 | u32::from(byte & 0x7F);
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn payload(&mut self) -> Option<&[u8]> {
        let length = self.number()?;
        self.file.take(length as usize)
    }

    /// `Some(None)` is a valid event of no interest here.
    fn event(&mut self) -> Option<Option<Kind>> {
        let status = if *self.file.rest.first()? < 0x80 { self.running? } else { self.file.u8()? };
        match status {
            META => self.meta(),
            0xF0 | 0xF7 => self.payload().map(|_| None),
            0xF1 | 0xF3 => self.file.take(1).map(|_| None),
            0xF2 => self.file.take(2).map(|_| None),
            0xF4.. => Some(None),
            _ => {
                self.running = Some(status);
                let first = self.file.u8()?.min(0x7F);
                let second = if matches!(status >> 4, 0xC | 0xD) { 0 } else { self.file.u8()?.min(0x7F) };
                let status = if status >> 4 == 0x9 && second == 0 { status - 0x10 } else { status };
                Some(Some(Kind::Message([status, first, second])))
            }
        }
    }

    fn meta(&mut self) -> Option<Option<Kind>> {
        Some(match (self.file.u8()?, self.payload()?) {
            (0x2F, _) => Some(Kind::End),
            (0x51, &[a, b, c, ..]) if a | b | c != 0 => {
                Some(Kind::Tempo { bpm: 60e6 / f64::from(u32::from_be_bytes([0, a, b, c])) })
            }
            (0x58, &[numerator @ 1..=u8::MAX, power @ 0..=7, ..]) => {
                Some(Kind::Metre { numerator, denominator: 1 << power })
            }
            _ => None,
        })
    }
}
