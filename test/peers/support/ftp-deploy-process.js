// Runs one deploy as a process of its own, for a test to kill. Its argument is the JSON of [server, options].
const { deploy } = require("../../../dist/src/ftp/deploy/deploy");
const { connectTo } = require("../../support/ftp-server");

const [server, options] = JSON.parse(process.argv[2]);
const pool = connectTo(server);
deploy(pool, options).finally(() => pool.close());
