//! The tables that a thread has used last.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::rc::Rc;

use crate::cache::Cache;

/// The bits of the parameters that shape a table.
pub type TableKey = [u64; 4];

type Tables = Cache<(TableKey, TypeId), Rc<dyn Any>>;

thread_local! {
    static TABLES: RefCell<Tables> = const { RefCell::new(Cache::EMPTY) };
}

/// The table of the law `L` for this `key`, which `build` makes unless it is in the cache.
pub fn cached_table<L: 'static, T: 'static>(key: TableKey, build: impl Fn() -> T) -> Rc<T> {
    let cached = TABLES.try_with(|tables| {
        let (mut tables, key) = (tables.borrow_mut(), (key, TypeId::of::<L>()));
        tables.get_or_insert(key, || Rc::new(build())).clone()
    });
    // The cache is gone only while its thread ends.
    let table = cached.ok().and_then(|table| table.downcast().ok());
    table.unwrap_or_else(|| Rc::new(build()))
}
