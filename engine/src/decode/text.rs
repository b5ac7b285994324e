//! Text as people save it: any Unicode form or legacy code page, with any line ending.

use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::bytes::{Endian, Fields, MAX_DOCUMENT, read_small};
use super::{Cause, Error};

/// The file's text, with no byte-order mark and with `\n` ending each line.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    read_small(path, MAX_DOCUMENT)
        .and_then(|bytes| decode(&bytes))
        .map(|text| text.text)
        .map_err(|cause| Error::new(path, cause))
}

pub(super) struct Text {
    pub text: String,
    /// The code page, if the text was not Unicode and one had to be guessed.
    pub guess: Option<&'static str>,
    /// Whether NUL bytes were read past.
    pub had_nul: bool,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Text, Cause> {
    let (text, guess) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => (utf32(Fields::new(bytes, Endian::Little))?, None),
        [0, 0, 0xFE, 0xFF, ..] => (utf32(Fields::new(bytes, Endian::Big))?, None),
        _ => match Encoding::for_bom(bytes).map(|found| found.0).or_else(|| unmarked_unicode(bytes)) {
            Some(encoding) => match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
                Some(text) => (text.into_owned(), None),
                None => {
                    let lossy = encoding.decode_without_bom_handling(bytes).0;
                    let line = 1 + lossy.chars().take_while(|&c| c != '\u{FFFD}').filter(|&c| c == '\n').count();
                    return Err(Cause::Line(line, format!("a byte here is not {} like the rest", encoding.name())));
                }
            },
            None => {
                let encoding = code_page(bytes);
                (encoding.decode_without_bom_handling(bytes).0.into_owned(), Some(encoding.name()))
            }
        },
    };
    // Old DOS tools end a file with Ctrl-Z, and some others pad it with zeros.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches(['\u{1A}', '\0']);
    // A few are a writer's slip. A binary file has many.
    let nuls = text.matches('\0').count();
    if nuls > 1 + text.len() / 20 {
        return Err(Cause::Not("a text file: it is full of NUL bytes"));
    }
    let text = text.replace('\0', "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    Ok(Text { text, guess, had_nul: nuls > 0 })
}

/// A name stored inside a binary file, up to its first zero.
pub(super) fn embedded(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    decode(bytes).map(|text| text.text.trim().to_owned()).unwrap_or_default()
}

/// UTF-16 shows by the zeros beside its digits, spaces and Latin letters.
fn unmarked_unicode(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes.as_chunks::<2>().0;
    let lone_zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    let wide = [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| 3 * lone_zeros(side) > pairs.len());
    // A code page seldom makes valid UTF-8 by chance, so mostly valid UTF-8 is that with a stray byte.
    let accents: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let strays = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    wide.map(|found| found.1).or((2 * strays <= accents).then_some(UTF_8))
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

fn utf32(mut fields: Fields) -> Result<String, Cause> {
    let text: Option<String> = std::iter::from_fn(|| fields.u32()).map(char::from_u32).collect();
    text.ok_or_else(|| Cause::damaged("it is not valid UTF-32 text"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "name = \"Été à la forêt\"\ngain = -3\n";

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let marked = format!("\u{FEFF}{CLEAN}");
        let saved: [Vec<u8>; 10] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
            CLEAN.replace('\n', "\r\n").into(),
            CLEAN.replace('\n', "\r").into(),
            format!("{CLEAN}\u{1A}").into(),
            CLEAN.replacen('\n', "\n\0", 1).into(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).unwrap().text, CLEAN, "{bytes:?}");
        }
    }

    #[test]
    fn a_guessed_code_page_is_named() {
        let text = decode(&encoding_rs::SHIFT_JIS.encode("0.5\t太鼓のおと\n").0).unwrap();
        assert_eq!((text.text.as_str(), text.guess), ("0.5\t太鼓のおと\n", Some("Shift_JIS")));
    }

    #[test]
    fn a_stray_byte_is_named_rather_than_spoiling_every_accent() {
        let cause = decode(&[CLEAN.as_bytes(), b"caf\xE9"].concat()).err().unwrap();
        assert_eq!(cause.to_string(), "line 3: a byte here is not UTF-8 like the rest");
    }

    #[test]
    fn a_binary_file_is_refused() {
        assert!(matches!(decode(b"RIFF\0\0\0\0WAVEfmt and so on"), Err(Cause::Not(_))));
    }
}
