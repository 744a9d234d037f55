import { postorder } from "@tensorloom/ir/internal";
import { BIT_FUNCTIONS } from "./bit-functions.ts";
import { ELEMENTARY_FUNCTIONS } from "./elementary-functions.ts";

// The library is written once, in the part of WGSL that turns into GLSL by substitution.

/** A function in a shading language, as gpu.js takes it. */
export interface NativeFunction {
  readonly name: string;
  readonly source: string;
  readonly argumentTypes: Readonly<Record<string, string>>;
  readonly returnType: string;
}

const CALL = /\b\w+(?=\()/g;
const GLSL_TYPES: Readonly<Record<string, string>> = { f32: "float", i32: "int", u32: "uint" };

let definitions: Map<string, string> | undefined;

function library(): Map<string, string> {
  definitions ??= new Map(
    `${BIT_FUNCTIONS}${ELEMENTARY_FUNCTIONS}`
      .split(/^(?=fn )/m)
      .slice(1)
      .map((text) => [text.slice("fn ".length, text.indexOf("(")), text]),
  );
  return definitions;
}

const definitionOf = (name: string): string => library().get(name) as string;
const calledIn = (text: string): string[] => [...new Set(text.match(CALL))].filter((name) => library().has(name));

/** gpu.js puts `fn_` before the name of every function that a WebGPU kernel calls. */
export function toWgsl(text: string): string {
  return text.replace(CALL, (name) => (library().has(name) ? `fn_${name}` : name));
}

export function toGlsl(text: string): string {
  return text
    .replace(/^fn (\w+\(.*?\)) -> (\w+)/gm, "$2 $1")
    .replace(/\b(?:(?:let|var) )?(\w+): (f32|i32|u32|bool)\b/g, "$2 $1")
    .replaceAll("bitcast<u32>", "floatBitsToUint")
    .replaceAll("bitcast<f32>", "uintBitsToFloat")
    .replace(/\b[fiu]32\b/g, (type) => GLSL_TYPES[type]);
}

/** The library functions that a kernel calls. gpu.js does not look inside them, so the first brings the text of all. */
export function nativeFunctionsFor(kernel: string, translate: (text: string) => string): NativeFunction[] {
  const called = calledIn(kernel);
  const needed = postorder(called, (name) => calledIn(definitionOf(name)));
  return called.map((name, i) => {
    const [, parameters, result] = /\((.*?)\) -> (\w+)/.exec(definitionOf(name)) as RegExpExecArray;
    return {
      name,
      source: i === 0 ? translate(needed.map(definitionOf).join("")) : "",
      argumentTypes: Object.fromEntries(parameters.split(", ").map((parameter) => [parameter, "Number"])),
      returnType: result === "i32" ? "Integer" : "Number",
    };
  });
}
