import { MS_PER_UNIT } from "../../src/base/duration";
import { LogStore } from "../../src/log/store";
import type { Context } from "../../src/runtime/node/context";
import { defineConfigNode } from "../../src/runtime/node/define";
import type { Fields } from "../../src/runtime/settings/spec";
import spec from "./spec";

const DEFAULT_FILE = "log.sqlite";

const definition = defineConfigNode(spec, (node) => {
  const { file, keep, interval } = node.settings;
  const store = LogStore.of(file?.trim() ?? node.dataPath(DEFAULT_FILE));
  const policy = { intervalMs: 1000 * interval, keepMs: keep === undefined ? undefined : keep * MS_PER_UNIT.d };
  return { store, close: store.use({ policy }) };
});

/** The log that a node's `store` setting names. A blank is the default file. */
export function storeOf<F extends Fields>(node: Context<F>, id: string | undefined): LogStore {
  return id ? node.service(definition, id).store : LogStore.of(node.dataPath(DEFAULT_FILE));
}

export default definition;
