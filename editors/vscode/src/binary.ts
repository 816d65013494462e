// Finds the oddc program. Nothing here knows VS Code, so the tests can pose as any system.

import path from "node:path";

/** What the search needs to know of the computer. */
export interface System {
  platform: NodeJS.Platform;
  home: string;
  /** The value of the variable PATH. */
  searchPath: string;
  isProgram(file: string): boolean;
}

/** The names that people and tools give to a project's Python environment. */
const ENVIRONMENTS = [".venv", "venv", "env", ".conda"];

/** Where pipx and cargo install. An editor started from the desktop may lack them on its PATH. */
const HOME_FOLDERS = [".local/bin", ".cargo/bin"];

/**
 * The absolute path of the program.
 *
 * @param setting The value of `oddc.path`. If there is one, nothing else is tried.
 * @param folders The open folders that the user trusts.
 */
export function findBinary(setting: string, folders: string[], system: System): string | undefined {
  const candidates =
    setting === "" ? usualPlaces(folders, system) : namedPlaces(setting, folders, system);

  return candidates.find((file) => system.isProgram(file));
}

function usualPlaces(folders: string[], system: System): string[] {
  const paths = pathsOf(system);
  const scripts = system.platform === "win32" ? "Scripts" : "bin";

  // A project's own copy comes first, since that is the version which the project has chosen.
  const inProject = folders.flatMap((folder) =>
    ENVIRONMENTS.map((environment) => paths.join(folder, environment, scripts)),
  );
  const inHome = HOME_FOLDERS.map((folder) => paths.join(system.home, folder));

  const name = withEnding("oddc", system);
  return [...inProject, ...searchFolders(system), ...inHome].map((bin) => paths.join(bin, name));
}

function namedPlaces(setting: string, folders: string[], system: System): string[] {
  const paths = pathsOf(system);

  // Windows puts quotation marks around a path that is copied from its Explorer.
  const given = unquoted(setting.trim())
    .replace(/^~(?=[/\\])/, () => system.home)
    .replace(/^\$\{workspaceFolder\}/, ".");
  const file = withEnding(given, system);

  if (paths.isAbsolute(file)) {
    return [paths.normalize(file)];
  }
  const bases = paths.basename(file) === file ? searchFolders(system) : folders;
  return bases.map((base) => paths.join(base, file));
}

/** The folders on the PATH. A relative one is left out, since it could lead into any project. */
function searchFolders(system: System): string[] {
  const paths = pathsOf(system);

  return system.searchPath
    .split(paths.delimiter)
    .map(unquoted)
    .filter((folder) => paths.isAbsolute(folder));
}

function withEnding(file: string, system: System): string {
  const lacksEnding = system.platform === "win32" && !file.toLowerCase().endsWith(".exe");
  return lacksEnding ? `${file}.exe` : file;
}

function unquoted(text: string): string {
  return text.replace(/^"(.*)"$/, "$1");
}

function pathsOf(system: System): typeof path.posix {
  return system.platform === "win32" ? path.win32 : path.posix;
}
