// SPDX-License-Identifier: GPL-2.0

//! Writes a regular file that appears whole or not at all, and is no more open than its input.

use crate::input_file::is_stored;
use nix::fcntl::{AtFlags, OFlag, AT_FDCWD};
use nix::sys::signal::{SigSet, SigmaskHow};
use nix::sys::stat::{umask, Mode};
use nix::unistd::linkat;
use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{fchown, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use tempfile::{Builder, NamedTempFile};

pub struct WholeFile {
    /// Absolute, and without symbolic links.
    path: PathBuf,
    /// The user and the group of the input, if that is a regular file or a disk.
    owner: Option<(u32, u32)>,
    /// Never with a set-ID bit, as the file may get another owner than the one who set that.
    mode: u32,
    may_replace: bool,
}

/// Runs `action` to its end before any signal but `SIGKILL` takes effect.
fn undisturbed(action: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let before = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let result = action();
    before.thread_set_mask()?;
    result
}

impl WholeFile {
    pub fn new(path: PathBuf, input: &Metadata, old: Option<&Metadata>, may_replace: bool) -> Self {
        let mask = umask(Mode::empty());
        umask(mask);
        let input = Some(input).filter(|input| is_stored(input));
        let limit = |file: Option<&Metadata>, otherwise| file.map_or(otherwise, Metadata::mode);
        Self {
            path,
            owner: input.map(|input| (input.uid(), input.gid())),
            mode: limit(input, 0o666) & limit(old, 0o777) & 0o777 & !mask.bits(),
            may_replace,
        }
    }

    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let directory = self.path.parent().unwrap_or(&self.path);
        // Until it is whole the file has no name, so however this process ends, nothing is left.
        let mut options = OpenOptions::new();
        options
            .write(true)
            .mode(0o600)
            .custom_flags(OFlag::O_TMPFILE.bits());
        let nameless = options.open(directory).ok().and_then(|file| {
            let path = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
            path.exists().then_some((file, path))
        });
        // tempfile's errors would name a file that the user never asked for.
        let plain = |error: io::Error| io::Error::from(error.kind());
        let Some((file, path)) = nameless else {
            // Not every filesystem has nameless files.
            return undisturbed(|| {
                let named = NamedTempFile::new_in(directory).map_err(plain)?;
                self.fill(named.as_file(), bytes)?;
                self.rename(named)
            });
        };
        self.fill(&file, bytes)?;
        let link = |name: &Path| -> io::Result<()> {
            Ok(linkat(
                AT_FDCWD,
                &path,
                AT_FDCWD,
                name,
                AtFlags::AT_SYMLINK_FOLLOW,
            )?)
        };
        if !self.may_replace {
            return link(&self.path);
        }
        // A link cannot replace a file, so for a moment the new one has another name.
        undisturbed(|| self.rename(Builder::new().make_in(directory, link).map_err(plain)?))
    }

    fn fill(&self, mut file: &File, bytes: &[u8]) -> io::Result<()> {
        file.write_all(bytes)?;
        let mut mode = self.mode;
        if let Some((user, group)) = self.owner {
            // Another group than the input's gets no more than everyone has.
            if fchown(file, None, Some(group)).is_err() {
                mode &= !0o070 | mode << 3;
            }
            // Only root can give a file away.
            let _ = fchown(file, Some(user), None);
        }
        // Some filesystems have no modes, and there the input has none to keep either.
        let _ = file.set_permissions(Permissions::from_mode(mode));
        // A crash must not leave an empty file where a good one was.
        if self.may_replace {
            file.sync_all()?;
        }
        Ok(())
    }

    fn rename<F>(&self, temporary: NamedTempFile<F>) -> io::Result<()> {
        let renamed = match self.may_replace {
            true => temporary.persist(&self.path),
            false => temporary.persist_noclobber(&self.path),
        };
        renamed.map(drop).map_err(|error| error.error)
    }
}
