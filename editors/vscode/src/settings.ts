// The settings that the server is given.

import path from "node:path";

import { workspace } from "vscode";

export interface ServerSettings {
  source: string;
  language: string;
  network: string;
  catalogs: string[];
  allowRead: string[];
  ignore: string[];
}

/**
 * VS Code itself drops what an untrusted folder sets for `restrictedConfigurations`. But a relative
 * path among the user's own settings would lead into that folder too, so it is dropped here.
 */
export function serverSettings(): ServerSettings {
  const settings = workspace.getConfiguration("oddc");
  const source = settings.get("source", "");

  return {
    source: isAllowed(source) ? source : "",
    language: settings.get("language", ""),
    network: settings.get("network", "ask"),
    catalogs: allowed(settings.get("catalogs")),
    allowRead: allowed(settings.get("allowRead")),
    ignore: settings.get("ignore", []),
  };
}

/** As in oddc.toml, a list of one item needs no brackets. */
function allowed(locations: string | string[] | undefined): string[] {
  return [locations ?? []].flat().filter(isAllowed);
}

function isAllowed(location: unknown): boolean {
  if (workspace.isTrusted) {
    return true;
  }
  return (
    typeof location === "string" &&
    (path.isAbsolute(location) || /^(https?:|tei:|none$)/.test(location))
  );
}
