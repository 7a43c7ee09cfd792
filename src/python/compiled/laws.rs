//! The laws of scalars, by numbers that mean the same in every release.

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::law::LAWS;
use crate::law::frame::{Instance, Kernel, Law, Method, Params};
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

static BY_ID: Lazy<FxHashMap<Id, Instance>> = Lazy::new(|| {
    let forms = LAWS.iter().flat_map(|law| law.forms);
    let methods = (LAWS.iter().chain(forms))
        .flat_map(|law| law.methods().map(move |method| (law, method)))
        .filter(|(_, method)| !method.feed.is_paired());
    let instances = methods
        .filter_map(|(law, method)| Some((id(law, method), Instance::of_scalars(law, method)?)));
    Box::new(instances.collect())
});

#[inline]
pub fn find(id: Id) -> Result<&'static Instance> {
    BY_ID.get(&id).ok_or_else(unknown)
}

#[cold]
fn unknown() -> Error {
    Error::Stuck(
        "this function was compiled for a law that this version of variates declares differently; \
         delete Numba's cache of it (the .nbi and .nbc files)"
            .into(),
    )
}

/// Fails, as a call from Python would, unless these are parameters of one value of the law.
#[inline(always)]
pub fn check(instance: &Instance, params: Params) -> Result<()> {
    for (i, param) in instance.params().iter().enumerate() {
        let bits = params.integer(i).at(0);
        if !param.domain.allows(bits as u64) {
            return Err(Error::Value(param.domain.complaint(param.name, bits)));
        }
    }
    if instance.has_rules()
        && let Some(refusal) = instance.refusal(1, params)
    {
        return Err((refusal.error)(refusal.reason));
    }
    Ok(())
}
