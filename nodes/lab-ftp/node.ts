import { formatBytes } from "../../src/base/format";
import { runOperation } from "../../src/ftp/client/operations";
import { defineStatefulNode } from "../../src/runtime/node/define";
import ftpServer from "../lab-ftp-server/node";
import spec from "./spec";

export default defineStatefulNode(spec, (node) => ({
  cancelCommands: ["abort", "cancel"],
  async input(msg, settings, job) {
    const { operation } = settings;
    const server = node.service(ftpServer, settings.server);
    job.status(operation, "busy");
    const payload = await runOperation(server, {
      ...settings,
      payload: msg.payload,
      text: settings.transferMode === "text",
      timeLimitSeconds: settings.timeLimit,
      signal: job.signal,
      onBytes: (bytes, total) =>
        job.status(() => `${operation} ${formatBytes(bytes)} of ${formatBytes(total)}`, "busy"),
      onFile: (done, total) => job.status(`${operation} ${done}/${total}`, "busy"),
    });
    job.status(`${operation} done`);
    // Connections are shared, so the working folder travels with the message.
    return operation === "cd" ? { payload, workingDir: payload } : { payload };
  },
}));
