//! A colour map and greys for the text, as the palette of a small PNG.

use std::collections::HashMap;

use super::Drawing;

const LEVELS: usize = 128;
const GREYS: u8 = 16;

pub struct Palette(Vec<[u8; 3]>);

impl Palette {
    pub fn new(map: colorous::Gradient) -> Self {
        let greys = (0..GREYS).map(|grey| [grey * (u8::MAX / (GREYS - 1)); 3]);
        Self((0..LEVELS).map(|level| map.eval_rational(level, LEVELS).into_array()).chain(greys).collect())
    }

    /// The colour at a `share` of the way along the map.
    pub fn colour(&self, share: f64) -> [u8; 3] {
        self.0[((share * LEVELS as f64) as usize).min(LEVELS - 1)]
    }

    /// The PNG of RGB `pixels`, each replaced by the nearest colour in the palette.
    pub fn encode(&self, pixels: &[u8], (width, height): (u32, u32)) -> Drawing<Vec<u8>> {
        let nearest = |pixel: [u8; 3]| {
            let distance = |colour: &[u8; 3]| -> u32 {
                colour.iter().zip(pixel).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
            };
            (0..=u8::MAX).zip(&self.0).min_by_key(|entry| distance(entry.1)).map_or(0, |entry| entry.0)
        };
        let (mut known, mut indices) = (HashMap::new(), Vec::with_capacity(pixels.len() / 3));
        for run in pixels.as_chunks::<3>().0.chunk_by(|a, b| a == b) {
            let index = *known.entry(run[0]).or_insert_with(|| nearest(run[0]));
            indices.extend(std::iter::repeat_n(index, run.len()));
        }

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(self.0.as_flattened());
        encoder.set_compression(png::Compression::Balanced);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&indices)?;
        writer.finish()?;
        Ok(bytes)
    }
}
