//! Eigenvalues of a general matrix: reduction to Hessenberg form, Francis's double-shift steps to Schur form, and
//! back-substitution for the vectors, as Wilkinson and Reinsch's handbook arranges them.

use super::dense::{Dense, signed_as, total};
use super::singular::MOST_STEPS;
use super::symmetric;
use logoc_core::bounds::{poll, until_alarm};

pub struct Eigen {
    pub real: Vec<f64>,
    pub imaginary: Vec<f64>,
    /// A column for each value. A complex pair shares its two columns: the real part, then the imaginary.
    pub vectors: Dense,
}

/// `None` if the values do not converge. The alarm cuts the work short.
pub fn decompose(square: &Dense) -> Option<Eigen> {
    if square.entries == square.transposed().entries {
        return symmetric::decompose(square);
    }
    let size = square.rows;
    let (work, vectors) = hessenberg(square.clone());
    let norm =
        total((0..size).flat_map(|row| &work.row(row)[row.saturating_sub(1)..]).map(|entry| entry.abs()));
    let eigen = Eigen { real: vec![0.0; size], imaginary: vec![0.0; size], vectors };
    let mut schur = Schur { work, norm, shifted: 0.0, eigen };
    schur.triangulate()?;
    Some(schur.finish())
}

fn hessenberg(mut work: Dense) -> (Dense, Dense) {
    let size = work.rows;
    let mut mirrors = Vec::new();
    for first in until_alarm(1..size.saturating_sub(1)) {
        let scale = total(work.column(first - 1).skip(first).map(f64::abs));
        if scale == 0.0 {
            continue;
        }
        let mut mirror: Vec<f64> = work.column(first - 1).map(|entry| entry / scale).collect();
        let upwards = || (first..size).rev();
        let squares = total(upwards().map(|k| mirror[k] * mirror[k]));
        let length = if mirror[first] > 0.0 { -squares.sqrt() } else { squares.sqrt() };
        let norm = squares - mirror[first] * length;
        mirror[first] -= length;
        for column in first..size {
            let along = total(upwards().map(|k| mirror[k] * work[(k, column)])) / norm;
            upwards().for_each(|k| work[(k, column)] -= along * mirror[k]);
        }
        for row in 0..size {
            let along = total(upwards().map(|k| mirror[k] * work[(row, k)])) / norm;
            upwards().for_each(|k| work[(row, k)] -= along * mirror[k]);
        }
        mirrors.push((first, scale * mirror[first]));
        work[(first, first - 1)] = scale * length;
    }
    let mut vectors = Dense::identity(size);
    for (first, leading) in until_alarm(mirrors.into_iter().rev()) {
        // The rest of each reflection's vector is still in the column that it cleared.
        let mirror = |k: usize| if k == first { leading } else { work[(k, first - 1)] };
        for column in first..size {
            let along = total((first..size).map(|k| mirror(k) * vectors[(k, column)]))
                / leading
                / work[(first, first - 1)];
            (first..size).for_each(|k| vectors[(k, column)] += along * mirror(k));
        }
    }
    (work, vectors)
}

struct Schur {
    work: Dense,
    norm: f64,
    /// What has been taken off the diagonal of the part that is still open.
    shifted: f64,
    eigen: Eigen,
}

impl Schur {
    fn triangulate(&mut self) -> Option<()> {
        let (mut end, mut steps) = (self.work.rows, 0);
        while end > 0 {
            poll().ok()?;
            let (work, last) = (&self.work, end - 1);
            let splits = |&k: &usize| {
                let beside = work[(k - 1, k - 1)].abs() + work[(k, k)].abs();
                work[(k, k - 1)].abs() < f64::EPSILON * if beside == 0.0 { self.norm } else { beside }
            };
            let first = (1..end).rfind(splits).unwrap_or(0);
            if last - first >= 2 {
                let shifts = self.shifts(last, steps);
                self.double_step(first, last, shifts);
                steps = Some(steps + 1).filter(|&steps| steps < MOST_STEPS)?;
                continue;
            }
            if first == last {
                self.work[(last, last)] += self.shifted;
                self.eigen.real[last] = self.work[(last, last)];
            } else {
                self.take_pair(first, last);
            }
            (end, steps) = (first, 0);
        }
        Some(())
    }

