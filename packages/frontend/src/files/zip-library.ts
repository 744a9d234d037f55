import { unzipSync, zipSync } from "fflate";

/** What reads and writes zip archives. */
export function zipLibrary(): { unzipSync: typeof unzipSync; zipSync: typeof zipSync } {
  return { unzipSync, zipSync };
}
