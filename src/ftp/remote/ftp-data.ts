// The data connection of one FTP transfer. basic-ftp's own has no active mode, cannot pin a certificate, and
// trips over empty files.
import { once } from "node:events";
import net from "node:net";
import { finished } from "node:stream/promises";
import tls from "node:tls";
import { LabError } from "../../base/errors";
import { connectionError, quoted, ftpRefusal } from "./errors";
import type { Control } from "./ftp-control";
import type { Chunks, FtpReply, Sink } from "./session";
import type { StallCheck } from "./stall";
import { handshake } from "./trust";

const SLICE_BYTES = 64 * 1024;
const OTHER_VERB = { EPSV: "PASV", PASV: "EPSV" } as const;
const NO_DATA = "no data came through; a firewall may block the data ports, so try the other data mode";
const STALLED = "the transfer stopped moving";

/** The port in a reply to EPSV or PASV. Its address is never used: behind NAT it is often wrong. */
export function parsePassivePort(message: string): number | undefined {
  const extended = /\((.)\1\1(\d{1,5})\1\)/.exec(message);
  const classic = /(?:\d{1,3}, ?){4}(\d{1,3}), ?(\d{1,3})/.exec(message);
  const port = extended ? Number(extended[2]) : classic ? 256 * Number(classic[1]) + Number(classic[2]) : 0;
  return port > 0 && port < 65_536 ? port : undefined;
}

/** Starts the data connection that a reply to EPSV or PASV invites. */
export function connectPassive(control: Control, reply: FtpReply): net.Socket | undefined {
  const port = reply.code < 300 && parsePassivePort(reply.message);
  if (!port) return undefined;
  return net.connect({ host: control.socket.remoteAddress, port, noDelay: true }).on("error", () => undefined);
}

export interface Transfer {
  command: string;
  /** Completes "The server refused to". */
  action: string;
  offset?: number;
  /** Either what to send, or where to put what comes. */
  data: Chunks | Sink;
  /** A passive connection that was opened ahead. */
  early?: net.Socket;
  /** Has the last word on whether a silent upload has stopped. */
  stall?: StallCheck;
}

/** Runs one transfer, and resolves with the server's closing reply. */
export async function transfer(control: Control, request: Transfer): Promise<FtpReply> {
  await control.prepareFor([request.command]);
  const channel = new DataChannel(control, request.stall);
  try {
    return await channel.run(request);
  } finally {
    channel.close();
  }
}

class DataChannel {
  private readonly lifetime = new AbortController();
  private readonly watchdog: NodeJS.Timeout;
  private readonly sockets = new Set<net.Socket>();
  private listener: net.Server | undefined;

  /** Counts signs of life, to tell whether one came while the server was being asked. */
  private movements = 0;

  constructor(
    private readonly control: Control,
    private readonly stall: StallCheck | undefined,
  ) {
    this.watchdog = setTimeout(() => void this.onSilence(), control.endpoint.timeoutMs);
    control.signal.addEventListener("abort", this.close);
  }

  readonly close = (): void => {
    this.control.signal.removeEventListener("abort", this.close);
    clearTimeout(this.watchdog);
    this.lifetime.abort();
    this.listener?.close();
    for (const socket of this.sockets) socket.destroy();
  };

  async run({ command, action, offset, data, early }: Transfer): Promise<FtpReply> {
    const { control } = this;
    const { arrival } = await (control.endpoint.active ? this.listen() : this.dial(early));
    if (offset) await control.demand(`REST ${offset}`, "resume a transfer");
    this.watchdog.refresh();

    let begin = (): void => undefined;
    const begun = new Promise<void>((resolve) => (begin = resolve));
    let hasBegun = false;
    // The command goes first: pyftpdlib drops a data connection that speaks before it.
    const verdict = control.exchange([command], 1, () => {
      hasBegun = true;
      begin();
    });
    const moved = arrival
      .then(async (plain) => {
        const socket = control.hasTLS ? await this.secure(plain) : plain;
        await (typeof data === "function" ? this.receive(socket, data) : begun.then(() => this.send(socket, data)));
      })
      .then(
        () => undefined,
        (error: Error) => {
          // After a fault of the socket the server's reply follows, and says more: ProFTPD resets, then sends 550.
          if (error instanceof LabError) control.closeWithError(error);
          else for (const socket of this.sockets) socket.destroy();
          return error;
        },
      );

    const [reply] = await verdict;
    if (reply.code >= 300) {
      // Some servers answer a broken transfer twice, and the second reply would be taken for the next command's.
      if (hasBegun) control.close();
      throw ftpRefusal(action, reply);
    }
    begin();
    const fault = await moved;
    if (!fault) return reply;
    control.closeWithError(fault);
    throw control.signal.reason;
  }

