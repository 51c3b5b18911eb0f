//! Formatting many entries on all cores, in order and in bounded memory.

use std::io::{self, Write};
use std::ops::Range;

use crate::{Values, parallel, progress};

/// Writes what `format` makes of each run of `0..count`.
pub(super) fn write(
    out: &mut dyn Write,
    values: &Values,
    count: usize,
    format: impl Fn(Range<usize>, &mut String) + Sync,
) -> io::Result<()> {
    // Enough work to be worth a thread.
    let run = match values {
        Values::Exact(_) => 64,
        Values::Decimal(_) => 1 << 10,
        _ => 1 << 15,
    };
    let mut buffers = vec![String::new(); parallel::threads()];
    progress::begin(count);
    for start in (0..count).step_by(run * buffers.len()) {
        let jobs = (start..count).step_by(run).zip(&mut buffers).collect();
        let filled = parallel::map(jobs, |(start, buffer): (usize, &mut String)| {
            buffer.clear();
            format(start..count.min(start + run), buffer);
            &*buffer
        });
        filled.iter().try_for_each(|buffer| out.write_all(buffer.as_bytes()))?;
        progress::advance(run * filled.len());
    }
    Ok(())
}
