import { crc32, FormatError, TensorloomError } from "@tensorloom/ir/internal";
import { zipLibrary } from "#zip-library";
import { dataView, startsWith } from "./bytes.ts";

const SIGNATURE = { entry: 0x02014b50, end: 0x06054b50, zip64Locator: 0x07064b50 };
const ENCRYPTED = 1;

/** The checksum of each entry, in the directory's order. fflate neither checks them nor hands them out. */
function checksumsOf(archive: Uint8Array): number[] {
  const view = dataView(archive);
  let end = archive.length - 22;
  while (view.getUint32(end, true) !== SIGNATURE.end) end--;
  const isZip64 = end >= 20 && view.getUint32(end - 20, true) === SIGNATURE.zip64Locator;
  const wide = (offset: number): number => Number(view.getBigUint64(offset, true));
  const checksums: number[] = [];
  let at = isZip64 ? wide(wide(end - 12) + 48) : view.getUint32(end + 16, true);
  while (view.getUint32(at, true) === SIGNATURE.entry) {
    if (view.getUint16(at + 8, true) & ENCRYPTED) throw new FormatError("the archive is encrypted");
    checksums.push(view.getUint32(at + 16, true));
    at += 46 + view.getUint16(at + 28, true) + view.getUint16(at + 30, true) + view.getUint16(at + 32, true);
  }
  return checksums;
}

/** The entries that `wanted` picks, verified. Before unpacking, it refuses those that outgrow the archive and `maxBytes`. */
export function unzip(
  archive: Uint8Array,
  wanted: (name: string) => boolean,
  maxBytes: number,
): Map<string, Uint8Array> {
  if (!startsWith(archive, "PK")) throw new FormatError("not a .npz file: it is no zip archive");
  try {
    const checksums = checksumsOf(archive);
    const expected = new Map<string, number>();
    let listed = 0;
    let total = 0;
    const files = zipLibrary().unzipSync(archive, {
      filter({ name, size, originalSize }) {
        if (listed === checksums.length) throw new Error("its directory is short");
        const checksum = checksums[listed++];
        if (!wanted(name)) return false;
        total += Math.max(size, originalSize);
        if (total > Math.max(maxBytes, archive.length)) {
          throw new FormatError(`the archive unpacks to more than ${maxBytes} bytes; raise maxBytes if you trust it`);
        }
        expected.set(name, checksum);
        return true;
      },
    });
    if (listed < checksums.length) throw new Error("its directory is miscounted");
    for (const [name, checksum] of expected) {
      if (crc32(files[name]) !== checksum)
        throw new FormatError(`${JSON.stringify(name)} is damaged: its checksum does not match`);
    }
    return new Map([...expected.keys()].map((name) => [name, files[name]]));
  } catch (cause) {
    if (cause instanceof TensorloomError) throw cause;
    const detail = cause instanceof RangeError ? "" : ` (${(cause as Error).message})`;
    throw new FormatError(`the archive is cut short or damaged${detail}`, { cause });
  }
}
