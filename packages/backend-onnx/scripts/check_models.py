"""Runs onnx.checker with full_check on every model in a folder. Usage: check_models.py FOLDER"""

import sys
from pathlib import Path

import onnx

paths = sorted(Path(sys.argv[1]).glob("*.onnx"))
failures = 0
for path in paths:
    try:
        onnx.checker.check_model(onnx.load(str(path)), full_check=True)
    except (onnx.checker.ValidationError, onnx.shape_inference.InferenceError) as error:
        failures += 1
        print(f"{path.stem}: {str(error)[:400]}")
print(f"onnx.checker {onnx.__version__}: {len(paths) - failures} of {len(paths)} models pass")
sys.exit(1 if failures or not paths else 0)
