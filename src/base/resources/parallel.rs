//! This module processes a list on several threads and delivers the results in the order of the list.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use crate::base::error::Result;

/// Runs `work` on each item in parallel and passes the results to `consume` in order. No more work is started once
/// `consume` fails.
pub fn for_each_in_order<T: Sync, R: Send>(
    items: &[T],
    workers: usize,
    work: impl Fn(&T) -> R + Sync,
    mut consume: impl FnMut(&T, R) -> Result<()>,
) -> Result<()> {
    if workers.min(items.len()) <= 1 {
        return items.iter().try_for_each(|item| consume(item, work(item)));
    }
    let next = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..workers.min(items.len()) {
            let sender = sender.clone();
            let next = &next;
            let work = &work;
            std::thread::Builder::new().spawn_scoped(scope, move || {
                let mut claimed = std::iter::from_fn(|| {
                    Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < items.len())
                });
                claimed.all(|index| sender.send((index, work(&items[index]))).is_ok())
            })?;
        }
        drop(sender);
        let mut waiting = BTreeMap::new();
        let mut due = 0;
        for (index, result) in receiver {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&due) {
                consume(&items[due], result)?;
                due += 1;
            }
        }
        Ok(())
    })
}
