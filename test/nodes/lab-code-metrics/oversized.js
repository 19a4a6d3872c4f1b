const documentation = (members) => Buffer.from(`<doc><members>${members}</members></doc>`);
const report = (name, members) =>
  `<CodeMetricsReport><NamedType Name="${name}">${'<Method><Metrics><Metric Name="A" Value="1"/></Metrics></Method>'.repeat(members)}</NamedType></CodeMetricsReport>`;

module.exports = [
  { name: "five million members", settings: {}, msg: () => ({ payload: documentation("<member/>".repeat(5e6)) }) },
  {
    name: "as many members as are let in",
    settings: {},
    msg: () => ({ payload: documentation("<member/>".repeat(2.5e5)) }),
  },
  {
    name: "a long name in every row",
    settings: { level: "member" },
    msg: () => ({ payload: report("x".repeat(1e5), 1e4) }),
  },
];
