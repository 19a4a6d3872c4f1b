import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, config, type FieldOptions, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";
import { readTypeList, TYPE_NAMES } from "../../src/web/xmlrpc/type-list";

const isCall: FieldOptions["when"] = ({ action }) => action === "call";

export default describeNode({
  type: "lab-xmlrpc",
  title: "XML-RPC",
  group: "publish",
  outputs: ["result"],
  settings: {
    action: choice({
      label: "Action",
      icon: "exchange",
      options: { call: "Call a server", read: "Read a call from http in", respond: "Write the response" },
      default: "call",
      fixed: true,
    }),
    url: text({
      label: "URL",
      icon: "globe",
      placeholder: "http://127.0.0.1:7362/RPC2",
      valid: {
        test: (url) => /^https?:\/\/[^@/\s]+(\/\S*)?$/i.test(url.trim()) && URL.canParse(url),
        expects: "an http or https address with no password in it",
      },
      fixed: true,
      required: isCall,
      when: isCall,
    }),
    method: text({
      label: "Method",
      icon: "terminal",
      placeholder: "such as system.listMethods",
      required: isCall,
      when: isCall,
    }),
    parameters: choice({
      label: "Parameters",
      icon: "list-ol",
      options: { list: "The payload; an array is several", single: "The payload, as one", none: "None" },
      default: "list",
      when: isCall,
    }),
    types: text({
      label: "Types",
      icon: "tags",
      placeholder: "by each value",
      hint: "One for each value, such as: string, double. Without it, a whole number goes as an int.",
      valid: { test: (list) => readTypeList(list) !== undefined, expects: `a list of ${TYPE_NAMES.join(", ")}` },
      when: ({ action, parameters }) => action === "respond" || (action === "call" && parameters !== "none"),
    }),
    methods: text({
      label: "Methods",
      icon: "terminal",
      multiline: true,
      placeholder: "any",
      hint: "The methods that the flow serves, one a line. A call to another is refused.",
      fixed: true,
      when: ({ action }) => action === "read",
    }),
    tls: config("tls-config", {
      label: "TLS",
      icon: "certificate",
      hint: "For a certificate of your own.",
      advanced: true,
      when: isCall,
    }),
    timeout: duration({
      label: "Timeout",
      unit: "s",
      default: 15,
      above: 0,
      max: 86_400,
      fixed: true,
      advanced: true,
      when: isCall,
    }),
    maxSize: number({
      label: "Size limit",
      icon: "database",
      unit: "MB",
      default: 10,
      above: 0,
      max: 250,
      hint: "For the XML of a call, and of a response.",
      fixed: true,
      advanced: true,
    }),
  },
  credentials: {
    user: { label: "User", icon: "user", type: "text", advanced: true, when: isCall },
    password: { label: "Password", icon: "lock", type: "password", advanced: true, when: isCall },
  },
  label: ({ action, method }) =>
    ({ call: method ?? "XML-RPC", read: "read XML-RPC call", respond: "XML-RPC response" })[action],
});
