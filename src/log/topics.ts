// Choosing topics by a list of names and patterns.

function matches(topic: string, pattern: string): boolean {
  const parts = pattern.split("*");
  if (parts.length === 1) return topic === pattern;
  const [first, last] = [parts[0], parts[parts.length - 1]];
  let end = first.length;
  for (const part of parts.slice(1, -1)) {
    const at = topic.indexOf(part, end);
    if (at < 0) return false;
    end = at + part.length;
  }
  return topic.startsWith(first) && topic.endsWith(last) && end <= topic.length - last.length;
}

/**
 * The known topics that a list names, in the list's order, and the entries that name none.
 * A line that is itself a topic stays whole, so that a topic with a comma or a star can be named.
 */
export function chooseTopics(list: string | undefined, known: string[]): { chosen: string[]; unknown: string[] } {
  if (list === undefined) return { chosen: known, unknown: [] };
  const names = new Set(known);
  const entries = list
    .split("\n")
    .flatMap((line) => (names.has(line.trim()) ? [line] : line.split(",")))
    .map((entry) => entry.trim())
    .filter(Boolean);
  const found = entries.map((entry) => (names.has(entry) ? [entry] : known.filter((topic) => matches(topic, entry))));
  return { chosen: [...new Set(found.flat())], unknown: entries.filter((_entry, at) => found[at].length === 0) };
}
