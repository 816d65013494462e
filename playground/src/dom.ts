// Small helpers for the page. Text is always added as text, never as HTML.

/** The element of index.html that a selector names. */
export function find<T extends Element>(
  type: new () => T,
  selector: string,
  within: ParentNode = document,
): T {
  const element = within.querySelector(selector);
  if (!(element instanceof type)) {
    throw new Error(`index.html has no ${selector}`);
  }
  return element;
}

export function create<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Leaves a text that is the same alone, so that screen readers do not say it again. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

/**
 * Lets the arrow keys, Home and End move among the buttons in a container. The one that has had the
 * focus last is its only stop for the Tab key.
 */
export function moveWithArrows(container: HTMLElement, back: string, forward: string): void {
  const buttons = (): HTMLButtonElement[] => [...container.querySelectorAll("button")];

  container.addEventListener("focusin", (event) => {
    for (const button of buttons()) {
      button.tabIndex = button === event.target ? 0 : -1;
    }
  });

  container.addEventListener("keydown", (event) => {
    const all = buttons();
    const at = all.findIndex((button) => button === event.target);
    const places: Partial<Record<string, number>> = {
      [back]: at - 1,
      [forward]: (at + 1) % all.length,
      Home: 0,
      End: -1,
    };

    const place = places[event.key];
    if (place !== undefined && !event.altKey) {
      event.preventDefault();
      all.at(place)?.focus();
    }
  });
}

/** Has the browser save a text as a file. */
export function save(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  create("a", { href, download: name }).click();
}
