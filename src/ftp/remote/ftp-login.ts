import { quoted, ftpRefusal, RemoteError } from "./errors";
import type { Control } from "./ftp-control";
import type { Login, FtpReply } from "./session";

/** ProFTPD and others word a full house as a refused login. */
const TOO_MANY = /(too many|maximum( number of)?( \d+)?) (\w+ )?(connections|clients|users|sessions)/i;
/** Among the replies that invite another try, IIS and others use this one for a wrong password. */
const WRONG_LOGIN = 430;

function insecure(what: string, reply: FtpReply): RemoteError {
  if (reply.code < 500 && reply.code >= 400) return ftpRefusal(`encrypt ${what}`, reply);
  const cure = "Nothing is sent in the clear: use SFTP, or choose plain FTP if you accept that.";
  return new RemoteError("LAB_FTP_INSECURE", `The server does not encrypt ${what}: ${quoted(reply)}. ${cure}`, {
    temporary: false,
    replyCode: reply.code,
  });
}

async function authenticate(control: Control, { user, password = "", account }: Login): Promise<void> {
  control.conceal([password, account]);
  let reply = await control.ask(`USER ${user}`);
  if (reply.code === 331) reply = await control.ask(`PASS ${password}`);
  if (account && (reply.code === 332 || reply.code < 300)) {
    const answer = await control.ask(`ACCT ${account}`);
    // A server that did not ask may still want it for writing, or may not know the command.
    if (reply.code === 332) reply = answer;
  }
  if (reply.code < 300) return;
  const temporary =
    TOO_MANY.test(reply.message) || (reply.code >= 400 && reply.code < 500 && reply.code !== WRONG_LOGIN);
  const cure = reply.code === 332 ? "Enter the account" : "Check the user name, the password and the protocol";
  throw new RemoteError(
    "LAB_FTP_LOGIN",
    `The server refused the login: ${quoted(reply)}. ${temporary ? "Try later" : cure}.`,
    {
      temporary,
      replyCode: reply.code,
    },
  );
}

/** The path in a 257 reply, in which a quote is doubled. */
export function parseFolderReply(message: string): string | undefined {
  return /"((?:[^"]|"")*)"/.exec(message)?.[1].replaceAll('""', '"');
}

/** Connects, encrypts and logs in. Gives the login folder, and whether the server lists in a standard form. */
export async function logIn(control: Control): Promise<{ home: string; hasMlsd: boolean }> {
  const { protocol, encoding = "utf8" } = control.endpoint;
  const login = await control.endpoint.login();
  control.signal.throwIfAborted();
  const greeting = await control.connect();
  if (greeting.code >= 400) throw ftpRefusal("let us in", greeting);
  if (protocol === "ftps") {
    const reply = await control.ask("AUTH TLS");
    if (reply.code !== 234) throw insecure("the connection", reply);
    await control.secure();
  }
  await authenticate(control, login);

  const protection = protocol === "ftp" ? [] : ["PBSZ 0", "PROT P"];
  const commands = ["PWD", "FEAT", "TYPE I", ...(encoding === "utf8" ? ["OPTS UTF8 ON"] : []), ...protection];
  const replies = await control.askAll(commands).catch((error: unknown) => {
    // This harmless batch is the test: a server that loses part of it gets single commands from the next try on.
    control.profile.pipelining = false;
    throw error;
  });
  const [folder, features, binary] = replies;
  const last = replies[replies.length - 1];
  if (protection.length > 0 && last.code >= 300) throw insecure("the files", last);
  if (binary.code >= 400) throw ftpRefusal("use binary mode", binary);
  return {
    home: (folder.code === 257 && parseFolderReply(folder.message)) || ".",
    hasMlsd: /^(211-)? ?MLS[TD]\b/im.test(features.message),
  };
}
