import { find, moveWithArrows } from "./dom";

/** Opens a tab, by the id of its panel. */
export function openTab(id: string): void {
  for (const tab of document.querySelectorAll<HTMLElement>("[role=tab]")) {
    const panel = find(HTMLElement, `#${tab.getAttribute("aria-controls") ?? ""}`);
    const isOpen = panel.id === id;

    panel.hidden = !isOpen;
    tab.setAttribute("aria-selected", String(isOpen));
    tab.tabIndex = isOpen ? 0 : -1;
  }
}

/** Lets the user open tabs, with the pointer or the arrow keys. `onOpen` is called after each. */
export function setUpTabs(onOpen: () => void): void {
  const list = find(HTMLElement, "[role=tablist]");
  moveWithArrows(list, "ArrowLeft", "ArrowRight");

  // Safari does not give the focus to a button that is clicked.
  for (const type of ["focusin", "click"]) {
    list.addEventListener(type, ({ target }) => {
      if (target instanceof HTMLButtonElement && target.getAttribute("aria-selected") !== "true") {
        openTab(target.getAttribute("aria-controls") ?? "");
        onOpen();
      }
    });
  }
}
