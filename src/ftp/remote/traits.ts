/** How the names of our own files begin: with a dot, which hides them, unless the server forbids that. */
export type OwnPrefix = "." | "_";

/** What jobs have found out about one server, whatever the protocol. All its sessions share it. */
export class ServerTraits {
  ownPrefix: OwnPrefix = ".";
  /** The unusual characters that it has been seen to keep in a name. */
  readonly keptCharacters = new Set<string>();
  /** Whether it takes two spellings for one name, by the parts in which they differ, such as "R/r". */
  readonly mergedSpellings = new Map<string, boolean>();
  /** What a resumed `put` last left at a path, so that a growing log is not read back each time. */
  readonly lastPuts = new Map<string, { size: number; modified: number; sha256: string }>();
}
