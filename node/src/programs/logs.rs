//! The files that take the output of `--each`, one for each station.

use crate::error::Error;
use rustix::fs::{AtFlags, Mode, OFlags, openat, renameat, statat};
use slotmesh_proto::StationId;
use std::fs::File;
use std::io;
use std::path::Path;

/// Leaves room for the endings within a file name's 255 bytes.
const LONGEST_NAME: usize = 200;

/// Their folder. It is held open, since a station's mounts may hide its path.
pub struct Logs(File);

impl Logs {
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let opened = std::fs::create_dir_all(folder).and_then(|()| File::open(folder));
        opened.map(Self).map_err(Error::io(format!("write to {}", folder.display())))
    }

    /// A file that is in the way gets a number, and nothing is lost.
    pub fn create(&self, station: StationId, id: &str) -> Result<File, Error> {
        let name = file_name(station, id);
        let is_free = |name: &String| statat(&self.0, name, AtFlags::SYMLINK_NOFOLLOW).is_err();
        let create = || {
            if !is_free(&name) {
                let aside = (1_u64..).map(|number| format!("{name}.{number}")).find(is_free);
                renameat(&self.0, &name, &self.0, aside.unwrap_or_default())?;
            }
            let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
            io::Result::Ok(openat(&self.0, &name, flags, Mode::from_raw_mode(0o666))?.into())
        };
        create().map_err(Error::io(format!("create {name}")))
    }
}

/// An id is any text, so all but a few characters are written as in a URL.
fn file_name(station: StationId, id: &str) -> String {
    let escape = |(at, byte): (usize, u8)| match byte {
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        b'-' | b'_' | b'.' if at > 0 => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    match id.bytes().enumerate().map(escape).collect::<String>() {
        name if name.len() > LONGEST_NAME => format!("{}~{}.log", &name[..LONGEST_NAME], station.0),
        name => name + ".log",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_id_leads_out_of_the_folder_or_makes_too_long_a_name() {
        let name = |id: &str| file_name(StationId(7), id);
        assert_eq!(
            ["a-1.b", "../x", "é "].map(name),
            ["a-1.b.log", "%2E.%2Fx.log", "%C3%A9%20.log"]
        );
        assert_eq!(name(&"x".repeat(300)), "x".repeat(LONGEST_NAME) + "~7.log");
    }
}
