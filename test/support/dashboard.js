// A Dashboard for widgets to sit on, and a stand-in for a browser that looks at one.
const { startNode } = require("./flow");

const THEMES = {
  light: { surface: "#ffffff", primary: "#0094ce", bgPage: "#eeeeee", groupBg: "#ffffff", groupOutline: "#cccccc" },
  dark: { surface: "#1c2027", primary: "#4db6e8", bgPage: "#12151a", groupBg: "#1c2027", groupOutline: "#343a45" },
};

/** The config nodes for pages at /dashboard/<name>, each with one group whose id is that name. */
function dashboard(pages = { bench: "light" }) {
  return [
    { id: "ui", type: "ui-base", name: "Test", path: "/dashboard" },
    ...Object.entries(THEMES).map(([name, colors]) => ({
      id: `theme.${name}`,
      type: "ui-theme",
      name: "Theme",
      colors,
    })),
    ...Object.entries(pages).flatMap(([name, theme]) => [
      {
        id: `page.${name}`,
        type: "ui-page",
        name: `The ${name}`,
        ui: "ui",
        path: `/${name}`,
        layout: "grid",
        theme: `theme.${theme}`,
      },
      { id: name, type: "ui-group", name: "Group", page: `page.${name}`, width: 12, height: 1, showTitle: false },
    ]),
  ];
}

/** Speaks to a deployed widget's node as a browser does, through the hook that the Dashboard calls. */
function viewerOf(probe) {
  const settle = new Map();
  const socket = { connected: true, emit: (_event, reply) => settle.get(reply.ticket)(reply) };
  const question = (name, request, seen) =>
    new Promise((resolve) => {
      const ticket = settle.size;
      settle.set(ticket, resolve);
      const { hooks } = probe.flow.RED.nodes.getNode("ui").ui.widgets.get(probe.id);
      hooks.onChange({}, { ticket, name, request, seen }, socket);
    });
  const ask = async (name, request = {}) => {
    const { result, error } = await question(name, request);
    if (error) throw new Error(error);
    return result;
  };
  return { ask, question };
}

/** Deploys one widget on a dashboard, and gives its probe with a `viewer`. */
async function startWidget(type, settings = {}) {
  const probe = await startNode(type, { group: "bench", ...settings }, dashboard());
  return Object.assign(probe, { viewer: viewerOf(probe) });
}

/** What the conformance test needs to try a widget. */
function widgetSample(message) {
  return { message, settings: { group: "bench" }, others: dashboard() };
}

module.exports = { THEMES, dashboard, startWidget, viewerOf, widgetSample };
