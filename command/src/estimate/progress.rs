// SPDX-License-Identifier: GPL-2.0

//! A line on the terminal that says how far a long run is.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(500);

pub struct Progress {
    /// When to write next. `None` if standard error is no terminal.
    due: Option<Instant>,
    shown: bool,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            due: io::stderr()
                .is_terminal()
                .then(|| Instant::now() + INTERVAL),
            shown: false,
        }
    }

    pub fn show(&mut self, done: u64, total: Option<u64>) {
        if self.due.is_some_and(|due| due <= Instant::now()) {
            let of_total = total.map_or(String::new(), |total| format!(" of {}", total >> 20));
            let _ = write!(io::stderr(), "\r{}{of_total} MiB", done >> 20);
            (self.due, self.shown) = (Some(Instant::now() + INTERVAL), true);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}
