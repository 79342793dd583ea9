//! A colour map and greys for the text, as the palette of a small PNG.

use std::collections::HashMap;

use super::drawing::Drawing;

/// The steps of colour from one end of a colour bar to the other.
const STEPS: f64 = 127.0;
const GREYS: u8 = 16;
const FRAMES_A_SECOND: u16 = 8;

/// Colours from blue for negative values, through the same near-white at zero, to red for positive ones.
pub struct Palette {
    colours: Vec<[u8; 3]>,
    /// The place of zero's colour.
    zero: f64,
    /// The share of the way along the colour bar at which zero lies.
    zero_share: f64,
}

impl Palette {
    /// The palette of a colour bar that has zero at `zero_share` of the way along. Values of the same
    /// size and opposite signs are equally dark.
    pub fn new(zero_share: f64) -> Self {
        let zero = (zero_share * STEPS).round();
        let colour = |level: usize| {
            colorous::RED_BLUE.eval_continuous(0.5 - 0.5 * (level as f64 - zero) / zero.max(STEPS - zero)).into_array()
        };
        let greys = (0..GREYS).map(|grey| [grey * (u8::MAX / (GREYS - 1)); 3]);
        Self { colours: (0..=STEPS as usize).map(colour).chain(greys).collect(), zero, zero_share }
    }

    /// The colour at a `share` of the way along the colour bar.
    pub fn colour(&self, share: f64) -> [u8; 3] {
        self.colours[((self.zero + (share - self.zero_share) * STEPS).round() as usize).min(STEPS as usize)]
    }

    /// The PNG of some `frames` of RGB pixels, each replaced by the nearest colour in the palette. Several
    /// frames make an animation.
    pub fn encode(
        &self,
        frames: impl ExactSizeIterator<Item = Drawing<Vec<u8>>>,
        (width, height): (u32, u32),
    ) -> Drawing<Vec<u8>> {
        let nearest = |pixel: [u8; 3]| {
            let distance = |colour: &[u8; 3]| -> u32 {
                colour.iter().zip(pixel).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
            };
            (0..=u8::MAX).zip(&self.colours).min_by_key(|entry| distance(entry.1)).map_or(0, |entry| entry.0)
        };
        let mut known = HashMap::new();
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(self.colours.as_flattened());
        encoder.set_compression(png::Compression::Balanced);
        if frames.len() > 1 {
            encoder.set_animated(frames.len() as u32, 0)?;
            encoder.set_frame_delay(1, FRAMES_A_SECOND)?;
        }
        let mut writer = encoder.write_header()?;
        for pixels in frames {
            let mut indices = Vec::with_capacity((width * height) as usize);
            for run in pixels?.as_chunks::<3>().0.chunk_by(|a, b| a == b) {
                let index = *known.entry(run[0]).or_insert_with(|| nearest(run[0]));
                indices.extend(std::iter::repeat_n(index, run.len()));
            }
            writer.write_image_data(&indices)?;
        }
        writer.finish()?;
        Ok(bytes)
    }
}
