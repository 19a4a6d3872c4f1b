// Decides whether the other end is the server that the user means, before any secret goes to it.
import { createHash, createHmac } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs/promises";
import net from "node:net";
import { setImmediate } from "node:timers/promises";
import tls from "node:tls";
import { badSetting, messageOf } from "../../base/errors";
import { RemoteError } from "./errors";
import type { Endpoint } from "./session";

/** vsftpd and Pure-FTPd take P-256 alone. Offering it first saves a TLS 1.3 round trip on every connection. */
const CURVES = "prime256v1:X25519:secp384r1:secp521r1";

/** A fingerprint as OpenSSL and browsers show it (hex), or as OpenSSH does (base64). */
function isFingerprintOf(fingerprint: string, digest: Buffer): boolean {
  const text = fingerprint.trim().replace(/^sha-?256( fingerprint)?[:=]\s*/i, "");
  return text.replace(/[:\s]/g, "").toLowerCase() === digest.toString("hex") || text.replace(/=$/, "") === bare(digest);
}

function bare(digest: Buffer): string {
  return digest.toString("base64").replace(/=$/, "");
}

function sha256(bytes: Buffer): Buffer {
  return createHash("sha256").update(bytes).digest();
}

function untrusted(subject: string, reason: string, fingerprint: string): RemoteError {
  const cure = `If your provider confirms the fingerprint ${fingerprint}, enter it in the server's settings.`;
  return new RemoteError("LAB_FTP_UNTRUSTED", `${subject} ${reason}. ${cure}`, { temporary: false, fingerprint });
}

/** Options for every TLS connection to a server. Each must then pass `handshake`. */
export function tlsOptionsFor({ host, tls: given }: Endpoint): tls.ConnectionOptions {
  try {
    return {
      host,
      servername: given?.servername ?? (net.isIP(host) ? undefined : host),
      ALPNProtocols: given?.ALPNProtocols,
      secureContext: tls.createSecureContext({ ecdhCurve: CURVES, ...given }),
      // Node would close the connection before we could read the fingerprint, to compare it or to show it.
      rejectUnauthorized: false,
    };
  } catch (error) {
    throw badSetting(`The TLS settings cannot be used: ${messageOf(error)}. Check their files and passphrase.`);
  }
}

function certificateError(socket: tls.TLSSocket, { host, fingerprint, tls: given }: Endpoint): RemoteError | undefined {
  // Only the server that passed this check on the control connection can resume its session.
  if (socket.isSessionReused()) return undefined;
  const { raw = Buffer.alloc(0), fingerprint256, subjectaltname, subject } = socket.getPeerCertificate();
  if (fingerprint ? isFingerprintOf(fingerprint, sha256(raw)) : socket.authorized) return undefined;
  if (!fingerprint && given?.rejectUnauthorized === false) return undefined;
  const fault = String(socket.authorizationError);
  const reason = fault.includes("ALTNAME")
    ? `is for another name (${subjectaltname ?? String(subject?.CN)})`
    : `is not trusted (${fault.toLowerCase().replaceAll("_", " ")})`;
  return untrusted(`The certificate of ${host}`, fingerprint ? "is not the pinned one" : reason, fingerprint256);
}

/** Resolves once a TLS connection is ready, and is known to lead to the right server. */
export async function handshake(socket: tls.TLSSocket, endpoint: Endpoint, signal: AbortSignal): Promise<void> {
  await once(socket, "secureConnect", { signal });
  const error = certificateError(socket, endpoint);
  // The event comes from within OpenSSL. A socket that is destroyed there can crash Node, and one that is ended
  // there, as for an empty file, omits its closing alert.
  await setImmediate();
  if (error) throw error;
}

export interface KnownKey {
  type: string;
  key: Buffer;
  revoked: boolean;
}

function namesHost(pattern: string, name: string): boolean {
  const [, , salt, hash] = pattern.split("|");
  if (!hash) return pattern.toLowerCase().split(",").includes(name);
  return createHmac("sha1", Buffer.from(salt, "base64")).update(name).digest("base64") === hash;
}

/** The keys that OpenSSH's known_hosts file holds for a server, by its plain or hashed name. */
export async function knownHostKeys({ host, port, knownHostsFile }: Endpoint): Promise<KnownKey[]> {
  const text = knownHostsFile ? await fs.readFile(knownHostsFile, "utf8").catch(() => "") : "";
  const name = (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
  return text.split("\n").flatMap((line) => {
    const words = line.trim().split(/\s+/);
    const revoked = words[0] === "@revoked";
    const [pattern, type, key] = words.slice(revoked ? 1 : 0);
    return key && (revoked || namesHost(pattern, name)) ? { type, key: Buffer.from(key, "base64"), revoked } : [];
  });
}

/** Why a host key is not accepted, or undefined where it is. */
export function hostKeyError(key: Buffer, known: KnownKey[], { host, fingerprint }: Endpoint): RemoteError | undefined {
  const matches = known.filter((entry) => entry.key.equals(key));
  const isListed = matches.length > 0 && !matches.some(({ revoked }) => revoked);
  if (fingerprint ? isFingerprintOf(fingerprint, sha256(key)) : isListed) return undefined;
  const reason = fingerprint || known.length > 0 ? "is not the one on record" : "is not known yet";
  return untrusted(`The host key of ${host}`, reason, `SHA256:${bare(sha256(key))}`);
}