    /// Takes the two values of a 2 by 2 block, and makes it triangular if they are real.
    fn take_pair(&mut self, first: usize, last: usize) {
        let (work, Eigen { real, imaginary, vectors }) = (&mut self.work, &mut self.eigen);
        let cross = work[(last, first)] * work[(first, last)];
        let half_gap = (work[(first, first)] - work[(last, last)]) / 2.0;
        let discriminant = half_gap * half_gap + cross;
        let root = discriminant.abs().sqrt();
        work[(first, first)] += self.shifted;
        work[(last, last)] += self.shifted;
        let corner = work[(last, last)];
        if discriminant < 0.0 {
            (real[first], real[last]) = (corner + half_gap, corner + half_gap);
            (imaginary[first], imaginary[last]) = (root, -root);
            return;
        }
        let offset = half_gap + signed_as(root, half_gap);
        real[first] = corner + offset;
        real[last] = if offset == 0.0 { real[first] } else { corner - cross / offset };
        let scale = work[(last, first)].abs() + offset.abs();
        let (sine, cosine) = (work[(last, first)] / scale, offset / scale);
        let length = (sine * sine + cosine * cosine).sqrt();
        let (sine, cosine) = (sine / length, cosine / length);
        let rotate = |matrix: &mut Dense, one, other| {
            let (a, b): (f64, f64) = (matrix[one], matrix[other]);
            (matrix[one], matrix[other]) = (cosine * a + sine * b, cosine * b - sine * a);
        };
        (first..work.rows).for_each(|column| rotate(work, (first, column), (last, column)));
        (0..=last).for_each(|row| rotate(work, (row, first), (row, last)));
        (0..work.rows).for_each(|row| rotate(vectors, (row, first), (row, last)));
    }

    /// The corner block's two diagonal entries and the product of the others; made-up ones when progress stalls.
    fn shifts(&mut self, last: usize, steps: usize) -> [f64; 3] {
        let work = &self.work;
        let usual =
            [work[(last, last)], work[(last - 1, last - 1)], work[(last, last - 1)] * work[(last - 1, last)]];
        let [corner, before, cross] = usual;
        let half_gap = (before - corner) / 2.0;
        let discriminant = half_gap * half_gap + cross;
        let (taken, shifts) = match steps {
            10 => {
                let size = work[(last, last - 1)].abs() + work[(last - 1, last - 2)].abs();
                (corner, [0.75 * size, 0.75 * size, -0.4375 * size * size])
            }
            30 if discriminant > 0.0 => {
                (corner - cross / (half_gap + signed_as(discriminant.sqrt(), half_gap)), [0.964; 3])
            }
            _ => return usual,
        };
        self.shifted += taken;
        (0..=last).for_each(|k| self.work[(k, k)] -= taken);
        shifts
    }

    /// Where a step can begin without disturbing the rows above, and the column that it begins with.
    fn opening(&self, first: usize, last: usize, [corner, before, cross]: [f64; 3]) -> (usize, [f64; 3]) {
        let (work, mut k) = (&self.work, last - 2);
        loop {
            let diagonal = work[(k, k)];
            let (to_corner, to_before) = (corner - diagonal, before - diagonal);
            let column = [
                (to_corner * to_before - cross) / work[(k + 1, k)] + work[(k, k + 1)],
                work[(k + 1, k + 1)] - diagonal - to_corner - to_before,
                work[(k + 2, k + 1)],
            ];
            let scale = total(column.into_iter().map(f64::abs));
            let column = column.map(|entry| entry / scale);
            let [top, middle, bottom] = column.map(f64::abs);
            let nearby = || work[(k - 1, k - 1)].abs() + diagonal.abs() + work[(k + 1, k + 1)].abs();
            if k == first || work[(k, k - 1)].abs() * (middle + bottom) < f64::EPSILON * (top * nearby()) {
                return (k, column);
            }
            k -= 1;
        }
    }

