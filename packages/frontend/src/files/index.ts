export { type LoadNpyOptions, loadNpy, string } from "./load-npy.ts";
export { readNpy, writeNpy } from "./npy.ts";
export { type ReadNpzOptions, readNpz, writeNpz } from "./npz.ts";
