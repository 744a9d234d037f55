"""Writes modules of conformance cases, with expected values from NumPy and SciPy, to src/fixtures.

    book = Casebook("products")
    a, b = book.floats(3, 5), book.floats(5, 2)
    book.case("matmul", [a, b], a @ b)
    book.case("matmul", [a, a], Raises("ShapeError"))
    book.write()

Run this file itself to list the modules of src/cases and src/fixtures in src/generated/suites.ts.
"""

import json
import re
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

SOURCE = Path(__file__).resolve().parent.parent / "src"
FLOATS = ["float32", "float64"]
COMPLEX = ["complex64", "complex128"]
SIGNED = ["int8", "int16", "int32", "int64"]
INTEGERS = SIGNED + ["uint8", "uint16", "uint32", "uint64"]
NUMBERS = INTEGERS + FLOATS
REAL = ["bool"] + NUMBERS


@dataclass
class Const:
    """An array that is a constant of the graph. Any other array among the arguments is an input."""

    value: np.ndarray


@dataclass
class Raises:
    """In place of expected values: the error's class, and text that its message contains."""

    error: str
    message: str = ""


def is_tensor(value):
    return isinstance(value, (np.ndarray, np.generic))


def cell_text(cell):
    if cell.dtype.kind != "f":
        return str(int(cell))
    text = str(cell).removesuffix(".0")
    return {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}.get(text, text)


def tensor_text(value):
    value = np.asarray(value)
    cells = value.ravel().copy().view(value.real.dtype)
    return " ".join([value.dtype.name, ",".join(map(str, value.shape)) or "-", *map(cell_text, cells)])


def describe(value):
    if isinstance(value, Const):
        return f"constant {describe(np.asarray(value.value))}"
    if is_tensor(value):
        return f"{value.dtype.name}[{','.join(map(str, value.shape))}]"
    if isinstance(value, dict):
        return " ".join(f"{key}={describe(item)}" for key, item in value.items())
    if isinstance(value, (list, tuple)):
        return f"[{','.join(map(describe, value))}]"
    return value if isinstance(value, str) else json.dumps(value)


def compact(value):
    return json.dumps(value, separators=(",", ":"))


class Casebook:
    def __init__(self, name):
        self.name = name
        self.rng = np.random.default_rng(zlib.crc32(name.encode()))
        self.tensors = {}
        self.subjects = {}

    def floats(self, *shape, low=-2, high=2, dtype="float64"):
        """Uniform values with few digits, which keeps the module small."""
        draw = lambda: np.round(self.rng.uniform(low, high, shape), 3)
        return np.asarray(draw() + 1j * draw() if dtype in COMPLEX else draw(), dtype)

    def sample(self, dtype, *shape):
        """Values of any dtype. Floats are distinct. Integers use every byte, but stay small in int32 and int64."""
        if dtype == "bool":
            return self.rng.random(shape) < 0.5
        if dtype in ("int32", "int64"):
            return self.rng.integers(-9, 10, shape, dtype)
        if dtype in INTEGERS:
            return self.rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)
        if dtype in COMPLEX:
            return self.floats(*shape, dtype=dtype)
        return np.asarray(self.rng.choice(np.arange(-1999, 2000, 2), shape, replace=False) / 1000, dtype)

    def case(self, call, args, expected, *, name=None, build=None, **settings):
        """Adds a case.

        call: a frontend function ("sum", "linalg.solve") or a strict builder ("prim.sum").
        args: its arguments, with options as a last dict. Arrays at any depth become inputs.
        expected: an array of exactly the right dtype, a list of them, or Raises.
        build: TypeScript over `tl`, `prim`, `size` and `Graph` to apply to the arguments; `call` then only names the subject.
        settings: rtol, atol, grad and dataDependent, as in src/case.ts.
        """
        cases = self.subjects.setdefault(call.removeprefix("prim."), {})
        label = stem = " ".join([*([name] if name else []), *map(describe, args)])
        repeats = 1
        while label in cases:
            repeats += 1
            label = f"{stem} #{repeats}"
        if isinstance(expected, Raises):
            outcome = vars(expected)
        else:
            outcome = [self._store(value) for value in (expected if isinstance(expected, (list, tuple)) else [expected])]
        fields = compact({"name": label, "args": self._encode(list(args)), "expected": outcome, **settings})
        cases[label] = f'{fields[:-1]},"call":{build or compact(call)}}}'

    def _store(self, value):
        return self.tensors.setdefault(tensor_text(value), len(self.tensors))

    def _encode(self, value):
        if isinstance(value, Const):
            return {"$constant": self._store(value.value)}
        if is_tensor(value):
            return {"$input": self._store(value)}
        if isinstance(value, dict):
            return {key: self._encode(item) for key, item in value.items()}
        return [self._encode(item) for item in value] if isinstance(value, (list, tuple)) else value

    def write(self):
        body = "".join(
            f"{compact(subject)}: [\n" + "".join(f"{case},\n" for case in cases.values()) + "],\n"
            for subject, cases in self.subjects.items()
        )
        code = re.sub(r'"(?:[^"\\\n]|\\.)*"', "", body)
        uses = lambda name: re.search(rf"(?<![\w.]){name}[.(]", code.replace("...", " "))
        from_ir = ", ".join(filter(uses, ["Graph", "prim", "size"]))
        lines = [
            f"// Generated by scripts/{Path(sys.argv[0]).name} with NumPy {np.__version__}.",
            *(['import * as tl from "@tensorloom/frontend";'] if uses("tl") else []),
            *([f'import {{ {from_ir} }} from "@tensorloom/ir/internal";'] if from_ir else []),
            'import { fixture } from "../fixture.ts";',
            "export default fixture([",
            *(f'"{text}",' for text in self.tensors),
            f"], {{\n{body}}});\n",
        ]
        (SOURCE / "fixtures" / f"{self.name}.ts").write_text("\n".join(lines))
        write_index()


def write_index():
    lines = ["// Generated by scripts/casebook.py.\n"]
    for path in sorted([*SOURCE.glob("cases/*.ts"), *SOURCE.glob("fixtures/*.ts")]):
        if "export default" in path.read_text():
            name = re.sub(r"[-_](.)", lambda match: match[1].upper(), path.stem)
            lines.append(f'export {{ default as {name} }} from "../{path.parent.name}/{path.name}";\n')
    (SOURCE / "generated" / "suites.ts").write_text("".join(lines))


if __name__ == "__main__":
    write_index()
