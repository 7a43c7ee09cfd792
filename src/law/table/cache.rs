//! The tables that a thread has used last. A table follows from its key alone, so this changes no
//! value; and since each thread keeps its own, none waits for another, even after a fork.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::rc::Rc;

const KEPT: usize = 16;

/// The bits of the parameters that shape a table.
pub type Key = [u64; 4];

struct Entry {
    law: TypeId,
    key: Key,
    table: Rc<dyn Any>,
}

thread_local! {
    /// The latest first.
    static RECENT: RefCell<Vec<Entry>> = const { RefCell::new(Vec::new()) };
}

fn find(law: TypeId, key: Key) -> Option<Rc<dyn Any>> {
    let found = RECENT.try_with(|recent| {
        let mut recent = recent.borrow_mut();
        let at = (recent.iter()).position(|entry| entry.law == law && entry.key == key)?;
        recent[..=at].rotate_right(1);
        Some(recent[0].table.clone())
    });
    found.ok()?
}

/// The table of the law `L` for this `key`, which `build` makes unless it is still here.
pub fn recent<L: 'static, T: 'static>(key: Key, build: impl FnOnce() -> T) -> Rc<T> {
    let law = TypeId::of::<L>();
    if let Some(table) = find(law, key).and_then(|table| table.downcast().ok()) {
        return table;
    }
    let table = Rc::new(build());
    // The list is gone only while its thread ends.
    let _ = RECENT.try_with(|recent| {
        let (mut recent, table) = (recent.borrow_mut(), table.clone());
        recent.truncate(KEPT - 1);
        recent.insert(0, Entry { law, key, table });
    });
    table
}
