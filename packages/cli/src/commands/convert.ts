import { save } from "@tensorloom/frontend";
import { UsageError } from "../errors.ts";
import { Destination } from "../files.ts";
import { type ModelOptions, readModel, rewritten } from "../model.ts";
import { type Report, wrote } from "../text.ts";

export async function convert(
  from: string,
  to: string,
  options: ModelOptions & { readonly opset?: number },
): Promise<Report> {
  const { opset } = options;
  const output = new Destination(to, { ".tlir": "tlir", ".onnx": "onnx" }, [from]);
  if (opset !== undefined && output.format !== "onnx") throw new UsageError("--opset applies only when writing .onnx");
  const program = rewritten(await readModel(from, options));
  output.write(
    output.format === "tlir"
      ? save(program)
      : (await import("@tensorloom/backend-onnx")).exportOnnx(program, { opset }),
  );
  return wrote(to);
}
