"""Write src/numpy/tables.rs from the constants of NumPy's ziggurats.

They cannot be recomputed to the bit, so they are read from a source distribution of NumPy:
`python tools/numpy_tables.py numpy/random/src/distributions/ziggurat_constants.h`.
"""

import re
import struct
import sys
from pathlib import Path

PATH = Path(__file__).parents[1] / "src/numpy/tables.rs"
HEADER = """\
//! The bits of NumPy's ziggurat tables. Written by tools/numpy_tables.py.
//!
//! The numbers are NumPy's, by way of randomgen and Julia; see LICENSE. For each of 256 layers they
//! are the magnitude below which a value stands at once, the width of one unit of magnitude, and
//! the density at the layer's edge.
"""
LAYERS = {"NORMAL": "i", "EXPONENTIAL": "e"}
# The C type, the code by which `struct` packs it, and its bits.
PRECISIONS = [("double", "d", 64), ("float", "f", 32)]


def bits(literal: str, code: str) -> int:
    if literal.startswith("0x"):
        return int(literal.rstrip("UL"), 16)
    return int.from_bytes(struct.pack(f">{code}", float(literal.rstrip("fF"))))


def text(source: str) -> str:
    tables = dict(re.findall(r"(\w+)\[\] = \{(.*?)\}", source, re.DOTALL))
    lines = [HEADER.rstrip()]
    for name, letter in LAYERS.items():
        for kind, code, width in PRECISIONS:
            columns = [re.findall(r"[\w.+-]+", tables[f"{own}{letter}_{kind}"]) for own in "kwf"]
            rows = [
                f"[{', '.join(f'0x{bits(own, code):0{width // 4}X}' for own in row)}],"
                for row in zip(*columns, strict=True)
            ]
            lines += [
                "",
                "#[rustfmt::skip]",
                f"pub static {name}_{width}: [[u{width}; 3]; 256] = [",
            ]
            lines += [f"    {' '.join(rows[i : i + 2])}" for i in range(0, len(rows), 2)] + ["];"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PATH.write_text(text(Path(sys.argv[1]).read_text()))
