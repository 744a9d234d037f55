import { nativeFunctionsFor, toGlsl } from "../shader/library.ts";
import type { BuiltKernel, Device, DeviceBuffer } from "./device.ts";
import { type GpuJs, kernelSettings } from "./gpu-js.ts";

/** A one-channel float texture, with the fields of gpu.js's own, so that kernels read and write it. */
interface Storage extends DeviceBuffer {
  readonly type: "ArrayTexture(1)";
  readonly texture: WebGLTexture;
  readonly context: WebGL2RenderingContext;
  /** Width and height. */
  readonly size: Int32Array;
  readonly dimensions: Int32Array;
  /** A kernel asks before it draws. True makes it attach this texture. */
  beforeMutate(): true;
}

function createContext(): WebGL2RenderingContext {
  const settings = { alpha: false, depth: false, antialias: false };
  const canvas =
    typeof document === "undefined"
      ? typeof OffscreenCanvas !== "undefined" && new OffscreenCanvas(1, 1)
      : document.createElement("canvas");
  if (!canvas) throw new Error("there is no canvas outside a browser");
  const gl = canvas.getContext("webgl2", settings) as WebGL2RenderingContext | null;
  if (!gl) throw new Error("the browser gives no context");
  if (!gl.getExtension("EXT_color_buffer_float")) throw new Error("it cannot draw to float textures");
  return gl;
}

export class WebGl2Device implements Device<Storage> {
  readonly mode = "webgl2";
  readonly adapter: string;
  readonly capacity: number;
  readonly #library: GpuJs;
  readonly #gl = createContext();
  readonly #reader = this.#gl.createFramebuffer();
  /** Every driver can read four channels of a float texture. Most can read just the one. */
  readonly #channels: 1 | 4;

  constructor(library: GpuJs) {
    const gl = this.#gl;
    this.#library = library;
    const names = gl.getExtension("WEBGL_debug_renderer_info");
    this.adapter = gl.getParameter(names?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
    // gpu.js's textures are nearly square, and may be two texels wider than a square.
    this.capacity = (gl.getParameter(gl.MAX_TEXTURE_SIZE) - 2) ** 2;
    const sample = this.allocate(1);
    this.#readFrom(sample);
    const format = gl.IMPLEMENTATION_COLOR_READ_FORMAT;
    const type = gl.IMPLEMENTATION_COLOR_READ_TYPE;
    this.#channels = gl.getParameter(format) === gl.RED && gl.getParameter(type) === gl.FLOAT ? 1 : 4;
    sample.free();
  }

  get isLost(): boolean {
    return this.#gl.isContextLost();
  }

  allocate(length: number): Storage {
    const gl = this.#gl;
    const size = this.#library.utils.closestSquareDimensions(length);
    const texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.R32F, size[0], size[1]);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    const dimensions = Int32Array.of(length, 1, 1);
    const free = (): void => gl.deleteTexture(texture);
    return { type: "ArrayTexture(1)", length, texture, context: gl, size, dimensions, beforeMutate: () => true, free };
  }

  write({ texture, size: [width, height] }: Storage, data: Float32Array): void {
    const gl = this.#gl;
    const rows = Math.floor(data.length / width);
    const rest = data.length - rows * width;
    gl.bindTexture(gl.TEXTURE_2D, texture);
    if (rows) gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, width, rows, gl.RED, gl.FLOAT, data);
    if (rows < height) gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, rows, rest, 1, gl.RED, gl.FLOAT, data, rows * width);
  }

  #readFrom({ texture }: Storage): void {
    const gl = this.#gl;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#reader);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  }

  /** In runs that stay within one row of both textures. */
  copy(source: Storage, from: number, target: Storage, to: number, length: number): void {
    const gl = this.#gl;
    const place = (index: number, { size: [width] }: Storage): number[] => [index % width, Math.floor(index / width)];
    this.#readFrom(source);
    gl.bindTexture(gl.TEXTURE_2D, target.texture);
    for (let done = 0; done < length; ) {
      const [x, y] = place(from + done, source);
      const [targetX, targetY] = place(to + done, target);
      const run = Math.min(length - done, source.size[0] - x, target.size[0] - targetX);
      gl.copyTexSubImage2D(gl.TEXTURE_2D, 0, targetX, targetY, x, y, run, 1);
      done += run;
    }
  }

  /** Through pixel buffers, so that the page goes on while the device works. */
  async read(sources: readonly Storage[]): Promise<Float32Array<ArrayBuffer>[]> {
    const gl = this.#gl;
    const channels = this.#channels;
    const stages = sources.map((source) => {
      const [width, height] = source.size;
      const stage = gl.createBuffer();
      this.#readFrom(source);
      gl.bindBuffer(gl.PIXEL_PACK_BUFFER, stage);
      gl.bufferData(gl.PIXEL_PACK_BUFFER, width * height * channels * Float32Array.BYTES_PER_ELEMENT, gl.STREAM_READ);
      gl.readPixels(0, 0, width, height, channels === 1 ? gl.RED : gl.RGBA, gl.FLOAT, 0);
      return stage;
    });
    await this.#finished();
    const results = stages.map((stage, i) => {
      const texels = new Float32Array(sources[i].length * channels);
      gl.bindBuffer(gl.PIXEL_PACK_BUFFER, stage);
      gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, texels);
      gl.deleteBuffer(stage);
      return channels === 1 ? texels : texels.filter((_, at) => at % channels === 0);
    });
    if (this.isLost) throw new Error("the context was lost");
    return results;
  }

  async #finished(): Promise<void> {
    const gl = this.#gl;
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    while (fence && gl.clientWaitSync(fence, 0, 0) === gl.TIMEOUT_EXPIRED) {
      await new Promise((resolve) => setTimeout(resolve));
    }
    gl.deleteSync(fence);
  }

  async build(source: string, operands: readonly Storage[], result: Storage): Promise<BuiltKernel<Storage>> {
    const gl = this.#gl;
    const kernel = new this.#library.WebGL2Kernel(source, {
      ...kernelSettings(result.length),
      argumentTypes: operands.map(({ type }) => type),
      nativeFunctions: nativeFunctionsFor(source, toGlsl),
      context: gl,
      // gpu.js would grow the real canvas to the largest result, though nothing is drawn on it.
      canvas: {},
      tactic: "precision",
      dynamicArguments: true,
      validate: false,
    });
    // gpu.js leaves its vertices and viewport in the context's state, so each kernel is given its own.
    const vertices = gl.createVertexArray();
    gl.bindVertexArray(vertices);
    kernel.maxTexSize = [...result.size];
    kernel.texture = result;
    kernel.build(...operands);
    if (!gl.getProgramParameter(kernel.program, gl.LINK_STATUS)) {
      throw new Error(`a shader does not link: ${gl.getProgramInfoLog(kernel.program)}`);
    }
    return {
      launch(given, target) {
        gl.bindVertexArray(vertices);
        gl.viewport(0, 0, target.size[0], target.size[1]);
        kernel.texture = target;
        kernel.run(...given);
      },
      destroy() {
        kernel.texture = null;
        kernel.destroy();
        gl.deleteVertexArray(vertices);
      },
    };
  }

  async watch<T>(task: () => Promise<T>): Promise<T> {
    const gl = this.#gl;
    const [outcome] = await Promise.allSettled([task()]);
    await this.#finished();
    const error = gl.getError();
    while (gl.getError() !== gl.NO_ERROR && !this.isLost);
    if (error !== gl.NO_ERROR) throw new Error(error === gl.OUT_OF_MEMORY ? "out of memory" : `WebGL error ${error}`);
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  }
}
