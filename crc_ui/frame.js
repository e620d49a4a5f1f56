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
}
