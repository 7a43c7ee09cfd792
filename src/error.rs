//! What can go wrong, sorted by the Python exception that it becomes.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Value(String),
    #[error("{0}")]
    Overflow(String),
    #[error("{0}")]
    Memory(String),
    /// The work would never end.
    #[error("{0}")]
    Stuck(String),
    /// Raised by the caller's own code: a callback or a signal handler.
    #[error("{0}")]
    Caller(Box<dyn std::error::Error + Send + Sync>),
}

pub type Result<T> = std::result::Result<T, Error>;

/// Called now and then during long work, which stops if it fails.
pub type Interrupt<'a> = &'a mut dyn FnMut() -> Result<()>;

/// Returns an [`Error::Value`] with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err($crate::error::Error::Value(format!($($message)*)).into());
        }
    };
}
pub(crate) use require;

/// An empty vector with room for `len` items, where a length that the user chose must not abort.
pub fn reserve<T>(len: usize, what: &str) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(len)
        .map_err(|_| Error::Memory(format!("cannot allocate {len} entries for {what}")))?;
    Ok(items)
}
