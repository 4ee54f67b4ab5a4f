// Streamlit makes every change of the URL's settings a step for Back, and has no option for that. Nor may an
// address that has moved be a step: Back would only be sent forward again. The server defines MOVED.
history.pushState = function (state, title, url) {
  const samePage = new URL(url ?? "", location.href).pathname === location.pathname;
  const hasMoved = MOVED.includes(location.pathname.split("/").pop());
  History.prototype[samePage || hasMoved ? "replaceState" : "pushState"].call(history, state, title, url);
};

// A page that waits for the compiler can draw nothing, so the browser asks the server until all is compiled.
addEventListener("DOMContentLoaded", async () => {
  const notice = document.createElement("div");
  notice.id = "ss-preparing";
  notice.role = "status";
  notice.textContent =
    "One-time preparation: StyleSize is setting up its calculations for this computer. " +
    "The page will carry on by itself.";
  notice.style.cssText = `position: fixed; z-index: 1000000; bottom: 1.5rem; left: 50%; translate: -50%;
    width: max-content; max-width: 90vw; padding: 0.6rem 1rem; border-radius: 0.5rem; pointer-events: none;
    background: #22313a; color: white; font: 16px "Source Sans", sans-serif; box-shadow: 0 0 0 1px #8a949a;`;
  for (;;) {
    const state = await fetch("_preparation", { cache: "no-store" }).then((answer) => answer.text(), () => "");
    if (state === "compiling") document.body.append(notice);
    else notice.remove();
    if (state !== "compiling" && state !== "pending") return;
    await new Promise((resume) => setTimeout(resume, 1000));
  }
});
