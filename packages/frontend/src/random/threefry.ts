import { Graph, prim, TensorType, Variable } from "@tensorloom/ir/internal";

/** Arithmetic on 32-bit words, so that one definition of the cipher serves graphs and plain numbers. */
interface Words<W> {
  add(a: W, b: W | number): W;
  xor(a: W, b: W | number): W;
  rotateLeft(a: W, bits: number): W;
}

const ROTATIONS = [13, 15, 26, 6, 17, 29, 16, 24];
const KEY_PARITY = 0x1bd11bda;
const ROUNDS = 20;

/** Threefry-2x32 (Salmon, Moraes, Dror and Shaw, 2011): two random words for each key and counter. */
function encrypt<W>({ add, xor, rotateLeft }: Words<W>, key: readonly W[], counter: readonly W[]): [W, W] {
  const schedule = [key[0], key[1], xor(xor(key[0], key[1]), KEY_PARITY)];
  let a = add(counter[0], key[0]);
  let b = add(counter[1], key[1]);
  for (let round = 1; round <= ROUNDS; round++) {
    a = add(a, b);
    b = xor(rotateLeft(b, ROTATIONS[(round - 1) % ROTATIONS.length]), a);
    if (round % 4) continue;
    const injection = round / 4;
    a = add(a, schedule[injection % 3]);
    b = add(b, add(schedule[(injection + 1) % 3], injection));
  }
  return [a, b];
}

/** The cipher on plain numbers. */
export function threefryOnHost(key: readonly number[], counter: readonly number[]): [number, number] {
  const words: Words<number> = {
    add: (a, b) => (a + b) >>> 0,
    xor: (a, b) => (a ^ b) >>> 0,
    rotateLeft: (a, bits) => ((a << bits) | (a >>> (32 - bits))) >>> 0,
  };
  return encrypt(words, key, counter);
}

let cipher: Graph | undefined;

function buildCipher(): Graph {
  const words: Words<Variable> = {
    add: prim.add,
    xor: prim.xor,
    rotateLeft: (a, bits) => prim.or(prim.shiftLeft(a, bits), prim.shiftRight(a, 32 - bits)),
  };
  const inputs = [[], [], [null], []].map((shape) => new Variable(new TensorType("uint32", shape)));
  return new Graph(inputs, encrypt(words, inputs.slice(0, 2), inputs.slice(2)));
}

/** Two vectors of random words, for a key of two words and the counters `(positions[i], lane)`. All are uint32. */
export function threefry(key: Variable, positions: Variable, lane: Variable): readonly Variable[] {
  cipher ??= buildCipher();
  const halves = [0, 1].map((i) => prim.squeeze(prim.window(key, 0, i, 1), [0]));
  return prim.call(cipher, [...halves, positions, lane], "threefry");
}
