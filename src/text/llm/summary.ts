import { badSetting, LabError } from "../../base/errors";
import type { LlmClient, Prompt } from "./client";
import type { Completion } from "./replies";
import { firstPart } from "./tokens";

const MIN_ROOM_TOKENS = 128;
/** The share of the context that the notes on a part may take. Under a half, so that each round shortens the text. */
const NOTES_SHARE = { least: 1 / 7, most: 1 / 3 };
/** A model that is asked for this many words for each token that it may write seldom runs out. */
const WORDS_PER_TOKEN = 0.4;

const WHOLE = "Summarise the user's text. Keep its names and figures, and add nothing that it does not say.";
const PART = "The user's text is one part of a longer document. Write brief notes on it, with its names and figures.";
const NOTES = "The user's text is notes on a document's parts, in order. Summarise that document from them alone.";

export interface Summary extends Completion {
  /** How many parts' notes were cut off. Any makes the summary `truncated`. */
  cutNotes: number;
}

/**
 * Summarises a text of any length: notes on each part that fits the context, then on those notes, until one prompt
 * holds them all. Only the last step streams its tokens. The token counts are those of all steps.
 */
export async function summarise(
  client: LlmClient,
  prompt: Prompt,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<Summary> {
  const stepOf = (task: string, maxTokens: number): Prompt => ({
    ...prompt,
    instructions: `${task}\n${prompt.instructions}`.trim(),
    maxTokens,
  });
  // Asked anew for each step: the room shrinks once the model is seen to think.
  const roomIn = (step: Prompt): number => {
    const room = client.roomFor(step);
    if (room >= MIN_ROOM_TOKENS) return room;
    throw badSetting("The instructions and the answer leave no room for text. Shorten them, or use a larger context.");
  };
  const used = { promptTokens: 0, answerTokens: 0 };
  const ask = async (step: Prompt, text: string): Promise<Completion> => {
    const completion = await client.complete({ ...step, text }, signal);
    used.promptTokens += completion.promptTokens;
    used.answerTokens += completion.answerTokens;
    return completion;
  };

  const space = roomIn(stepOf(PART, 0));
  const notesTokens = Math.floor(
    Math.min(Math.max(prompt.maxTokens, space * NOTES_SHARE.least), space * NOTES_SHARE.most),
  );
  const length = `Use at most ${Math.floor(notesTokens * WORDS_PER_TOKEN)} words.`;
  const notesStep = { ...stepOf(`${PART} ${length}`, notesTokens), onToken: undefined };
  let lastStep = stepOf(WHOLE, prompt.maxTokens);
  let { text } = prompt;
  let cutNotes = 0;
  while (firstPart(text, roomIn(lastStep)).length < text.length) {
    const notes: string[] = [];
    for (let read = 0; read < text.length;) {
      onProgress(read / text.length);
      const part = firstPart(text.slice(read), roomIn(notesStep));
      read += part.length;
      if (!part.trim()) continue;
      const note = await ask(notesStep, part);
      if (note.truncated) cutNotes++;
      notes.push(note.text.trim());
    }
    const shorter = notes.join("\n\n");
    if (shorter.length > 0.9 * text.length) {
      throw new LabError("LAB_LLM_SERVER", "The model's notes are no shorter than the text. Try another model.");
    }
    text = shorter;
    lastStep = stepOf(NOTES, prompt.maxTokens);
  }
  const last = await ask(lastStep, text);
  return { text: last.text, truncated: last.truncated || cutNotes > 0, cutNotes, ...used };
}
