//! `--pin`: a sound on a key, as the command line gives it.

use bowerbird_engine::mode::Pin;

const SETTINGS: [&str; 12] =
    ["from", "to", "pitch", "kind", "layers", "level", "tune", "pan", "start", "length", "reverse", "choke"];

/// `KEYS=FILE`, and then any of a preset's settings for a pin, each after a comma.
pub fn parse(text: &str) -> Result<Pin, String> {
    let (keys, mut file) = text.split_once('=').ok_or("expected KEY=FILE, as in 36=kick.wav or C3..C5=piano.wav")?;
    let mut table = toml::Table::new();
    // From the end, since a file's name may have commas too.
    while let Some((rest, setting)) = file.rsplit_once(',') {
        let (name, value) = setting.split_once('=').unwrap_or((setting, "true"));
        let (name, value) = (name.trim(), value.trim());
        if !SETTINGS.contains(&name) && setting.contains('=') {
            return Err(format!("a pin has no `{name}`; it has {}", SETTINGS.join(", ")));
        } else if !SETTINGS.contains(&name) {
            break;
        }
        table.insert(name.to_owned(), value.parse().unwrap_or_else(|_| toml::Value::from(value)));
        file = rest;
    }
    let (first, last) = keys.split_once("..").unwrap_or((keys, keys));
    let keys = key(first)?..=key(last)?;
    table.extend([("key".to_owned(), 0.into()), ("file".to_owned(), file.into())]);
    let mut pin: Pin = table.try_into().map_err(|error: toml::de::Error| error.to_string().replace('\n', " "))?;
    pin.set_keys(keys);
    Ok(pin)
}

/// A MIDI number, or a name in which middle C is C4.
fn key(text: &str) -> Result<u8, String> {
    let by_name = || {
        let text = text.trim().to_ascii_lowercase();
        let class = "c d ef g a b".find(text.get(..1).filter(|letter| *letter != " ")?)? as i32;
        let sharp = text[1..].strip_prefix('#').map(|rest| (1, rest));
        let (shift, octave) = sharp.or(text[1..].strip_prefix('b').map(|rest| (-1, rest))).unwrap_or((0, &text[1..]));
        Some(12 * (i32::from(octave.parse::<i8>().ok()?) + 1) + class + shift)
    };
    let number = text.trim().parse().ok().or_else(by_name).and_then(|number: i32| u8::try_from(number).ok());
    number.filter(|&key| key < 128).ok_or(format!("`{text}` is no key: give 0 to 127, or a name such as C4 or F#2"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_names_and_settings_are_read() {
        let pin = parse("Bb4..c#2=one, two.wav,level=-3, reverse,kind=open-hat,from=1").unwrap();
        assert_eq!((pin.keys(), pin.file.as_str()), (37..=70, "one, two.wav"));
        assert_eq!((pin.level, pin.reverse, pin.from), (-3.0, true, Some(1.0)));
        assert_eq!(parse("C-1=a=b.wav").unwrap(), Pin::named(0, "a=b.wav".into()));
        for (text, message) in [
            ("kick.wav", "KEY=FILE"),
            ("128=a.wav", "no key"),
            ("é=a.wav", "no key"),
            ("36=a.wav,gain=3", "no `gain`"),
            ("36=a.wav,pan=2", "-1 to 1"),
            ("36=a.wav,level=nan", "-48 to 24"),
        ] {
            assert!(parse(text).unwrap_err().contains(message), "{text}");
        }
    }
}
