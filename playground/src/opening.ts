// Reads the files and folders that the user drops on the page, or chooses.

import { find } from "./dom";

/** Contents by path. */
export type Opened = Map<string, Uint8Array>;

/** What is left unread in a folder: what is hidden, and what cannot be text. */
const SKIPPED =
  /(^|\/)(\.|node_modules(\/|$))|\.(jpe?g|png|gif|tiff?|jp2|webp|pdf|zip|gz|jar|mp[34]|wav|docx|xlsx)$/i;

/** Calls `take` with the files, each time that some come. */
export function onFilesOpened(take: (files: Promise<Opened>) => void): void {
  for (const id of ["files", "folder"]) {
    const input = find(HTMLInputElement, `#${id}`);

    find(HTMLButtonElement, `#open-${id}`).addEventListener("click", () => {
      input.click();
    });
    input.addEventListener("change", () => {
      take(readChosen([...(input.files ?? [])]));
      // Otherwise choosing the same file again would be no change.
      input.value = "";
    });
  }

  // These come before the editors, which would insert a dropped file into their text.
  const onDrag = (type: "dragover" | "dragleave" | "drop"): void => {
    const listener = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) {
        return;
      }

      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") {
        take(readDropped(event.dataTransfer));
      }
    };
    addEventListener(type, listener, { capture: true });
  };
  onDrag("dragover");
  onDrag("dragleave");
  onDrag("drop");
}

async function readChosen(files: File[]): Promise<Opened> {
  const opened: Opened = new Map();

  for (const file of files) {
    const path = file.webkitRelativePath;
    const insideFolder = path.slice(path.indexOf("/") + 1);

    if (!SKIPPED.test(insideFolder)) {
      opened.set(path || file.name, new Uint8Array(await file.arrayBuffer()));
    }
  }
  return opened;
}

async function readDropped(data: DataTransfer): Promise<Opened> {
  // The items are gone once the event is over, so they are taken before anything is awaited.
  const files: File[] = [];
  const folders: FileSystemEntry[] = [];
  for (const item of data.items) {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();

    if (entry?.isDirectory) {
      folders.push(entry);
    } else if (file) {
      files.push(file);
    }
  }

  const opened = await readChosen(files);
  for (const folder of folders) {
    await readEntry(folder, opened);
  }
  return opened;
}

async function readEntry(entry: FileSystemEntry, opened: Opened): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => {
      (entry as FileSystemFileEntry).file(resolve, reject);
    });
    opened.set(entry.fullPath.slice(1), new Uint8Array(await file.arrayBuffer()));
    return;
  }

  // A reader gives the entries in batches, and an empty one at the end.
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => {
      reader.readEntries(resolve, reject);
    });

  for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch()) {
    for (const child of batch.filter(({ name }) => !SKIPPED.test(name))) {
      await readEntry(child, opened);
    }
  }
}
