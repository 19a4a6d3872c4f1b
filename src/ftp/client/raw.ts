import { badInput } from "../../base/errors";
import type { FtpReply } from "../remote/session";
import type { Task } from "../task";

const CLEARS_ENCRYPTION = /^(CCC|PROT|AUTH|REIN)$/;
const NEEDS_DATA = /^(RETR|STOR|STOU|APPE|LIST|NLST|MLSD)$/;
const KEEPS_STATE = /^(NOOP|SYST|FEAT|HELP|STAT|X?PWD|SIZE|MDTM|MFMT|MLST|DELE|X?MKD|X?RMD)$/;

/** Sends commands, one a line, on one connection. Gives the last reply, and stops at the first refusal. */
export function rawCommands(task: Task, text: string, workingDir?: string): Promise<FtpReply> {
  const lines = text.split(/\r\n?|\n/).flatMap((line) => line.trim() || []);
  if (lines.length === 0) throw badInput('There is no command to send. Set one, such as "SITE CHMOD 644 a.txt".');
  const verbs = lines.map((line) => line.split(/\s/)[0].toUpperCase());
  for (const verb of verbs) {
    if (CLEARS_ENCRYPTION.test(verb)) throw badInput(`${verb} could turn encryption off, and is never sent.`);
    if (NEEDS_DATA.test(verb)) throw badInput(`${verb} needs a data connection. Use the list, get or put operation.`);
  }
  return task.once(async (session) => {
    try {
      if (workingDir) await session.command(`CWD ${workingDir}`);
      for (const line of lines.slice(0, -1)) await session.command(line);
      return await session.command(lines[lines.length - 1]);
    } finally {
      // Other nodes share the connection, and count on its folder and its mode.
      if (workingDir || !verbs.every((verb) => KEEPS_STATE.test(verb))) session.close();
    }
  });
}
