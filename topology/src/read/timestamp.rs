//! Dates and times in traces.

use super::number;

/// Seconds since 1970, from Unix time or a date with the year first.
///
/// K7 files have `2018-01-11T16:32:22.0`, `2018-01-11 16:32:22` and `2018.01.11_16.32.22`.
pub(super) fn seconds(text: &str) -> Option<f64> {
    if let Some(seconds) = number::parse(text) {
        // A smaller number may be a spreadsheet's days, and a larger one milliseconds.
        return (1e8..1e10).contains(&seconds).then_some(seconds);
    }
    let (date, time) = text.split_once(['T', ' ', '_']).unwrap_or((text, "0:0"));
    let mut date = date.splitn(3, ['-', '/', '.']).map(|part| part.parse::<u16>().ok());
    let (year, month, day) = (date.next()??, date.next()??, date.next()??);
    let (time, zone) = time.split_at(time.find(['Z', 'U', '+', '-']).unwrap_or(time.len()));
    let mut time = time.trim().splitn(3, [':', '.']);
    let (hour, minute): (u8, u8) = (time.next()?.parse().ok()?, time.next()?.parse().ok()?);
    let second =
        time.next().map_or(Some(0.0), number::parse).filter(|s| (0.0..61.0).contains(s))?;
    let minute = format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:00Z");
    let since =
        humantime::parse_rfc3339(&minute).ok()?.duration_since(std::time::UNIX_EPOCH).ok()?;
    Some(since.as_secs_f64() + second - offset(zone)?)
}

/// Seconds from `1.5`, `07:30:00` or a date.
pub(super) fn elapsed(text: &str) -> Option<f64> {
    let clock = || match text.splitn(4, ':').map(|it| it.parse::<f64>().ok()).collect::<Vec<_>>()[..]
    {
        [hours, minutes, seconds] => Some(3_600.0 * hours? + 60.0 * minutes? + seconds?),
        _ => None,
    };
    number::parse(text).or_else(clock).or_else(|| seconds(text)).filter(|it| it.is_finite())
}

/// How far a zone such as `+01:00` is ahead.
fn offset(zone: &str) -> Option<f64> {
    if matches!(zone, "" | "Z" | "UTC") {
        return Some(0.0);
    }
    let number = f64::from(zone.replace(':', "").parse::<i16>().ok()?);
    let (hours, minutes) =
        if zone.len() > 3 { ((number / 100.0).trunc(), number % 100.0) } else { (number, 0.0) };
    Some(3_600.0 * hours + 60.0 * minutes)
}
