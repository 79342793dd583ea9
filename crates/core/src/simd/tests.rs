//! Every instruction set that this processor has, against plain sums.

use num_complex::Complex64;
use pulp::Arch;

use super::band::Band;
use super::interleave::{add_deinterleaved, interleave};
use super::memory::{MemoryMatrix, POLES, advance};
use super::stencil::Stencil;
use super::{LINE, SLACK, zeros};

pub fn instruction_sets() -> Vec<Arch> {
    #[allow(unused_mut)]
    let mut sets = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
    sets
}

pub fn numbers(random: &mut fastrand::Rng, len: usize) -> Vec<f64> {
    (0..len).map(|_| random.f64()).collect()
}

pub fn assert_close(found: &[f64], expected: &[f64]) {
    let differences: Vec<f64> = found.iter().zip(expected).map(|(a, b)| a - b).collect();
    assert_eq!(found.len(), expected.len());
    assert!(crate::peak(&differences) <= 1e-12 * crate::peak(expected).max(1.0), "{found:?} is not {expected:?}");
}

#[test]
fn stencils_and_bands_equal_the_plain_sum() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let len = random.usize(1..700);
        let span = random.usize(1..90);
        let stiffness = numbers(&mut random, span);
        let mut padded = numbers(&mut random, len + 2 * span);
        padded.resize(padded.len() + SLACK, 0.0);
        let plain =
            |n: usize| (1..=span).map(|d| stiffness[d - 1] * (2.0 * padded[n] - padded[n + d] - padded[n - d])).sum();
        let expected: Vec<f64> = (span..span + len).map(plain).collect();
        let mut out = vec![0.0; len];

        Stencil::fourier(&stiffness, len).apply(&padded, &mut out);
        assert_close(&out, &expected);
        for arch in instruction_sets() {
            Stencil::direct(&stiffness, arch).apply(&padded, &mut out);
            assert_close(&out, &expected);
            let mut band = Band::new(len, span, arch);
            for (row, (d, a)) in (0..len).flat_map(|row| (1..).zip(&stiffness).map(move |bond| (row, bond))) {
                band.set(row, d, -a);
                band.set(row, -d, -a);
            }
            band.balance_rows();
            band.apply(0..len, &padded, &mut out);
            assert_close(&out, &expected);
        }
    }
}

#[test]
fn the_memory_equals_the_plain_sum() {
    let mut random = fastrand::Rng::with_seed(2);
    for (arch, sets) in instruction_sets().into_iter().flat_map(|arch| (1..=4).map(move |sets| (arch, sets))) {
        let rows = random.usize(1..40);
        let poles = random.usize(1..11);
        let spans: Vec<usize> = (0..rows).map(|row| random.usize(0..rows - row)).collect();
        let mut matrix = MemoryMatrix::new(&spans, poles, arch);
        let nodes = matrix.nodes();
        let set_len = matrix.variables();
        let variables = numbers(&mut random, sets * set_len);
        let variable = |set: usize, node: usize, pole: usize| {
            let place = set * set_len + (pole / POLES * nodes + node) * LINE + 2 * (pole % POLES);
            Complex64::new(variables[place], variables[place + 1])
        };
        let mut expected = vec![0.0; sets * nodes];
        for (row, column) in (0..rows).flat_map(|row| (row..=row + spans[row]).map(move |column| (row, column))) {
            let values: Vec<Complex64> = (0..poles).map(|_| Complex64::new(random.f64(), random.f64())).collect();
            matrix.add(row, column, 1.0, &values);
            for (set, pole) in (0..sets).flat_map(|set| (0..poles).map(move |pole| (set, pole))) {
                expected[set * nodes + row] += (values[pole] * variable(set, column, pole)).re;
                expected[set * nodes + column] +=
                    if row == column { 0.0 } else { (values[pole] * variable(set, row, pole)).re };
            }
        }
        let mut sums = zeros(sets * nodes * LINE);
        matrix.apply(0..rows, &variables, &mut sums);
        assert_close(&sums.chunks(LINE).map(|lanes| lanes.iter().sum()).collect::<Vec<f64>>(), &expected);
    }
}

#[test]
fn the_auxiliary_update_equals_complex_arithmetic() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut complex = |len: usize| -> Vec<Complex64> { bytemuck::cast_slice(&numbers(&mut random, 2 * len)).to_vec() };
    let decay = complex(POLES);
    let gain = complex(POLES);
    let drive = complex(5);
    let current = complex(5 * POLES);
    let before = complex(5 * POLES);
    let expected: Vec<_> = (0..5 * POLES)
        .map(|i| 0.7 * before[i] + decay[i % POLES] * current[i] + gain[i % POLES] * drive[i / POLES])
        .collect();
    for arch in instruction_sets() {
        let mut next = before.clone();
        advance(
            arch,
            (0.7, &decay, &gain),
            &drive,
            bytemuck::cast_slice(&current),
            bytemuck::cast_slice_mut(&mut next),
        );
        assert_close(bytemuck::cast_slice(&next), bytemuck::cast_slice(&expected));
    }
}

#[test]
fn an_interleaved_row_holds_a_value_of_each_piece_on_each_line_and_is_undone() {
    let mut random = fastrand::Rng::with_seed(4);
    for (arch, piece) in instruction_sets().into_iter().flat_map(|arch| (1..20).map(move |piece| (arch, piece))) {
        for overlap in [0, 6] {
            let row = numbers(&mut random, LINE * piece + overlap);
            let mut interleaved = zeros(LINE * (piece + overlap));
            interleave(arch, &row, piece, &mut interleaved);
            assert!(
                interleaved.iter().enumerate().all(|(place, value)| *value == row[place % LINE * piece + place / LINE])
            );
            let mut rest = row[..LINE * piece].to_vec();
            add_deinterleaved(arch, &mut rest, -1.0, &interleaved[..LINE * piece]);
            assert_eq!(crate::peak(&rest), 0.0);
        }
    }
}
