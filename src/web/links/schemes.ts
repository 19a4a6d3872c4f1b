// What a link's text alone says of it.
import { broken, isWebUrl, SKIPPED, unverified, type Verdict } from "./answer";

/** Schemes that a browser handles, or hands to a program that many visitors have. */
const KNOWN_SCHEMES = new Set(
  `about bitcoin blob callto chrome cid facetime fax feed ftp ftps gemini geo git gopher im ipfs ipns irc ircs ldap
  magnet mailto maps market matrix mms mqtt mqtts news nntp rsync rtmp rtsp sftp sip sips skype smb sms smsto spotify ssh
  steam svn tel telnet tg urn view-source viber vscode webcal whatsapp ws wss xmpp`.split(/\s+/),
);
const OFTEN_MISTYPED = ["https", "http", "mailto"];

/** Whether one letter added, dropped or changed, or two neighbours swapped, make one word of the other. */
function isOneEditApart(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const restsMatch = (inA: number, inB: number): boolean => a.slice(at + inA) === b.slice(at + inB);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && restsMatch(2, 2);
  return isSwap || restsMatch(1, 1) || restsMatch(1, 0) || restsMatch(0, 1);
}

function verdictOnScheme(scheme: string): Verdict {
  if (KNOWN_SCHEMES.has(scheme) || /^(web|git|svn)\+/.test(scheme)) return SKIPPED;
  if (/^(file|[a-z])$/.test(scheme)) return broken("points to a file on the author's computer");
  // "example.org:8080/" reads as the scheme "example.org".
  if (/^(localhost|www\..+|[^.]+\.(\w+\.)*(com|org|net|local|[a-z]{2}))$/.test(scheme)) {
    return broken("the address lacks http:// or https:// before it");
  }
  const meant = /^(e-?)?mail(-to)?$/.test(scheme) ? "mailto" : OFTEN_MISTYPED.find((to) => isOneEditApart(scheme, to));
  return meant ? broken(`mistyped scheme: ${scheme}: for ${meant}:`) : unverified(`unknown scheme ${scheme}:`);
}

/** The verdict on a link that nobody can be asked about. */
export function verdictOnSight(href: string): Verdict | undefined {
  if (!URL.canParse(href)) return broken("not a valid URL");
  if (!isWebUrl(href)) return verdictOnScheme(href.slice(0, href.indexOf(":")));
  return /^https?:\/\/https?\//.test(href) ? broken("mistyped scheme: it stands twice") : undefined;
}

/** Why a link that was meant for another site may have led into this one, as words to add to a reason. */
export function missingSchemeHint(href: string): string {
  const path = (isWebUrl(href) && URL.parse(href)?.pathname) || "";
  if (/\/(https?[;.]?\/\/|www\.[^/]+\.[a-z]{2,}(\/|$))/i.test(path)) return "; another site's address needs https://";
  return /\/[^/@]+@[a-z][^/@]*\.[a-z]{2,}$/i.test(path) && !/\.(png|jpe?g|gif|svg|webp|html?|js|css)$/i.test(path)
    ? "; a mail address needs mailto:"
    : "";
}
