"""Compares the VTK files in result folders with the receivers' table beside them."""

import csv
import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLImageDataReader

# The two studies are separate runs, which agree to the solver's tolerance.
TOLERANCE = 1e-6
# The table's columns for each array's components, in the scalar and in the elastic model.
COLUMNS = {
    "displacement": (["q"], ["qx", "qy"]),
    "velocity": (["velocity"], ["velocity_x", "velocity_y"]),
}


def differences(folder: Path) -> list[float]:
    """How far each value in the table lies from the one that VTK reads at that place and time."""
    with (folder / "traces.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    listed = ElementTree.parse(folder / "field.pvd").iter("DataSet")
    files = {float(entry.attrib["timestep"]): entry.attrib["file"] for entry in listed}
    found = []
    for row in rows:
        reader = vtkXMLImageDataReader()
        reader.SetFileName(str(folder / files[float(row["t"])]))
        reader.Update()
        image = reader.GetOutput()
        place = (float(row["x"]), float(row["y"]), 0.0)
        node = image.FindPoint(place)
        found += [abs(a - b) for a, b in zip(image.GetPoint(node), place)]
        for name, (scalar, elastic) in COLUMNS.items():
            expected = [float(row[key]) for key in (scalar if "q" in row else elastic)]
            values = image.GetPointData().GetArray(name).GetTuple(node)
            found += [abs(a - b) for a, b in zip(values, [*expected, 0.0])]
    return found


def main() -> int:
    """Prints a line for each folder, and returns the exit status."""
    status = 0
    for folder in map(Path, sys.argv[1:]):
        found = differences(folder)
        agrees = all(difference <= TOLERANCE for difference in found)
        verdict = "agree" if agrees else "DO NOT agree"
        print(f"{folder.name}: {len(found)} values {verdict}, to {max(found):.1e}")
        status |= not agrees
    return status


if __name__ == "__main__":
    sys.exit(main())
