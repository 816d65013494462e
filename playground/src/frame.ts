// Runs in the frame of a reference page. The pages have no addresses, so the playground follows
// their links for them.

export type FrameMessage = { href: string } | { scrolled: number };

function tell(message: FrameMessage): void {
  parent.postMessage(message, "*");
}

function onClick(event: MouseEvent): void {
  const link = event.target instanceof Element ? event.target.closest("a[href]") : null;

  if (link) {
    event.preventDefault();
    tell({ href: link.getAttribute("href") ?? "" });
  }
}

addEventListener("click", onClick);
addEventListener("auxclick", (event) => {
  const MIDDLE_BUTTON = 1;
  if (event.button === MIDDLE_BUTTON) {
    onClick(event);
  }
});
addEventListener("scroll", () => {
  tell({ scrolled: scrollY });
});

addEventListener("load", () => {
  const { fragment = "", scrolled = "0" } = document.body.dataset;
  const target = document.getElementById(decodeURIComponent(fragment));

  // What is folded away cannot be scrolled to.
  target?.closest("details")?.setAttribute("open", "");
  if (target) {
    target.scrollIntoView();
  } else {
    scrollTo(0, Number(scrolled));
  }
});
