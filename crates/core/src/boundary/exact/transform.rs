//! The sizes of fast Fourier transforms.

/// The smallest fast transform size that is at least `least`.
pub fn fft_size(least: usize) -> usize {
    [1, 3, 5, 7, 9, 15, 21]
        .map(|odd| odd * least.div_ceil(odd).next_power_of_two())
        .into_iter()
        .fold(usize::MAX, usize::min)
}
