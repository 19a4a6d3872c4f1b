import { badSetting, LabError } from "../../base/errors";
import type { LlmClient, Prompt } from "./client";
import type { Completion } from "./replies";
import { estimateTokens, splitToFit } from "./tokens";

const MIN_ROOM_TOKENS = 128;
/** Notes on a part get this share of its room at most, so that each round shortens the text. */
const NOTES_SHARE = 1 / 6;

const WHOLE = "Summarise the user's text. Keep its names and figures, and add nothing that it does not say.";
const PART = "The user's text is one part of a longer document. Write brief notes on it, with its names and figures.";
const NOTES = "The user's text is notes on a document's parts, in order. Summarise that document from them alone.";

/**
 * Summarises a text of any length: notes on each part that fits the context, then on those notes, until one prompt
 * holds them all. Only the last step streams its tokens. The token counts are those of all steps.
 */
export async function summarise(
  client: LlmClient,
  prompt: Prompt,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<Completion> {
  const told = (task: string): string => `${task}\n${prompt.instructions}`.trim();
  const room = Math.min(...[WHOLE, PART, NOTES].map((task) => client.roomFor({ ...prompt, instructions: told(task) })));
  if (room < MIN_ROOM_TOKENS) {
    throw badSetting("The instructions and the answer leave no room for text. Shorten them, or use a larger context.");
  }
  const used = { promptTokens: 0, answerTokens: 0 };
  const ask = async (step: Partial<Prompt>): Promise<Completion> => {
    const completion = await client.complete({ ...prompt, ...step }, signal);
    used.promptTokens += completion.promptTokens;
    used.answerTokens += completion.answerTokens;
    return completion;
  };

  const maxTokens = Math.min(prompt.maxTokens, Math.floor(room * NOTES_SHARE));
  // No character costs under a quarter of a token, so a long text need not be counted.
  const fits = (text: string): boolean => text.length <= 4 * room && estimateTokens(text) <= room;
  let { text } = prompt;
  while (!fits(text)) {
    const notes: string[] = [];
    let read = 0;
    for (const part of splitToFit(text, room)) {
      onProgress(read / text.length);
      read += part.length;
      if (!part.trim()) continue;
      notes.push((await ask({ instructions: told(PART), text: part, maxTokens, onToken: undefined })).text.trim());
    }
    const shorter = notes.join("\n\n");
    if (shorter.length > 0.9 * text.length) {
      throw new LabError("LAB_LLM_SERVER", "The model's notes are no shorter than the text. Try another model.");
    }
    text = shorter;
  }
  return { ...(await ask({ instructions: told(text === prompt.text ? WHOLE : NOTES), text })), ...used };
}
