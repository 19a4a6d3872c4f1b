const call = (values) =>
  `<methodCall><methodName>m</methodName><params><param><value><array><data>${values}</data></array></value></param></params></methodCall>`;

module.exports = [
  {
    name: "a call of two million empty structs",
    settings: { action: "read", maxSize: 250 },
    msg: () => ({ payload: Buffer.from(call("<value><struct/></value>".repeat(2e6))) }),
  },
  {
    name: "one text, a million times",
    settings: { action: "respond", maxSize: 250 },
    msg: () => ({ payload: Array(1000).fill(Array(1000).fill("x".repeat(10_000))) }),
  },
  {
    name: "one text of signs that are escaped",
    settings: { action: "respond", maxSize: 250 },
    msg: () => ({ payload: "&".repeat(5e7) }),
  },
];
