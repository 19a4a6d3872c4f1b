// A host's robots.txt, by RFC 9309. robots-parser matches the rules, but compares escapes as they are written and lets
// any other record end a group, so it is given the rules alone and in one spelling.
import robotsParser from "robots-parser";
import { ROBOT_NAME } from "./http";

/** The least that the RFC lets a robot read. */
export const MAX_ROBOTS_BYTES = 512_000;
const MAX_CRAWL_DELAY_MS = 10_000;

export interface RobotRules {
  allows(url: URL): boolean;
  crawlDelayMs: number;
}

/** One spelling for a rule and a URL's path (section 2.2.2): unreserved characters plain, as are : and / in a query. */
function normalise(path: string): string {
  const decode = (text: string, plain: RegExp): string =>
    text.replace(/%([0-7][\da-f])/gi, (escape, hex: string) => {
      const character = String.fromCharCode(parseInt(hex, 16));
      return plain.test(character) ? character : escape;
    });
  const encoded = encodeURI(path).replaceAll("%25", "%").replaceAll("'", "%27");
  return decode(encoded, /[\w.~-]/).replace(/\?.*/, (query) => decode(query, /[:/]/));
}

/** @param bytes the file, or more than MAX_ROBOTS_BYTES of it. */
export function readRobots(origin: string, bytes: Buffer): RobotRules {
  const lines = bytes.toString("utf8", 0, MAX_ROBOTS_BYTES).split(/\r\n?|\n/);
  // Half a rule would match more than the whole.
  if (bytes.length > MAX_ROBOTS_BYTES) lines.pop();
  const records = lines.flatMap((line) => {
    const [, name, value] = /^\s*(user-agent|allow|disallow)\s*:([^#]*)/i.exec(line) ?? [];
    if (name === undefined) return [];
    return `${name}: ${/allow/i.test(name) ? normalise(value.trim()).replace(/\$(?!$)/g, "%24") : value}`;
  });
  const rules = robotsParser(origin, records.join("\n"));
  const delaySeconds = robotsParser(origin, lines.join("\n")).getCrawlDelay(ROBOT_NAME) ?? 0;
  return {
    crawlDelayMs: Math.min(MAX_CRAWL_DELAY_MS, 1000 * delaySeconds),
    allows({ pathname, search }) {
      const path = normalise(pathname + search)
        .replaceAll("*", "%2A")
        .replaceAll("$", "%24");
      return path === "/robots.txt" || rules.isAllowed(origin + path, ROBOT_NAME) !== false;
    },
  };
}
