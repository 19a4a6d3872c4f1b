import { codeOf, LabError, messageOf, shorten } from "../../base/errors";
import { ftpReason, type RefusalReason, sftpReason } from "./refusals";
import type { Endpoint, FtpReply } from "./session";

/** A failure of the server or of the way there. A temporary one may pass on another try. */
export class RemoteError extends LabError {
  declare readonly temporary: boolean;
  /** The FTP reply code, or the SFTP status code. */
  declare readonly replyCode?: number;
  declare readonly reason?: RefusalReason;
  /** The file or folder that the server refused to make. */
  declare readonly path?: string;
  declare readonly fingerprint?: string;

  constructor(
    code: `LAB_FTP_${"CONNECTION" | "LOGIN" | "UNTRUSTED" | "INSECURE" | "REFUSED" | "INCOMPLETE"}`,
    message: string,
    details: { temporary: boolean; replyCode?: number; reason?: RefusalReason; fingerprint?: string },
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

const CURES: Record<RefusalReason, string> = {
  absent: "Check the path.",
  forbidden: "Check the path and its permissions.",
  unexplained: "Check the path and its permissions.",
  unsupported: "Check that the server supports and allows this.",
  full: "Free some space on the server.",
  busy: "Try again later.",
};
const DATA_PORT_CURE = "Check that no firewall blocks the data ports, or try the other data mode.";

/** @param action completes "The server refused to". */
export function ftpRefusal(action: string, reply: FtpReply, reason = ftpReason(reply)): RemoteError {
  const cure = reply.code === 425 ? DATA_PORT_CURE : CURES[reason];
  return new RemoteError("LAB_FTP_REFUSED", `The server refused to ${action}: ${quoted(reply)}. ${cure}`, {
    temporary: reason === "busy" || (reason === "full" && reply.code < 500),
    replyCode: reply.code,
    reason,
  });
}

export function sftpRefusal(action: string, status: number, words: string): RemoteError {
  const reason = sftpReason(status, words);
  const mayBeFull = reason === "unexplained" && /^(store|make) /.test(action);
  const cure = mayBeFull ? "Check the free space and the quota on the server, and then the path." : CURES[reason];
  const message = `The server refused to ${action}: "${words}". ${cure}`;
  return new RemoteError("LAB_FTP_REFUSED", message, { temporary: false, replyCode: status, reason });
}

/** A refusal that we infer, where the server has given no reply to quote. */
export function inferredRefusal(message: string, reason: RefusalReason, replyCode = 550): RemoteError {
  return new RemoteError("LAB_FTP_REFUSED", message, { temporary: false, replyCode, reason });
}

export function notFound(kind: "file" | "folder", path: string): RemoteError {
  const message = `The server has no ${kind} ${path}, or does not let this user see it. Check the path.`;
  return inferredRefusal(message, "unexplained");
}

/** Notes on a refusal which file or folder was to be made. */
export function making<T>(path: string, call: Promise<T>): Promise<T> {
  return call.catch((error: unknown) => {
    throw isRefusal(error) ? Object.assign(error, { path }) : error;
  });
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
