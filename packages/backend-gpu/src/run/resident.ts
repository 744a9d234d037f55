import { BackendError, type DType, type NDArray, type Resident, type Shape } from "@tensorloom/ir/internal";
import type { Session } from "../device/session.ts";
import { Call, type Totals } from "./call.ts";
import { fromFloats, type Value } from "./transfer.ts";

let collector: FinalizationRegistry<() => void> | undefined;

/** Holds a value beyond a call, until the function returned is called or `owner` is collected. */
export function keep({ pool }: Session, { buffer }: Value, owner: object): () => void {
  const token = {};
  const release = (): void => {
    if (collector?.unregister(token)) pool.release(buffer);
  };
  collector ??= new FinalizationRegistry((free) => free());
  collector.register(owner, () => pool.release(buffer), token);
  pool.hold(buffer);
  return release;
}

/** A shared variable's value on a device. */
export class DeviceResident implements Resident {
  readonly home: Session;
  readonly value: Value;
  readonly release: () => void;
  readonly #dtype: DType;
  readonly #shape: Shape;
  readonly #totals: Totals;

  constructor(home: Session, value: Value, dtype: DType, shape: Shape, totals: Totals) {
    this.home = home;
    this.value = value;
    this.release = keep(home, value, this);
    this.#dtype = dtype;
    this.#shape = shape;
    this.#totals = totals;
  }

  async read(): Promise<NDArray> {
    if (this.home.device.isLost) {
      throw new BackendError("the GPU device was lost, and a shared value with it; set it again with setValue");
    }
    const call = new Call(this.home, new Map(), this.#totals);
    // The variable may be given another value before the device gets to this.
    const { buffer } = call.hold(this.value);
    try {
      const [floats] = await this.home.attempt(() => call.read([buffer]));
      return fromFloats(floats, this.#dtype, this.#shape);
    } finally {
      call.end();
    }
  }
}
