// For our own packages. It is no part of the public interface.
export { type Choice, type Defaults, installDefaults } from "./compile/choice.ts";
export { evaluateDraw } from "./compile/evaluate.ts";
