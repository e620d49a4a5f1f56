// What Streamlit has no element for. This runs again on each page, and installs itself once.
// Streamlit's sanitizer drops a script that holds anything like a tag, so there is no less-than sign here.
if (!window.anchorCrcFrame) {
  window.anchorCrcFrame = true;

  const copy = async (paragraph) => {
    try {
      await navigator.clipboard.writeText(paragraph.textContent);
      return true;
    } catch {
      // A server reached by plain HTTP has no clipboard object.
      getSelection().selectAllChildren(paragraph);
      return document.execCommand("copy");
    }
  };

  document.addEventListener("click", async ({ target }) => {
    if (!target.matches(".copyable button")) return;
    target.dataset.label ??= target.textContent;
    target.textContent = (await copy(target.previousElementSibling)) ? "Copied" : "Press Ctrl+C to copy";
    setTimeout(() => (target.textContent = target.dataset.label), 2500);
  });

  // Streamlit would open each of the manual's links in one more tab.
  document.addEventListener("click", ({ target }) => {
    const link = target.closest(':is(.st-key-manual, .st-key-topics) a[href^="manual"]');
    if (link) link.target = "_self";
  });

  // A screen reader announces a change only in an element that was already there, and Streamlit replaces its own.
  const announcer = Object.assign(document.createElement("div"), { id: "announcer" });
  announcer.setAttribute("role", "status");
  document.body.append(announcer);

  const QUIET_MS = 400;
  let known = [], actedOn = null, timer;
  const announce = () => {
    const answers = [...document.querySelectorAll(".answer")].map((answer) => answer.textContent);
    const changed = answers.filter((text) => !known.includes(text));
    // The answers that a page opens with are read in their place.
    if (actedOn !== location.pathname) announcer.textContent = "";
    else if (changed.length) announcer.textContent = changed.join(" ");
    known = answers;
  };

  // Streamlit scrolls to a heading before the text above it has its final height.
  const holdHeading = () => {
    if (actedOn === null && location.hash) document.getElementById(location.hash.slice(1))?.scrollIntoView();
  };

  for (const action of ["click", "pointerdown", "keydown", "change", "drop", "wheel"])
    document.addEventListener(action, () => (actedOn = location.pathname), { capture: true, passive: true });
  const onChange = () => {
    holdHeading();
    clearTimeout(timer);
    timer = setTimeout(announce, QUIET_MS);
  };
  const watched = { childList: true, characterData: true, subtree: true };
  new MutationObserver(onChange).observe(document.getElementById("root"), watched);
  // The page may have been drawn before this script arrived.
  announce();
  onChange();
}
