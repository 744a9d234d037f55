import { type Amount, type FunctionBuilder, type Local, offsetBy, times, type Unit, type Word } from "../code/index.ts";
import { product } from "../sizes/index.ts";
import { type LoopKernel, type Sizes, sizesIn, type Tiled } from "../steps/index.ts";
import { extentOf, writeLoops } from "./nest-loops.ts";
import { type AmountOf, type Kernel, routine } from "./routine.ts";

/** Moves a pointer to some coordinates. */
export function moveTo(
  f: FunctionBuilder,
  pointer: Local<"word">,
  at: readonly Amount[],
  strides: readonly Amount[],
): void {
  f.set(
    pointer,
    at.reduce<Word>((address, coordinate, axis) => offsetBy(address, coordinate, strides[axis]), pointer),
  );
}

/** How many steps the tile at this coordinate has. */
function countIn(f: FunctionBuilder, { size, tile, tiles }: Tiled, at: Amount, amountOf: AmountOf): Amount {
  if (tiles === 1) return amountOf(size);
  if (typeof size === "number" && typeof tile === "number" && size > 0 && size % tile === 0) return tile;
  return f.countFrom(times(at, amountOf(tile)), amountOf(tile), amountOf(size));
}

/** A task runs the nest over one tile. */
export function loopKernel(unit: Unit, { nest, dimensions }: LoopKernel): Kernel {
  const grid: Sizes = dimensions.map(({ tiles }) => tiles);
  const sizes = [
    ...sizesIn(nest, dimensions),
    ...dimensions.flatMap(({ tile, tiles, tileStrides }) => (tiles === 1 ? [] : [tile, tiles, ...tileStrides])),
  ];
  const code = routine(unit, 2 + nest.accesses.length, sizes, (f, [task, , ...pointers], amountOf) => {
    const at = f.coordinates(task, grid.map(amountOf));
    for (const [access, pointer] of pointers.entries()) {
      const strides = dimensions.map(({ tileStrides }) => amountOf(tileStrides[access]));
      moveTo(f, pointer, at, strides);
    }
    const extents = dimensions.map((each, i) => extentOf(each, countIn(f, each, at[i], amountOf), amountOf));
    writeLoops(unit, f, nest, extents, pointers, amountOf);
  });
  return { ...code, tasks: product(grid) };
}
