// A local folder, answering for its URLs as a Linux web host would, whatever file system it lies on.
import fs from "node:fs/promises";
import path from "node:path";
import { LabError, messageOf, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { type LinkOutcome, broken, OK, unverified, type Verdict } from "./answer";
import { type DocumentKind, MAX_DOCUMENT_BYTES, readDocument, TOO_LARGE } from "./extract";
import { Limiter, type Pause } from "./semaphore";

const INDEX_PAGES = ["index.html", "index.htm", "index.shtml", "index.xhtml", "index.php"];
const MAX_ENTRIES = 500_000;
const PARALLEL_READS = 8;
/** Pages in these folders are not the author's own, and are read only where a link leads to them. */
const NOT_AUTHORED = /(^|\/)(\.|node_modules\/)/;

function kindOf(file: string): DocumentKind | undefined {
  if (/\.s?html?$/i.test(file)) return "html";
  if (/\.xht(ml?)?$/i.test(file)) return "xhtml";
  return /\.css$/i.test(file) ? "css" : undefined;
}

/** What Windows and macOS take for the same name. */
function loosely(file: string): string {
  return file.normalize().toLowerCase();
}

async function readUpTo(file: string, maxBytes: number): Promise<Buffer | undefined> {
  const handle = await fs.open(file);
  try {
    return (await handle.stat()).size > maxBytes ? undefined : await handle.readFile();
  } finally {
    await handle.close();
  }
}

function unreadable(error: unknown): never {
  throw new LabError("LAB_FILE", `Cannot read the site: ${messageOf(error)}. Check the folder and its permissions.`);
}

/** Like a deploy, it follows only the symbolic links that stay inside the folder and form no circle. */
async function* entriesBelow(folder: string): AsyncGenerator<{ file: string; type: "file" | "folder" | "outside" }> {
  const root = await fs.realpath(folder).catch(unreadable);
  const waiting = [{ prefix: "", trail: [root] }];
  for (const { prefix, trail } of waiting) {
    const parent = trail[trail.length - 1];
    for (const entry of await fs.readdir(parent, { withFileTypes: true }).catch(unreadable)) {
      const named = path.join(parent, entry.name);
      const real = entry.isSymbolicLink() ? await fs.realpath(named).catch(() => "") : named;
      if (entry.name === ".git" || !real || trail.includes(real)) continue;
      const file = prefix + entry.name;
      if (!real.startsWith(path.join(root, path.sep))) {
        yield { file, type: "outside" };
        continue;
      }
      const kind = real === named ? entry : await fs.stat(real).catch(unreadable);
      if (kind.isDirectory()) waiting.push({ prefix: `${file}/`, trail: [...trail, real] });
      if (kind.isDirectory() || kind.isFile()) yield { file, type: kind.isDirectory() ? "folder" : "file" };
    }
  }
}

export class Folder {
  /** Paths from the root, with forward slashes. */
  private readonly files = new Set<string>();
  private readonly folders = new Set<string>([""]);
  private readonly linksToOutside = new Set<string>();
  private readonly looseNames = new Map<string, string>();
  private readonly reads = new Limiter(PARALLEL_READS);

  /**
   * @param base the URL of the folder itself, ending in a slash.
   * @param cleanUrls whether the host serves about.html for /about.
   */
  constructor(
    private readonly root: string,
    private readonly base: URL,
    private readonly cleanUrls: boolean,
    private readonly pause: Pause,
  ) {}

  /** Lists the folder, and gives the URL of each page: all are published, whether or not a link leads to them. */
  async listPages(): Promise<string[]> {
    const pages: string[] = [];
    for await (const { file, type } of entriesBelow(this.root)) {
      ({ file: this.files, folder: this.folders, outside: this.linksToOutside })[type].add(file);
      this.looseNames.set(loosely(file), file);
      if (type === "file" && kindOf(file)?.endsWith("html") && !NOT_AUTHORED.test(file)) pages.push(this.hrefOf(file));
      if (this.files.size + this.folders.size > MAX_ENTRIES) {
        throw overLimit(`${this.root} holds more than ${counted(MAX_ENTRIES, "file")}. Choose the site's own folder.`);
      }
      await this.pause();
    }
    return pages;
  }

  /** Whether a URL leads into the folder, by http or by https. */
  holds(url: URL): boolean {
    return url.host === this.base.host && `${url.pathname}/`.startsWith(this.base.pathname);
  }

  /**
   * The verdict on a URL of the folder's host that lies outside the folder, where the host is not asked. A file that
   * the folder holds under that very path shows a site that was built for the host's root.
   */
  judgeOutside(url: URL): Verdict {
    const file = this.locate(url.pathname.slice(1));
    const reason = `leaves the published folder ${this.base.pathname}`;
    return typeof file === "string" && !INDEX_PAGES.includes(file)
      ? broken(`${reason}: the file is at ${this.base.pathname}${file}`)
      : unverified(`${reason}: turn on "External links" to ask the server`);
  }

  /** Each file has one URL, to which its other spellings move, so that it is read once. */
  async ask(url: URL): Promise<LinkOutcome> {
    const file = this.locate(url.pathname.slice(this.base.pathname.length));
    if (typeof file !== "string") return file;
    const kind = kindOf(file);
    if (!kind) return OK;
    const href = this.hrefOf(file);
    if (href !== url.href) return { state: "moved", location: href };
    return this.reads.run(async () => {
      await this.pause();
      const bytes = await readUpTo(path.join(this.root, file), MAX_DOCUMENT_BYTES).catch(unreadable);
      return bytes ? { state: "ok", document: await readDocument({ href, kind, bytes }, this.pause) } : TOO_LARGE;
    });
  }

  private hrefOf(file: string): string {
    return this.base.href + encodeURI(file).replace(/[?#]/g, encodeURIComponent);
  }

  /** The file that a host would serve for a path below the base, or why there is none. */
  private locate(encodedPath: string): string | LinkOutcome {
    let names: string[];
    try {
      names = encodedPath.split("/").filter(Boolean).map(decodeURIComponent);
    } catch {
      return broken("invalid percent-encoding: write % as %25, and other characters in UTF-8");
    }
    if (names.some((name) => name.includes("/"))) return broken("not found: %2F does not separate folders");
    const wanted = names.join("/");
    const candidates = INDEX_PAGES.map((index) => [...names, index].join("/"));
    if (!encodedPath.endsWith("/")) candidates.unshift(wanted, ...(this.cleanUrls ? [`${wanted}.html`] : []));
    const file = candidates.find((candidate) => this.files.has(candidate));
    if (file !== undefined) return file;

    const link = names.map((_name, at) => names.slice(0, at + 1).join("/")).find((to) => this.linksToOutside.has(to));
    if (link) return broken(`not published: ${link} is a symbolic link that leaves the folder`);
    const similar = candidates.map((candidate) => this.looseNames.get(loosely(candidate)) ?? "");
    const meant = similar.find((candidate) => this.files.has(candidate));
    if (meant === undefined) return broken(this.folders.has(wanted) ? "the folder has no index page" : "not found");
    const isAccent = candidates.some((candidate) => candidate.normalize() === meant.normalize());
    return broken(`${isAccent ? "accents are encoded differently" : "letter case differs"}: the file is ${meant}`);
  }
}
