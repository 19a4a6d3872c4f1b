import { codeOf, LabError, messageOf, shorten } from "../../base/errors";
import type { Endpoint, FtpReply } from "./session";

/** A failure of the server or of the way there. A temporary one may pass on another try. */
export class RemoteError extends LabError {
  declare readonly temporary: boolean;
  /** The FTP reply code, or the SFTP status code. */
  declare readonly replyCode?: number;
  declare readonly fingerprint?: string;

  constructor(
    code: `LAB_FTP_${"CONNECTION" | "LOGIN" | "UNTRUSTED" | "INSECURE" | "REFUSED" | "INCOMPLETE"}`,
    message: string,
    details: { temporary: boolean; replyCode?: number; fingerprint?: string },
  ) {
    super(code, message, details);
  }
}

const NETWORK_CURES: Record<string, string> = {
  ENOTFOUND: "the name is unknown. Check the host's spelling",
  EAI_AGAIN: "the name could not be looked up. Check the network",
  ECONNREFUSED: "nothing listens there. Check the port and the protocol",
  ERR_SSL_WRONG_VERSION_NUMBER: "it does not speak TLS there. Check the port and the protocol",
};

export function connectionError({ host, port }: Endpoint, cause: unknown): LabError {
  if (cause instanceof LabError) return cause;
  const code = codeOf(cause) ?? "";
  const reason = NETWORK_CURES[code] ?? `${messageOf(cause).trim().replace(/\.$/, "")}. Check the network and server`;
  return new RemoteError("LAB_FTP_CONNECTION", `The connection to ${host}:${port} failed: ${reason}.`, {
    temporary: code !== "ERR_SSL_WRONG_VERSION_NUMBER",
  });
}

export function quoted({ message }: FtpReply): string {
  return `"${shorten(message.replace(/\s+/g, " ").trim(), 300)}"`;
}

function cureFor(replyCode: number): string {
  if (replyCode === 425) return "Check that no firewall blocks the data ports, or try the other data mode.";
  if (replyCode === 452 || replyCode === 552) return "Free some space on the server.";
  if (replyCode < 500) return "Try again later.";
  return replyCode < 550 ? "Check that the server supports and allows this." : "Check the path and its permissions.";
}

/** @param action completes "The server refused to". */
export function ftpRefusal(action: string, reply: FtpReply): RemoteError {
  // ProFTPD forbids appending and resuming with a code that invites another try.
  const code = /not permitted/i.test(reply.message) ? 500 : reply.code;
  return new RemoteError("LAB_FTP_REFUSED", `The server refused to ${action}: ${quoted(reply)}. ${cureFor(code)}`, {
    temporary: code >= 400 && code < 500,
    replyCode: reply.code,
  });
}

export function notFound(kind: "file" | "folder", path: string): RemoteError {
  const message = `The server has no ${kind} ${path}, or does not let this user see it. Check the path.`;
  return new RemoteError("LAB_FTP_REFUSED", message, { temporary: false, replyCode: 550 });
}

export function wrongSize(path: string, expected: number, found: number): RemoteError {
  const message = `Only ${found} of the ${expected} bytes of ${path} arrived. Check the connection and the free space.`;
  return new RemoteError("LAB_FTP_INCOMPLETE", message, { temporary: true });
}

export function incompleteListing(folder: string): RemoteError {
  const message = `The server's list of ${folder} is cut short or unreadable. Split the folder, or use SFTP.`;
  return new RemoteError("LAB_FTP_INCOMPLETE", message, { temporary: false });
}

export function isTemporary(error: unknown): boolean {
  return error instanceof RemoteError && error.temporary;
}

/** The server understood, and said no for good. */
export function isRefusal(error: unknown): error is RemoteError {
  return error instanceof RemoteError && error.code === "LAB_FTP_REFUSED" && !error.temporary;
}

/** Undefined where the server refuses. Any other failure is thrown. */
export function unlessRefused<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error: unknown) => {
    if (isRefusal(error)) return undefined;
    throw error;
  });
}

/** Whether the server did it. Any failure but a refusal is thrown. */
export async function succeeds(call: Promise<unknown>): Promise<boolean> {
  return (await unlessRefused(call.then(() => true))) ?? false;
}
