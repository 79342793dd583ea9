//! Fields in the plane as VTK's XML image data, and the collection through which ParaView plays them.

mod read;

use std::io::{self, Write};

pub use self::read::Frame;
use super::SIGNATURE;
use super::escape::html;

/// Nodes on a square mesh.
#[derive(Clone, Copy)]
pub struct Lattice {
    /// The lower left node.
    pub origin: [f64; 2],
    pub spacing: f64,
    /// The nodes along x and along y.
    pub counts: [usize; 2],
}

/// A named field, with its values by x, then y, then component.
pub struct Array<'a> {
    pub name: &'static str,
    pub values: &'a [f64],
}

/// Writes a `.vti` file. A field of two components gets a third, since VTK's vectors have three.
pub fn image(out: &mut dyn Write, lattice: Lattice, time: f64, arrays: &[Array]) -> io::Result<()> {
    let Lattice { origin: [left, bottom], spacing, counts: [columns, rows] } = lattice;
    let extent = format!("0 {} 0 {} 0 0", columns - 1, rows - 1);
    let components = |array: &Array| array.values.len() / (columns * rows);
    let written = |array: &Array| if components(array) == 1 { 1 } else { 3 };
    let bytes = |array: &Array| size_of::<f64>() * columns * rows * written(array);
    let active = arrays.first().map_or(String::new(), |first| {
        format!(" {}=\"{}\"", if written(first) == 1 { "Scalars" } else { "Vectors" }, first.name)
    });
    write!(
        out,
        "<?xml version=\"1.0\"?>\n<!-- {SIGNATURE}. -->\n\
         <VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
         <ImageData WholeExtent=\"{extent}\" Origin=\"{left} {bottom} 0\" Spacing=\"{spacing} {spacing} {spacing}\">\n\
         <FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">{time}\
         </DataArray></FieldData>\n<Piece Extent=\"{extent}\">\n<PointData{active}>\n"
    )?;
    let mut offset = 0;
    for array in arrays {
        let name = array.name;
        let count = written(array);
        writeln!(
            out,
            "<DataArray type=\"Float64\" Name=\"{name}\" NumberOfComponents=\"{count}\" format=\"appended\" \
             offset=\"{offset}\"/>"
        )?;
        offset += size_of::<u64>() + bytes(array);
    }
    out.write_all(b"</PointData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_")?;
    let mut line = Vec::new();
    for array in arrays {
        out.write_all(&(bytes(array) as u64).to_le_bytes())?;
        let padding = written(array) - components(array);
        let components = components(array);
        for row in 0..rows {
            line.clear();
            for node in array.values.chunks_exact(components).skip(row).step_by(rows) {
                line.extend(node.iter().chain(&[0.0][..padding]).flat_map(|value| value.to_le_bytes()));
            }
            out.write_all(&line)?;
        }
    }
    out.write_all(b"\n</AppendedData>\n</VTKFile>\n")
}

/// One file of a collection.
pub struct Entry<'a> {
    pub time: f64,
    /// The number of its case, and that case's label.
    pub part: (usize, &'a str),
    pub file: &'a str,
}

/// A `.pvd` file.
pub fn collection<'a>(entries: impl Iterator<Item = Entry<'a>>) -> Vec<u8> {
    let line = |Entry { time, part: (part, label), file }: Entry| {
        format!("<DataSet timestep=\"{time}\" part=\"{part}\" name=\"{}\" file=\"{}\"/>\n", html(label), html(file))
    };
    format!(
        "<?xml version=\"1.0\"?>\n<!-- {SIGNATURE}. -->\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n\
         {}</Collection>\n</VTKFile>\n",
        entries.map(line).collect::<String>()
    )
    .into_bytes()
}
