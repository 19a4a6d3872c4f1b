// What a server's "no" means. Every decision that rests on a refusal goes through this file.
import type { FtpReply } from "./session";

/**
 * - `absent`: there is no such path.
 * - `forbidden`: this account may not.
 * - `unexplained`: one of those two, and the server does not say which, as with most replies of vsftpd.
 * - `unsupported`: the server lacks the command, or has it turned off.
 * - `full`: the disk or the quota is used up.
 * - `busy`: a later try may work.
 */
export type RefusalReason = "absent" | "forbidden" | "unexplained" | "unsupported" | "full" | "busy";

const SAYS_ABSENT = /no such|not found|no files|does ?n[o']t exist|can ?not find|not a directory/i;
const SAYS_FORBIDDEN = /denied|forbidden|prohibited|not (permitted|allowed)|not enough privileges/i;
const SAYS_FULL = /quota|no space|disk (is )?full|not enough space/i;
const NO_DATA_CONNECTION = 425;
const BAD_SEQUENCE = 503;
const SFTP_REASONS: Record<number, RefusalReason> = { 2: "absent", 3: "forbidden", 8: "unsupported" };

export function ftpReason({ code, message }: FtpReply): RefusalReason {
  // A reply may repeat the path, which can hold any word. The reason follows it, after a colon.
  const words = message.slice(message.lastIndexOf(": ") + 1);
  if (code === 452 || code === 552) return "full";
  // ProFTPD words an expired TLS session as "425 Operation not permitted".
  if (code === NO_DATA_CONNECTION || code === 421 || code === 426) return "busy";
  if (code === 500 || code === 502 || code === 504) return "unsupported";
  if (SAYS_FULL.test(words)) return "full";
  // ProFTPD gives 450 for a missing path, and 451 where it forbids appending or resuming.
  if (SAYS_ABSENT.test(words)) return "absent";
  if (code < 500) return /not permitted/i.test(words) ? "forbidden" : "busy";
  return SAYS_FORBIDDEN.test(words) || code === 530 || code === 532 || code === 553 ? "forbidden" : "unexplained";
}

/** Version 3 of SFTP has no status for a full disk: OpenSSH gives a bare "Failure". */
export function sftpReason(status: number, message: string): RefusalReason {
  return SFTP_REASONS[status] ?? (SAYS_FULL.test(message) ? "full" : "unexplained");
}

/** Whether the server could not open the data connection, and so has transferred nothing. */
export function hadNoDataConnection(error: unknown): boolean {
  return (error as { replyCode?: number } | undefined)?.replyCode === NO_DATA_CONNECTION;
}

export function isOutOfSequence(error: unknown): boolean {
  return (error as { replyCode?: number } | undefined)?.replyCode === BAD_SEQUENCE;
}

/** vsftpd and Pure-FTPd answer the listing of an unreadable folder with success, and tell the truth only in words. */
export function admitsUnreadFolder({ message }: FtpReply): boolean {
  return /failed to open directory|unable to read/i.test(message);
}
