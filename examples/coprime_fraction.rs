//! Turns a right fraction B·A⁻¹, in any terms, into a coprime left fraction D⁻¹·N.
//!
//! D·B = N·A says that [N | D] is in the nullspace of −A above B. A basis of the whole module has no
//! left factor, so its two parts are coprime, and deg det D is the least that any fraction has.

use polmat::{Context, NullspaceOptions, PolyMatrix, Result};

/// (D, N).
fn coprime(a: &PolyMatrix, b: &PolyMatrix) -> Result<(PolyMatrix, PolyMatrix)> {
    let (n, p, minus_one) = (a.rows(), b.rows(), a.field().modulus() - 1);
    let kernel = Context::new().nullspace(&a.scale(minus_one)?.stack(b)?, &NullspaceOptions::new().popov(true))?;
    Ok((kernel.basis().submatrix(0..p, n..n + p)?, kernel.basis().submatrix(0..p, 0..n)?))
}

/// (A, B), with a common right factor whose determinant has degree 2.
fn plant() -> Result<(PolyMatrix, PolyMatrix)> {
    let common: PolyMatrix = "modulus 97 [[x + 1, 1], [3, x]]".parse()?;
    let a: PolyMatrix = "modulus 97 [[x^2 + 1, x], [0, x + 2]]".parse()?;
    let b: PolyMatrix = "modulus 97 [[x, 1], [1, 0]]".parse()?;
    Ok((a.mul(&common)?, b.mul(&common)?))
}

fn main() -> Result<()> {
    let (a, b) = plant()?;
    let (d, n) = coprime(&a, &b)?;
    let order = |m| Context::new().det(m).map(|det| det.degree().unwrap_or(0));
    println!("D:\n{d}\n\nN:\n{n}\n\ndeg det A = {}, deg det D = {}", order(&a)?, order(&d)?);
    Ok(())
}

#[test]
fn cancels_the_common_factor() -> Result<()> {
    let (a, b) = plant()?;
    let (d, n) = coprime(&a, &b)?;
    assert_eq!(d.mul(&b)?, n.mul(&a)?);
    assert_eq!((Context::new().det(&a)?.degree(), Context::new().det(&d)?.degree()), (Some(5), Some(3)));
    Ok(())
}
