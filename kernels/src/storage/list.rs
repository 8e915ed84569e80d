//! Lists of rows and of tasks, whose memory each thread keeps for its next list.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// How many rooms a thread keeps, and the words of the largest.
const KEPT_ROOMS: usize = 64;
const KEPT_WORDS: usize = 1 << 15;
const LEAST_WORDS: usize = 64;

type Words = Vec<MaybeUninit<usize>>;

thread_local! {
    /// A stack, so that a call which is repeated finds rooms that have grown to fit it.
    static SPARE: RefCell<Vec<Words>> = const { RefCell::new(Vec::new()) };
}

/// Frees the rooms of this thread.
pub(crate) fn release() {
    let _ = SPARE.try_with(RefCell::take);
}

#[derive(Default)]
struct Room(Words);

impl Room {
    #[inline(never)]
    fn grow(&mut self, words: usize) {
        if self.0.is_empty() {
            self.0 = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten().unwrap_or_default();
        }
        if self.0.len() < words {
            self.0.resize(words.max(2 * self.0.len()).max(LEAST_WORDS), MaybeUninit::uninit());
        }
    }

    #[inline(never)]
    fn keep(&mut self) {
        // A thread that is ending keeps nothing.
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < KEPT_ROOMS {
                spare.push(std::mem::take(&mut self.0));
            }
        });
    }
}

impl Drop for Room {
    #[inline]
    fn drop(&mut self) {
        if (1..=KEPT_WORDS).contains(&self.0.len()) {
            self.keep();
        }
    }
}

/// A `Vec` of references or numbers that seldom allocates.
pub struct List<T> {
    /// It starts with `len` items.
    room: Room,
    len: usize,
    items: PhantomData<T>,
}

impl<T> List<T> {
    /// The words of one item.
    const WORDS: usize = {
        assert!(align_of::<T>() == align_of::<usize>() && !std::mem::needs_drop::<T>());
        size_of::<T>() / size_of::<usize>()
    };

    /// An empty list.
    pub fn new() -> Self {
        Self { room: Room::default(), len: 0, items: PhantomData }
    }

    #[inline]
    fn reserve(&mut self, more: usize) {
        let words = self.len.saturating_add(more).saturating_mul(Self::WORDS);
        if self.room.0.len() < words {
            self.room.grow(words);
        }
    }

    /// Appends an item.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.reserve(1);
        // SAFETY: the room has the words of one more item, and words are aligned for it.
        unsafe { self.room.0.as_mut_ptr().cast::<T>().add(self.len).write(item) };
        self.len += 1;
    }

    /// Forgets all items.
    pub fn clear(&mut self) {
        self.len = 0;
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the room starts with this many items. Even an empty one is aligned for them, as `WORDS` asserts.
        unsafe { std::slice::from_raw_parts(self.room.0[..self.len * Self::WORDS].as_ptr().cast(), self.len) }
    }
}

impl<T> DerefMut for List<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the list owns its room.
        unsafe { std::slice::from_raw_parts_mut(self.room.0[..self.len * Self::WORDS].as_mut_ptr().cast(), self.len) }
    }
}

impl<T> Extend<T> for List<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let mut items = items.into_iter();
        let (expected, mut written) = (items.size_hint().0, 0);
        self.reserve(expected);
        // These need no test of the room, so the loop can run on vectors.
        let end = self.room.0.as_mut_ptr().cast::<T>().wrapping_add(self.len);
        while written < expected
            && let Some(item) = items.next()
        {
            // SAFETY: the room has the words of the expected items, and words are aligned for them.
            unsafe { end.add(written).write(item) };
            written += 1;
        }
        self.len += written;
        items.for_each(|item| self.push(item));
    }
}

impl<T> FromIterator<T> for List<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut list = Self::new();
        list.extend(items);
        list
    }
}

/// The items of a list, of which those before `next` have been moved out.
pub struct Items<T> {
    list: List<T>,
    next: usize,
}

impl<T> IntoIterator for List<T> {
    type Item = T;
    type IntoIter = Items<T>;

    fn into_iter(self) -> Items<T> {
        Items { list: self, next: 0 }
    }
}

impl<T> Iterator for Items<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        (self.next < self.list.len).then(|| {
            self.next += 1;
            // SAFETY: this is an item of the list, and nothing reads it again.
            unsafe { self.list.room.0.as_ptr().cast::<T>().add(self.next - 1).read() }
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.list.len - self.next, Some(self.list.len - self.next))
    }
}

impl<T> ExactSizeIterator for Items<T> {}

#[test]
fn lists_hold_what_vectors_do_while_their_rooms_are_reused() {
    for len in [0, 1, 31, 32, 33, 20_000, 5, 0] {
        let mut words: Vec<usize> = (0..len).collect();
        let odd: List<Option<usize>> = (0..len).filter(|k| k % 2 == 1).map(|k| (k % 3 > 0).then_some(k)).collect();
        words.chunks_mut(1).collect::<List<_>>().into_iter().for_each(|word| word[0] *= 2);
        assert!(words.into_iter().eq((0..2 * len).step_by(2)));
        assert!(odd.iter().copied().eq((1..len).step_by(2).map(|k| (k % 3 > 0).then_some(k))));
    }
}
