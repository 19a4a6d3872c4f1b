// Moves arguments and results between threads without one long copy on the main thread.
import { MessagePort } from "node:worker_threads";
import { requireMemory } from "../../base/memory";
import { inSlices } from "../../base/pace";
import { asBuffer, isBytes, isRecord } from "../../base/values";
import { openStream, serveStream, StreamedBytes, type StreamHandle } from "./streamed-bytes";

/** Below this, copying costs less than handing memory over. */
const LARGE_BYTES = 1 << 16;
const SLICE_BYTES = 1 << 20;

type ViewConstructor = new (buffer: ArrayBuffer) => ArrayBufferView;

/** Copies plain objects and arrays, with each typed array in them replaced, and each object that `swap` knows. */
function mapViews(
  original: unknown,
  replace: (view: ArrayBufferView) => ArrayBufferView,
  swap?: (object: Record<string, unknown>) => object | undefined,
): unknown {
  const map = (value: unknown): unknown => {
    if (ArrayBuffer.isView(value)) return replace(value);
    if (Array.isArray(value)) return typeof value[0] === "number" ? value : value.map(map);
    if (!isRecord(value)) return value;
    return swap?.(value) ?? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, map(item)]));
  };
  return map(original);
}

function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

function sameKind(view: ArrayBufferView, buffer: ArrayBuffer): ArrayBufferView {
  return isBytes(view) ? new Uint8Array(buffer) : new (view.constructor as ViewConstructor)(buffer);
}

export interface PackedValue {
  value: unknown;
  transferList: (ArrayBuffer | MessagePort)[];
}

/**
 * Packs copies, made a slice at a time: other flows may hold the same memory.
 * @param finished ends the streams among the values.
 */
export async function packCopy(original: unknown, signal: AbortSignal, finished: Promise<void>): Promise<PackedValue> {
  const ports: MessagePort[] = [];
  const copies: { from: Uint8Array; to: Uint8Array<ArrayBuffer> }[] = [];
  let totalBytes = 0;
  const copy = (view: ArrayBufferView): ArrayBufferView => {
    totalBytes += view.byteLength;
    requireMemory(totalBytes, "A working copy of the input", "Send it in smaller parts.");
    const to = new Uint8Array(view.byteLength);
    copies.push({ from: bytesOf(view), to });
    return sameKind(view, to.buffer);
  };
  const value = mapViews(original, copy, (object) => {
    if (!(object instanceof StreamedBytes)) return undefined;
    const handle = serveStream(object, finished);
    ports.push(handle.piecePort);
    return handle;
  });
  for (const { from, to } of copies) {
    await inSlices(from.length, SLICE_BYTES, (start, end) => to.set(from.subarray(start, end), start), signal);
  }
  return { value, transferList: [...copies.map(({ to }) => to.buffer), ...ports] };
}

/** Packs a worker's result, and gives its large arrays away. */
export function packMove(original: unknown): PackedValue {
  const buffers = new Set<ArrayBuffer>();
  const value = mapViews(original, (view) => {
    const { buffer } = view;
    const movable = buffer instanceof ArrayBuffer && view.byteLength === buffer.byteLength;
    const own = movable && view.byteLength >= LARGE_BYTES ? buffer : bytesOf(view).slice().buffer;
    buffers.add(own);
    return sameKind(view, own);
  });
  return { value, transferList: [...buffers] };
}

/** Buffers arrive from another thread as bare Uint8Arrays; this makes every such array a Buffer. */
export function unpack(value: unknown): unknown {
  return mapViews(
    value,
    (view) => (isBytes(view) ? asBuffer(view) : view),
    (object) => (object.piecePort instanceof MessagePort ? openStream(object as unknown as StreamHandle) : undefined),
  );
}
