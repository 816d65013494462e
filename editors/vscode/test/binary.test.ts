import assert from "node:assert/strict";
import { test } from "node:test";

import { findBinary, type System } from "../src/binary";

function linux(...programs: string[]): System {
  return {
    platform: "linux",
    home: "/home/ada",
    searchPath: ".::node_modules/.bin:/usr/bin",
    isProgram: (file) => programs.includes(file),
  };
}

function windows(...programs: string[]): System {
  return {
    platform: "win32",
    home: "C:\\Users\\Ada",
    searchPath: '.;"C:\\Program Files\\oddc";',
    isProgram: (file) => programs.includes(file),
  };
}

test("a trusted project's environment comes before the PATH", () => {
  const system = linux("/usr/bin/oddc", "/edition/.venv/bin/oddc");

  assert.equal(findBinary("", ["/other", "/edition"], system), "/edition/.venv/bin/oddc");
  assert.equal(findBinary("", [], system), "/usr/bin/oddc");
});

test("the folders of pipx and cargo need not be on the PATH", () => {
  for (const program of ["/home/ada/.local/bin/oddc", "/home/ada/.cargo/bin/oddc"]) {
    assert.equal(findBinary("", [], linux(program)), program);
  }
});

test("a relative folder on the PATH is not searched", () => {
  assert.equal(findBinary("", [], linux("oddc", "node_modules/.bin/oddc")), undefined);
  assert.equal(findBinary("", [], windows("oddc.exe")), undefined);
});

test("a wrong setting finds nothing else", () => {
  assert.equal(findBinary("/opt/oddc", [], linux("/usr/bin/oddc")), undefined);
});

test("the setting may be a name, or start at home or in a trusted folder", () => {
  const system = linux("/usr/bin/oddc-next", "/home/ada/oddc", "/edition/tools/oddc");

  assert.equal(findBinary("oddc-next", [], system), "/usr/bin/oddc-next");
  assert.equal(findBinary("~/oddc", [], system), "/home/ada/oddc");
  for (const setting of ["tools/oddc", "${workspaceFolder}/tools/oddc"]) {
    assert.equal(findBinary(setting, ["/edition"], system), "/edition/tools/oddc");
    assert.equal(findBinary(setting, [], system), undefined);
  }
});

test("on Windows the program is oddc.exe", () => {
  const inProject = "D:\\edition\\.venv\\Scripts\\oddc.exe";
  const onPath = "C:\\Program Files\\oddc\\oddc.exe";
  const system = windows(inProject, onPath);

  assert.equal(findBinary("", ["D:\\edition"], system), inProject);
  assert.equal(findBinary("", [], system), onPath);
  assert.equal(findBinary(`"${onPath}"`, [], system), onPath);
  assert.equal(findBinary("C:/Program Files/oddc/oddc", [], system), onPath);
});
