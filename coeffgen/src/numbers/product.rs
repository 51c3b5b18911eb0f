//! The upper half of a product of big integers, for half the work.

use num_bigint::{BigInt, BigUint};

/// The words of the shorter factor for which this beats the library's whole product.
const WORTH_IT: std::ops::Range<u64> = 10..400;

/// The product over 2^shift, and that shift. It is cut towards zero by less than 2^16, which is less
/// than 2^-(bits + 16) of it. `None` where little would be saved, or `bits` may hold all of it.
pub(super) fn upper_part(x: &BigInt, y: &BigInt, bits: u32) -> Option<(BigInt, i64)> {
    let unused = (x.bits() + y.bits()).checked_sub(u64::from(bits) + 34)? / 64;
    (WORTH_IT.contains(&(x.bits().min(y.bits()) / 64)) && unused >= WORTH_IT.start - 2)
        .then_some(())?;
    (x.trailing_zeros()? + y.trailing_zeros()? < 64 * unused).then_some(())?;
    let (first, mut second) = (x.magnitude().to_u64_digits(), y.magnitude().to_u64_digits());
    second.reverse();

    // The columns before the first that is summed add up to less than 401 units of the next, which
    // is the first that is kept.
    let (start, end) = (unused as usize - 1, first.len() + second.len());
    let mut halves = Vec::with_capacity(2 * (end - start));
    let mut sum = 0u128;
    for column in start..end {
        let lowest = (column + 1).saturating_sub(second.len());
        let mut carries = 0u64;
        for (&a, &b) in first[lowest..].iter().zip(&second[second.len() + lowest - column - 1..]) {
            let overflows;
            (sum, overflows) = sum.overflowing_add(u128::from(a) * u128::from(b));
            carries += u64::from(overflows);
        }
        if column > start {
            halves.extend([sum as u32, (sum >> 32) as u32]);
        }
        sum = sum >> 64 | u128::from(carries) << 64;
    }
    Some((BigInt::from_biguint(x.sign() * y.sign(), BigUint::new(halves)), 64 * unused as i64))
}

#[cfg(test)]
mod tests {
    use num_bigint::Sign;
    use num_traits::Signed;

    use super::*;

    #[test]
    fn it_is_just_short_of_the_whole_product() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(17), 0);
        for _ in 0..600 {
            let mut any = || {
                let (length, least) = (random.usize(70..900), [0, 255][random.usize(..2)]);
                let bytes: Vec<u8> = (0..length).map(|_| random.u8(least..)).collect();
                BigInt::from_bytes_le(if random.bool() { Sign::Plus } else { Sign::Minus }, &bytes)
            };
            let (x, y, bits) = (any(), any(), random.u32(64..7000));
            let Some((part, shift)) = upper_part(&x, &y, bits) else { continue };
            let whole = x * y;
            let lost = (whole.abs() >> shift) - part.abs();
            assert!(part.sign() == whole.sign() && !lost.is_negative() && lost.bits() < 16);
            assert!(part.bits() > u64::from(bits) + 32);
            taken += 1;
        }
        assert!(taken > 300);
    }
}
