use std::fmt::Debug;

use crate::api::kernels::{Ntt, Word, Wrap};
use crate::testing::{Source, contexts, field};
use crate::{Context, Error, Field};

/// The greatest prime below 2^bits with roots of unity of order 2^16, or the least from there on.
fn prime_beside(bits: u32, above: bool) -> u64 {
    let edge = 1_u128 << bits;
    let candidates = (0..).map(|k| if above { edge + (k << 16) + 1 } else { edge - ((k + 1) << 16) + 1 } as u64);
    candidates.into_iter().find(|&p| Field::new(p).is_ok()).unwrap()
}

fn check_transforms<W: Word + TryFrom<u64, Error: Debug> + Debug>(context: &Context, p: u64, len: usize, wrap: Wrap) {
    let (ntt, m, mut source) =
        (Ntt::<W>::with_context(context, field(p), len, wrap).unwrap(), field(p).0, Source::new(p, len as u64));
    let (root, twist) = (ntt.root(), usize::from(wrap == Wrap::Negacyclic));
    assert_eq!(m.pow(root, (len << twist) as u64 / 2), p - 1);
    // One word comes first, so that the polynomials are misaligned.
    let mut words = vec![0; 1 + 3 * len];
    source.dense(1, 1, len).to_array(len, &mut words[1..=len]).unwrap();
    words[1 + len..].iter_mut().enumerate().for_each(|(k, word)| *word = if k < len || k % 3 == 0 { p - 1 } else { 0 });
    let narrow = |words: &[u64]| words.iter().map(|&word| W::try_from(word).unwrap()).collect::<Vec<_>>();
    let mut values = narrow(&words);
    ntt.forward(&mut values[1..]).unwrap();
    for (poly, values) in words[1..].chunks(len).zip(values[1..].chunks(len)) {
        for k in (0..len).step_by(len / 40 * 2 + 1).chain([len - 1]) {
            let point = m.pow(root, (((k.reverse_bits() >> (usize::BITS - len.ilog2())) << twist) + twist) as u64);
            let expected = poly.iter().rev().fold(0, |sum, &c| m.add(m.mul(sum, point), c));
            assert_eq!(values[k].into(), expected, "p = {p}, length {len}, {wrap:?}, value {k}");
        }
    }
    ntt.inverse(&mut values[1..]).unwrap();
    assert!(values == narrow(&words), "p = {p}, length {len}, {wrap:?}");
    // The greatest values are the worst case of the way back.
    ntt.inverse(&mut values[1..]).and_then(|()| ntt.forward(&mut values[1..])).unwrap();
    assert!(values == narrow(&words), "p = {p}, length {len}, {wrap:?}");
    for other in [&words[1..], &words[1..=len], &words[1 + len..=2 * len]] {
        let mut products = narrow(&words[1..]);
        ntt.pointwise(&mut products, &narrow(other)).unwrap();
        let expected: Vec<u64> = words[1..].iter().zip(other.iter().cycle()).map(|(&a, &b)| m.mul(a, b)).collect();
        assert!(products == narrow(&expected), "p = {p}, length {len}");
    }
}

#[test]
fn transforms_give_the_stated_values_on_both_sides_of_each_class() {
    let edges =
        [30, 31, 32, 50, 52, 61, 62].into_iter().flat_map(|bits| [false, true].map(|above| prime_beside(bits, above)));
    let primes: Vec<u64> = edges.chain([65537, prime_beside(64, false), 0xffff_ffff_0000_0001]).collect();
    for (context, &p) in contexts().iter().flat_map(|context| primes.iter().map(move |p| (context, p))) {
        for (log, wrap) in
            (1..=13).flat_map(|log| [(log, Wrap::Cyclic), (log, Wrap::Negacyclic)]).chain([(15, Wrap::Negacyclic)])
        {
            if log <= 8 || (log + p as usize / 65536).is_multiple_of(2) == (wrap == Wrap::Cyclic) {
                check_transforms::<u64>(context, p, 1 << log, wrap);
                if p < 1 << 32 {
                    check_transforms::<u32>(context, p, 1 << log, wrap);
                }
            }
        }
    }
    check_transforms::<u32>(&Context::new(), 3, 2, Wrap::Cyclic);
    check_transforms::<u64>(&Context::new(), 257, 128, Wrap::Negacyclic);
}

#[test]
fn bad_plans_and_words_are_refused_and_change_nothing() {
    for (p, len, wrap) in [
        (97, 0, Wrap::Cyclic),
        (97, 1, Wrap::Cyclic),
        (97, 12, Wrap::Cyclic),
        (97, 32, Wrap::Negacyclic),
        (2, 2, Wrap::Cyclic),
        (97, 1 << 63, Wrap::Negacyclic),
        (0xffff_ffff_0000_0001, 4, Wrap::Cyclic),
    ] {
        assert!(matches!(Ntt::<u32>::new(field(p), len, wrap), Err(Error::InvalidArgument(_))), "{p} {len}");
    }
    for context in contexts() {
        let ntt = Ntt::<u32>::with_context(&context, field(65537), 256, Wrap::Cyclic).unwrap();
        let (mut good, mut bad) = (vec![5; 512], vec![5; 512]);
        bad[511] = 65537;
        let results = [
            ntt.forward(&mut bad),
            ntt.inverse(&mut bad),
            ntt.pointwise(&mut bad, &good),
            ntt.pointwise(&mut good, &bad),
        ];
        assert!(results.iter().all(|result| matches!(result, Err(Error::InvalidArgument(_)))));
        let results = [ntt.forward(&mut good[1..]), ntt.pointwise(&mut good, &bad[..128])];
        assert!(results.iter().all(|result| matches!(result, Err(Error::ShapeMismatch(_)))));
        assert!(good == [5; 512] && bad[..511] == [5; 511]);
        ntt.forward(&mut []).and_then(|()| ntt.pointwise(&mut [], &[])).unwrap();
    }
}