  private async onSilence(): Promise<void> {
    const { movements } = this;
    const isMoving = await this.stall?.isMoving();
    if (this.lifetime.signal.aborted) return;
    if (isMoving || this.movements > movements) this.watchdog.refresh();
    else this.control.closeWithError(new Error(movements > 0 ? STALLED : NO_DATA));
  }

  private adopt<S extends net.Socket>(socket: S): S {
    this.sockets.add(socket);
    // Each step watches the socket for itself. This keeps an error between two steps from ending the process.
    return socket.on("error", () => undefined);
  }

  private async dial(early?: net.Socket): Promise<{ arrival: Promise<net.Socket> }> {
    const { control } = this;
    const { profile } = control;
    let verb = profile.passiveVerb;
    let socket = early?.destroyed ? undefined : early;
    if (!socket) {
      let reply = await control.ask(verb);
      if (reply.code >= 500) reply = await control.ask((verb = profile.passiveVerb = OTHER_VERB[verb]));
      if (reply.code >= 400) throw ftpRefusal("open a data connection", reply);
      socket = connectPassive(control, reply);
      if (!socket) throw connectionError(control.endpoint, new Error(`it named no data port in ${quoted(reply)}`));
    }
    const isIPv4 = control.socket.remoteFamily === "IPv4";
    try {
      if (this.adopt(socket).connecting)
        await control.inTime(once(socket, "connect", { signal: this.lifetime.signal }), NO_DATA);
    } catch (error) {
      // A firewall may open the port for only one of the two, so the next try uses the other.
      if (isIPv4) profile.passiveVerb = OTHER_VERB[verb];
      throw error;
    }
    return { arrival: Promise.resolve(socket) };
  }

  private async listen(): Promise<{ arrival: Promise<net.Socket> }> {
    const { control } = this;
    const { signal } = this.lifetime;
    const { localAddress = "", remoteAddress } = control.socket;
    const listener = (this.listener = net.createServer({ noDelay: true }));
    const arrival = new Promise<net.Socket>((resolve, reject) => {
      signal.addEventListener("abort", () => reject(new Error(NO_DATA)));
      listener.on("connection", (socket) => {
        if (socket.remoteAddress === remoteAddress) resolve(this.adopt(socket));
        else socket.destroy();
      });
    });
    arrival.catch(() => undefined);
    await control.inTime(once(listener.listen(0, localAddress), "listening", { signal }));
    const { port } = listener.address() as net.AddressInfo;
    const command = net.isIPv4(localAddress)
      ? `PORT ${localAddress.replaceAll(".", ",")},${port >> 8},${port & 255}`
      : `EPRT |2|${localAddress}|${port}|`;
    await control.demand(command, "use active mode");
    return { arrival };
  }

  private async secure(plain: net.Socket): Promise<net.Socket> {
    const { control } = this;
    // Most servers insist that the data connection resumes the TLS session of the control connection.
    const session = control.tlsSessionStore ?? (control.socket as tls.TLSSocket).getSession();
    // The TLS socket takes the plain one over, and closes it.
    this.sockets.delete(plain);
    const socket = this.adopt(tls.connect({ ...control.profile.tls, socket: plain, session }));
    await handshake(socket, control.endpoint, this.lifetime.signal);
    socket.on("session", (ticket: Buffer) => (control.tlsSessionStore = ticket));
    return socket;
  }

  private async receive(socket: net.Socket, sink: Sink): Promise<void> {
    for await (const chunk of socket) {
      await sink(chunk as Buffer);
      this.movements++;
      this.watchdog.refresh();
    }
  }

  private async send(socket: net.Socket, chunks: Chunks): Promise<void> {
    // Closing with the server's session tickets unread would reset the connection, and lose the file's end.
    socket.resume();
    for await (const chunk of chunks) {
      this.watchdog.refresh();
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        const slice = chunk.subarray(at, at + SLICE_BYTES);
        this.stall?.noteSent(slice.length);
        await new Promise<void>((resolve, reject) => {
          socket.write(slice, (error) => (error ? reject(error) : resolve()));
        });
        this.movements++;
        this.watchdog.refresh();
      }
    }
    await finished(socket.end(), { readable: false });
  }
}
