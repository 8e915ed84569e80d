//! The small operations, the typed errors and progress, through the public interface.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use polmat::{BasisOptions, Context, Error, Field, Method, NullspaceOptions, PolyMatrix, Result};

fn matrix(text: &str) -> PolyMatrix {
    format!("modulus 7 {text}").parse().unwrap()
}

#[test]
fn small_operations_give_their_definitions() -> Result<()> {
    let (a, b) = (matrix("[[x^2 + 1, 0], [3, 2x]]"), matrix("[[-x^2, x], [4, 0]]"));
    assert_eq!(a.add(&b)?, matrix("[[1, x], [0, 2x]]"));
    assert_eq!(a.sub(&b)?, matrix("[[2x^2 + 1, -x], [-1, 2x]]"));
    assert_eq!(a.scale(11)?, matrix("[[4x^2 + 4, 0], [5, x]]"));
    assert_eq!(a.transpose()?, matrix("[[x^2 + 1, 3], [0, 2x]]"));
    assert_eq!(a.stack(&b)?.submatrix([3, 0], [0])?, matrix("[[4], [x^2 + 1]]"));
    assert_eq!(a.augment(&b)?.submatrix([0], 1..4)?, matrix("[[0, -x^2, x]]"));
    assert_eq!((a.evaluate(9)?, a.truncate(2)?), (matrix("[[5, 0], [3, 4]]"), matrix("[[1, 0], [3, 2x]]")));
    assert_eq!(matrix("[[x^3000 + x^1024]]").evaluate(3)?, matrix("[[3^3000 + 3^1024]]"));
    assert_eq!((b.row_degrees(), b.column_degrees()), (vec![Some(2), Some(0)], vec![Some(2), Some(1)]));
    assert_eq!(b.shifted_row_degrees(&[i64::MIN, i64::MAX])?, [Some(1 << 63), Some(i64::MIN.into())]);
    let mut array = [9; 12];
    a.to_array(3, &mut array)?;
    assert_eq!(array, [1, 0, 1, 0, 0, 0, 3, 0, 0, 0, 2, 0]);
    assert_eq!((PolyMatrix::from_array(a.field(), 2, 2, 3, &array.map(|c| c + 7))?, a.entry(0, 2)), (a.clone(), None));
    Ok(())
}

#[test]
fn misuse_is_a_typed_error() {
    let (context, wide) = (Context::new(), matrix("[[1, x]]"));
    let (field, other) = (wide.field(), PolyMatrix::identity(Field::new(5).unwrap(), 2).unwrap());
    for modulus in [0, 1, 561, 3215031751, 3825123056546413051, u64::MAX] {
        assert!(matches!(Field::new(modulus), Err(Error::NotPrime(_))));
    }
    for result in [wide.mul(&other), wide.add(&other), wide.stack(&other), context.transformation(&wide, &other)] {
        assert!(matches!(result, Err(Error::FieldMismatch(7, 5))));
    }
    let mismatched = [
        wide.mul(&wide),
        wide.sub(&wide.transpose().unwrap()),
        wide.leading_matrix(Some(&[0])),
        context.det(&wide),
        context.series_inverse(&wide, 3),
        context.approximant_basis(&wide, &[1, 2, 3], &BasisOptions::new()),
        PolyMatrix::from_rows(field, &[vec![[1]], vec![]]),
        PolyMatrix::from_array(field, usize::MAX, 2, 2, &[]),
    ];
    assert!(mismatched.iter().all(|result| matches!(result, Err(Error::ShapeMismatch(_)))));
    assert!(matches!(wide.submatrix(0.., [0]), Err(Error::InvalidArgument(_))));
    for result in [
        PolyMatrix::zero(field, usize::MAX, 0),
        PolyMatrix::zero(field, 1 << 24, 1 << 24),
        PolyMatrix::random(field, 1, 1, usize::MAX, 0),
    ] {
        assert!(matches!(result, Err(Error::Limit(_))));
    }
}

#[test]
fn long_operations_report_progress_and_can_be_cancelled() -> Result<()> {
    let square = PolyMatrix::random(Field::new(65537)?, 12, 12, 300, 1)?;
    let tall = square.submatrix(0..12, 0..7)?;
    type Operation<'a> = &'a dyn Fn(&Context) -> Result<()>;
    let operations: [Operation; 5] = [
        &|context| context.nullspace(&tall, &NullspaceOptions::new()).map(drop),
        &|context| context.nullspace(&tall, &NullspaceOptions::new().method(Method::Lifting)).map(drop),
        &|context| context.approximant_basis(&tall, &[900], &BasisOptions::new()).map(drop),
        &|context| context.det(&square).map(drop),
        &|context| context.hermite(&square).map(drop),
    ];
    for operation in operations {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let record = seen.clone();
        operation(&Context::new().on_progress(move |progress| record.lock().unwrap().push(progress.fraction())))?;
        let seen = seen.lock().unwrap();
        assert!(seen.len() > 3 && seen.is_sorted() && seen[0] > 0.0 && seen[seen.len() - 1] == 1.0, "{seen:?}");

        let flag = Arc::new(AtomicBool::new(false));
        let stopping = Context::new().cancel_on(flag.clone()).on_progress(move |_| flag.store(true, Relaxed));
        assert!(matches!(operation(&stopping), Err(Error::Cancelled)));
    }
    Ok(())
}
