// Keeps this page in touch with the visitor's drive, which runs on the server whatever happens here.
const PATIENCE_MS = 5000;
const STALE_MS = 3000;
const RETRY_MS = 500;
const ASK_PATIENCE_MS = 120000;
const NO_CONTACT = { name: "no contact", ...SETTINGS.noContact };
const NO_DATA = { hrBpm: null, hrvMs: null, quality: "no data", trace: [], beats: [], hands: [], reasons: [] };

let shown = null;
let heardMs = 0;
let following = false;
let lookAgain = false;
let chatShown = "";
let stopped = null; // The token of the drive that was stopped here.
let parting = null; // What the bar says of a drive that is over, until it is closed.
const outbox = [];

const isRunning = () => Boolean(shown && !shown.summary);
const pause = (ms) => new Promise((done) => setTimeout(done, ms));

async function call(name, data, patienceMs = PATIENCE_MS) {
  const reply = await fetch(`gradio_api/run/${name}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ data }),
    signal: AbortSignal.timeout(patienceMs),
  });
  if (!reply.ok) throw new Error(reply.statusText);
  return (await reply.json()).data[0];
}

// Taps made without a connection are sent, in order, once it is back.
async function send(action) {
  if (outbox.push([shown.token, action]) > 1) return;
  while (outbox.length) await call("live_control", outbox[0]).then(() => outbox.shift(), () => pause(RETRY_MS));
  follow();
}

async function ask(question) {
  if (!question.trim()) return;
  const asked = call("live_ask", [shown.token, question], ASK_PATIENCE_MS);
  await asked.catch(() => (part("question").value ||= question));
  follow();
}

function bringIntoView() {
  document.activeElement?.blur();
  scrollTo({ top: 0 });
}

// The last frame must not go on standing there as if it were true.
function refresh() {
  keepAwake(isRunning());
  if (!isRunning()) return announce(parting);
  if (Date.now() - heardMs < STALE_MS) {
    const { state, banner, tone } = shown;
    const isUrgent = state !== "calm" && state !== "stop";
    return announce(isUrgent ? { state, text: banner, tone, spoken: state === "alert" } : null, true);
  }
  const rings = shown.state === "alert" && !outbox.some(([, action]) => action === "acknowledge");
  const mustStop = ["High", "Very High"].includes(shown.level);
  const text = `${rings ? shown.banner : ""} No contact with the monitor. No new alert can reach you. Reconnecting.`;
  const unknown = mustStop ? {} : { level: "Unknown", advice: "Go by how you feel: if you are sleepy, stop." };
  draw({ ...shown, ...NO_DATA, ...unknown, state: "no-contact" });
  announce({ state: "no-contact", text: text.trim(), tone: rings ? shown.tone : NO_CONTACT, spoken: true });
}

function askFor(name) {
  const field = document.querySelector(`#live-${name}-field input`);
  field?.classList.add("needed");
  field?.focus();
  field?.scrollIntoView({ block: "nearest" });
}

function driveEnded(frame) {
  if (frame.needs) return askFor(frame.needs);
  if (frame.unexpected) {
    parting = { state: "over", text: `Monitoring has ended. ${frame.summary[0]}`, tone: NO_CONTACT, spoken: true };
  } else if (stopped === frame.token && frame.recording) {
    parting = { state: "stopped", text: "The drive has ended.", link: recordingAddress(frame) };
    trigger("submit");
  }
  scrollTo({ top: 0 });
}

function take(frame) {
  const [isNew, wasRunning] = [frame.token !== shown?.token, isRunning()];
  // A sensor can be refused before its first frame, and the page that started it must still show why.
  const endsNow = frame.summary && (isNew ? frame.token === props.value : wasRunning);
  [shown, heardMs] = [frame, Date.now()];
  draw(frame);
  if (isNew) {
    parting = null;
    document.querySelector("#live .needed")?.classList.remove("needed");
    if (isRunning()) bringIntoView();
  }
  if (endsNow) driveEnded(frame);
  if (!frame.recording && parting?.link) parting = null;
  const chat = `${frame.token} ${frame.chatChanges}`;
  if (chat !== chatShown) {
    chatShown = chat;
    call("live_chat", [frame.token]).then((all) => chat === chatShown && drawChat(all), () => (chatShown = ""));
  }
}

function driveGone() {
  if (isRunning()) {
    const text = "Monitoring has ended, because Wakeful was restarted. Press Start in the Live tab.";
    parting = { state: "over", text, tone: NO_CONTACT, spoken: true };
  }
  shown = null;
  if (parting?.link) parting = null;
  Object.assign(screen().dataset, { state: "idle", running: false });
}

async function follow() {
  lookAgain = true;
  if (following) return;
  following = true;
  while (lookAgain || isRunning()) {
    lookAgain = false;
    try {
      const frame = await call("live_frame", [shown?.token ?? props.value ?? ""]);
      frame ? take(frame) : driveGone();
    } catch {
      lookAgain = true;
      await pause(isRunning() ? RETRY_MS : PATIENCE_MS);
    }
    refresh();
  }
  following = false;
}

function onClick(event) {
  const { action, ask: choice, do: deed } = event.target.closest("button")?.dataset ?? {};
  if (action === "stop") stopped = shown.token;
  if (action) send(action);
  if (choice) ask(choice);
  if (deed === "analyse") trigger("submit");
  if (deed === "delete" && confirm("Delete this recording from the computer?")) send("delete");
  if (deed === "dismiss") parting = null;
  refresh();
}

element.addEventListener("click", onClick);
bar.addEventListener("click", onClick);
element.addEventListener("submit", (event) => {
  event.preventDefault();
  ask(part("question").value);
  part("question").value = "";
});
document.addEventListener("click", () => window.wakefulAudio?.resume());
document.addEventListener("visibilitychange", () => {
  refresh();
  follow();
});
addEventListener("beforeunload", (event) => isRunning() && event.preventDefault());
// A request that hangs brings no news, so the clock has to notice the silence.
setInterval(() => (isRunning() || parting) && refresh(), RETRY_MS);
watch("value", follow);
// An ended drive may have been deleted from another tab.
new IntersectionObserver(() => shown?.summary && follow()).observe(element);
follow();
