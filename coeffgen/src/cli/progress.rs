//! Draws a progress bar on standard error while a long computation runs.
//!
//! A background thread polls the global counter in `crate::progress`. Nothing is drawn unless
//! standard error is a terminal and the work has lasted a second.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// The wait before the bar appears, so that a quick request does not make it flicker.
const DELAY: Duration = Duration::from_secs(1);
/// The time between redraws.
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// Shows progress until it is dropped. It holds the drawing thread, if there is one, and a channel
/// whose closing tells that thread to stop.
pub(super) struct ProgressDisplay(Option<(Sender<()>, JoinHandle<()>)>);

impl ProgressDisplay {
    pub fn start() -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let (stop, stopped) = mpsc::channel();
        let draw = move || {
            let is_running_after =
                |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !is_running_after(DELAY) {
                return;
            }
            let style = ProgressStyle::with_template(
                "{spinner} working for {elapsed} {bar:30} {percent}% of this stage",
            );
            let bar = ProgressBar::new(1)
                .with_style(style.expect("a valid template"))
                .with_elapsed(DELAY);
            loop {
                let (done, total) = crate::progress::read();
                bar.set_length(total.max(1) as u64);
                bar.set_position(done.min(total) as u64);
                bar.tick();
                if !is_running_after(REDRAW_INTERVAL) {
                    return bar.finish_and_clear();
                }
            }
        };
        Self(thread::Builder::new().spawn(draw).ok().map(|thread| (stop, thread)))
    }
}

impl Drop for ProgressDisplay {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
