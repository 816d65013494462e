//! Results that are kept for as long as nothing that they have read changes.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, TryLockError};

use super::{Files, Job, Reads, lock};

/// The results of one kind of work, by what they are for.
pub(in crate::editor) struct Memos<K, V> {
    table: Mutex<Table<K, V>>,
    /// How many results are kept beyond those that other results use.
    spare: usize,
}

struct Table<K, V> {
    slots: HashMap<K, Slot<V>>,
    /// Counts the uses.
    clock: u64,
}

struct Slot<V> {
    memo: Option<Memo<V>>,
    /// Held by the thread that works the result out. Others wait for it.
    turn: Arc<Mutex<()>>,
    last_use: u64,
}

/// A result, and what it depends on.
#[derive(Clone)]
pub(in crate::editor) struct Memo<V> {
    pub(in crate::editor) value: V,
    pub(in crate::editor) reads: Arc<Reads>,
}

impl<K: Clone + Eq + Hash, V: Clone> Memos<K, V> {
    pub(in crate::editor) fn keeping(spare: usize) -> Self {
        let table = Table {
            slots: HashMap::new(),
            clock: 0,
        };
        Self {
            table: Mutex::new(table),
            spare,
        }
    }

    /// The current result for `key`, which `work` makes if need be. `user` then depends on it.
    ///
    /// `work` must not ask for a result of the same kind.
    pub(in crate::editor) fn get(&self, key: &K, user: &Job, work: impl FnOnce(&Job) -> V) -> V {
        let turn = self.turn(key);
        let _turn = lock(&turn);

        let memo = self.current(key, user.files()).unwrap_or_else(|| {
            let job = Job::new(user.files());
            let memo = Memo {
                value: work(&job),
                reads: job.reads().clone(),
            };

            if let Some(slot) = lock(&self.table).slots.get_mut(key) {
                slot.memo = Some(memo.clone());
            }
            memo
        });

        user.reads().add_part(memo.reads);
        memo.value
    }

    /// The result for `key`, if it still holds.
    pub(in crate::editor) fn current(&self, key: &K, files: &Files) -> Option<Memo<V>> {
        self.latest(key)
            .filter(|memo| memo.reads.is_current(&files.log()))
    }

    /// The result for `key`, even if it is out of date.
    pub(in crate::editor) fn latest(&self, key: &K) -> Option<Memo<V>> {
        lock(&self.table).slots.get(key)?.memo.clone()
    }

    /// Whether another thread is at work on `key`.
    pub(in crate::editor) fn is_busy(&self, key: &K) -> bool {
        matches!(self.turn(key).try_lock(), Err(TryLockError::WouldBlock))
    }

    pub(in crate::editor) fn keys(&self) -> Vec<K> {
        lock(&self.table).slots.keys().cloned().collect()
    }

    /// The files and folders that the results have asked for.
    pub(in crate::editor) fn paths(&self) -> Vec<PathBuf> {
        let memos = self.keys().into_iter().filter_map(|key| self.latest(&key));
        memos.flat_map(|memo| memo.reads.paths()).collect()
    }

    pub(in crate::editor) fn retain(&self, is_kept: impl Fn(&K) -> bool) {
        lock(&self.table).slots.retain(|key, _| is_kept(key));
    }

    /// Drops the results that no other result uses, but for the most recent.
    pub(in crate::editor) fn sweep(&self) {
        let slots = &mut lock(&self.table).slots;

        let idle = slots.values().filter(|slot| slot.is_idle());
        let mut uses: Vec<_> = idle.map(|slot| slot.last_use).collect();
        uses.sort_unstable();

        if let Some(&newest_dropped) = uses.iter().rev().nth(self.spare) {
            slots.retain(|_, slot| slot.last_use > newest_dropped || !slot.is_idle());
            slots.shrink_to_fit();
        }
    }

    fn turn(&self, key: &K) -> Arc<Mutex<()>> {
        let table = &mut *lock(&self.table);
        table.clock += 1;

        let slot = table.slots.entry(key.clone()).or_insert_with(|| Slot {
            memo: None,
            turn: Arc::default(),
            last_use: 0,
        });
        slot.last_use = table.clock;
        slot.turn.clone()
    }
}

impl<V> Slot<V> {
    fn is_idle(&self) -> bool {
        let is_used = |memo: &Memo<V>| Arc::strong_count(&memo.reads) > 1;
        Arc::strong_count(&self.turn) == 1 && !self.memo.as_ref().is_some_and(is_used)
    }
}
