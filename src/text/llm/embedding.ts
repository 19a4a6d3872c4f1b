// Embeds texts so that one which the server refuses costs only itself.
import { codeOf } from "../../base/errors";

export type Embed = (texts: string[]) => Promise<Float32Array[]>;

/** No model's limit is so low that a shorter text would be refused for its length. */
const MIN_LENGTH = 64;

/** llama.cpp answers 500 to a text longer than its batch, and Ollama 400, each for the whole request. */
function mayBeForOneText(error: unknown): boolean {
  const { status = 0 } = error as { status?: number };
  return (
    codeOf(error) === "LAB_LLM_CONTEXT" || (codeOf(error) === "LAB_LLM_SERVER" && [400, 413, 422, 500].includes(status))
  );
}

/**
 * A vector for each text. A text that the server refuses is embedded by its beginning, or else gets zeros, which are
 * near nothing. Fails where the server embeds nothing at all.
 */
export async function embedEach(embed: Embed, texts: string[]): Promise<Float32Array[]> {
  try {
    return await embed(texts);
  } catch (error) {
    if (!mayBeForOneText(error)) throw error;
  }
  if (texts.length > 1) {
    const half = texts.length >> 1;
    return [...(await embedEach(embed, texts.slice(0, half))), ...(await embedEach(embed, texts.slice(half)))];
  }
  const [text] = texts;
  if (text.length > MIN_LENGTH)
    return embedEach(embed, [text.slice(0, 0.6 * text.length).replace(/[\ud800-\udbff]$/, "")]);
  const [sample] = await embed(["text"]);
  return [new Float32Array(sample.length)];
}
