//! Bernstein polynomials by nested multiplication.
//!
//! Parry converts to the power basis and applies Horner's rule, which loses a digit for every two
//! degrees. Nesting in (1 − t) instead costs the same, and all its factors stay positive:
//!
//! Σ bᵢ C(n,i) tⁱ (1−t)ⁿ⁻ⁱ = (…((b₀ (1−t) + C(n,1) t b₁) (1−t) + C(n,2) t² b₂) …)

use std::ops::{Add, Mul, Sub};

use smallvec::SmallVec;

/// The factors C(n,i) tⁱ for one degree and parameter, shared by every row of a lattice.
pub(crate) struct Nesting {
    factors: SmallVec<[f64; 8]>,
    rest: f64,
}

impl Nesting {
    #[inline]
    pub fn new(degree: usize, t: f64) -> Self {
        let mut factors = SmallVec::with_capacity(degree + 1);
        let mut factor = 1.0;
        for i in 0..=degree {
            factors.push(factor);
            factor *= t * (f64::from((degree - i) as u32) / f64::from(i as u32 + 1));
        }
        Self { factors, rest: 1.0 - t }
    }

    /// The polynomial whose i-th coefficient is `coefficient(i)`.
    #[inline]
    pub fn value<T: Coefficient>(&self, mut coefficient: impl FnMut(usize) -> T) -> T {
        let mut sum = coefficient(0);
        for (i, &factor) in self.factors.iter().enumerate().skip(1) {
            sum = sum * self.rest + coefficient(i) * factor;
        }
        sum
    }
}

/// What a polynomial's coefficients can be: numbers, vectors or matrices.
pub(crate) trait Coefficient:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>> Coefficient for T {}

/// The tensor-product polynomial of `degree` at `at`.
pub(crate) fn trivariate<T: Coefficient>(
    degree: [usize; 3],
    at: [f64; 3],
    coefficient: impl Fn([usize; 3]) -> T,
) -> T {
    let [s, t, u] = [0, 1, 2].map(|axis| Nesting::new(degree[axis], at[axis]));
    s.value(|i| t.value(|j| u.value(|k| coefficient([i, j, k]))))
}

/// The basis polynomials of a degree that is not 0, each with its derivative.
#[inline]
fn basis(degree: usize, t: f64) -> SmallVec<[[f64; 2]; 8]> {
    // Both are blends of neighbours in the basis of one degree less.
    let Nesting { factors, rest } = Nesting::new(degree - 1, t);
    let mut basis = smallvec::smallvec![[0.0; 2]; degree + 1];
    let (mut power, mut above) = (1.0, 0.0);
    for (slot, factor) in basis[1..].iter_mut().zip(&factors[..]).rev() {
        let below = factor * power;
        *slot = [below * t + above * rest, (below - above) * f64::from(degree as u32)];
        (power, above) = (power * rest, below);
    }
    basis[0] = [above * rest, -above * f64::from(degree as u32)];
    basis
}

/// The value of [`trivariate`] and its three derivatives, in one pass over the coefficients.
/// `row` gives those that have the first two indices.
#[inline]
pub(crate) fn with_derivatives<'a, T: Coefficient + Default + 'a>(
    degree: [usize; 3],
    at: [f64; 3],
    row: impl Fn(usize, usize) -> &'a [T],
) -> [T; 4] {
    let (s, t, u) = (basis(degree[0], at[0]), basis(degree[1], at[1]), basis(degree[2], at[2]));
    let (t, u, zero) = (&t[..], &u[..], T::default());
    let mut whole = [zero; 4];
    for (i, &[s, ds]) in s.iter().enumerate() {
        let mut plane = [zero; 3];
        for (j, &[t, dt]) in t.iter().enumerate() {
            let (mut line, mut slope) = (zero, zero);
            for (&coefficient, &[u, du]) in row(i, j).iter().zip(u) {
                (line, slope) = (line + coefficient * u, slope + coefficient * du);
            }
            plane = [plane[0] + line * t, plane[1] + line * dt, plane[2] + slope * t];
        }
        whole = [
            whole[0] + plane[0] * s,
            whole[1] + plane[0] * ds,
            whole[2] + plane[1] * s,
            whole[3] + plane[2] * s,
        ];
    }
    whole
}

#[cfg(test)]
mod tests {
    use super::*;

    fn de_casteljau(mut points: Vec<f64>, t: f64) -> f64 {
        while points.len() > 1 {
            points = points.windows(2).map(|pair| pair[0] * (1.0 - t) + pair[1] * t).collect();
        }
        points[0]
    }

    #[test]
    fn nested_multiplication_agrees_with_de_casteljau() {
        let mut rng = fastrand::Rng::with_seed(1986);
        for round in 0..200 {
            let most = if round % 20 == 0 { 40 } else { 6 };
            let degree = [rng.usize(1..=most), rng.usize(1..=6), rng.usize(1..=most)];
            let at = [rng.f64(), rng.f64(), [0.0, 1.0, rng.f64()][round % 3]];
            let values: Vec<f64> = (0..41 * 7 * 41).map(|_| rng.f64() * 2.0 - 1.0).collect();
            let b = |[i, j, k]: [usize; 3]| values[(i * 7 + j) * 41 + k];
            let along = |axis: usize, f: &dyn Fn(usize) -> f64| {
                de_casteljau((0..=degree[axis]).map(f).collect(), at[axis])
            };
            let expected = along(0, &|i| along(1, &|j| along(2, &|k| b([i, j, k]))));
            assert!((trivariate(degree, at, b) - expected).abs() < 1e-13, "{degree:?}");
        }
    }

    #[test]
    fn derivatives_of_a_monomial() {
        // The last coefficient alone gives s³ t² u.
        let row = |i, j| if [i, j] == [3, 2] { &[0.0, 1.0][..] } else { &[0.0; 2] };
        let (s, t, u) = (0.5_f64, 0.25, 0.75);
        let expected = [
            s * s * s * t * t * u,
            3.0 * s * s * t * t * u,
            2.0 * s * s * s * t * u,
            s * s * s * t * t,
        ];
        assert_eq!(with_derivatives([3, 2, 1], [s, t, u], row), expected);
    }
}
