//! Reading back a `.vti` file that [`image`](super::image) wrote. It is no reader for VTK files in general.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::Lattice;

/// What stands between the XML and the values.
const START_OF_VALUES: &[u8] = b"<AppendedData encoding=\"raw\">\n_";

/// The fields at one time.
pub struct Frame {
    pub time: f64,
    pub lattice: Lattice,
    /// The values of each field as the file has them: by y, then x, then component.
    pub arrays: BTreeMap<String, Vec<f64>>,
}

impl Frame {
    /// Reads the `bytes` of a file, or says that they are not such a file.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        read(bytes).ok_or_else(|| "it is cut short, or is not a VTK image from nlpml".into())
    }

    /// The place of the value with this `index`, in an array of this `length`.
    pub fn place(&self, index: usize, length: usize) -> [f64; 2] {
        let Lattice { origin, spacing, counts: [columns, rows] } = self.lattice;
        let components = (length / (columns * rows)).max(1);
        let node = index / components;
        [origin[0] + spacing * (node % columns) as f64, origin[1] + spacing * (node / columns) as f64]
    }
}

fn read(bytes: &[u8]) -> Option<Frame> {
    let end_of_xml = bytes.windows(START_OF_VALUES.len()).position(|window| window == START_OF_VALUES)?;
    let xml = str::from_utf8(&bytes[..end_of_xml]).ok()?;
    let appended = &bytes[end_of_xml + START_OF_VALUES.len()..];

    let last_node = |axis: usize| number::<usize>(xml, "WholeExtent", 2 * axis + 1);
    let lattice = Lattice {
        origin: [number(xml, "Origin", 0)?, number(xml, "Origin", 1)?],
        spacing: number(xml, "Spacing", 0)?,
        counts: [last_node(0)?.checked_add(1)?, last_node(1)?.checked_add(1)?],
    };
    let nodes = lattice.counts[0].checked_mul(lattice.counts[1])?;
    let time = between(xml, "format=\"ascii\">", '<')?.parse().ok()?;

    let mut arrays = BTreeMap::new();
    for tag in xml.lines().filter(|line| line.contains("format=\"appended\"")) {
        let (length, rest) = appended.get(number(tag, "offset", 0)?..)?.split_first_chunk()?;
        let block = rest.get(..usize::try_from(u64::from_le_bytes(*length)).ok()?)?;
        let values: Vec<f64> = block.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
        if values.len() != nodes.checked_mul(number(tag, "NumberOfComponents", 0)?)? {
            return None;
        }
        arrays.insert(attribute(tag, "Name")?.to_owned(), values);
    }
    Some(Frame { time, lattice, arrays })
}

fn between<'a>(text: &'a str, start: &str, end: char) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

/// The first attribute with this `name`.
fn attribute<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    between(xml, &format!(" {name}=\""), '"')
}

/// The number with this `index` in that attribute.
fn number<T: FromStr>(xml: &str, name: &str, index: usize) -> Option<T> {
    attribute(xml, name)?.split(' ').nth(index)?.parse().ok()
}
