const SAMPLE_LENGTH = 8192;

/**
 * Decoded text without its zero bytes, of which a power cut leaves a run in a log. Undefined where it is no text at all:
 * it has such bytes, and control characters throughout.
 */
export function withoutNulls(text: string): string | undefined {
  if (!text.includes("\0")) return text;
  const sample = text.replace(/\0+/g, "\0").slice(0, SAMPLE_LENGTH);
  const controls = sample.match(/[^\P{Cc}\s]/gu)?.length ?? 0;
  return controls > 1 + sample.length / 100 ? undefined : text.replaceAll("\0", "");
}
