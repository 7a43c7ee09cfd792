//! The distributions of scalars, by numbers that mean the same in every release.

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use crate::call::bind::LawMethod;
use crate::error::{Error, Result};
use crate::law::LAWS;
use crate::law::declaration::{Law, Method};
use crate::lazy::Lazy;

/// A hash of all that compiled code assumes of a law and its method. If a release changes any of
/// that, a function from an older cache names no law, and so never the wrong one.
pub type Id = u64;

pub fn id(law: &Law, method: &Method) -> Id {
    let mut text = format!("{} {} {:?}", law.name, method.name, law.output);
    for param in law.given() {
        text += &format!(" {} {:?}", param.name, param.domain.number);
    }
    let digest = Sha256::digest(text);
    Id::from_le_bytes(std::array::from_fn(|i| digest[i]))
}

static BY_ID: Lazy<FxHashMap<Id, LawMethod>> = Lazy::new(|| {
    let forms = LAWS.iter().flat_map(|law| law.forms);
    let methods = (LAWS.iter().chain(forms))
        .flat_map(|law| law.methods().map(move |method| (law, method)))
        .filter(|(_, method)| !method.feed.is_paired());
    let by_id = methods.map(|(law, method)| (id(law, method), LawMethod::new(law, method)));
    Box::new(by_id.filter(|(_, own)| own.of_scalars.is_some()).collect())
});

#[inline]
pub(super) fn find(id: Id) -> Result<&'static LawMethod> {
    BY_ID.get(&id).ok_or_else(unknown)
}

#[cold]
pub(super) fn unknown() -> Error {
    Error::Stuck(
        "this function was compiled for a distribution that this version of variates declares differently; \
         delete Numba's cache of it (the .nbi and .nbc files)"
            .into(),
    )
}
