//! Values that are written alike in a config and on the command line.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use bytesize::ByteSize;

use super::spelling;
use crate::formats::Format;
use crate::text::Quoted;

/// Ten years: any clock can add this much.
const LONGEST: Duration = Duration::from_secs(10 * 366 * 24 * 3600);

pub fn size(text: &str) -> Result<u64, String> {
    let quoted = Quoted(text.as_bytes());
    let plain = text.replace(|it: char| it.is_whitespace() || it == '_', "").to_ascii_lowercase();
    let plain = plain.strip_suffix("bytes").map_or(plain.clone(), |number| format!("{number}b"));
    // In many languages that is a thousand times as much.
    let groups_digits = |(whole, rest): (&str, &str)| {
        !whole.starts_with('0')
            && rest.starts_with("000")
            && !rest[3..].starts_with(|it: char| it.is_ascii_digit())
    };
    if plain.contains(',') || plain.split_once('.').is_some_and(groups_digits) {
        return Err(format!(
            "{quoted} is ambiguous; write a size without separators, such as \"1500 MB\" or \"1.5 GB\""
        ));
    }
    plain
        .parse::<ByteSize>()
        .map(|size| size.as_u64())
        .map_err(|_| format!("{quoted} is not a size such as \"512 MiB\""))
}

/// A size in the largest unit that loses nothing.
pub fn exact_size(bytes: u64) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    let fitting = units.into_iter().find(|&(shift, _)| bytes != 0 && bytes.trailing_zeros() >= shift);
    let (shift, unit) = fitting.unwrap_or((0, "B"));
    format!("{} {unit}", bytes >> shift)
}

pub fn duration(text: &str) -> Result<Duration, String> {
    let quoted = Quoted(text.as_bytes());
    // Letter case counts only for M, which means months.
    let parse = |text: &str| humantime::parse_duration(text.trim());
    match parse(text).or_else(|_| parse(&text.to_ascii_lowercase())) {
        Ok(duration) if duration <= LONGEST => Ok(duration),
        Ok(_) => Err(format!("{quoted} is longer than the limit of 10 years")),
        Err(_) => Err(format!("{quoted} is not a time such as \"250ms\", \"30s\" or \"7d\"")),
    }
}

pub fn format(text: &str) -> Result<Format, String> {
    let names = Format::ALL.iter().map(|format| format.name());
    Format::from_name(&text.trim().to_ascii_lowercase())
        .ok_or_else(|| spelling::unknown("format", text, names))
}

/// An IP address and a port. A port alone means loopback.
pub fn address(text: &str) -> Result<SocketAddr, String> {
    let port = text.strip_prefix("localhost:").or(text.strip_prefix(':')).unwrap_or(text);
    let loopback = port.parse::<u16>().map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port)));
    loopback.or_else(|_| text.parse()).map_err(|_| {
        format!("{} is not a port or an address such as \"127.0.0.1:9464\"", Quoted(text.as_bytes()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_sizes_read_back() {
        for (bytes, text) in [(0, "0 B"), (1025, "1025 B"), (3 << 20, "3 MiB"), (4 << 30, "4 GiB")] {
            assert_eq!((exact_size(bytes).as_str(), size(text)), (text, Ok(bytes)));
        }
    }

    #[test]
    fn sizes_and_times_are_read_as_people_type_them_or_refused() {
        for text in ["2 MB", "2mb", "2\u{a0}M", "2_000_000", "2 000 000 bytes", "0.002 GB"] {
            assert_eq!(size(text), Ok(2_000_000), "{text}");
        }
        for text in ["1,5 GB", "1,000", "2.000 MB", "-1", "1.5", "many"] {
            assert!(size(text).unwrap_err().contains(text), "{text}");
        }
        for text in ["90s", "90 S", "1.5m", "1 Min 30 Seconds"] {
            assert_eq!(duration(text), Ok(Duration::from_secs(90)), "{text}");
        }
    }

    #[test]
    fn a_port_alone_is_loopback() {
        for text in ["9464", ":9464", "localhost:9464", "127.0.0.1:9464"] {
            assert_eq!(address(text).unwrap().to_string(), "127.0.0.1:9464");
        }
        assert!(address("example").is_err());
    }
}
