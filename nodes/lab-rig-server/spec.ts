import { number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "lab-rig-server",
  title: "radio (rigctld)",
  group: "config",
  outputs: [],
  settings: {
    host: text({
      label: "Host",
      icon: "server",
      default: "127.0.0.1",
      hint: "Start it as: rigctld -m MODEL -r /dev/ttyUSB0 -T 127.0.0.1",
    }),
    port: number({ label: "Port", icon: "plug", default: 4532, min: 1, max: 65_535, integer: true }),
  },
  label: ({ host, port }) => `rigctld ${host}:${port}`,
});
