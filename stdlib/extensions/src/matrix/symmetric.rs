//! Eigenvalues of a symmetric matrix: Householder's reduction and the implicit QL method, as Wilkinson and
//! Reinsch's handbook arranges them.

use super::dense::{Dense, hypotenuse, signed_as, total};
use super::eigen::Eigen;
use super::singular::MOST_STEPS;
use logoc_core::bounds::{poll, until_alarm};

/// The values ascend. `None` if they do not converge. The alarm cuts the work short.
pub fn decompose(matrix: &Dense) -> Option<Eigen> {
    let size = matrix.rows;
    let (mut values, mut beside, mut vectors) = tridiagonal(matrix.clone());
    let (mut shifted, mut largest) = (0.0, 0.0_f64);
    for first in 0..size {
        largest = largest.max(values[first].abs() + beside[first].abs());
        let negligible = |entry: f64| entry.abs() <= f64::EPSILON * largest;
        let last = (first..size).find(|&k| negligible(beside[k]))?;
        let mut steps = 0..MOST_STEPS;
        while !negligible(beside[first]) {
            steps.next()?;
            poll().ok()?;
            shifted += step(&mut values, &mut beside, &mut vectors, first, last);
        }
        values[first] += shifted;
    }
    for place in until_alarm(0..size) {
        let least = (place..size).fold(place, |best, k| if values[k] < values[best] { k } else { best });
        values.swap(place, least);
        vectors.swap_columns(place, least);
    }
    Some(Eigen { real: values, imaginary: vec![0.0; size], vectors })
}

/// The diagonal, the entries beside it followed by a zero, and the transformation that gives them.
fn tridiagonal(mut work: Dense) -> (Vec<f64>, Vec<f64>, Dense) {
    let size = work.rows;
    let (mut beside, mut mirrors) = (vec![0.0; size], Vec::new());
    for row in until_alarm((1..size).rev()) {
        let scale = total(work.row(row)[..row].iter().map(|entry| entry.abs()));
        if scale == 0.0 {
            continue;
        }
        let mut mirror: Vec<f64> = work.row(row)[..row].iter().map(|entry| entry / scale).collect();
        let (squares, leading) = (total(mirror.iter().map(|entry| entry * entry)), mirror[row - 1]);
        let length = if leading > 0.0 { -squares.sqrt() } else { squares.sqrt() };
        let norm = squares - leading * length;
        beside[row - 1] = scale * length;
        mirror[row - 1] = leading - length;
        // Only the lower triangle is kept up to date.
        let times_mirror = |i: usize| total((0..row).map(|j| work[(i.max(j), i.min(j))] * mirror[j]));
        let mut image: Vec<f64> = (0..row).map(|i| times_mirror(i) / norm).collect();
        let correction = total((0..row).map(|i| image[i] * mirror[i])) / (norm + norm);
        (0..row).for_each(|i| image[i] -= correction * mirror[i]);
        for i in 0..row {
            (0..=i).for_each(|j| work[(i, j)] -= mirror[j] * image[i] + image[j] * mirror[i]);
        }
        mirrors.push((mirror, norm));
    }
    let mut vectors = Dense::identity(size);
    for (mirror, norm) in until_alarm(mirrors.iter().rev()) {
        for column in 0..mirror.len() {
            let along = total(mirror.iter().zip(vectors.column(column)).map(|(one, other)| one * other));
            mirror
                .iter()
                .enumerate()
                .for_each(|(row, entry)| vectors[(row, column)] -= along * (entry / norm));
        }
    }
    ((0..size).map(|k| work[(k, k)]).collect(), beside, vectors)
}

/// One sweep over the block from `first` to `last`. Gives the shift that it took off the diagonal.
fn step(values: &mut [f64], beside: &mut [f64], vectors: &mut Dense, first: usize, last: usize) -> f64 {
    let top = values[first];
    let ratio = (values[first + 1] - top) / (2.0 * beside[first]);
    let root = ratio + signed_as(hypotenuse(ratio, 1.0), ratio);
    (values[first], values[first + 1]) = (beside[first] / root, beside[first] * root);
    let (shift, second_value, second_beside) = (top - values[first], values[first + 1], beside[first + 1]);
    values[first + 2..].iter_mut().for_each(|value| *value -= shift);

    // The latest rotations, newest first.
    let (mut cosines, mut sines, mut pivot) = ([1.0; 3], [0.0; 2], values[last]);
    for k in (first..last).rev() {
        let (turned_beside, turned_pivot) = (cosines[0] * beside[k], cosines[0] * pivot);
        let length = hypotenuse(pivot, beside[k]);
        beside[k + 1] = sines[0] * length;
        let (cosine, sine) = (pivot / length, beside[k] / length);
        (cosines, sines) = ([cosine, cosines[0], cosines[1]], [sine, sines[0]]);
        pivot = cosine * values[k] - sine * turned_beside;
        values[k + 1] = turned_pivot + sine * (cosine * turned_beside + sine * values[k]);
        for row in 0..vectors.rows {
            let (left, right) = (vectors[(row, k)], vectors[(row, k + 1)]);
            (vectors[(row, k)], vectors[(row, k + 1)]) =
                (cosine * left - sine * right, sine * left + cosine * right);
        }
    }
    pivot = -sines[0] * sines[1] * cosines[2] * second_beside * beside[first] / second_value;
    (beside[first], values[first]) = (sines[0] * pivot, cosines[0] * pivot);
    shift
}
