//! Conway polynomials, which define the standard model of each extension field that has one.
//!
//! `conway.txt` is Frank Lübeck's table, from <https://www.math.rwth-aachen.de/~Frank.Luebeck/data/ConwayPol/>, for the fields
//! of degree 2 or more with up to 2^1024 elements. It holds the work of Richard Parker, Frank Lübeck and the others who are
//! credited there. A line has the size, and the coefficients from the constant term up to the last one below the leading
//! term that is not zero.

const TABLE: &str = include_str!("conway.txt");

/// The coefficients of the Conway polynomial of GF(p^degree), from the constant term up, if it is known.
pub(crate) fn conway_polynomial(p: u64, degree: usize) -> Option<Vec<u64>> {
    let size = format!("{p}^{degree} ");
    let start =
        memchr::memmem::find_iter(TABLE.as_bytes(), &size).find(|&at| at == 0 || TABLE.as_bytes()[at - 1] == b'\n')?;
    let line = TABLE[start + size.len()..].lines().next()?;
    let mut coefficients: Vec<u64> = line.split(' ').map(|c| c.parse().expect("the table has numbers")).collect();
    coefficients.resize(degree, 0);
    coefficients.push(1);
    Some(coefficients)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::scalars::Scalars;
    use crate::storage::element::Element;
    use crate::storage::general::GeneralField;
    use crate::testing::field;

    #[test]
    fn the_table_has_all_small_fields() {
        let sizes: std::collections::HashSet<_> = TABLE.lines().filter_map(|line| line.split(' ').next()).collect();
        for p in (2..1_u64 << 16).filter(|&p| primal_check::miller_rabin(p)) {
            let degrees = 2..=(1_u128 << if p < 256 { 64 } else { 32 }).ilog(p.into());
            degrees.for_each(|k| assert!(sizes.contains(&*format!("{p}^{k}")), "{p}^{k}"));
        }
        assert_eq!(conway_polynomial(2, 8), Some(vec![1, 0, 1, 1, 1, 0, 0, 0, 1]));
        assert_eq!((conway_polynomial(2, 2), conway_polynomial(2013265921, 4)), (Some(vec![1, 1, 1]), None));
    }

    #[test]
    fn the_generator_of_each_field_of_few_elements_is_primitive() {
        for (p, k) in (2..64_u64)
            .filter(|&p| primal_check::miller_rabin(p))
            .flat_map(|p| (2..=4096_u64.ilog(p)).map(move |k| (p, k)))
        {
            let field = GeneralField::extension(field(p), &conway_polynomial(p, k as usize).unwrap()).unwrap();
            let generator = field.numbered(&[p]).unwrap();
            let mut powers = std::iter::successors(Some(generator.clone()), |power| Some(field.mul(power, &generator)));
            assert_eq!(powers.position(|power| power == Element::ONE), Some(p.pow(k) as usize - 2), "{p}^{k}");
        }
    }
}
