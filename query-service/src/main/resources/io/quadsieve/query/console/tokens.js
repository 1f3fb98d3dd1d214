// The node's tokens, and the dialog that asks for them.
import { byId, say } from "./dom.js";
import { recall, remember } from "./storage.js";

const KEPT_UNTIL = { read: "you close this browser tab", write: "you reload" };

/** The write token is held in memory only. */
const tokens = { read: recall("read-token", null, "sessionStorage"), write: null };
let openQuestion = null;

/** The write token also lets its holder read. */
export const currentToken = () => tokens.write ?? tokens.read;

export function keepToken(kind, token) {
  tokens[kind] = token;
  if (kind === "read") {
    tokens.write = null;
    remember("read-token", token, "sessionStorage");
  }
}

/** Resolves to null if the user declines. Requests that are refused together share one dialog. */
export function askForToken(kind, wasWrong) {
  openQuestion ??= new Promise((resolve) => {
    const dialog = byId("token-dialog");
    const variable = `QUADSIEVE_${kind.toUpperCase()}_TOKEN`;
    const reason = `It is the node's ${variable}. This page keeps it until ${KEPT_UNTIL[kind]}.`;
    say("token-title", `This node needs its ${kind} token`);
    say("token-reason", wasWrong ? "The node refused that token." : reason, wasWrong);
    dialog.returnValue = "";
    dialog.onclose = () => {
      const given = byId("token").value;
      byId("token").value = "";
      openQuestion = null;
      resolve(dialog.returnValue === "send" ? given : null);
    };
    dialog.showModal();
  });
  return openQuestion;
}
