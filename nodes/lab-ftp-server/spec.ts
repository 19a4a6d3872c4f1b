import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, config, flag, localPath, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

type Settings = Readonly<Record<string, unknown>>;

const isFtp = ({ protocol }: Settings): boolean => protocol !== "sftp";
const logsInBy =
  (method: string) =>
  ({ login }: Settings): boolean =>
    login === method;

export default describeNode({
  type: "lab-ftp-server",
  title: "FTP server",
  group: "config",
  outputs: [],
  settings: {
    protocol: choice({
      label: "Protocol",
      icon: "lock",
      options: {
        ftps: "FTPS (explicit TLS)",
        "ftps-implicit": "FTPS (implicit TLS)",
        sftp: "SFTP (SSH)",
        ftp: "FTP (not encrypted)",
      },
      default: "ftps",
    }),
    host: text({
      label: "Host",
      icon: "server",
      placeholder: "ftp.example.org",
      required: true,
      valid: {
        test: (host) => /^[^\s/@]+$/.test(host.trim()) && !/^[^:]*:[^:]*$/.test(host),
        expects: "a bare name or address",
      },
    }),
    port: number({
      label: "Port",
      icon: "plug",
      placeholder: "21; implicit TLS 990; SFTP 22",
      min: 1,
      max: 65535,
      integer: true,
    }),
    login: choice({
      label: "Log in with",
      icon: "sign-in",
      options: {
        password: "Password",
        env: "Password in an environment variable",
        file: "Password in a file",
        netrc: ".netrc file",
        key: "Private key (SFTP)",
        anonymous: "Anonymous",
      },
      default: "password",
    }),
    passwordEnv: text({
      label: "Variable",
      icon: "dollar",
      placeholder: "FTP_PASSWORD",
      required: true,
      when: logsInBy("env"),
    }),
    passwordFile: localPath({
      label: "Password file",
      placeholder: "/run/secrets/ftp",
      required: true,
      when: logsInBy("file"),
    }),
    netrcFile: localPath({ label: ".netrc file", default: "~/.netrc", when: logsInBy("netrc") }),
    keyFile: localPath({ label: "Key file", icon: "key", placeholder: "~/.ssh/id_ed25519", when: logsInBy("key") }),
    fingerprint: text({
      label: "Fingerprint",
      icon: "certificate",
      hint: "SHA-256 of the one certificate or host key to accept. The test shows it.",
      advanced: true,
      when: ({ protocol }) => protocol !== "ftp",
    }),
    tls: config("tls-config", {
      label: "TLS",
      icon: "shield",
      hint: "For your own CA, or a client certificate.",
      advanced: true,
      when: ({ protocol }) => protocol === "ftps" || protocol === "ftps-implicit",
    }),
    knownHostsFile: localPath({
      label: "Known hosts",
      default: "~/.ssh/known_hosts",
      advanced: true,
      when: (settings) => !isFtp(settings),
    }),
    connections: number({
      label: "Connections",
      icon: "random",
      default: 4,
      min: 1,
      max: 16,
      integer: true,
      advanced: true,
    }),
    timeout: duration({ label: "Timeout", unit: "s", default: 30, above: 0, max: 3600, advanced: true }),
    retries: number({ label: "Retries", icon: "repeat", default: 4, min: 0, max: 100, integer: true, advanced: true }),
    dataMode: choice({
      label: "Data mode",
      icon: "exchange",
      options: { passive: "Passive", active: "Active (old devices)" },
      default: "passive",
      advanced: true,
      when: isFtp,
    }),
    encoding: text({
      label: "Name encoding",
      icon: "font",
      default: "utf8",
      hint: "Of file names: such as latin1, windows-1251 or shift_jis.",
      advanced: true,
      when: isFtp,
    }),
    protocolLog: flag({
      label: "Protocol log",
      icon: "file-text-o",
      default: false,
      fixed: true,
      hint: "Writes commands and replies to Node-RED's log, without the password.",
      advanced: true,
    }),
  },
  credentials: {
    user: { type: "text", label: "User", after: "login", when: ({ login }) => login !== "anonymous" },
    password: { type: "password", label: "Password", after: "login", when: logsInBy("password") },
    privateKey: { type: "password", label: "Or paste the key", when: logsInBy("key") },
    passphrase: { type: "password", label: "Passphrase", when: logsInBy("key") },
    account: {
      type: "password",
      label: "Account",
      hint: "For the few servers that ask (ACCT).",
      advanced: true,
      when: isFtp,
    },
  },
  label: ({ protocol, host }) => (host ? `${protocol.replace("-implicit", "")}://${host}` : "FTP server"),
});
