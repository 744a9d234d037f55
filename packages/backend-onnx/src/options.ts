import { describeValue, type ParamSpec, ValueError } from "@tensorloom/ir/internal";

/** Throws unless every option is a known one with an acceptable value. */
export function checkOptions<O extends object>(options: O, specs: Record<keyof O, ParamSpec<unknown>>): void {
  const known = Object.keys(specs).join(", ");
  if (typeof options !== "object" || options === null) {
    throw new ValueError(`options go in one object, { ${known} }, got ${describeValue(options)}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(specs, name)) throw new ValueError(`unknown option "${name}"; use ${known}`);
    const { accepts, expected } = specs[name as keyof O];
    if (value !== undefined && !accepts(value)) {
      throw new ValueError(`${name} must be ${expected}, got ${describeValue(value)}`);
    }
  }
}
