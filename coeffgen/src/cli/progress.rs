//! Progress on a terminal's standard error, once the work has lasted a second.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// Shows progress until it is dropped.
pub(super) struct ProgressDisplay(Option<(Sender<()>, JoinHandle<()>)>);

impl ProgressDisplay {
    pub fn start() -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let (stop, stopped) = mpsc::channel();
        let draw = move || {
            let goes_on = |millis| {
                stopped.recv_timeout(Duration::from_millis(millis))
                    == Err(RecvTimeoutError::Timeout)
            };
            if !goes_on(1000) {
                return;
            }
            let style = ProgressStyle::with_template(
                "{spinner} working for {elapsed} {bar:30} {percent}% of this stage",
            );
            let bar = ProgressBar::new(1)
                .with_style(style.expect("a valid template"))
                .with_elapsed(Duration::from_secs(1));
            loop {
                let (done, total) = crate::progress::read();
                bar.set_length(total.max(1) as u64);
                bar.set_position(done.min(total) as u64);
                bar.tick();
                if !goes_on(100) {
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
