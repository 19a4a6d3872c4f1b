import path from "node:path";
import { type Kernel, loadKernel } from "../../base/wasm";
import type { Stage } from "./rate-design";

/**
 * Gives `count` outputs of a stage. The first lies `start` phases into `input`, which must hold every tap of the last.
 * The result holds only until the next call.
 */
export type Convolve = (stage: Stage, input: Float32Array, start: number, count: number) => Float32Array;

interface Exports {
  convolve(
    input: number,
    output: number,
    count: number,
    table: number,
    taps: number,
    phases: number,
    start: number,
    step: number,
  ): void;
}

const { fround } = Math;

/** One SIMD lane's share of a row. It rounds and adds in the kernel's order, so the result is the same to the bit. */
function laneSum(samples: Float32Array, first: number, table: Float32Array, row: number, taps: number): number {
  let sum = 0;
  for (let x = first, h = row; h < row + taps; x += 16, h += 16) {
    const early = fround(fround(samples[x] * table[h]) + fround(samples[x + 4] * table[h + 4]));
    const late = fround(fround(samples[x + 8] * table[h + 8]) + fround(samples[x + 12] * table[h + 12]));
    sum = fround(sum + fround(early + late));
  }
  return sum;
}

function dot(samples: Float32Array, first: number, table: Float32Array, row: number, taps: number): number {
  const even = laneSum(samples, first, table, row, taps) + laneSum(samples, first + 2, table, row + 2, taps);
  const odd = laneSum(samples, first + 1, table, row + 1, taps) + laneSum(samples, first + 3, table, row + 3, taps);
  return fround(fround(even) + fround(odd));
}

export const convolvePlain: Convolve = ({ table, taps, phases, step }, input, start, count) => {
  const output = new Float32Array(count);
  for (let at = 0; at < count; at++) {
    const position = start + at * step;
    const whole = Math.floor(position);
    const first = Math.floor(whole / phases);
    const row = (whole - first * phases) * taps;
    const between = fround(position - whole);
    let value = dot(input, first, table, row, taps);
    if (between > 0) value += fround(between * fround(dot(input, first, table, row + taps, taps) - value));
    output[at] = value;
  }
  return output;
};

/** All streams of a thread share one instance, so each call brings its own table. */
function convolveOn(kernel: Kernel<Exports>): Convolve {
  return ({ table, taps, phases, step }, input, start, count) => {
    const { buffer, address: tableAt } = kernel.scratch(table.byteLength + input.byteLength + 4 * count);
    const inputAt = tableAt + table.byteLength;
    const outputAt = inputAt + input.byteLength;
    new Float32Array(buffer, tableAt, table.length).set(table);
    new Float32Array(buffer, inputAt, input.length).set(input);
    kernel.exports.convolve(inputAt, outputAt, count, tableAt, taps, phases, start, step);
    return new Float32Array(buffer, outputAt, count);
  };
}

const kernel = loadKernel<Exports>(path.join(__dirname, "rate-kernel.wasm"));

/** Undefined where there is no SIMD. */
export const convolveSimd: Convolve | undefined = kernel && convolveOn(kernel);
