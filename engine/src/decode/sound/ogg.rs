//! Tells an Ogg stream that breaks off. It states no length, so only its last page shows that.

use std::io;

use super::window::Window;

/// The capture pattern and the version.
const PAGE_START: &[u8] = b"OggS\0";
/// Up to the table of segment lengths.
const HEADER: usize = 27;
const LONGEST_PAGE: u64 = (HEADER + 255 + 255 * 255) as u64;
const END_OF_STREAM: u8 = 4;

/// Whether the last page is incomplete, or is not marked as the last.
pub(super) fn breaks_off(file: &mut Window) -> io::Result<bool> {
    let tail = file.bytes(file.len().saturating_sub(2 * LONGEST_PAGE)..file.len())?;
    let last = tail.windows(PAGE_START.len()).rposition(|bytes| bytes == PAGE_START);
    Ok(last.is_some_and(|start| !ends_stream(&tail[start..])))
}

fn ends_stream(page: &[u8]) -> bool {
    let Some((&[_, _, _, _, _, flags, .., segments], rest)) = page.split_first_chunk::<HEADER>() else { return false };
    let Some((lengths, body)) = rest.split_at_checked(segments.into()) else { return false };
    flags & END_OF_STREAM != 0 && body.len() >= lengths.iter().copied().map(usize::from).sum()
}
