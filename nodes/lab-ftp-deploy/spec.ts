import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, config, flag, localPath, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-ftp-deploy",
  title: "FTP, SFTP deploy",
  group: "publish",
  outputs: ["result", "progress"],
  property: { advanced: true, hint: "Where the result goes." },
  settings: {
    server: config("lab-ftp-server", { label: "Server", icon: "server", required: true }),
    localDir: localPath({ label: "Local folder", placeholder: "none: publish msg.files" }),
    remoteDir: text({
      label: "Remote folder",
      icon: "cloud-upload",
      required: ({ strategy }) => strategy === "swap",
      placeholder: "the login folder",
    }),
    strategy: choice({
      label: "Strategy",
      icon: "exchange",
      options: { sync: "Sync: send what changed", swap: "Swap: replace the whole folder" },
      default: "sync",
    }),
    dryRun: flag({ label: "Dry run", icon: "eye", default: false, hint: "Gives the plan, and writes nothing." }),
    exclude: text({
      label: "Exclude",
      icon: "ban",
      multiline: true,
      placeholder: "*.map",
      hint: "As in .gitignore. .git and .env files are left out already.",
      advanced: true,
    }),
    sendExecuteBit: flag({
      label: "Send execute bit",
      icon: "terminal",
      default: false,
      hint: "A file that may be run here, such as a CGI script, may be run on the server.",
      advanced: true,
    }),
    verify: flag({
      label: "Verify",
      icon: "check",
      default: false,
      hint: "Repairs files that changed on the server.",
      advanced: true,
    }),
    verifyContent: flag({
      label: "Verify by content",
      icon: "check-circle",
      default: false,
      hint: "Also downloads each file to compare it.",
      advanced: true,
    }),
    manifestDir: text({
      label: "Manifest folder",
      icon: "list-alt",
      placeholder: "the remote folder",
      hint: "One outside the web root keeps the list of files private.",
      fixed: true,
      advanced: true,
    }),
    maxDeletePercent: number({
      label: "Delete at most",
      icon: "trash",
      unit: "% of the site",
      default: 50,
      min: 0,
      max: 100,
      fixed: true,
      advanced: true,
    }),
    allowEmpty: flag({
      label: "Allow empty source",
      icon: "exclamation-triangle",
      default: false,
      fixed: true,
      advanced: true,
    }),
    timeLimit: duration({ label: "Time limit", unit: "s", placeholder: "none", above: 0, max: 1e6, advanced: true }),
  },
  label: ({ strategy, remoteDir, dryRun }) =>
    `${dryRun ? "dry run: " : ""}${strategy === "swap" ? "swap" : "deploy"}${remoteDir ? ` to ${remoteDir}` : " site"}`,
});
