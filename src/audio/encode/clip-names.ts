import { identifierPart } from "../../base/c-source";

/** What a folder's audio files end in. The formats that the reader refuses are here too, so that it can say so. */
export const AUDIO_EXTENSION = /\.(wav|wave|mp3|mp2|ogg|oga|opus|flac|m4a|m4b|3gp|aac|aif[fc]?|wma)$/i;

/** The name of an audio file, without its folder and its ending. */
export function withoutExtension(name: string): string {
  return name.slice(Math.max(name.lastIndexOf("/"), name.lastIndexOf("\\")) + 1).replace(AUDIO_EXTENSION, "");
}

/** Names with commas or line breaks between them or, where there are neither, spaces. */
export function nameList(text: string): string[] {
  const names = text.trim().split(/[,;\n]/.test(text.trim()) ? /[,;\n]/ : /\s+/);
  return names.map((name) => name.trim()).filter(Boolean);
}

/** A name or a file's path as lower-case letters, digits and single underscores. */
export function safeName(name: string): string {
  return identifierPart(withoutExtension(name)) ?? "clip";
}

/** Safe names that all differ. A repeat gets a number, but never one that takes another clip's own name. */
export function uniqueNames(names: readonly string[]): string[] {
  const safe = names.map(safeName);
  const taken = new Set(safe);
  return safe.map((name, at) => {
    if (safe.indexOf(name) === at) return name;
    let number = 2;
    while (taken.has(`${name}_${number}`)) number++;
    taken.add(`${name}_${number}`);
    return `${name}_${number}`;
  });
}