    fn double_step(&mut self, first: usize, last: usize, shifts: [f64; 3]) {
        let (start, mut column) = self.opening(first, last, shifts);
        let (work, size) = (&mut self.work, self.eigen.real.len());
        for row in start + 2..=last {
            (row.saturating_sub(3).max(start)..row - 1).for_each(|column| work[(row, column)] = 0.0);
        }
        for k in start..last {
            let width = (last + 1 - k).min(3);
            let mut scale = 1.0;
            if k > start {
                column = [0, 1, 2].map(|i| if i < width { work[(k + i, k - 1)] } else { 0.0 });
                scale = total(column.into_iter().map(f64::abs));
                column = column.map(|entry| entry / scale);
            }
            let length = signed_as(total(column.into_iter().map(|entry| entry * entry)).sqrt(), column[0]);
            if scale == 0.0 || length == 0.0 {
                continue;
            }
            if k > start {
                work[(k, k - 1)] = -length * scale;
            } else if start != first {
                work[(k, k - 1)] = -work[(k, k - 1)];
            }
            let leading = column[0] + length;
            let by_length = [leading / length, column[1] / length, column[2] / length];
            let by_leading = [1.0, column[1] / leading, column[2] / leading];
            let reflect = |matrix: &mut Dense,
                           place: &dyn Fn(usize) -> (usize, usize),
                           gather: [f64; 3],
                           spread: [f64; 3]| {
                let along = total((0..width).map(|i| gather[i] * matrix[place(k + i)]));
                (0..width).for_each(|i| matrix[place(k + i)] -= along * spread[i]);
            };
            (k..size).for_each(|column| reflect(work, &|row| (row, column), by_leading, by_length));
            (0..=last.min(k + 3))
                .for_each(|row| reflect(work, &|column| (row, column), by_length, by_leading));
            (0..size).for_each(|row| {
                reflect(&mut self.eigen.vectors, &|column| (row, column), by_length, by_leading)
            });
        }
    }

    fn finish(mut self) -> Eigen {
        let size = self.work.rows;
        for column in until_alarm((0..size).rev()) {
            if self.eigen.imaginary[column] == 0.0 {
                self.real_vector(column);
            } else if self.eigen.imaginary[column] < 0.0 {
                self.complex_vector(column);
            }
        }
        let vectors = &self.eigen.vectors;
        let entry = |row, column| total((0..=column).map(|k| vectors[(row, k)] * self.work[(k, column)]));
        let mut product = Dense::identity(size);
        for row in until_alarm(0..size) {
            (0..size).for_each(|column| product[(row, column)] = entry(row, column));
        }
        Eigen { vectors: product, ..self.eigen }
    }

    /// What the entries of a vector that are known, from `known` to `last`, contribute to a row's equation.
    fn residue(&self, row: usize, column: usize, known: usize, last: usize) -> f64 {
        total((known..=last).map(|k| self.work[(row, k)] * self.work[(k, column)]))
    }

    /// Scales the known part of a vector down if its newest entry is large enough to overflow later.
    fn restrain(&mut self, row: usize, columns: std::ops::RangeInclusive<usize>) {
        let largest =
            columns.clone().fold(0.0, |largest: f64, column| largest.max(self.work[(row, column)].abs()));
        if f64::EPSILON * largest * largest > 1.0 {
            for row in row..=*columns.end() {
                columns.clone().for_each(|column| self.work[(row, column)] /= largest);
            }
        }
    }

