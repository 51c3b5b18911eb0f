//! Formats many entries on several threads, and writes the text in order.
//!
//! The entries are cut into batches, which the threads take in turn. Each thread sends its text
//! through a short channel, and the caller's thread reads the channels in the same turn. So only a
//! few batches are in memory at once, however large the table is.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::mpsc;
use std::thread;

use crate::collect::CollectVec;
use crate::maths::Values;
use crate::{parallel, progress};

/// Calls `format` on consecutive ranges that cover `0..count`, and writes what it appends. `values`
/// is only used to judge how slow an entry is to format.
pub(super) fn write(
    out: &mut dyn Write,
    values: &Values,
    count: usize,
    format: impl Fn(Range<usize>, &mut String) + Sync,
) -> io::Result<()> {
    write_batches(out, values, count, &format)
}

/// Does the work of [`write()`], and is compiled once for all closures.
fn write_batches(
    out: &mut dyn Write,
    values: &Values,
    count: usize,
    format: &(dyn Fn(Range<usize>, &mut String) + Sync),
) -> io::Result<()> {
    // A batch must take long enough to outweigh sending it. The sizes are empirical.
    let batch_len = match values {
        Values::Exact(_) => 64,
        Values::Decimal(_) => 1 << 8,
        _ => 1 << 13,
    };
    let batches = count.div_ceil(batch_len);
    let text = |batch: usize, capacity: usize| {
        let mut text = String::with_capacity(capacity);
        format(batch * batch_len..count.min((batch + 1) * batch_len), &mut text);
        text
    };
    let threads = if batches > 1 { parallel::thread_count() } else { 0 };
    progress::begin(batches);
    thread::scope(|scope| {
        // A worker formats every `threads`-th batch from `first` on. It stops if its receiver is
        // dropped, as after a write error. The size of each text is the guess for the next one's
        // buffer.
        let spawn_worker = |first: usize| {
            let (sender, receiver) = mpsc::sync_channel(2);
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                (first..batches).step_by(threads).try_fold(0, |capacity, batch| {
                    let text = text(batch, capacity);
                    let capacity = text.len() + text.len() / 8;
                    sender.send(text).map(|()| capacity)
                })
            });
            receiver
        };
        let receivers: Vec<_> = (0..threads).map_to_vec(spawn_worker);
        let mut turns = receivers.iter().cycle();
        (0..batches).try_for_each(|batch| {
            let received = turns.next().and_then(|receiver| receiver.recv().ok());
            progress::advance(1);
            // If there is no worker, or it could not be started, this thread formats the batch.
            out.write_all(received.unwrap_or_else(|| text(batch, 0)).as_bytes())
        })
    })
}
