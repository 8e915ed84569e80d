"""What going through NumPy adds to a 64x32 nullspace of degree 128, with the package installed."""

import timeit

import polmat

polmat.set_threads(1)
for p in 998244353, 2**60 - 93:
    m = polmat.PolyMatrix.random(64, 32, 128, p)
    array, basis = m.to_numpy(), m.nullspace().basis
    steps = [m.nullspace, lambda a=array, p=p: polmat.PolyMatrix(a, p), basis.to_numpy]
    work, *copies = (min(timeit.repeat(step, number=1, repeat=20)) for step in steps)
    print(f"p = {p}: {work:.4f} s, and the conversions add {sum(copies) / work:.1%}")
