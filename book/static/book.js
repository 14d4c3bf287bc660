document.addEventListener("DOMContentLoaded", () => {
  // On a phone a wide figure scrolls (see book.css). Say so, and let a tap show all of it.
  for (const frame of document.querySelectorAll(".figure-frame")) {
    const hint = Object.assign(document.createElement("span"), { className: "figure-hint" });
    frame.after(hint);
    new ResizeObserver(() => {
      const fitted = frame.classList.contains("fitted");
      frame.classList.toggle("wide", fitted || frame.scrollWidth > frame.clientWidth + 1);
      hint.textContent = fitted ? "Tap to enlarge" : "Swipe for the rest, or tap to see it whole →";
    }).observe(frame);
    frame.addEventListener("click", () => frame.classList.toggle("fitted"));
  }

  // The list of chapters is longer than the screen: bring the current one into view.
  const reveal = () => {
    const link = document.querySelector("nav.bd-links [aria-current]");
    const list = link?.closest(".bd-sidebar-primary");
    if (list) list.scrollTop += link.getBoundingClientRect().top - innerHeight / 2;
  };
  addEventListener("load", reveal);
  document.getElementById("pst-primary-sidebar-modal")?.addEventListener("toggle", reveal);

  // A section chosen from the page's contents must not stay hidden behind them.
  const contents = document.getElementById("pst-secondary-sidebar-modal");
  contents?.addEventListener("click", (event) => event.target.closest("a") && contents.close());

  // A link may lead into a closed dropdown.
  const open = () => {
    const target = location.hash && document.getElementById(decodeURIComponent(location.hash.slice(1)));
    const closed = target?.closest?.("details:not([open])");
    if (closed) {
      closed.open = true;
      target.scrollIntoView();
    }
  };
  addEventListener("hashchange", open);
  open();
});
