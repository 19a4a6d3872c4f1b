import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, config, flag, localPath, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

const only =
  (...operations: string[]) =>
  ({ operation }: Readonly<Record<string, unknown>>): boolean =>
    operations.includes(operation as string);

const isTransfer = only("get", "put", "append", "download");
/** An upload from a local path can take its name from there. */
const needsPath = (settings: Readonly<Record<string, unknown>>): boolean =>
  only("get", "rename", "delete", "mkdir", "rmdir", "size", "modified")(settings) ||
  (only("put", "append")(settings) && !settings.localPath);

export default describeNode({
  type: "lab-ftp",
  title: "FTP, SFTP",
  group: "publish",
  outputs: ["result"],
  settings: {
    server: config("lab-ftp-server", { label: "Server", icon: "server", required: true }),
    operation: choice({
      label: "Operation",
      icon: "tasks",
      options: {
        list: "List a folder",
        get: "Get a file",
        put: "Put a file",
        append: "Append to a file",
        download: "Download a folder",
        rename: "Rename or move",
        delete: "Delete a file",
        mkdir: "Make a folder",
        rmdir: "Remove a folder",
        size: "Size of a file",
        modified: "Modified time of a file",
        pwd: "Show the working folder",
        cd: "Change the working folder",
        command: "Raw command",
      },
      default: "list",
    }),
    path: text({
      label: "Remote path",
      icon: "cloud",
      required: needsPath,
      when: (settings) => !only("pwd", "command")(settings),
    }),
    newPath: text({ label: "New path", icon: "arrow-right", required: true, when: only("rename") }),
    localPath: localPath({
      label: "Local path",
      required: only("download"),
      hint: "Left blank, a single file travels in msg.payload.",
      when: isTransfer,
    }),
    listFormat: choice({
      label: "List format",
      icon: "list",
      options: { structured: "Objects", names: "Names only", raw: "The server's own text" },
      default: "structured",
      when: only("list"),
    }),
    recursive: flag({
      label: "Recursive",
      icon: "sitemap",
      default: false,
      fixed: true,
      hint: "Makes the folders above it, or removes all that it holds.",
      when: only("mkdir", "rmdir"),
    }),
    rawCommand: text({
      label: "Command",
      icon: "terminal",
      multiline: true,
      placeholder: "msg.payload",
      when: only("command"),
    }),
    transferMode: choice({
      label: "Transfer mode",
      icon: "file-text-o",
      options: { binary: "Binary", text: "Text: convert line ends" },
      default: "binary",
      advanced: true,
      when: isTransfer,
    }),
    resume: flag({
      label: "Resume",
      icon: "step-forward",
      default: false,
      hint: "Sends only the rest of a file that is partly there.",
      advanced: true,
      when: only("get", "put", "download"),
    }),
    inPlace: flag({
      label: "Write in place",
      icon: "pencil",
      default: false,
      hint: "No temporary name, for a server that cannot rename.",
      advanced: true,
      when: only("put"),
    }),
    workingDir: text({ label: "Working folder", icon: "folder-o", placeholder: "the login folder", advanced: true }),
    timeLimit: duration({ label: "Time limit", unit: "s", placeholder: "none", above: 0, max: 1e6, advanced: true }),
  },
  label: ({ operation, path }) => (path ? `${operation} ${path}` : `FTP ${operation}`),
});
