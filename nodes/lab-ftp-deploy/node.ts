import { badInput, describe } from "../../src/base/errors";
import { formatBytes } from "../../src/base/format";
import { isBlank } from "../../src/base/values";
import {
  adopt,
  deploy,
  type DeployOptions,
  type DeployResult,
  rollBack,
  type TargetOptions,
} from "../../src/ftp/deploy/deploy";
import type { DeployProgress } from "../../src/ftp/deploy/run";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { Job } from "../../src/runtime/node/job";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import ftpServer from "../lab-ftp-server/node";
import spec from "./spec";

const PROGRESS_INTERVAL_MS = 250;

/** Reports the start and end of each phase, and a few steps a second between them. */
function progressReporter(job: Job<typeof spec.settings>): (progress: DeployProgress) => void {
  let last = { phase: "", time: 0 };
  return (progress) => {
    const { phase, done, total, bytes } = progress;
    const isEnd = total !== undefined && done === total;
    if (phase === last.phase && !isEnd && performance.now() - last.time < PROGRESS_INTERVAL_MS) return;
    last = { phase, time: performance.now() };
    if (phase === "waiting") job.status("waiting for another deploy", "waiting");
    else job.status(phase + (total ? ` ${done}/${total}` : "") + (bytes ? `, ${formatBytes(bytes)}` : ""), "busy");
    job.send({ payload: progress, files: undefined }, 1);
  };
}

type Settings = SettingsOf<typeof spec>;

/** A setting whose source has no value fails when it is read, so each command reads only those that it needs. */
function targetOptions({ remoteDir, manifestDir, dryRun, timeLimit }: Settings): TargetOptions {
  return { remoteDir, manifestDir, dryRun, timeLimitSeconds: timeLimit };
}

function sourceOptions(settings: Settings, files: unknown): DeployOptions {
  const { strategy, exclude, sendExecuteBit, verify, verifyContent, allowEmpty, maxDeletePercent } = settings;
  return {
    ...(files === undefined ? { localDir: settings.localDir } : { files }),
    ...{ strategy, exclude, sendExecuteBit, allowEmpty, maxDeletePercent },
    verify: verifyContent ? "content" : verify ? "listing" : "none",
  };
}

function summary({ uploaded, deleted, unchanged, adopted, differing = [], dryRun, rolledBack }: DeployResult): string {
  const counts = adopted
    ? `${adopted.length} adopted, ${differing.length} to upload`
    : `${uploaded.length} uploaded, ${deleted.length} deleted, ${unchanged.length} unchanged`;
  return (dryRun ? "dry run: " : "") + (rolledBack ? "rolled back" : counts);
}

export default defineStatefulNode(spec, (node) => ({
  cancelCommands: ["cancel", "abort"],
  async input({ command, files }, settings, job) {
    // A misspelt "rollback" must not deploy.
    if (!isBlank(command) && command !== "deploy" && command !== "adopt" && command !== "rollback") {
      throw badInput(`msg.command must be "deploy", "adopt", "rollback" or "cancel", not ${describe(command)}.`);
    }
    const server = node.service(ftpServer, settings.server);
    job.status("starting", "busy");
    const options: TargetOptions = {
      ...targetOptions(settings),
      signal: job.signal,
      onProgress: progressReporter(job),
      onWarning: (warning) => node.raw.warn(warning),
    };
    const payload = await (command === "rollback"
      ? rollBack(server, options)
      : (command === "adopt" ? adopt : deploy)(server, { ...options, ...sourceOptions(settings, files) }));
    job.status(summary(payload), payload.warnings.length > 0 ? "warning" : "ok");
    return { payload };
  },
}));
