const { startWebServer } = require("../../support/web-server");

const ANSWER = "<methodResponse><params><param><value><int>7</int></value></param></params></methodResponse>";

module.exports = async () => ({
  message: { payload: [3, 4] },
  settings: { url: (await startWebServer({ "*": ANSWER })).url, method: "add" },
});
