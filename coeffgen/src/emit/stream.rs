//! Formatting many entries on all cores, in order and in bounded memory.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::mpsc;
use std::thread;

use crate::maths::Values;
use crate::{parallel, progress};

/// Writes what `format` makes of each run of `0..count`.
pub(super) fn write(
    out: &mut dyn Write,
    values: &Values,
    count: usize,
    format: impl Fn(Range<usize>, &mut String) + Sync,
) -> io::Result<()> {
    // Enough work to be worth handing over.
    let length = match values {
        Values::Exact(_) => 64,
        Values::Decimal(_) => 1 << 8,
        _ => 1 << 13,
    };
    let runs = count.div_ceil(length);
    let text = |run: usize, capacity: usize| {
        let mut text = String::with_capacity(capacity);
        format(run * length..count.min((run + 1) * length), &mut text);
        text
    };
    let threads = if runs > 1 { parallel::thread_count() } else { 0 };
    progress::begin(runs);
    thread::scope(|scope| {
        // Each thread takes every so many runs, and stops when nobody listens any more.
        let start = |first: usize| {
            let (sender, receiver) = mpsc::sync_channel(2);
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                (first..runs).step_by(threads).try_fold(0, |capacity, run| {
                    let text = text(run, capacity);
                    let capacity = text.len() + text.len() / 8;
                    sender.send(text).map(|()| capacity)
                })
            });
            receiver
        };
        let receivers: Vec<_> = (0..threads).map(start).collect();
        let mut turns = receivers.iter().cycle();
        (0..runs).try_for_each(|run| {
            let received = turns.next().and_then(|receiver| receiver.recv().ok());
            progress::advance(1);
            // Where no thread could be had, this one does the work.
            out.write_all(received.unwrap_or_else(|| text(run, 0)).as_bytes())
        })
    })
}
