//! The two builds that take turns in a measure.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// That of release 0.1.0.
const COMMIT: &str = "560e90c";

#[derive(Clone, Copy)]
pub enum Build {
    Current,
    /// Of [`COMMIT`], or the program that `SLOTMESH_EARLIER` names.
    Earlier,
}

impl Build {
    pub const BOTH: [Self; 2] = [Self::Current, Self::Earlier];

    pub fn command(self, line: &str) -> Command {
        static EARLIER: LazyLock<PathBuf> = LazyLock::new(|| {
            std::env::var_os("SLOTMESH_EARLIER").map_or_else(build_earlier, PathBuf::from)
        });
        let mut command = Command::new(match self {
            Self::Current => Path::new(env!("CARGO_BIN_EXE_slotmesh")),
            Self::Earlier => &EARLIER,
        });
        command.args(line.split_whitespace());
        command
    }
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if let Self::Current = self { "current" } else { "earlier" })
    }
}

fn build_earlier() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(COMMIT);
    let script = r#"mkdir -p "$2" && git archive "$1" | tar -x -C "$2" && cd "$2" &&
        cargo build --release --locked --target-dir target"#;
    let mut shell = Command::new("sh");
    shell.current_dir(env!("CARGO_MANIFEST_DIR")).args(["-c", script, "sh", COMMIT]).arg(&folder);
    assert!(shell.status().unwrap().success(), "cannot build {COMMIT}; set SLOTMESH_EARLIER");
    folder.join("target/release/slotmesh")
}
