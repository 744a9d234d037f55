import type { FloatDType } from "@tensorloom/ir";

/** Settings that apply to everything built from now on. */
export const config: { floatX: FloatDType } = { floatX: "float64" };
