/** A stable name for a kind of failure. Each one is listed in docs/errors.md. */
export type ErrorCode = `LAB_${Uppercase<string>}`;

/** A failure that the user can act on: its message says what was wrong and what would be right. */
export class LabError extends Error {
  override name = "LabError";

  /** @param details plain values to branch on. They become properties of the error, and reach a flow in its `cause`. */
  constructor(
    readonly code: ErrorCode,
    message: string,
    details: Record<string, unknown> = {},
  ) {
    super(message);
    Object.assign(this, details);
  }

  /** Node-RED gives this to a catch node as the message, and flows show that to people. */
  override toString(): string {
    return this.message;
  }
}

/** The payload, or another part of the message, is not what the node takes. */
export function badInput(message: string): LabError {
  return new LabError("LAB_BAD_INPUT", message);
}

/** A setting is missing, out of range, or at odds with another. */
export function badSetting(message: string): LabError {
  return new LabError("LAB_BAD_SETTING", message);
}

/** The job is past one of the limits in docs/limits.md. */
export function overLimit(message: string): LabError {
  return new LabError("LAB_LIMIT", message);
}

export function cancelled(): LabError {
  return new LabError("LAB_CANCELLED", "The work was cancelled before it finished.");
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === "string" ? message : describe(error);
}

/** How V8, Node and WebAssembly say that an allocation failed, or that a value would be too long. */
const OUT_OF_MEMORY =
  /allocation failed|(failed to|could not|cannot) allocate|out of memory|Invalid string length|Cannot create a string longer|Unable to grow instance memory|Maximum memory size exceeded/i;

export function outOfMemory(): LabError {
  return overLimit("The job needs more memory than this machine can spare. Send it in smaller parts.");
}

/** Gives any thrown value a code. One that we did not foresee is a fault of ours, and keeps its stack. */
export function toLabError(error: unknown): LabError {
  if (error instanceof LabError) return error;
  if (codeOf(error) === "ENOMEM" || OUT_OF_MEMORY.test(messageOf(error))) return outOfMemory();
  const wrapped = new LabError("LAB_INTERNAL", `Unexpected failure: ${messageOf(error)}`);
  if (error instanceof Error) wrapped.stack = error.stack;
  return wrapped;
}

export function shorten(text: string, maxLength: number): string {
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}

/** Names a value for an error message, briefly whatever its size. */
export function describe(value: unknown): string {
  if (value === undefined) return "nothing";
  if (typeof value === "string") return value === "" ? "empty text" : JSON.stringify(shorten(value, 40));
  if (value === null || typeof value === "number" || typeof value === "boolean") return String(value);
  if (Array.isArray(value)) return value.length ? `an array of ${value.length}` : "an empty array";
  if (ArrayBuffer.isView(value)) return `${value.byteLength} bytes of binary data`;
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}
