// src/ftp/remote/ftp-control.ts extends a class of basic-ftp, and leans on parts that the library may change in any
// release. When one of these tests fails, read the new source against that file, and then update the values here.
const assert = require("node:assert/strict");
const { createHash } = require("node:crypto");
const { FTPContext } = require("basic-ftp");

const VERSION = "6.2.6";
const digestOf = (code) => createHash("sha256").update(String(code).replace(/\s+/g, "")).digest("hex").slice(0, 12);

describe("basic-ftp", () => {
  it("is pinned to the release that was read", () => {
    assert.equal(require("../../../package.json").dependencies["basic-ftp"], VERSION);
    assert.equal(require("basic-ftp/package.json").version, VERSION);
  });

  it("has the source that was read in the parts that we override or lean on", () => {
    const { _onControlSocketData, closeWithError, _closeControlSocket, handle } = FTPContext.prototype;
    const { set: socketSetter } = Object.getOwnPropertyDescriptor(FTPContext.prototype, "socket");
    const parts = Object.entries({ _onControlSocketData, closeWithError, _closeControlSocket, handle, socketSetter });
    assert.deepEqual(Object.fromEntries(parts.map(([name, code]) => [name, digestOf(code)])), {
      _onControlSocketData: "c723a63fdaf9",
      closeWithError: "b5e5fb8c964d",
      _closeControlSocket: "db9b70bf05e5",
      handle: "9afb54d55c03",
      socketSetter: "ad9d3db95da3",
    });
  });
});
