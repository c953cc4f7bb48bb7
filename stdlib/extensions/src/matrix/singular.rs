//! Singular values, by Golub and Kahan's bidiagonalisation and shifted QR steps.

use super::dense::{Dense, hypotenuse, signed_as, total};
use super::solve::{householder, reflect};
use logoc_core::bounds::{poll, until_alarm};

/// More steps than this for one value means that the entries are not finite.
pub const MOST_STEPS: usize = 1000;

/// In descending order. `None` if they do not converge, or the alarm goes off.
pub fn values(matrix: &Dense) -> Option<Vec<f64>> {
    let tall = if matrix.rows < matrix.columns { matrix.transposed() } else { matrix.clone() };
    let (mut diagonal, mut above) = bidiagonal(tall);
    let negligible = |entry: f64, beside: f64| entry.abs() <= 2_f64.powi(-966) + f64::EPSILON * beside;
    let (mut end, mut steps) = (diagonal.len(), 0);
    while end > 0 {
        poll().ok()?;
        let splits = |k: usize| negligible(above[k], diagonal[k].abs() + diagonal[k + 1].abs());
        let start = (0..end - 1).rfind(|&k| splits(k)).map_or(0, |k| k + 1);
        if start > 0 {
            above[start - 1] = 0.0;
        }
        if start == end - 1 {
            (end, steps) = (start, 0);
            continue;
        }
        steps += 1;
        if steps > MOST_STEPS {
            return None;
        }
        let beside = |k: usize| above[k].abs() + if k > start { above[k - 1].abs() } else { 0.0 };
        match (start..end).rfind(|&k| negligible(diagonal[k], beside(k))) {
            None => shifted_step(&mut diagonal[start..end], &mut above[start..end - 1]),
            Some(zero) => {
                diagonal[zero] = 0.0;
                if zero == end - 1 {
                    let stray = std::mem::take(&mut above[zero - 1]);
                    chase(
                        &mut diagonal,
                        &mut above,
                        stray,
                        (start..zero).rev().map(|k| (k, (k > start).then(|| k - 1))),
                    );
                } else {
                    let stray = std::mem::take(&mut above[zero]);
                    chase(&mut diagonal, &mut above, stray, (zero + 1..end).map(|k| (k, Some(k))));
                }
            }
        }
    }
    diagonal.iter_mut().for_each(|value| *value = value.abs());
    diagonal.sort_by(|one, other| other.total_cmp(one));
    Some(diagonal)
}

/// The diagonal, and the entries above it followed by a zero.
fn bidiagonal(mut work: Dense) -> (Vec<f64>, Vec<f64>) {
    let (rows, columns) = work.shape();
    let (mut diagonal, mut above) = (vec![0.0; columns], vec![0.0; columns]);
    for k in until_alarm(0..columns) {
        if k + 1 == rows {
            diagonal[k] = work[(k, k)];
        } else if let Some((length, mirror)) = householder(&work, k) {
            reflect(&mut work, &mirror, k + 1);
            diagonal[k] = -length;
        }
        let mut mirror = work.row(k)[k + 1..].to_vec();
        if mirror.len() < 2 {
            above[k] = mirror.first().copied().unwrap_or(0.0);
            continue;
        }
        let length = signed_as(mirror.iter().copied().fold(0.0, hypotenuse), mirror[0]);
        if length != 0.0 {
            above[k] = -length;
            mirror.iter_mut().for_each(|entry| *entry /= length);
            mirror[0] += 1.0;
            for row in k + 1..rows {
                let along = total((k + 1..).zip(&mirror).map(|(column, entry)| entry * work[(row, column)]));
                (k + 1..)
                    .zip(&mirror)
                    .for_each(|(column, entry)| work[(row, column)] += -entry / mirror[0] * along);
            }
        }
    }
    (diagonal, above)
}

/// The length, cosine and sine of the rotation that clears `other`.
fn rotation(one: f64, other: f64) -> (f64, f64, f64) {
    let length = hypotenuse(one, other);
    (length, one / length, other / length)
}

/// Rotates a stray entry along a route of diagonal entries and their neighbours, until it is gone.
fn chase(
    diagonal: &mut [f64],
    above: &mut [f64],
    mut stray: f64,
    route: impl Iterator<Item = (usize, Option<usize>)>,
) {
    for (k, neighbour) in route {
        let (length, cosine, sine) = rotation(diagonal[k], stray);
        diagonal[k] = length;
        if let Some(neighbour) = neighbour {
            stray = -sine * above[neighbour];
            above[neighbour] *= cosine;
        }
    }
}

fn shifted_step(diagonal: &mut [f64], above: &mut [f64]) {
    let last = above.len();
    let corners = [diagonal[last], diagonal[last - 1], above[last - 1], diagonal[0], above[0]];
    let scale = corners.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    let [bottom, before, between, top, after] = corners.map(|entry| entry / scale);
    let half = ((before + bottom) * (before - bottom) + between * between) / 2.0;
    let square = (bottom * between) * (bottom * between);
    let root = signed_as((half * half + square).sqrt(), half);
    let shift = if half != 0.0 || square != 0.0 { square / (half + root) } else { 0.0 };
    let (mut leading, mut stray) = ((top + bottom) * (top - bottom) + shift, top * after);
    for k in 0..last {
        let (length, cosine, sine) = rotation(leading, stray);
        if k > 0 {
            above[k - 1] = length;
        }
        leading = cosine * diagonal[k] + sine * above[k];
        above[k] = cosine * above[k] - sine * diagonal[k];
        stray = sine * diagonal[k + 1];
        diagonal[k + 1] *= cosine;
        let (length, cosine, sine) = rotation(leading, stray);
        diagonal[k] = length;
        leading = cosine * above[k] + sine * diagonal[k + 1];
        diagonal[k + 1] = -sine * above[k] + cosine * diagonal[k + 1];
        if k + 1 < last {
            stray = sine * above[k + 1];
            above[k + 1] *= cosine;
        }
    }
    above[last - 1] = leading;
}
