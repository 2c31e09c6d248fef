"use strict";

const POLL_MILLISECONDS = 700;
const MEGABYTE = 1024 * 1024;

/** Send dropped or chosen files one by one, and follow them until they are stored. */
function watchUploads(form) {
  const input = form.elements.files;
  const alert = form.querySelector(".alert");
  let timer;

  function complain(message) {
    alert.textContent = message;
    alert.hidden = false;
  }

  async function refresh() {
    clearTimeout(timer);
    const text = await (await fetch("/")).text();
    const fresh = new DOMParser().parseFromString(text, "text/html");
    const jobs = document.getElementById("jobs");
    const focused = document.activeElement;
    // A finished job stays as it is, since someone may be typing a date into it.
    const kept = [...fresh.querySelectorAll(".job")].map((job) => {
      const shown = document.getElementById(job.id);
      return shown?.dataset.state === "done" && job.dataset.state === "done" ? shown : job;
    });
    jobs.replaceChildren(...kept);
    if (jobs.contains(focused)) focused.focus();
    document.getElementById("held").replaceWith(fresh.getElementById("held"));
    if (jobs.querySelector("[data-state=busy]")) timer = setTimeout(refresh, POLL_MILLISECONDS);
  }

  async function send(files) {
    alert.hidden = true;
    for (const file of files) {
      if (file.size > form.dataset.limit * MEGABYTE) {
        complain(`${file.name}: larger than the limit of ${form.dataset.limit} MB; split it`);
        continue;
      }
      const body = new FormData(form);
      body.set("files", file);
      try {
        const answer = await fetch(form.action, { method: "POST", body, headers: { Accept: "application/json" } });
        if (!answer.ok) complain((await answer.json()).error);
        await refresh();
      } catch {
        complain(`${file.name}: it could not be sent; check that the server is running`);
      }
    }
    input.value = "";
  }

  input.addEventListener("change", () => send([...input.files]));
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => form.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("dragging");
    send([...event.dataTransfer.files]);
  });
  if (document.querySelector("[data-state=busy]")) timer = setTimeout(refresh, POLL_MILLISECONDS);
}

/** Picking a record finds its spot on the page, and the other way round. */
function linkSpots(sheet) {
  const linked = [...sheet.querySelectorAll("[data-ids]")];

  function pick(ids, source) {
    for (const element of linked) {
      const picked = element.dataset.ids.split(" ").some((id) => ids.includes(id));
      element.classList.toggle("picked", picked);
      const pane = element.closest(".pane");
      if (picked && !pane.contains(source)) {
        const offset = element.getBoundingClientRect().top - pane.getBoundingClientRect().top;
        if (offset < 40 || offset > pane.clientHeight - 60) pane.scrollTop += offset - pane.clientHeight / 2;
      }
    }
  }

  for (const type of ["click", "focusin"]) {
    sheet.addEventListener(type, (event) => {
      const element = event.target.closest("[data-ids]");
      if (element) pick(element.dataset.ids.split(" "), element);
    });
  }
  pick([sheet.dataset.pick], null);
}

/** One key for each verdict. In a field, Enter saves and Escape leaves it. */
function listenForVerdicts(form) {
  document.addEventListener("keydown", (event) => {
    // A key held down would judge the next record unseen.
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target.matches("input, select")) {
      if (event.key === "Escape") event.target.blur();
      return;
    }
    const control = [...document.querySelectorAll("[data-key]")].find(
      (element) => element.dataset.key === event.key.toLowerCase(),
    );
    if (!control) return;
    event.preventDefault();
    if (control.matches("input")) {
      control.focus();
      control.select();
    } else {
      control.click();
    }
  });
  form.addEventListener("input", (event) => {
    const verb = form.querySelector("[data-amended]");
    if (verb && !event.target.closest(".signature")) verb.textContent = verb.dataset.amended;
  });
}

for (const [id, start] of [["upload", watchUploads], ["sheet", linkSpots], ["verdict", listenForVerdicts]]) {
  const element = document.getElementById(id);
  if (element) start(element);
}
