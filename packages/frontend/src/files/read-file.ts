import { BackendError } from "@tensorloom/ir/internal";

/** Outside Node there is no file system. */
export function readFile(_path: string): Uint8Array {
  throw new BackendError("only Node can read a path; fetch the bytes and pass them to readNpy");
}
