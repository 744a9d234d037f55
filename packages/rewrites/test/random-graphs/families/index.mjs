import { data } from "./data.mjs";
import { general } from "./general.mjs";
import { indexed } from "./indexed.mjs";
import { shapes } from "./shapes.mjs";

/** Each makes `{ inputs, outputs, calls }` from a `Random`. A call is a list of arguments. */
export const FAMILIES = { general, shapes, indexed, data };
