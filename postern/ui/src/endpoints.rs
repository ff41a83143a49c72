//! Postern's server functions, by the name that follows `/api/`.

use crate::account;

/// All of them.
pub fn account_endpoints() -> impl Iterator<Item = &'static str> {
    let features = account::ALL.into_iter().flatten();
    features.flat_map(|feature| feature.public.iter().chain(feature.guarded)).copied()
}

/// Writes into `names` as many as fit of those that answer a stranger, the `application`'s first, and
/// counts them all. It is for a constant, which cannot be made with iterators.
pub const fn gather_public(application: &[&'static str], names: &mut [&'static str]) -> usize {
    let mut count = append(names, 0, application);
    let mut groups = account::ALL.as_slice();
    while let [group, later_groups @ ..] = groups {
        let mut features = *group;
        while let [feature, later @ ..] = features {
            (count, features) = (append(names, count, feature.public), later);
        }
        groups = later_groups;
    }
    count
}

const fn append(names: &mut [&'static str], mut count: usize, mut more: &[&'static str]) -> usize {
    while let [name, later @ ..] = more {
        if count < names.len() {
            names[count] = name;
        }
        (count, more) = (count + 1, later);
    }
    count
}
