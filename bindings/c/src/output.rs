//! The places where a function puts its results.

use crate::status::{Result, Status, guard, required};

/// A caller's pointer to one result, which the header shows as `T *`.
///
/// It is no reference, because its target may be uninitialized, and two outputs may have one address. Only C can make one,
/// so by the header's contract it is null or valid for writing.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    /// Whether the caller has asked for this result.
    pub fn is_wanted(&self) -> bool {
        !self.0.is_null()
    }

    /// Fails if it is null.
    pub fn required(self) -> Result<Self> {
        required(self.is_wanted().then_some(self))
    }

    /// Writes the result, unless it is not wanted. No slice of the caller's memory may be used afterwards.
    pub fn set(self, value: T) {
        if self.is_wanted() {
            // SAFETY: the pointer is valid for writing, and no reference to its target is in use.
            unsafe { self.0.write(value) };
        }
    }
}

/// Hands new objects to the caller. Of outputs that have one address, only the last gets its object, so that none leaks.
pub fn hand_over<T, const N: usize>(outs: [Out<*mut T>; N], objects: [T; N]) {
    let addresses = outs.each_ref().map(|out| out.0);
    for (index, (out, object)) in outs.into_iter().zip(objects).enumerate() {
        if out.is_wanted() && !addresses[index + 1..].contains(&out.0) {
            out.set(Box::into_raw(Box::new(object)));
        }
    }
}

/// The body of a function that gives new objects. Either all outputs are set or none.
pub fn give_objects<T, const N: usize>(outs: [Out<*mut T>; N], make: impl FnOnce() -> Result<[T; N]>) -> Status {
    guard(|| {
        required(outs.iter().all(Out::is_wanted).then_some(()))?;
        make().map(|objects| hand_over(outs, objects))
    })
}

/// The body of a function that gives one new object.
pub fn give_boxed<T>(out: Out<*mut T>, make: impl FnOnce() -> Result<T>) -> Status {
    // One output shares no address, and a tiny product would feel the arrays of the general case.
    guard(|| {
        let out = out.required()?;
        make().map(|object| out.set(Box::into_raw(Box::new(object))))
    })
}

/// The body of a function that gives one number or truth value.
pub fn give_value<T>(out: Out<T>, compute: impl FnOnce() -> Result<T>) -> Status {
    guard(|| {
        let out = out.required()?;
        compute().map(|value| out.set(value))
    })
}
