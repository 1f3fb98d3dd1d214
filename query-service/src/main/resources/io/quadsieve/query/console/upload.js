// Sends files through the Graph Store Protocol, one at a time.
import { byId, element, hint, say } from "./dom.js";
import { plural, size } from "./format.js";
import { requireWriter, write } from "./node.js";

export function startUploads(onLoaded) {
  byId("upload").onsubmit = (event) => {
    event.preventDefault();
    void upload([...byId("files").files], byId("graph").value.trim()).then(onLoaded);
  };
  byId("welcome-upload").onclick = () => {
    location.hash = "#graphs";
    byId("files").click();
  };
  const card = byId("upload-card");
  card.ondragover = (event) => event.preventDefault();
  card.ondrop = (event) => {
    if (event.dataTransfer.files.length > 0) {
      event.preventDefault();
      byId("files").files = event.dataTransfer.files;
    }
  };
}

async function upload(files, graph) {
  byId("send").disabled = true;
  byId("uploads").replaceChildren();
  try {
    // A missing token should be noticed before a large file is sent, and not after.
    await requireWriter();
    let loaded = 0;
    for (const [index, file] of files.entries()) {
      say("upload-state", `Loading file ${index + 1} of ${files.length}…`);
      loaded += (await send(file, graph ? `data?${new URLSearchParams({ graph })}` : "data")) ? 1 : 0;
    }
    const refused = files.length - loaded;
    say("upload-state", `Loaded ${plural(loaded, "file")}${refused > 0 ? `; ${refused} failed` : ""}.`, refused > 0);
    if (refused === 0) {
      byId("files").value = "";
    }
  } catch (error) {
    say("upload-state", error.message, true);
  }
  byId("send").disabled = false;
}

async function send(file, path) {
  const bar = element("progress", { max: 1, value: 0, ariaLabel: `Progress of ${file.name}` });
  const state = hint();
  byId("uploads").prepend(element("li", {}, element("code", {}, file.name), bar, state));
  const onProgress = (share) => {
    state.textContent = share < 1 ? `${size(share * file.size)} of ${size(file.size)} sent` : "Sent. The node is reading it…";
    return share < 1 ? (bar.value = share) : bar.removeAttribute("value");
  };
  // As a part without a telling type, the file's syntax and compression are known by its name.
  const body = new FormData();
  body.append("file", file.slice(0, file.size, "application/octet-stream"), file.name);
  try {
    const warning = (await write(path, { body, onProgress })).headers.get("Quadsieve-Warning");
    bar.value = 1;
    state.textContent = warning ?? `${size(file.size)} stored`;
    return true;
  } catch (error) {
    bar.remove();
    state.textContent = error.message;
    state.classList.add("failure");
    return false;
  }
}
