export { type ExportOptions, exportOnnx } from "./export/export.ts";
export { type ImportOptions, importOnnx } from "./import/import.ts";
export { type ExecutionProvider, type OnnxOptions, onnx, onnx as default } from "./runtime/backend.ts";
