// What an HTTP status, or the lack of one, says about a link.
import { STATUS_CODES } from "node:http";
import { codeOf, messageOf } from "../../base/errors";
import { hasPrivateAddress, isLoopbackUrl, PrivateAddressError } from "./addresses";
import { type LinkOutcome, broken, isWebUrl, OK, SKIPPED, splitFragment, unverified, type Verdict } from "./answer";
import { resolveLink } from "./extract";
import { isSuccess, type HttpResponse } from "./http";

/** How other people's hosts turn robots away. 999 is LinkedIn's own. */
const TURNED_AWAY = new Set([401, 403, 406, 407, 418, 429, 451, 503, 999]);

const HOST_FAILURES: Partial<Record<string, string>> = {
  ENOTFOUND: "no such host",
  ECONNREFUSED: "connection refused",
  ECONNRESET: "connection closed without an answer",
  ETIMEDOUT: "the connection timed out",
};

/** These tell of our own network, or of a gap that browsers bridge by themselves. */
const DOUBTFUL_FAILURES: Partial<Record<string, string>> = {
  EAI_AGAIN: "the name server did not answer",
  ENETUNREACH: "the network is unreachable",
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: "the host's certificate chain is incomplete",
};

const PRIVATE = unverified("private address, not followed");

/** What can be said of a link to another server without asking it. */
export function answerUnasked(url: URL): Verdict {
  if (isLoopbackUrl(url.href)) return unverified("points to localhost, which is each visitor's own computer");
  return hasPrivateAddress(url) ? PRIVATE : SKIPPED;
}

export function answerOfFailure(error: unknown, isOwn: boolean): Verdict {
  if (error instanceof PrivateAddressError) return PRIVATE;
  const code = codeOf(error) ?? "no connection";
  const doubt = DOUBTFUL_FAILURES[code];
  // A site whose own pages went unread must not pass as clean.
  if (doubt) return isOwn ? broken(doubt) : unverified(doubt);
  return broken(HOST_FAILURES[code] ?? (messageOf(error).trim() || code));
}

export function answerOfReply(reply: HttpResponse, url: URL, isOwn: boolean): LinkOutcome {
  const { status, headers } = reply;
  if (isSuccess(reply)) return OK;
  if (status >= 300 && status < 400 && headers.location) {
    // Node reads headers as Latin-1, where browsers take this one for UTF-8.
    const location = resolveLink(Buffer.from(headers.location, "latin1").toString(), url.href);
    if (!location) return broken("redirects to an invalid URL");
    if (!isWebUrl(location)) return unverified("redirects to something other than a web address");
    const [href, fragment] = splitFragment(location);
    return {
      state: "moved",
      location: href,
      ...(href !== location && { fragment }),
      setsCookie: "set-cookie" in headers,
    };
  }
  // What the site itself refuses us it refuses its visitors too, unless it only asks them to log in.
  const isTurnedAway = isOwn ? status === 401 : TURNED_AWAY.has(status);
  const reason = `HTTP ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  return { state: isTurnedAway ? "unverified" : "broken", reason, status };
}

/** How long a reply asks us to stay away. The header holds seconds or a date. */
export function retryAfterMs({ status, headers }: HttpResponse, nowMs = Date.now()): number | undefined {
  const header = headers["retry-after"]?.trim();
  if (!header || (status !== 429 && status !== 503)) return undefined;
  const waitMs = /^[\d.]+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - nowMs;
  return Number.isNaN(waitMs) ? undefined : Math.max(0, waitMs);
}