    fn real_vector(&mut self, last: usize) {
        let (value, mut known) = (self.eigen.real[last], last);
        self.work[(last, last)] = 1.0;
        for row in (0..last).rev() {
            let (real, imaginary) = (self.eigen.real[row], self.eigen.imaginary[row]);
            if imaginary < 0.0 {
                continue;
            }
            let (gap, residue) = (self.work[(row, row)] - value, self.residue(row, last, known, last));
            if imaginary == 0.0 {
                self.work[(row, last)] = -residue / if gap == 0.0 { f64::EPSILON * self.norm } else { gap };
            } else {
                let (next_gap, next_residue) =
                    (self.work[(row + 1, row + 1)] - value, self.residue(row + 1, last, known, last));
                let (above, below) = (self.work[(row, row + 1)], self.work[(row + 1, row)]);
                let determinant = (real - value) * (real - value) + imaginary * imaginary;
                let entry = (above * next_residue - next_gap * residue) / determinant;
                self.work[(row, last)] = entry;
                self.work[(row + 1, last)] = if above.abs() > next_gap.abs() {
                    (-residue - gap * entry) / above
                } else {
                    (-next_residue - below * entry) / next_gap
                };
            }
            known = row;
            self.restrain(row, last..=last);
        }
    }

    fn complex_vector(&mut self, last: usize) {
        let (first, value, turn) = (last - 1, self.eigen.real[last], self.eigen.imaginary[last]);
        let store =
            |work: &mut Dense, row: usize, entry: (f64, f64)| (work[(row, first)], work[(row, last)]) = entry;
        let (above, below) = (self.work[(first, last)], self.work[(last, first)]);
        let entry = if below.abs() > above.abs() {
            (turn / below, -(self.work[(last, last)] - value) / below)
        } else {
            divide((0.0, -above), (self.work[(first, first)] - value, turn))
        };
        store(&mut self.work, first, entry);
        store(&mut self.work, last, (0.0, 1.0));
        let mut known = first;
        for row in (0..first).rev() {
            let (real, imaginary) = (self.eigen.real[row], self.eigen.imaginary[row]);
            if imaginary < 0.0 {
                continue;
            }
            let residues =
                |row| (self.residue(row, first, known, last), self.residue(row, last, known, last));
            let (gap, residue) = (self.work[(row, row)] - value, residues(row));
            if imaginary == 0.0 {
                store(&mut self.work, row, divide((-residue.0, -residue.1), (gap, turn)));
            } else {
                let (next_gap, next) = (self.work[(row + 1, row + 1)] - value, residues(row + 1));
                let (above, below) = (self.work[(row, row + 1)], self.work[(row + 1, row)]);
                let apart = real - value;
                let mut determinant =
                    (apart * apart + imaginary * imaginary - turn * turn, apart * 2.0 * turn);
                if determinant == (0.0, 0.0) {
                    determinant.0 = f64::EPSILON
                        * self.norm
                        * total([gap, turn, above, below, next_gap].into_iter().map(f64::abs));
                }
                let numerator = (
                    above * next.0 - next_gap * residue.0 + turn * residue.1,
                    above * next.1 - next_gap * residue.1 - turn * residue.0,
                );
                let entry = divide(numerator, determinant);
                let next_entry = if above.abs() > next_gap.abs() + turn.abs() {
                    (
                        (-residue.0 - gap * entry.0 + turn * entry.1) / above,
                        (-residue.1 - gap * entry.1 - turn * entry.0) / above,
                    )
                } else {
                    divide((-next.0 - below * entry.0, -next.1 - below * entry.1), (next_gap, turn))
                };
                store(&mut self.work, row, entry);
                store(&mut self.work, row + 1, next_entry);
            }
            known = row;
            self.restrain(row, first..=last);
        }
    }
}

/// Smith's division of complex numbers.
fn divide((a, b): (f64, f64), (c, d): (f64, f64)) -> (f64, f64) {
    if c.abs() > d.abs() {
        let (ratio, scale) = (d / c, c + d / c * d);
        ((a + ratio * b) / scale, (b - ratio * a) / scale)
    } else {
        let (ratio, scale) = (c / d, d + c / d * c);
        ((ratio * a + b) / scale, (ratio * b - a) / scale)
    }
}
